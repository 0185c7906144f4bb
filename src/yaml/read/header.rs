//! What stands ahead of a document's root: directives, and the ways in which OpenCV and Unity bend them.

use std::ops::Range;

use crate::base::lines::Lines;

/// Each tag gets a copy of its handle's prefix, so a longer one does not reach other documents.
const LONGEST_PREFIX: usize = 1024;

pub(super) fn is_directive(line: &str) -> bool {
    ["%YAML ", "%YAML\t", "%YAML:", "%TAG ", "%TAG\t"].iter().any(|name| line.starts_with(name))
}

/// The handle and the prefix of a line such as `%TAG !u! tag:unity3d.com,2011:`.
pub(super) fn named_handle(line: &str) -> Option<(&str, &str)> {
    let mut words = line.split_ascii_whitespace();
    let name = words.next()?;
    let handle = words.next()?;
    let prefix = words.next()?;
    (name == "%TAG" && handle.len() > "!!".len() && prefix.len() <= LONGEST_PREFIX)
        .then_some((handle, prefix))
}

/// OpenCV's `%YAML:1.0`, if that is the first thing from `start` on. It may have no `---` after it.
pub(super) fn opencv_version(text: &str, start: usize) -> Option<Range<usize>> {
    let at = text.skip_trivia(start);
    let rest = text[at..].strip_prefix("%YAML:")?;
    let end = text.line_end(at);
    let is_version = rest.trim_start_matches(' ').starts_with("1.");
    (is_version && text.column(at) == 0).then_some(at..end)
}

/// The last word of Unity's `--- !u!4 &400 stripped`, whose `---` ends at `start`.
pub(super) fn unity_stripped(text: &str, start: usize) -> Option<Range<usize>> {
    const WORD: &str = "stripped";
    let line = text[start..text.line_end(start)].trim_end();
    let words: Vec<_> = line.split_ascii_whitespace().take(4).collect();
    let [tag, anchor, WORD] = words[..] else { return None };
    let end = start + line.len();
    (tag.starts_with('!') && anchor.starts_with('&') && line.ends_with(WORD)).then(|| end - WORD.len()..end)
}
