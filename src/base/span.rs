//! Places in a text. A span is a `Range<usize>` of bytes; this module adds lines and columns.

use std::fmt;

use crate::base::lines::{BOM, Lines};

/// A place in a text, as a byte offset and as people count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The offset from the start of the stream's text, in bytes of UTF-8.
    pub byte: usize,
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1, in characters. A byte order mark is not counted.
    pub column: usize,
}

impl Position {
    pub(crate) const START: Self = Self { byte: 0, line: 1, column: 1 };

    /// Moves on from `text[from]`, where `self` is, to `text[to]`.
    pub(crate) fn advanced(mut self, text: &str, from: usize, to: usize) -> Self {
        for at in from..to {
            match text.byte(at) {
                b'\r' if text.as_bytes().get(at + 1) == Some(&b'\n') => {}
                b'\n' | b'\r' => (self.line, self.column) = (self.line + 1, 1),
                0xef if self.column == 1 && text.as_bytes()[at..].starts_with(BOM.as_bytes()) => {}
                0x80..=0xbf => {}
                _ => self.column += 1,
            }
        }
        self.byte += to - from;
        self
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// Positions at even distances, so that a look-up is as quick on one huge line as on short ones.
#[derive(Clone, Debug)]
pub(crate) struct Milestones(Vec<Position>);

impl Milestones {
    const STRIDE: usize = 256;

    pub(crate) fn new(text: &str, origin: Position) -> Self {
        let mut position = origin;
        let later = (Self::STRIDE..=text.len()).step_by(Self::STRIDE).map(|at| {
            position = position.advanced(text, at - Self::STRIDE, at);
            position
        });
        Self(std::iter::once(origin).chain(later).collect())
    }

    pub(crate) fn position(&self, text: &str, at: usize) -> Position {
        let index = at / Self::STRIDE;
        self.0[index].advanced(text, index * Self::STRIDE, at)
    }
}
