//! Nodes in block context. Each function leaves the reader at the token after what it has read.

use super::scalars::{Scalar, starts_word};
use super::{FastReader, LONGEST_KEY};
use crate::base::lines::is_space;
use crate::base::scalar::Kind;
use crate::yaml::read::scan::{find_below_or, skip_spaces, window};
use crate::yaml::tree::arena::Style;
use crate::yaml::tree::builder::Opening;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Under {
    Document,
    Key,
    Dash,
}

impl FastReader<'_> {
    pub(super) fn root(&mut self, marker: Option<usize>) -> Option<()> {
        self.value(marker, Under::Document, 0)
    }

    /// Reads the node after an indicator. Its lines start at the column `least` or further in.
    #[inline(never)]
    fn value(&mut self, indicator: Option<usize>, under: Under, least: usize) -> Option<()> {
        self.advance()?;
        let has_properties = !self.is_first_on_line && matches!(self.byte(self.at), b'&' | b'!');
        if has_properties {
            self.properties()?;
            self.advance()?;
        }
        if self.is_at_end() || (self.is_first_on_line && self.column() < least) {
            if under == Under::Key && self.column() + 1 == least && self.is_at_indicator(b'-') {
                return self.sequence(indicator);
            }
            self.builder.scalar(indicator, self.end..self.end, Style::Plain, None);
            return Some(());
        }
        let may_open = self.is_first_on_line || (under == Under::Dash && !has_properties);
        if !starts_word(self.byte(self.at)) {
            match self.byte(self.at) {
                b'-' if is_space(self.byte(self.at + 1)) => {
                    return if may_open { self.sequence(indicator) } else { None };
                }
                b'[' | b'{' => {
                    self.flow_collection(indicator, least)?;
                    return self.advance_to_next_line();
                }
                b'*' if !has_properties => {
                    self.alias(indicator)?;
                    return self.advance_to_next_line();
                }
                b'|' | b'>' if !self.is_first_on_line && under != Under::Document => {
                    return self.block_scalar(indicator, least);
                }
                _ => {}
            }
        }
        let scalar = self.scalar_in_block(least)?;
        if let Some(colon) = self.colon_after(&scalar) {
            return if may_open { self.mapping(indicator, Some(&scalar), colon) } else { None };
        }
        if under == Under::Document {
            return None;
        }
        if scalar.style == Style::Plain {
            return self.finish_plain(indicator, scalar, least);
        }
        self.add(indicator, &scalar);
        self.advance_to_next_line()
    }

    #[inline(always)]
    pub(super) fn advance_to_next_line(&mut self) -> Option<()> {
        self.advance()?;
        (self.is_first_on_line || self.is_at_end()).then_some(())
    }

    /// The colon that makes a key of the scalar.
    #[inline(always)]
    fn colon_after(&self, scalar: &Scalar) -> Option<usize> {
        let is_colon = self.byte(scalar.next) == b':' && is_space(self.byte(scalar.next + 1));
        (is_colon && scalar.is_one_line && scalar.next - scalar.start < LONGEST_KEY).then_some(scalar.next)
    }

    /// Reads the mapping whose first key is here, and ends at `first_colon`. A key that is not usual has been
    /// measured as `first_key`.
    fn mapping(
        &mut self,
        indicator: Option<usize>,
        first_key: Option<&Scalar>,
        first_colon: usize,
    ) -> Option<()> {
        let column = self.column();
        self.collection(indicator, Kind::Mapping, Opening::Block, |reader| {
            let mut colon = first_colon;
            match first_key {
                Some(key) => reader.add_other_key(key),
                None => reader.builder.plain_block_key(reader.at..colon),
            }
            loop {
                if reader.usual_value(colon, column).is_none() {
                    reader.other_value(colon, column)?;
                }
                if reader.is_at_end() || reader.column() != column {
                    return (reader.is_at_end() || reader.column() < column).then_some(());
                }
                colon = match reader.usual_colon(reader.at) {
                    Some(colon) => {
                        reader.builder.plain_block_key(reader.at..colon);
                        colon
                    }
                    None => reader.other_key(column)?,
                };
            }
        })
    }

    /// The colon after the key at `start`, if that is one plain word.
    #[inline(always)]
    fn usual_colon(&self, start: usize) -> Option<usize> {
        if !starts_word(self.byte(start)) {
            return None;
        }
        let colon = find_below_or(self.bytes(), start, b' ' + 1, [b':']);
        let is_colon = matches!(window(self.bytes(), colon)?, [b':', b' ' | b'\n' | b'\r']);
        (is_colon && colon - start < LONGEST_KEY).then_some(colon)
    }

    /// Reads any key, and gives the offset of its colon.
    #[inline(never)]
    fn other_key(&mut self, column: usize) -> Option<usize> {
        let key = self.scalar_in_block(column + 1)?;
        let colon = self.colon_after(&key)?;
        self.add_other_key(&key);
        Some(colon)
    }

    #[inline(never)]
    fn add_other_key(&mut self, key: &Scalar) {
        self.add(None, key);
    }

    /// A short cut for most lines: one space, a plain value, and a next line that is no further in than
    /// the key and starts with a word or a dash. For anything else it gives `None`, and has read nothing.
    #[inline(always)]
    fn usual_value(&mut self, indicator: usize, column: usize) -> Option<()> {
        let start = indicator + 2;
        if !matches!(window(self.bytes(), indicator + 1)?, &[b' ', first] if starts_word(first)) {
            return None;
        }
        let end = self.plain_stop(start);
        let line_start = match window(self.bytes(), end - 1)? {
            [b' ', _, _] => return None,
            [_, b'\n', _] => end + 1,
            [_, b'\r', b'\n'] => end + 2,
            _ => return None,
        };
        let next = skip_spaces(self.bytes(), line_start);
        let is_usual = || starts_word(self.byte(next)) || self.bytes()[next..].starts_with(b"- ");
        if next - line_start > column || !is_usual() {
            return None;
        }
        self.builder.plain_block_value(indicator, start..end);
        self.end = end;
        self.start_line(line_start, next);
        Some(())
    }

    #[inline(always)]
    fn start_line(&mut self, line_start: usize, token: usize) {
        self.at = token;
        self.line_start = line_start;
        self.is_first_on_line = true;
    }

    /// Reads any value of a key at `column`. Most are mappings that start on the next line.
    #[inline(always)]
    fn other_value(&mut self, colon: usize, column: usize) -> Option<()> {
        if self.bytes().get(colon + 1) == Some(&b'\n') {
            let line_start = colon + 2;
            let key = skip_spaces(self.bytes(), line_start);
            if key - line_start > column
                && let Some(first_colon) = self.usual_colon(key)
            {
                self.start_line(line_start, key);
                return self.mapping(Some(colon), None, first_colon);
            }
        }
        self.take(colon + 1);
        self.value(Some(colon), Under::Key, column + 1)
    }

    fn sequence(&mut self, indicator: Option<usize>) -> Option<()> {
        let column = self.column();
        self.collection(indicator, Kind::Sequence, Opening::Block, |reader| {
            loop {
                reader.item(column)?;
                if reader.column() != column || !reader.is_at_indicator(b'-') {
                    return (reader.is_at_end() || reader.column() <= column).then_some(());
                }
            }
        })
    }

    /// Reads the item whose dash is here, at `column`. Most are mappings that start on its line.
    #[inline(always)]
    fn item(&mut self, column: usize) -> Option<()> {
        let dash = self.at;
        if self.byte(dash + 1) == b' '
            && let Some(first_colon) = self.usual_colon(dash + 2)
        {
            self.at = dash + 2;
            return self.mapping(Some(dash), None, first_colon);
        }
        if self.usual_value(dash, column).is_some() {
            return Some(());
        }
        self.take(dash + 1);
        self.value(Some(dash), Under::Dash, column + 1)
    }
}
