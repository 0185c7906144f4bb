//! What is stored for each node. Records are most of a tree's memory, so they are kept to 16 bytes.

use super::arena::Style;
use crate::base::scalar::Kind;

/// Facts about a node, as bits of [`Record::flags`].
pub(in crate::yaml) mod flag {
    /// The scalar's text is in [`Arena::decoded`](super::super::arena::Arena::decoded), not in the source.
    pub(in crate::yaml) const DECODED: u16 = 1;
    pub(in crate::yaml) const PROPERTIES: u16 = 2;
    /// The collection has a [`Table`](super::super::arena::Table).
    pub(in crate::yaml) const TABLE: u16 = 4;
    /// The key is a `<<` that merges.
    pub(in crate::yaml) const MERGE_KEY: u16 = 8;
    /// The key stands more than once in its mapping.
    pub(in crate::yaml) const DUPLICATE: u16 = 16;
    /// The mapping is `a: b` in a flow sequence, without braces.
    pub(in crate::yaml) const BARE_PAIR: u16 = 32;
    /// The sequence is not written anywhere: its items are documents.
    pub(in crate::yaml) const DOCUMENTS: u16 = 64;
    pub(in crate::yaml) const KEY: u16 = 128;
    /// The mapping's [`Table`](super::super::arena::Table) lacks what it inherits, which is worked out on demand.
    pub(in crate::yaml) const DEFERRED: u16 = 256;
    /// The null's content is the actions of a template.
    pub(in crate::yaml) const FILLED: u16 = 512;
    /// The key has also stood in an earlier branch of a template.
    pub(in crate::yaml) const ALTERNATIVE: u16 = 1024;
}

/// The bits of [`Record::flags`] from this one up hold the record's [lead](Record::lead).
const LEAD_SHIFT: u32 = 11;
/// The lead of a node whose indicator is too far ahead for those bits.
pub(super) const FAR: u32 = u16::MAX as u32 >> LEAD_SHIFT;

#[derive(Clone, Copy, Debug)]
pub(in crate::yaml) struct Record {
    /// Where the content starts, after any anchor and tag.
    pub(in crate::yaml) start: u32,
    pub(in crate::yaml) end: u32,
    /// A scalar: the length of its text, or if that is decoded, its number among such texts. A collection:
    /// the node after its last descendant. An alias: the anchored node.
    pub(in crate::yaml) link: u32,
    /// An alias has the kind of its target.
    pub(in crate::yaml) kind: Kind,
    pub(in crate::yaml) style: Style,
    pub(in crate::yaml) flags: u16,
}

impl Record {
    #[inline]
    pub(in crate::yaml) fn has(&self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    #[inline]
    pub(in crate::yaml) fn is_collection(&self) -> bool {
        matches!(self.style, Style::Block | Style::Flow)
    }

    /// Whether this is a scalar whose text stands in the source, so that its link is its length.
    #[inline]
    pub(super) fn is_spelled_as_value(&self) -> bool {
        !self.has(flag::DECODED) && !matches!(self.style, Style::Block | Style::Flow | Style::Alias)
    }

    /// Whether such a scalar has this text. Most texts are told apart by length alone.
    #[inline(always)]
    pub(super) fn spells(&self, source: &str, text: &str) -> bool {
        let own = || &source.as_bytes()[self.text_start()..self.text_start() + text.len()];
        self.link as usize == text.len() && same_bytes(own(), text.as_bytes())
    }

    /// How far ahead of the content the indicator stands: 0 if there is none, and at most [`FAR`].
    #[inline]
    pub(super) fn lead(&self) -> u32 {
        u32::from(self.flags) >> LEAD_SHIFT
    }

    /// Gives a record that has no lead yet its lead, or makes any lead [`FAR`].
    #[inline]
    pub(super) fn add_lead(&mut self, lead: u32) {
        self.flags |= (lead << LEAD_SHIFT) as u16;
    }

    /// Whether `other` is this record, so many bytes and nodes later, and says all about its node: a decoded
    /// text is kept elsewhere. The tests are joined into one branch, since each alone is hard to predict.
    #[inline]
    pub(super) fn is_shifted_to(&self, other: &Self, bytes: u32, nodes: u32) -> bool {
        let link = self.link.wrapping_add(nodes * u32::from(self.is_collection()));
        (self.start.wrapping_add(bytes) == other.start)
            & (link == other.link)
            & (self.kind == other.kind)
            & (self.style == other.style)
            & (self.flags == other.flags)
            & !self.has(flag::DECODED)
    }

    /// Where the text starts of a scalar that is spelled as its value.
    #[inline]
    pub(super) fn text_start(&self) -> usize {
        self.start as usize + usize::from(self.style != Style::Plain)
    }
}

/// Compares texts of one length. Most keys fit in two words, and a call to `memcmp` costs more.
#[inline]
fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    match left.len() {
        4..=8 => {
            left.first_chunk::<4>() == right.first_chunk() && left.last_chunk::<4>() == right.last_chunk()
        }
        9..=16 => {
            left.first_chunk::<8>() == right.first_chunk() && left.last_chunk::<8>() == right.last_chunk()
        }
        _ => left == right,
    }
}
