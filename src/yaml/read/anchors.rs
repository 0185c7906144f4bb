//! Remembers the anchors of earlier documents, so that an error can say where an alias went wrong.
//!
//! It goes by looks alone, since documents are parsed apart. Nothing but a message depends on it.

use hashbrown::HashMap;

use super::cursor::property_end;
use crate::base::lines::{Lines, is_space};
use crate::base::span::Position;
use crate::yaml::tree::document_span::StrayAlias;

/// A stream has no end, so what is kept of it must be bounded.
const MOST_NAMES: usize = 4096;
const LONGEST_NAME: usize = 256;

#[derive(Debug, Default)]
pub(super) struct EarlierAnchors {
    lines: HashMap<String, usize>,
}

impl EarlierAnchors {
    /// Notes the anchors of the piece `text`, and gives its aliases that name one of an earlier piece.
    pub(super) fn pass(&mut self, text: &str, origin: Position) -> Vec<StrayAlias> {
        let mut strays = Vec::new();
        let mut position = origin;
        let mut next = 0;
        while let Some(offset) = memchr::memchr2(b'&', b'*', &text.as_bytes()[next..]) {
            let at = next + offset;
            next = property_end(text, at);
            let name = &text[at + 1..next];
            let starts_token = at == 0 || is_space(text.byte(at - 1)) || b"[{,".contains(&text.byte(at - 1));
            if !starts_token || name.len() > LONGEST_NAME {
                continue;
            }
            if text.byte(at) == b'&' {
                if self.lines.len() == MOST_NAMES {
                    self.lines.clear();
                }
                position = position.advanced(text, position.byte - origin.byte, at);
                self.lines.insert(name.to_owned(), position.line);
            } else if let Some(&anchor_line) = self.lines.get(name)
                && anchor_line < origin.line
            {
                strays.push(StrayAlias { at, anchor_line });
            }
        }
        strays
    }
}
