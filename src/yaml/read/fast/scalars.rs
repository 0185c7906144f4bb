//! Plain and quoted scalars.

use super::FastReader;
use crate::base::lines::{is_break, is_space};
use crate::yaml::read::scan::{find_any, find_below_or, skip_spaces};
use crate::yaml::tree::arena::Style;

/// A scalar that has been measured but not added, since it may turn out to be a key.
#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub(super) start: usize,
    pub(super) end: usize,
    /// What follows it, past any spaces.
    pub(super) next: usize,
    pub(super) style: Style,
    pub(super) is_one_line: bool,
    /// Whether its value is in [`FastReader::decoded`].
    is_decoded: bool,
}

/// Whether a token that starts with `byte` is a plain scalar, whatever follows. It says so for the usual ones.
#[inline(always)]
pub(super) fn starts_word(byte: u8) -> bool {
    /// A look-up is quicker than the tests that it stands for.
    const STARTS_WORD: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'/' | b'$' | b'_');
            byte += 1;
        }
        table
    };
    STARTS_WORD[usize::from(byte)]
}

impl FastReader<'_> {
    #[inline(always)]
    pub(super) fn add(&mut self, indicator: Option<usize>, scalar: &Scalar) {
        let decoded = scalar.is_decoded.then_some(self.decoded.as_str());
        self.builder.scalar(indicator, scalar.start..scalar.end, scalar.style, decoded);
        self.take(scalar.end);
    }

    /// A quoted scalar, or the first line of a plain one.
    #[inline(always)]
    pub(super) fn scalar_in_block(&mut self, least: usize) -> Option<Scalar> {
        if starts_word(self.byte(self.at)) {
            return self.plain_line(self.at);
        }
        self.scalar_at_punctuation(least)
    }

    #[inline(never)]
    fn scalar_at_punctuation(&mut self, least: usize) -> Option<Scalar> {
        match self.byte(self.at) {
            b'"' | b'\'' => self.quoted(least),
            b'-' | b'?' | b':' if is_space(self.byte(self.at + 1)) => None,
            b',' | b'[' | b']' | b'{' | b'}' | b'&' | b'*' | b'!' | b'|' | b'>' | b'%' | b'@' | b'`' => None,
            _ => self.plain_line(self.at),
        }
    }

    #[inline(always)]
    fn plain_line(&self, start: usize) -> Option<Scalar> {
        let stop = self.plain_stop(start);
        if self.byte(stop) == b'\t' { None } else { self.plain(start, stop) }
    }

    /// The first colon, comment, tab or line break after the plain text at `at`.
    #[inline(always)]
    pub(super) fn plain_stop(&self, mut at: usize) -> usize {
        loop {
            at = find_below_or(self.bytes(), at, b' ', [b':', b'#']);
            let goes_on = match self.byte(at) {
                b'\n' => false,
                b':' => !is_space(self.byte(at + 1)),
                other => other == b'#' && self.byte(at - 1) != b' ',
            };
            if !goes_on {
                return at;
            }
            at += 1;
        }
    }

    #[inline(always)]
    fn plain(&self, start: usize, next: usize) -> Option<Scalar> {
        let mut end = next;
        while end > start && self.byte(end - 1) == b' ' {
            end -= 1;
        }
        (end > start).then_some(Scalar {
            start,
            end,
            next,
            style: Style::Plain,
            is_one_line: true,
            is_decoded: false,
        })
    }

    /// Adds a plain value with any later lines, and goes to the next token.
    #[inline(always)]
    pub(super) fn finish_plain(
        &mut self,
        indicator: Option<usize>,
        first: Scalar,
        least: usize,
    ) -> Option<()> {
        self.take(first.end);
        self.advance_to_next_line()?;
        if self.column() >= least && !self.is_at_end() {
            return self.finish_folded_plain(indicator, first, least);
        }
        self.builder.scalar(indicator, first.start..first.end, Style::Plain, None);
        Some(())
    }

    fn finish_folded_plain(&mut self, indicator: Option<usize>, first: Scalar, least: usize) -> Option<()> {
        self.decoded.clear();
        self.decoded.push_str(&self.text[first.start..first.end]);
        while self.column() >= least && !self.is_at_end() {
            let gap = &self.bytes()[self.end..self.at];
            if gap.contains(&b'#') {
                return None;
            }
            let line = self.plain_line(self.at)?;
            self.fold(gap.iter().filter(|&&byte| byte == b'\n').count() - 1);
            self.decoded.push_str(&self.text[line.start..line.end]);
            self.take(line.end);
            self.advance_to_next_line()?;
        }
        self.builder.scalar(indicator, first.start..self.end, Style::Plain, Some(&self.decoded));
        Some(())
    }

    /// Adds what a line break stands for, with this many empty lines after it.
    pub(super) fn fold(&mut self, empty_lines: usize) {
        match empty_lines {
            0 => self.decoded.push(' '),
            _ => self.push_breaks(empty_lines),
        }
    }

    #[inline(always)]
    pub(super) fn push_breaks(&mut self, count: usize) {
        for _ in 0..count {
            self.decoded.push('\n');
        }
    }

    /// A quoted scalar, or a plain one of one line.
    #[inline(always)]
    pub(super) fn scalar_in_flow(&mut self, least: usize) -> Option<Scalar> {
        let start = self.at;
        match self.byte(start) {
            b'"' | b'\'' => return self.quoted(least),
            b'-' if is_space(self.byte(start + 1)) => return None,
            b'?' | b':' | b'&' | b'*' | b'!' | b'|' | b'>' | b'%' | b'@' | b'`' => return None,
            _ => {}
        }
        let mut at = start;
        loop {
            at = find_any(self.bytes(), at, *b",]}[{:\n\r#\t");
            match self.byte(at) {
                b':' if !b" \t\r\n,[]{}".contains(&self.byte(at + 1)) => at += 1,
                b'#' if self.byte(at - 1) != b' ' => at += 1,
                // yaml-rust2 refuses some dashes ahead of a comma or a bracket.
                _ if at > start && self.byte(at - 1) == b'-' => return None,
                _ => return self.plain(start, at),
            }
        }
    }

    #[inline(always)]
    fn quoted(&mut self, least: usize) -> Option<Scalar> {
        let start = self.at;
        let quote = self.byte(start);
        let style = if quote == b'"' { Style::DoubleQuoted } else { Style::SingleQuoted };
        let stop = self.quoted_stop(start + 1, quote);
        let is_verbatim = self.byte(stop) == quote && (quote == b'"' || self.byte(stop + 1) != quote);
        let line_start = self.line_start;
        let end = if is_verbatim { stop + 1 } else { self.decode_quoted(start + 1, quote, least)? };
        let mut next = end;
        while self.byte(next) == b' ' {
            next += 1;
        }
        Some(Scalar {
            start,
            end,
            next,
            style,
            is_one_line: self.line_start == line_start,
            is_decoded: !is_verbatim,
        })
    }

    /// The next byte of a quoted scalar that does not stand for itself.
    #[inline(always)]
    fn quoted_stop(&self, at: usize, quote: u8) -> usize {
        let escape = if quote == b'"' { b'\\' } else { quote };
        find_any(self.bytes(), at, [quote, escape, b'\n', b'\r'])
    }

    /// Decodes a quoted scalar from `at` on, and gives its end.
    fn decode_quoted(&mut self, mut at: usize, quote: u8, least: usize) -> Option<usize> {
        self.decoded.clear();
        loop {
            let stop = self.quoted_stop(at, quote);
            let run = &self.text[at..stop];
            let byte = *self.bytes().get(stop)?;
            self.decoded.push_str(if is_break(byte) { run.trim_end_matches([' ', '\t']) } else { run });
            at = match byte {
                b'\'' if self.byte(stop + 1) == b'\'' => {
                    self.decoded.push('\'');
                    stop + 2
                }
                b'"' | b'\'' => return Some(stop + 1),
                b'\\' if !is_break(self.byte(stop + 1)) => self.unescape(stop + 1)?,
                b'\\' => {
                    let (next, empty_lines) = self.next_quoted_line(stop + 1, least)?;
                    (empty_lines == 0).then_some(next)?
                }
                _ => {
                    let (next, empty_lines) = self.next_quoted_line(stop, least)?;
                    self.fold(empty_lines);
                    next
                }
            };
        }
    }

    /// Where the text goes on after the break at `at`, and how many empty lines stand between.
    fn next_quoted_line(&mut self, mut at: usize, least: usize) -> Option<(usize, usize)> {
        let mut lines = 0;
        while is_break(*self.bytes().get(at)?) {
            self.line_start = self.after_break(at)?;
            at = skip_spaces(self.bytes(), self.line_start);
            lines += 1;
        }
        let is_usual = at - self.line_start >= least.max(1) && self.byte(at) != b'\t';
        is_usual.then_some((at, lines - 1))
    }

    /// Decodes the escape whose letter is at `at`, and gives its end.
    fn unescape(&mut self, at: usize) -> Option<usize> {
        let from_digits = |count: usize| {
            let digits = self.text.get(at + 1..at + 1 + count)?;
            let code = digits.chars().try_fold(0, |code, digit| Some(code * 16 + digit.to_digit(16)?))?;
            Some((char::from_u32(code)?, count))
        };
        let (character, digits) = match self.byte(at) {
            b'n' => ('\n', 0),
            b't' => ('\t', 0),
            b'r' => ('\r', 0),
            b'b' => ('\u{8}', 0),
            b'f' => ('\u{c}', 0),
            b'e' => ('\u{1b}', 0),
            same @ (b' ' | b'"' | b'/' | b'\\') => (char::from(same), 0),
            b'x' => from_digits(2)?,
            b'u' => from_digits(4)?,
            b'U' => from_digits(8)?,
            _ => return None,
        };
        self.decoded.push(character);
        Some(at + 1 + digits)
    }
}
