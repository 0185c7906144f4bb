//! A unified diff that `git apply` takes.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use ariadne::{Color, Fmt};
use similar::{ChangeTag, TextDiff};

use crate::inputs::Input;
use crate::report::clean;

const CONTEXT_LINES: usize = 3;
/// Past this the diff is still right, but may be longer than it need be.
const PATIENCE: Duration = Duration::from_secs(2);

pub fn unified(input: &Input, old: &str, new: &str, colored: bool) -> String {
    // Git ends a line at LF only.
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let diff = TextDiff::configure().timeout(PATIENCE).diff_slices(&old, &new);
    let paint = |line: String, color: Option<Color>| match color {
        _ if !colored => line + "\n",
        Some(color) => format!("{}\n", clean(line.trim_end_matches('\r')).fg(color)),
        None => clean(line.trim_end_matches('\r')) + "\n",
    };
    let mut text = paint(format!("--- {}", name("a/", input)), None)
        + &paint(format!("+++ {}", name("b/", input)), None);
    for hunk in diff.grouped_ops(CONTEXT_LINES) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else { continue };
        let [old, new] =
            [first.old_range().start..last.old_range().end, first.new_range().start..last.new_range().end]
                .map(lines);
        text += &paint(format!("@@ -{old} +{new} @@"), Some(Color::Cyan));
        for change in hunk.iter().flat_map(|operation| diff.iter_changes(operation)) {
            let (sign, color) = match change.tag() {
                ChangeTag::Equal => (' ', None),
                ChangeTag::Delete => ('-', Some(Color::Red)),
                ChangeTag::Insert => ('+', Some(Color::Green)),
            };
            let line = change.value().strip_suffix('\n');
            text += &paint(format!("{sign}{}", line.unwrap_or(change.value())), color);
            text += line.map_or("\\ No newline at end of file\n", |_| "");
        }
    }
    text
}

fn lines(range: Range<usize>) -> String {
    match range.len() {
        0 => format!("{},0", range.start),
        1 => range.end.to_string(),
        length => format!("{},{length}", range.start + 1),
    }
}

/// The file's name as git wants it: relative, without `./`, and in quotes if it has odd bytes.
fn name(side: &str, input: &Input) -> String {
    let (path, here) =
        (input.path.as_deref().unwrap_or(Path::new("-")), std::env::current_dir().unwrap_or_default());
    let relative = path
        .strip_prefix(&here)
        .or_else(|_| path.strip_prefix("."))
        .or_else(|_| path.strip_prefix("/"))
        .unwrap_or(path);
    let bytes = relative.as_os_str().as_encoded_bytes();
    match str::from_utf8(bytes)
        .ok()
        .filter(|name| !name.contains(|next: char| next.is_control() || next == '"' || next == '\\'))
    {
        Some(name) if name.contains(' ') => format!("{side}{name}\t"),
        Some(name) => format!("{side}{name}"),
        None => {
            let spell = |&byte: &u8| {
                if byte.is_ascii_alphanumeric() || b"./-_".contains(&byte) {
                    char::from(byte).to_string()
                } else {
                    format!("\\{byte:03o}")
                }
            };
            format!("\"{side}{}\"", bytes.iter().map(spell).collect::<String>())
        }
    }
}
