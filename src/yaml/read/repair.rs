//! Respells what the usual readers accept and yaml-rust2 refuses.
//!
//! The parser is fed the repaired copy while the cursor stays on the original, so a repair changes
//! no value and adds no line. One pass finds them all; it knows just enough YAML to tell flow
//! collections and quoted scalars from the text of other scalars.

use std::cell::OnceCell;
use std::ops::Range;

use hashbrown::HashMap;

use super::cursor::{is_flow_indicator, property_end, quoted_end};
use super::header::{opencv_version, unity_stripped};
use crate::base::lines::{Lines, is_blank, is_break, is_space, lines_from};
use crate::yaml::tree::block_scalar::BlockScalar;
use crate::yaml::tree::document_span::{DocumentSpan, TagHandles, is_marker};

/// How many times its own size a copy may grow by indentation.
const MOST_GROWTH: usize = 64;

/// Where one repair ends.
#[derive(Clone, Copy, Default)]
struct RepairEnd {
    in_copy: usize,
    in_original: usize,
}

#[derive(Default)]
pub(super) struct Repaired {
    pub(super) text: String,
    ends: Vec<RepairEnd>,
    /// The quote or bracket that is never closed.
    pub(super) unclosed: Option<usize>,
    /// The first closing bracket that has no opening one.
    pub(super) spare: Option<usize>,
    /// Where each anchor's name first stands.
    pub(super) anchors: HashMap<String, usize>,
    /// A word after the root's properties that the copy leaves out.
    pub(super) left_out: Option<Range<usize>>,
    /// Whether a pair in a flow sequence has a collection as its value: `[a: [1]]`.
    pub(super) has_collection_in_pair: bool,
}

/// Respells a document that has no markers or directives as valid YAML, changing no more than that takes.
pub(crate) fn made_valid(text: &str) -> String {
    Scanner { text, keeps_empty_keys: true, ..Scanner::default() }.finish().text
}

impl Repaired {
    /// The piece's own text starts at `start`, past any byte order mark, and its root after `body_start`.
    pub(super) fn of(text: &str, piece: &DocumentSpan, start: usize, body_start: usize) -> Self {
        let tag_handles = piece.tag_handles.as_deref();
        let mut scanner = Scanner { text, at: body_start, tag_handles, ..Scanner::default() };
        if let Some(version) = opencv_version(text, start) {
            scanner.replace(version.start..version.start + 1, "#");
        }
        if piece.marker.is_some() {
            scanner.repaired.left_out = unity_stripped(text, body_start);
        }
        scanner.finish()
    }

    pub(super) fn is_changed(&self) -> bool {
        !self.ends.is_empty()
    }

    /// Where an offset of the copy is in the original.
    pub(super) fn original(&self, at: usize) -> usize {
        let (earlier, later) = self.ends.split_at(self.ends.partition_point(|end| end.in_copy <= at));
        let last = earlier.last().copied().unwrap_or_default();
        let shifted = last.in_original + at - last.in_copy;
        // An offset within a repair's own text stays within what that replaces.
        later.first().map_or(shifted, |next| shifted.min(next.in_original))
    }
}

#[derive(Default)]
struct Scanner<'s> {
    text: &'s str,
    at: usize,
    /// How much of the original is in the copy.
    copied: usize,
    /// Where the latest dash or key of the innermost block collection is.
    parent: Option<usize>,
    /// Its column. Finding that takes a scan of the line, which may hold any number of dashes.
    parent_column: OnceCell<Option<usize>>,
    tag_handles: Option<&'s TagHandles>,
    /// `[ : a]` is valid, and is respelled only for the parser's sake.
    keeps_empty_keys: bool,
    /// Where the node that may turn out to be a key starts.
    key: Option<usize>,
    brackets: Vec<usize>,
    /// Whether the last token was a `[` or a comma.
    starts_entry: bool,
    repaired: Repaired,
}

impl Scanner<'_> {
    fn finish(mut self) -> Repaired {
        self.run();
        self.repaired.text.push_str(&self.text[self.copied..]);
        self.repaired
    }

    fn enter_block(&mut self, at: usize) {
        self.parent = Some(at);
        self.parent_column.take();
    }

    fn parent_column(&self) -> Option<usize> {
        *self.parent_column.get_or_init(|| self.parent.map(|at| self.text.column(at)))
    }

    fn run(&mut self) {
        let text = self.text;
        while self.at < text.len() {
            let at = self.at;
            let in_flow = !self.brackets.is_empty();
            let byte = text.byte(at);
            let next = text.byte(at + 1);
            self.at += 1;
            match byte {
                b' ' | b'\t' => {}
                b'\n' | b'\r' if in_flow => self.indent_after(at),
                b'\n' | b'\r' => self.key = None,
                b'#' => {
                    if at > 0 && b"\"'[]{},".contains(&text.byte(at - 1)) {
                        self.replace(at..at, " ");
                    }
                    self.at = text.line_end(at);
                }
                b':' if is_space(next) || (in_flow && self.is_flow_colon(at)) => self.colon(at),
                b'-' | b'?' if is_space(next) && !in_flow => self.enter_block(at),
                b'-' if in_flow
                    && next != b'#'
                    && matches!(text.byte(text.skip_trivia(at + 1)), b',' | b']' | b'}') =>
                {
                    self.replace(at..at + 1, "'-'");
                }
                b'?' if is_space(next) => {}
                b',' if in_flow => {}
                b']' | b'}' => self.close(at),
                b'|' | b'>' if !in_flow => self.at = BlockScalar::measure(text, at, self.parent_column()).end,
                b'.' if is_marker(&text[at..], "...") && text.starts_line(at) => self.at = at + 3,
                _ => self.node(at),
            }
            if !is_space(byte) && byte != b'#' {
                self.starts_entry = matches!(byte, b'[' | b',');
            }
        }
        self.repaired.unclosed = self.repaired.unclosed.or(self.brackets.last().copied());
    }

    fn node(&mut self, at: usize) {
        if let Some(word) = self.repaired.left_out.clone().filter(|word| word.start == at) {
            self.at = word.end;
            self.replace(word, "");
            return;
        }
        self.key.get_or_insert(at);
        match self.text.byte(at) {
            b'[' | b'{' => self.brackets.push(at),
            b'&' => self.anchor(at),
            b'*' => self.alias(at),
            b'!' => self.tag(at),
            b'"' | b'\'' => self.quoted(at),
            _ => self.plain(),
        }
    }

    fn close(&mut self, at: usize) {
        let text = self.text;
        let opener = if text.byte(at) == b']' { b'[' } else { b'{' };
        match self.brackets[..] {
            [.., inner] if text.byte(inner) == opener => drop(self.brackets.pop()),
            [.., outer, inner] if text.byte(outer) == opener => {
                self.repaired.unclosed.get_or_insert(inner);
                self.brackets.truncate(self.brackets.len() - 2);
            }
            _ => drop(self.repaired.spare.get_or_insert(at)),
        }
    }

    fn anchor(&mut self, at: usize) {
        self.at = property_end(self.text, at);
        self.repaired.anchors.entry_ref(&self.text[at + 1..self.at]).or_insert(at);
    }

    /// In YAML 1.2 the colon of `*name: value` is part of the name. So it stays, if there is such an anchor.
    fn alias(&mut self, at: usize) {
        self.at = property_end(self.text, at);
        let name = &self.text[at + 1..self.at];
        let anchors = &self.repaired.anchors;
        if !anchors.contains_key(name)
            && name.strip_suffix(':').is_some_and(|bare| anchors.contains_key(bare))
        {
            self.at -= 1;
            self.replace(self.at..self.at, " ");
        }
    }

    /// Spells a tag out, since its handle may be one that only an earlier document declares.
    fn tag(&mut self, at: usize) {
        self.at = property_end(self.text, at);
        let tag = &self.text[at..self.at];
        let Some(second_mark) = tag[1..].find('!') else { return };
        let (handle, suffix) = tag.split_at(second_mark + 2);
        if let Some(prefix) = self.tag_handles.and_then(|handles| handles.get(handle))
            && !suffix.is_empty()
        {
            self.replace(at..self.at, &format!("!<{prefix}{suffix}>"));
        }
    }

    /// Whether a colon with no blank after it is an indicator, as in `{"a":1}` and `{a:}`.
    fn is_flow_colon(&self, at: usize) -> bool {
        let before = self.text.byte(self.text.skip_blanks_back(at).saturating_sub(1));
        is_flow_indicator(self.text.byte(at + 1)) || matches!(before, b'"' | b'\'' | b']' | b'}')
    }

    fn colon(&mut self, at: usize) {
        let text = self.text;
        match self.brackets.last() {
            None => {
                let key = self.key.take().unwrap_or(at);
                self.enter_block(key);
            }
            Some(&open) if text.byte(open) == b'[' => {
                self.repaired.has_collection_in_pair |= self.is_before_collection(at + 1);
                if self.starts_entry && !self.keeps_empty_keys {
                    self.replace(at..at, "''");
                }
            }
            Some(_) => {}
        }
        if text.byte(at + 1) == b'\t' {
            self.replace(at + 1..at + 2, " ");
            self.at = at + 2;
        }
    }

    /// Whether a flow collection comes next, after any anchor and tag.
    fn is_before_collection(&self, mut at: usize) -> bool {
        for _ in 0..2 {
            at = self.text.skip_trivia(at);
            if matches!(self.text.byte(at), b'&' | b'!') {
                at = property_end(self.text, at);
            }
        }
        matches!(self.text.byte(self.text.skip_trivia(at)), b'[' | b'{')
    }

    fn quoted(&mut self, start: usize) {
        let text = self.text;
        let Some(end) = quoted_end(text, start) else {
            self.repaired.unclosed.get_or_insert(start);
            self.at = text.len();
            return;
        };
        // What ends it may be the opening quote of a later line's string.
        let opens_value = text[start..end - 1].ends_with(": ") || text[start..end - 1].ends_with("- ");
        if opens_value && !b" \t\r\n,]}:#".contains(&text.byte(end)) && text.spans_lines(start..end) {
            self.repaired.unclosed.get_or_insert(start);
        }
        while self.at < end {
            let at = self.at;
            self.at += 1;
            if is_break(text.byte(at)) {
                self.indent_after(at);
            } else if text.byte(at) == b'\\' && text.byte(start) == b'"' {
                if let Some(character) = surrogate_pair(&text[at..]) {
                    self.at = at + 12;
                    self.replace(at..at + 12, &format!("\\U{:08x}", u32::from(character)));
                } else if !is_break(text.byte(at + 1)) {
                    self.at += 1;
                }
            }
        }
    }

    fn plain(&mut self) {
        let text = self.text;
        let in_flow = !self.brackets.is_empty();
        while self.at < text.len() {
            let at = self.at;
            let next = text.byte(at + 1);
            match text.byte(at) {
                b':' if is_space(next) || (in_flow && is_flow_indicator(next)) => return,
                b'#' if is_space(text.byte(at - 1)) => return,
                byte if in_flow && is_flow_indicator(byte) => return,
                b'-' if in_flow && is_flow_indicator(next) && is_space(text.byte(at - 1)) => {
                    self.replace(at + 1..at + 1, " ");
                }
                b'\n' | b'\r' if in_flow => self.indent_after(at),
                b'\n' | b'\r' => match self.continuation(at) {
                    Some(start) => self.at = start - 1,
                    None => return,
                },
                _ => {}
            }
            self.at += 1;
        }
    }

    /// Where a plain scalar in block context goes on after the line break at `at`, if it does.
    fn continuation(&self, at: usize) -> Option<usize> {
        let text = self.text;
        let line = lines_from(text, text.next_line(at)).find(|line| !text.ends_line(line.start))?;
        self.parent_column().is_none_or(|parent| text.spaces_at(line.start) > parent).then_some(line.start)
    }

    /// Indents the line after the break at `at` beyond the enclosing block collection.
    fn indent_after(&mut self, at: usize) {
        let text = self.text;
        let start = at + 1;
        let Some(parent) = self.parent_column() else { return };
        let missing = (parent + 1).saturating_sub(text.spaces_at(start));
        let has_room = self.repaired.text.len() / MOST_GROWTH < text.len();
        if missing > 0 && has_room && (is_blank(text.byte(start)) || !text.ends_line(start)) {
            self.replace(start..start, &" ".repeat(missing));
        }
    }

    fn replace(&mut self, range: Range<usize>, with: &str) {
        self.repaired.text.extend([&self.text[self.copied..range.start], with]);
        self.repaired.ends.push(RepairEnd { in_copy: self.repaired.text.len(), in_original: range.end });
        self.copied = range.end;
    }
}

/// The character that JSON's `\ud83d\ude00` at the start of `text` stands for.
fn surrogate_pair(text: &str) -> Option<char> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    char::decode_utf16([unit(0)?, unit(6)?]).next()?.ok().filter(|character| character.len_utf16() == 2)
}
