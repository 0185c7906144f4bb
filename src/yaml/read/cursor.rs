//! A byte cursor that keeps step with the parser's events.
//!
//! The parser's own markers cannot place a node: they mix characters and bytes, and have no ends.

use std::ops::Range;

use yaml_rust2::parser::Tag;

use crate::base::lines::{Lines, is_space};
use crate::yaml::tree::arena::Properties;

pub(super) fn is_flow_indicator(byte: u8) -> bool {
    matches!(byte, b',' | b'[' | b']' | b'{' | b'}')
}

/// The end of the anchor, alias or tag at `start`.
pub(super) fn property_end(text: &str, start: usize) -> usize {
    let verbatim = text.as_bytes()[start..].starts_with(b"!<");
    let mut end = start + 1;
    while !is_space(text.byte(end)) && (verbatim || !is_flow_indicator(text.byte(end))) {
        end += 1;
        if verbatim && text.byte(end - 1) == b'>' {
            break;
        }
    }
    end
}

/// The end of the quoted scalar at `start`, if it is closed.
pub(super) fn quoted_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = text.byte(start);
    let mut at = start + 1;
    loop {
        at += memchr::memchr2(quote, b'\\', bytes.get(at..)?)?;
        at += match (quote, bytes[at]) {
            (b'"', b'\\') => 2,
            (b'\'', b'\\') => 1,
            (b'\'', _) if text.byte(at + 1) == b'\'' => 2,
            _ => return Some(at + 1),
        };
    }
}

pub(super) struct Cursor<'s> {
    pub(super) text: &'s str,
    /// The end of the last thing taken.
    at: usize,
    /// Where the next token starts. It is asked for several times, and indentation can be long.
    next: usize,
}

impl<'s> Cursor<'s> {
    pub(super) fn new(text: &'s str, at: usize) -> Self {
        Self { text, at, next: text.skip_trivia(at) }
    }

    #[inline]
    pub(super) fn at(&self) -> usize {
        self.at
    }

    #[inline]
    pub(super) fn peek(&self) -> usize {
        self.next
    }

    /// The first byte of the next token.
    #[inline]
    pub(super) fn peek_byte(&self) -> u8 {
        self.text.byte(self.next)
    }

    #[inline]
    pub(super) fn move_to(&mut self, at: usize) {
        *self = Self::new(self.text, at);
    }

    /// Takes the next token if it starts with `byte` and its offset is `wanted`.
    #[inline]
    pub(super) fn take_if(&mut self, byte: u8, wanted: impl FnOnce(usize) -> bool) -> Option<usize> {
        let next = self.peek();
        if self.text.byte(next) != byte || !wanted(next) {
            return None;
        }
        self.move_to(next + 1);
        Some(next)
    }

    #[inline]
    pub(super) fn take(&mut self, byte: u8) -> Option<usize> {
        self.take_if(byte, |_| true)
    }

    /// Takes an anchor, alias or tag that starts with `sigil`.
    pub(super) fn take_property(&mut self, sigil: u8) -> Option<Range<usize>> {
        let start = self.take(sigil)?;
        self.move_to(property_end(self.text, start));
        Some(start..self.at)
    }

    /// Takes the anchor and the tag that an event announces, in whichever order they stand.
    pub(super) fn take_properties(&mut self, anchored: bool, tag: Option<Tag>) -> Option<Properties> {
        let mut properties = Properties::default();
        let start = self.peek();
        if anchored {
            properties.anchor = self.take_property(b'&');
        }
        if let Some(tag) = tag {
            properties.tag = Some(self.take_property(b'!')?);
            properties.full_tag = (tag.handle + &tag.suffix).into();
        }
        if anchored && properties.anchor.is_none() {
            properties.anchor = Some(self.take_property(b'&')?);
        }
        properties.span = start..self.at;
        Some(properties)
    }

    /// The end of the plain scalar at `start`, which folds to `value`.
    pub(super) fn plain_end(&self, start: usize, value: &str) -> Option<usize> {
        let mut at = start;
        for byte in value.bytes().filter(|&byte| !is_space(byte)) {
            at += self.text.as_bytes()[at..].iter().position(|&next| !is_space(next))?;
            if self.text.byte(at) != byte {
                return None;
            }
            at += 1;
        }
        Some(at)
    }
}
