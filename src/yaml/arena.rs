//! The flat store of one document's nodes.
//!
//! Nodes stand in the order of the text, each collection ahead of its children and each key ahead of
//! its value. Offsets count from the start of the document's own text.

use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::doubt::Doubt;
use crate::scalar::Kind;

pub(crate) type NodeId = u32;

/// How a node is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// A scalar without quotes.
    Plain,
    /// A scalar in `'…'`.
    SingleQuoted,
    /// A scalar in `"…"`.
    DoubleQuoted,
    /// A scalar under `|`.
    Literal,
    /// A scalar under `>`.
    Folded,
    /// A collection laid out by indentation.
    Block,
    /// A collection in `[…]` or `{…}`.
    Flow,
    /// `*name`.
    Alias,
}

impl Style {
    pub(crate) fn is_block_scalar(self) -> bool {
        matches!(self, Self::Literal | Self::Folded)
    }
}

/// Stands for an offset that does not exist.
pub(super) const NOWHERE: u32 = u32::MAX;

/// Facts about a node, as bits of [`Slot::flags`].
pub(super) mod flag {
    /// The scalar's text is in [`Arena::decoded`](super::Arena::decoded), not in the source.
    pub(in crate::yaml) const DECODED: u8 = 1;
    pub(in crate::yaml) const PROPERTIES: u8 = 2;
    /// The collection has a [`Table`](super::Table).
    pub(in crate::yaml) const TABLE: u8 = 4;
    /// The key is a `<<` that merges.
    pub(in crate::yaml) const MERGE_KEY: u8 = 8;
    /// The key stands more than once in its mapping.
    pub(in crate::yaml) const DUPLICATE: u8 = 16;
    /// The mapping is `a: b` in a flow sequence, without braces.
    pub(in crate::yaml) const BARE_PAIR: u8 = 32;
    /// The sequence is not written anywhere: its items are documents.
    pub(in crate::yaml) const DOCUMENTS: u8 = 64;
    pub(in crate::yaml) const KEY: u8 = 128;
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    /// Where the content starts, after any anchor and tag.
    pub(super) start: u32,
    pub(super) end: u32,
    /// The `-`, `?`, `:` or `---` that leads to the node.
    pub(super) indicator: u32,
    /// A scalar: where its text starts. A collection: the node after its last descendant. An alias:
    /// the anchored node.
    pub(super) link: u32,
    /// A scalar: the length of its text. A collection: its number of items or written entries.
    pub(super) size: u32,
    /// An alias has the kind of its target.
    pub(super) kind: Kind,
    pub(super) style: Style,
    pub(super) flags: u8,
}

impl Slot {
    #[inline]
    pub(super) fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    #[inline]
    pub(super) fn is_collection(&self) -> bool {
        matches!(self.style, Style::Block | Style::Flow)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Properties {
    /// From the first of the two to the end of the last.
    pub(crate) span: Range<usize>,
    /// With its `&`.
    pub(crate) anchor: Option<Range<usize>>,
    pub(crate) tag: Option<Range<usize>>,
    /// The tag with its handle expanded.
    pub(crate) full_tag: Box<str>,
}

/// Quick access to the children of a collection that is large, merges others or repeats a key.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    /// The items, or the keys of the entries that count.
    pub(super) children: Box<[NodeId]>,
    pub(super) by_name: HashTable<NodeId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    pub(super) slots: Vec<Slot>,
    /// The texts of the scalars that are not spelled as their value.
    pub(super) decoded: String,
    /// Sorted by node.
    pub(super) properties: Vec<(NodeId, Properties)>,
    pub(super) tables: HashMap<NodeId, Table>,
    pub(super) hasher: DefaultHashBuilder,
    /// Sorted by node.
    pub(super) doubts: Vec<(NodeId, Doubt)>,
    /// Whether the text parses only by leniency.
    pub(super) is_repaired: bool,
    pub(super) has_aliases: bool,
}

impl Arena {
    #[inline]
    pub(super) fn slot(&self, id: NodeId) -> &Slot {
        &self.slots[id as usize]
    }

    pub(super) fn slot_mut(&mut self, id: NodeId) -> &mut Slot {
        &mut self.slots[id as usize]
    }

    /// The node after `id` and all its descendants.
    #[inline]
    pub(super) fn after(&self, id: NodeId) -> NodeId {
        let slot = self.slot(id);
        if slot.is_collection() { slot.link } else { id + 1 }
    }

    /// The anchored node if `id` is an alias, else `id`.
    #[inline]
    pub(super) fn resolve(&self, id: NodeId) -> NodeId {
        let slot = self.slot(id);
        if slot.style == Style::Alias { slot.link } else { id }
    }

    /// The text of a scalar, or of the scalar that an alias stands for.
    #[inline]
    pub(super) fn text<'a>(&'a self, source: &'a str, id: NodeId) -> Option<&'a str> {
        let slot = self.slot(self.resolve(id));
        let store = if slot.has(flag::DECODED) { &self.decoded } else { source };
        (!slot.is_collection()).then(|| &store[slot.link as usize..][..slot.size as usize])
    }

    /// Whether the key `id` is a scalar with this text. Most keys are told apart by length alone.
    #[inline]
    pub(super) fn is_named(&self, source: &str, id: NodeId, name: &str) -> bool {
        let slot = self.slot(self.resolve(id));
        slot.size as usize == name.len() && !slot.is_collection() && {
            let store = if slot.has(flag::DECODED) { &self.decoded } else { source };
            same_bytes(&store.as_bytes()[slot.link as usize..][..name.len()], name.as_bytes())
        }
    }

    /// The first of these nodes that is a key with this text, or else their end. It passes over aliases.
    pub(super) fn next_key(&self, source: &str, nodes: Range<NodeId>, name: &str) -> NodeId {
        let slots = self.slots[nodes.start as usize..nodes.end as usize].iter().zip(nodes.start..);
        let mut alike = slots.filter(|(slot, _)| (slot.size as usize == name.len()) & slot.has(flag::KEY));
        alike.find(|&(_, id)| self.is_named(source, id, name)).map_or(nodes.end, |(_, id)| id)
    }

    /// The items of a sequence or the keys of a mapping, as written.
    #[inline]
    pub(super) fn written_children(&self, id: NodeId) -> WrittenChildren<'_> {
        let pairs = self.slot(id).kind == Kind::Mapping;
        WrittenChildren { arena: self, next: id + 1, end: self.after(id), pairs }
    }

    #[inline]
    pub(super) fn table(&self, id: NodeId) -> Option<&Table> {
        if self.slot(id).has(flag::TABLE) { self.tables.get(&id) } else { None }
    }

    /// The items or keys that queries see.
    #[inline]
    pub(super) fn children(&self, id: NodeId) -> Children<'_> {
        match self.table(id) {
            Some(table) => Children::Listed(table.children.iter()),
            None => Children::Written(self.written_children(id)),
        }
    }

    pub(super) fn properties(&self, id: NodeId) -> Option<&Properties> {
        if !self.slot(id).has(flag::PROPERTIES) {
            return None;
        }
        let found = self.properties.binary_search_by_key(&id, |(owner, _)| *owner).ok()?;
        Some(&self.properties[found].1)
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

pub(super) struct WrittenChildren<'a> {
    arena: &'a Arena,
    next: NodeId,
    end: NodeId,
    pairs: bool,
}

impl Iterator for WrittenChildren<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        let child = (self.next < self.end).then_some(self.next)?;
        self.next = self.arena.after(child);
        if self.pairs {
            self.next = self.arena.after(self.next);
        }
        Some(child)
    }
}

pub(super) enum Children<'a> {
    Written(WrittenChildren<'a>),
    Listed(std::slice::Iter<'a, NodeId>),
}

impl Iterator for Children<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        match self {
            Self::Written(children) => children.next(),
            Self::Listed(children) => children.next().copied(),
        }
    }
}
