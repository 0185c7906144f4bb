//! The flat store of one document's nodes.
//!
//! Nodes stand in the order of the text, each collection ahead of its children and each key ahead of
//! its value. Offsets count from the start of the document's own text.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::block_scalar::BlockScalar;
use super::record::FAR;
pub(in crate::yaml) use super::record::{Record, flag};
use crate::base::scalar::Kind;
use crate::base::schema::Schema;
use crate::yaml::template::{Actions, BranchId};

pub(crate) type NodeId = u32;

/// What `!!` stands for.
pub(crate) const CORE_TAG_PREFIX: &str = "tag:yaml.org,2002:";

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

/// What parses, but may not say what its writer meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::yaml) enum ReadWarning {
    /// The key overrides this earlier one.
    Duplicate(NodeId),
    /// The node is not of the type that its core tag names.
    UnfitTag,
    /// The key is `<<`, but its value is not for merging.
    BadMerge,
    /// The key is a `<<` that merges, and so is an earlier one of its mapping.
    SecondMerge,
    /// The mapping is `{{ … }}`.
    Placeholder,
    /// The plain scalar, in what looks like JSON, has swallowed a `//` or `/*` comment.
    SlashComment,
    /// The plain scalar, in what looks like JSON, is several values on lines of their own.
    MissingComma,
}

/// An item, or the key of an entry, as queries see it.
#[derive(Clone, Copy, Debug)]
pub(in crate::yaml) struct Child {
    pub(in crate::yaml) id: NodeId,
    /// Whether the entry is inherited by way of an alias, and so can be reached in other ways too.
    pub(in crate::yaml) is_shared: bool,
}

impl Child {
    /// A child that is written in the collection itself.
    #[inline]
    pub(in crate::yaml) fn own(id: NodeId) -> Self {
        Self { id, is_shared: false }
    }
}

/// Quick access to the children of a collection that is large, merges others or repeats a key.
#[derive(Clone, Debug, Default)]
pub(in crate::yaml) struct Table {
    /// The items, or the keys of the entries that count.
    pub(in crate::yaml) children: Vec<Child>,
    pub(in crate::yaml) by_name: HashTable<Child>,
    /// How many items or entries are written in the collection.
    pub(super) written: usize,
}

impl Table {
    /// Enters `key` under its name, unless another key has that name: then it gives that key's place.
    /// A key that is a collection has no name, and never meets another.
    pub(in crate::yaml) fn claim(&mut self, arena: &Arena, source: &str, key: Child) -> Option<&mut Child> {
        let hash = |key: &Child| arena.hasher.hash_one(arena.text(source, key.id).unwrap_or_default());
        let name = arena.text(source, key.id)?;
        match self.by_name.entry(hash(&key), |other| arena.is_named(source, other.id, name), hash) {
            Entry::Vacant(place) => {
                place.insert(key);
                None
            }
            Entry::Occupied(place) => Some(place.into_mut()),
        }
    }

    /// Kept out of line, so that the scan of a small mapping can be inlined.
    #[inline(never)]
    pub(in crate::yaml) fn find(&self, arena: &Arena, source: &str, name: &str) -> Option<Child> {
        self.by_name.find(arena.hasher.hash_one(name), |key| arena.is_named(source, key.id, name)).copied()
    }
}

/// What a mapping merges.
#[derive(Clone, Debug)]
pub(in crate::yaml) struct Merges {
    /// The values of its merge keys, as written.
    pub(in crate::yaml) values: Vec<NodeId>,
    /// At most how many nodes it takes to visit the mapping and all that it inherits from.
    pub(in crate::yaml) cost: usize,
    /// The whole table of a mapping that is [deferred](flag::DEFERRED), once it is asked for.
    pub(in crate::yaml) deferred_table: OnceLock<Table>,
}

/// What the tree of a template has beside its nodes.
#[derive(Clone, Debug)]
pub(in crate::yaml) struct Templated {
    pub(in crate::yaml) actions: Actions,
    /// The branch in which the root as a whole is rendered.
    pub(super) root_branch: BranchId,
    /// Their shapes cannot be measured in the text, where actions stand at any column.
    pub(in crate::yaml) block_scalars: HashMap<NodeId, BlockScalar>,
    /// For a node, the start of later text that may or may not be rendered as a part of it.
    pub(super) uncertain_ends: HashMap<NodeId, usize>,
    /// For a key, the next one of its mapping with the same text, in another branch.
    pub(super) next_alternative: HashMap<NodeId, NodeId>,
}

impl Templated {
    pub(super) fn new(actions: Actions, root_branch: BranchId) -> Self {
        Self {
            actions,
            root_branch,
            block_scalars: HashMap::new(),
            uncertain_ends: HashMap::new(),
            next_alternative: HashMap::new(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::yaml) struct Arena {
    pub(in crate::yaml) records: Vec<Record>,
    /// The texts of the scalars that are not spelled as their value.
    pub(in crate::yaml) decoded: String,
    /// Where each of those texts is.
    pub(in crate::yaml) decoded_spans: Vec<Range<u32>>,
    /// The indicators that no [lead](Record::lead) reaches. Sorted by node.
    pub(in crate::yaml) far_indicators: Vec<(NodeId, u32)>,
    /// Sorted by node.
    pub(in crate::yaml) properties: Vec<(NodeId, Properties)>,
    pub(in crate::yaml) tables: HashMap<NodeId, Table>,
    /// For each mapping that has a merge key.
    pub(in crate::yaml) merges: HashMap<NodeId, Merges>,
    pub(in crate::yaml) hasher: DefaultHashBuilder,
    /// Sorted by node.
    pub(in crate::yaml) warnings: Vec<(NodeId, ReadWarning)>,
    /// The schema that typed the values. `Auto` has become `Kubernetes` where that applies.
    pub(in crate::yaml) schema: Schema,
    /// Whether the text parses only by leniency.
    pub(in crate::yaml) is_repaired: bool,
    pub(in crate::yaml) has_aliases: bool,
    pub(in crate::yaml) template: Option<Box<Templated>>,
}

impl Arena {
    #[inline]
    pub(in crate::yaml) fn record(&self, id: NodeId) -> &Record {
        &self.records[id as usize]
    }

    pub(in crate::yaml) fn record_mut(&mut self, id: NodeId) -> &mut Record {
        &mut self.records[id as usize]
    }

    /// The node after `id` and all its descendants.
    #[inline]
    pub(in crate::yaml) fn after(&self, id: NodeId) -> NodeId {
        let record = self.record(id);
        if record.is_collection() { record.link } else { id + 1 }
    }

    /// The collection in which a node other than the root is written, if that starts shortly ahead of it.
    pub(super) fn near_parent(&self, id: NodeId) -> Option<NodeId> {
        const NEAR: NodeId = 512;
        (id.saturating_sub(NEAR)..id).rev().find(|&earlier| self.after(earlier) > id)
    }

    /// The collection in which each node is written. The root has itself.
    pub(in crate::yaml) fn parents(&self) -> Box<[NodeId]> {
        let mut parents = vec![0; self.records.len()];
        for parent in 0..parents.len() as NodeId {
            let end = self.after(parent);
            let mut child = parent + 1;
            while child < end {
                parents[child as usize] = parent;
                child = self.after(child);
            }
        }
        parents.into()
    }

    /// The anchored node if `id` is an alias, else `id`.
    #[inline]
    pub(in crate::yaml) fn resolve(&self, id: NodeId) -> NodeId {
        let record = self.record(id);
        if record.style == Style::Alias { record.link } else { id }
    }

    /// The text of a scalar, or of the scalar that an alias stands for.
    #[inline]
    pub(in crate::yaml) fn text<'a>(&'a self, source: &'a str, id: NodeId) -> Option<&'a str> {
        let record = self.record(self.resolve(id));
        (!record.is_collection()).then(|| self.text_of(source, record))
    }

    #[inline]
    fn text_of<'a>(&'a self, source: &'a str, scalar: &Record) -> &'a str {
        if scalar.has(flag::DECODED) {
            let span = &self.decoded_spans[scalar.link as usize];
            &self.decoded[span.start as usize..span.end as usize]
        } else {
            &source[scalar.text_start()..][..scalar.link as usize]
        }
    }

    /// Keeps the text of a scalar that is not spelled as its value, and gives the link to it.
    #[inline]
    pub(in crate::yaml) fn add_decoded(&mut self, text: &str) -> u32 {
        let start = self.decoded.len() as u32;
        self.decoded.push_str(text);
        self.decoded_spans.push(start..self.decoded.len() as u32);
        self.decoded_spans.len() as u32 - 1
    }

    /// Where the `-`, `?`, `:` or `---` is that leads to the node.
    pub(super) fn indicator(&self, id: NodeId) -> Option<usize> {
        let record = self.record(id);
        let at = match record.lead() {
            0 => return None,
            FAR => self.far_indicators[self.far_indicators.binary_search_by_key(&id, |far| far.0).ok()?].1,
            lead => record.start - lead,
        };
        Some(at as usize)
    }

    /// Adds the next node.
    #[inline(always)]
    pub(super) fn push(&mut self, mut record: Record, indicator: Option<usize>) {
        if let Some(at) = indicator {
            let distance = record.start.wrapping_sub(at as u32);
            if (1..FAR).contains(&distance) {
                record.add_lead(distance);
            } else {
                record.add_lead(FAR);
                self.far_indicators.push((self.records.len() as NodeId, at as u32));
            }
        }
        self.records.push(record);
    }

    /// Gives nodes other starts, while their indicators stay where they are.
    pub(super) fn move_starts(&mut self, starts: &[(NodeId, usize)]) {
        for &(id, start) in starts {
            let record = &mut self.records[id as usize];
            if (1..FAR).contains(&record.lead()) {
                self.far_indicators.push((id, record.start - record.lead()));
                record.add_lead(FAR);
            }
            record.start = start as u32;
        }
        self.far_indicators.sort_unstable();
    }

    /// How many items or entries are written in a collection. One without a table has few.
    #[inline]
    pub(super) fn written_count(&self, id: NodeId) -> usize {
        self.table(id).map_or_else(|| self.written_children(id).count(), |table| table.written)
    }

    /// Whether the key `id` is a scalar with this text.
    #[inline(always)]
    pub(in crate::yaml) fn is_named(&self, source: &str, id: NodeId, name: &str) -> bool {
        let record = self.record(id);
        if record.is_spelled_as_value() {
            record.spells(source, name)
        } else {
            self.is_named_otherwise(source, id, name)
        }
    }

    #[cold]
    fn is_named_otherwise(&self, source: &str, id: NodeId, name: &str) -> bool {
        self.text(source, id) == Some(name)
    }

    /// The first of these nodes that is a key with this text, or else their end. It passes over aliases.
    pub(in crate::yaml) fn next_key(&self, source: &str, nodes: Range<NodeId>, name: &str) -> NodeId {
        let records = self.records[nodes.start as usize..nodes.end as usize].iter().zip(nodes.start..);
        let mut alike = records.filter(|(record, _)| {
            ((record.link as usize == name.len()) | record.has(flag::DECODED)) & record.has(flag::KEY)
        });
        alike.find(|&(_, id)| self.is_named(source, id, name)).map_or(nodes.end, |(_, id)| id)
    }

    /// The items of a sequence or the keys of a mapping, as written.
    #[inline]
    pub(in crate::yaml) fn written_children(&self, id: NodeId) -> WrittenChildren<'_> {
        let pairs = self.record(id).kind == Kind::Mapping;
        WrittenChildren { arena: self, next: id + 1, end: self.after(id), pairs }
    }

    #[inline]
    pub(in crate::yaml) fn table(&self, id: NodeId) -> Option<&Table> {
        if self.record(id).has(flag::TABLE) { self.tables.get(&id) } else { None }
    }

    /// The items or keys that queries see, short of what a deferred mapping inherits.
    #[inline]
    pub(in crate::yaml) fn children(&self, id: NodeId) -> Children<'_> {
        match self.table(id) {
            Some(table) => Children::Listed(table.children.iter()),
            None => Children::Written(self.written_children(id)),
        }
    }

    /// The key with this text among [those children](Self::children).
    #[inline(always)]
    pub(in crate::yaml) fn find_key(&self, source: &str, id: NodeId, name: &str) -> Option<Child> {
        match self.table(id) {
            Some(table) => table.find(self, source, name),
            None => self.find_written_key(source, id, name).map(Child::own),
        }
    }

    /// The first key with this text that is written in the mapping `id`.
    #[inline(always)]
    pub(super) fn find_written_key(&self, source: &str, id: NodeId, name: &str) -> Option<NodeId> {
        let records = &self.records[..self.record(id).link as usize];
        let mut key = id as usize + 1;
        while let Some([own, value]) = records.get(key..key + 2) {
            if !own.is_spelled_as_value() {
                return self.find_any_key(source, id, name);
            }
            if own.spells(source, name) {
                return Some(key as NodeId);
            }
            key = if value.is_collection() { value.link as usize } else { key + 2 };
        }
        None
    }

    /// The same where a key is decoded, an alias or a collection.
    #[cold]
    fn find_any_key(&self, source: &str, id: NodeId, name: &str) -> Option<NodeId> {
        self.written_children(id).find(|&key| self.is_named(source, key, name))
    }

    pub(in crate::yaml) fn properties(&self, id: NodeId) -> Option<&Properties> {
        if !self.record(id).has(flag::PROPERTIES) {
            return None;
        }
        let found = self.properties.binary_search_by_key(&id, |(owner, _)| *owner).ok()?;
        Some(&self.properties[found].1)
    }
}

pub(in crate::yaml) struct WrittenChildren<'a> {
    arena: &'a Arena,
    next: NodeId,
    end: NodeId,
    pairs: bool,
}

impl Iterator for WrittenChildren<'_> {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        if self.next >= self.end {
            return None;
        }
        let child = self.next;
        self.next = self.arena.after(child);
        if self.pairs {
            self.next = self.arena.after(self.next);
        }
        Some(child)
    }
}

pub(in crate::yaml) enum Children<'a> {
    Written(WrittenChildren<'a>),
    Listed(std::slice::Iter<'a, Child>),
}

impl Iterator for Children<'_> {
    type Item = Child;

    #[inline]
    fn next(&mut self) -> Option<Child> {
        match self {
            Self::Written(children) => children.next().map(Child::own),
            Self::Listed(children) => children.next().copied(),
        }
    }
}
