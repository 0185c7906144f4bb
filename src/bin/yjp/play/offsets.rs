//! Between the library's offsets, which are bytes of UTF-8, and those of a text area, which are units
//! of UTF-16 with CRLF as one.

use std::ops::Range;

/// A start and an end in a text area.
pub type Span = [usize; 2];

/// The text area's offset for each byte of a text, and for its end.
pub struct Offsets(Vec<usize>);

impl Offsets {
    pub fn new(text: &str) -> Self {
        let mut table = Vec::with_capacity(text.len() + 1);
        let mut units = 0;
        for (byte, character) in text.char_indices() {
            table.extend(std::iter::repeat_n(units, character.len_utf8()));
            if !text[byte..].starts_with("\r\n") {
                units += character.len_utf16();
            }
        }
        table.push(units);
        Self(table)
    }

    pub fn to_span(&self, bytes: Range<usize>) -> Span {
        [bytes.start, bytes.end].map(|byte| self.0[byte.min(self.0.len() - 1)])
    }

    pub fn to_byte(&self, units: usize) -> usize {
        self.0.partition_point(|&earlier| earlier < units).min(self.0.len() - 1)
    }
}
