//! Respells what Kubernetes' reader accepts and yaml-rust2 refuses.
//!
//! The parser is fed the repaired copy while the cursor stays on the original, so a repair changes
//! no value and adds no line. One pass finds them all; it knows just enough YAML to tell flow
//! collections and quoted scalars from the text of other scalars.

use std::ops::Range;

use super::block_scalar::BlockScalar;
use super::cursor::{is_flow_indicator, property_end, quoted_end};
use super::split::is_marker;
use crate::lines::{Lines, is_blank, is_break, is_space, lines_from};

/// How many times its own size a copy may grow by indentation.
const MOST_GROWTH: usize = 64;

#[derive(Default)]
pub(super) struct Repaired {
    pub(super) text: String,
    /// For each repair, where it ends in the copy and in the original.
    ends: Vec<(usize, usize)>,
    /// The quote or bracket that is never closed.
    pub(super) unclosed: Option<usize>,
    /// Whether a pair in a flow sequence has a collection as its value: `[a: [1]]`.
    pub(super) has_collection_in_pair: bool,
}

impl Repaired {
    pub(super) fn of(text: &str, start: usize) -> Self {
        let mut scanner = Scanner { text, at: start, ..Scanner::default() };
        scanner.run();
        scanner.repaired.text.push_str(&text[scanner.copied..]);
        scanner.repaired
    }

    pub(super) fn is_changed(&self) -> bool {
        !self.ends.is_empty()
    }

    /// Where an offset of the copy is in the original.
    pub(super) fn original(&self, at: usize) -> usize {
        let earlier = self.ends.partition_point(|&(end, _)| end <= at);
        let (copy, original) = earlier.checked_sub(1).map_or((0, 0), |last| self.ends[last]);
        (original + at - copy).min(self.ends.get(earlier).map_or(usize::MAX, |next| next.1))
    }
}

#[derive(Default)]
struct Scanner<'s> {
    text: &'s str,
    at: usize,
    /// How much of the original is in the copy.
    copied: usize,
    /// The column of the innermost block collection.
    parent: Option<usize>,
    /// Where the node that may turn out to be a key starts.
    key: Option<usize>,
    brackets: Vec<usize>,
    /// Whether the last token was a `[` or a comma.
    starts_entry: bool,
    repaired: Repaired,
}

impl Scanner<'_> {
    fn run(&mut self) {
        let text = self.text;
        while self.at < text.len() {
            let (at, in_flow) = (self.at, !self.brackets.is_empty());
            let (byte, next) = (text.byte(at), text.byte(at + 1));
            self.at += 1;
            match byte {
                b' ' | b'\t' => {}
                b'\n' | b'\r' if in_flow => self.indent_after(at),
                b'\n' | b'\r' => self.key = None,
                b'#' => {
                    if at > 0 && matches!(text.byte(at - 1), b'"' | b'\'' | b']' | b'}') {
                        self.replace(at..at, " ");
                    }
                    self.at = text.line_end(at);
                }
                b':' if is_space(next) || (in_flow && self.is_flow_colon(at)) => self.colon(at),
                b'-' | b'?' if is_space(next) && !in_flow => self.parent = Some(text.column(at)),
                b'-' if in_flow && matches!(text.byte(text.skip_trivia(at + 1)), b',' | b']' | b'}') => {
                    self.replace(at..at + 1, "'-'");
                }
                b'?' if is_space(next) => {}
                b',' if in_flow => {}
                b']' | b'}' => drop(self.brackets.pop()),
                b'|' | b'>' if !in_flow => self.at = BlockScalar::measure(text, at, self.parent).end,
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
        self.key.get_or_insert(at);
        match self.text.byte(at) {
            b'[' | b'{' => self.brackets.push(at),
            b'&' | b'*' | b'!' => self.at = property_end(self.text, at),
            b'"' | b'\'' => self.quoted(at),
            _ => self.plain(),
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
            None => self.parent = Some(text.column(self.key.take().unwrap_or(at))),
            Some(&open) if text.byte(open) == b'[' => {
                self.repaired.has_collection_in_pair |= self.is_before_collection(at + 1);
                if self.starts_entry {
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
            (self.repaired.unclosed, self.at) = (self.repaired.unclosed.or(Some(start)), text.len());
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
        let (text, in_flow) = (self.text, !self.brackets.is_empty());
        while self.at < text.len() {
            let (at, next) = (self.at, text.byte(self.at + 1));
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
        self.parent.is_none_or(|parent| text.spaces_at(line.start) > parent).then_some(line.start)
    }

    /// Indents the line after the break at `at` beyond the enclosing block collection.
    fn indent_after(&mut self, at: usize) {
        let (text, start) = (self.text, at + 1);
        let Some(parent) = self.parent else { return };
        let missing = (parent + 1).saturating_sub(text.spaces_at(start));
        let has_room = self.repaired.text.len() / MOST_GROWTH < text.len();
        if missing > 0 && has_room && (is_blank(text.byte(start)) || !text.ends_line(start)) {
            self.replace(start..start, &" ".repeat(missing));
        }
    }

    fn replace(&mut self, range: Range<usize>, with: &str) {
        self.repaired.text.extend([&self.text[self.copied..range.start], with]);
        self.repaired.ends.push((self.repaired.text.len(), range.end));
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
