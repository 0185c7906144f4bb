//! Where each character of a scalar's value is spelled in the source.

use std::ops::Range;

use super::arena::Style;
use crate::base::lines::{Lines, is_blank, is_break};

/// The characters of a value, with their bytes in the document's text. Indentation, and a line break that
/// adds nothing to the value, lie between those.
#[derive(Clone, Debug)]
pub(crate) struct Spelling {
    /// Where the source of the value starts: after the quote, or on the line after the header.
    pub(crate) start: usize,
    runs: Vec<Run>,
}

/// One character, or any number that each take as many bytes in the source as in the value.
#[derive(Clone, Debug)]
struct Run {
    value: Range<usize>,
    source: Range<usize>,
}

impl Run {
    fn is_even(&self) -> bool {
        self.value.len() == self.source.len()
    }
}

impl Spelling {
    pub(super) fn starting_at(start: usize) -> Self {
        Self { start, runs: Vec::new() }
    }

    /// Where the character at this offset of the value starts.
    pub(crate) fn start_of(&self, at: usize) -> usize {
        match self.runs.get(self.runs.partition_point(|run| run.value.end <= at)) {
            Some(run) if run.is_even() => run.source.start + at - run.value.start,
            Some(run) => run.source.start,
            None => self.end_of(at),
        }
    }

    /// Where the character ahead of this offset of the value ends.
    pub(crate) fn end_of(&self, at: usize) -> usize {
        match self.runs[..self.runs.partition_point(|run| run.value.start < at)].last() {
            Some(run) if run.is_even() => run.source.end - run.value.end.saturating_sub(at),
            Some(run) => run.source.end,
            None => self.start,
        }
    }

    fn push(&mut self, at: usize, character: char, source: Range<usize>) {
        let run = Run { value: at..at + character.len_utf8(), source };
        match self.runs.last_mut() {
            Some(last) if last.is_even() && run.is_even() && last.source.end == run.source.start => {
                last.value.end = run.value.end;
                last.source.end = run.source.end;
            }
            _ => self.runs.push(run),
        }
    }

    pub(super) fn read_block(&mut self, text: &str, value: &str, indent: usize, style: Style) -> Option<()> {
        let past_indent = |line: usize| line + text.spaces_at(line).min(indent);
        let mut at = past_indent(self.start);
        for (offset, character) in value.char_indices() {
            if style == Style::Folded && takes_two_breaks(value, offset) {
                at = past_indent(text.next_line(at));
            }
            if is_break(text.byte(at)) && matches!(character, '\n' | ' ') {
                self.push(offset, character, at..text.next_line(at));
                at = past_indent(text.next_line(at));
            } else if text[at..].starts_with(character) {
                self.push(offset, character, at..at + character.len_utf8());
                at += character.len_utf8();
            } else {
                return None;
            }
        }
        Some(())
    }

    pub(super) fn read_flow(&mut self, text: &str, value: &str, style: Style) -> Option<()> {
        let past_break = |at: usize| text.skip_blanks(text.next_line(at));
        let breaks_at = |at: usize| at < text.len() && is_break(text.byte(at));
        let mut at = self.start;
        // A run of blanks is measured once, however many steps it takes to cross it.
        let mut blanks_end = at;
        let mut is_after_break = false;
        for (offset, character) in value.char_indices() {
            while style == Style::DoubleQuoted && text.byte(at) == b'\\' && breaks_at(at + 1) {
                at = past_break(at);
                is_after_break = true;
            }
            if at >= blanks_end {
                blanks_end = text.skip_blanks(at);
            }
            let wraps = breaks_at(blanks_end);
            let width = character.len_utf8();
            let end = match (text.byte(at), style) {
                // The first break of several is dropped.
                _ if wraps && character == '\n' && !is_after_break => past_break(past_break(at)),
                _ if wraps => past_break(at),
                (b'\\', Style::DoubleQuoted) => at + escape_length(text.byte(at + 1), width),
                (b'\'', Style::SingleQuoted) if text.byte(at + 1) == b'\'' => at + 2,
                _ if text[at..].starts_with(character) => at + width,
                _ => return None,
            };
            text.get(at..end)?;
            self.push(offset, character, at..end);
            is_after_break = wraps;
            at = end;
        }
        Some(())
    }
}

/// `width` is that of the character in UTF-8. `\u` needs a surrogate pair for the widest.
fn escape_length(letter: u8, width: usize) -> usize {
    match letter {
        b'x' => 4,
        b'u' if width == 4 => 12,
        b'u' => 6,
        b'U' => 10,
        _ => 2,
    }
}

/// Whether a line break stands at `at` that a folded scalar spells as two: one between lines that are not
/// indented.
pub(crate) fn takes_two_breaks(value: &str, at: usize) -> bool {
    if value.as_bytes().get(at) != Some(&b'\n') {
        return false;
    }
    let starts_with_text = |line: &str| line.bytes().next().is_some_and(|first| !is_blank(first));
    let line = value[..at].rsplit('\n').next().unwrap_or_default();
    starts_with_text(line) && starts_with_text(value[at..].trim_start_matches('\n'))
}
