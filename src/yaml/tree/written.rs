//! A node as it is written: aliases unresolved, merge keys in place, offsets within the document.
//!
//! This is the editor's view. Queries have [`Node`](super::Node).

use std::ops::Range;

use hashbrown::HashMap;

use super::arena::{NodeId, Properties, Record, Style, flag};
use super::block_scalar::BlockScalar;
use super::document::Document;
use crate::base::error::Error;
use crate::base::lines::Lines;
use crate::base::scalar::Kind;

#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    pub(crate) document: &'a Document<'a>,
    pub(crate) id: NodeId,
}

/// A sequence's item, or a mapping's key and value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) key: Option<Written<'a>>,
    pub(crate) value: Written<'a>,
}

impl<'a> Document<'a> {
    #[inline]
    pub(crate) fn written(&'a self, id: NodeId) -> Written<'a> {
        Written { document: self, id }
    }

    /// The last node with this anchor that starts ahead of the offset `at`.
    pub(crate) fn anchored_ahead_of(&'a self, name: &str, at: usize) -> Option<Written<'a>> {
        let anchors = self.anchors.get_or_init(|| {
            let mut anchors: Box<HashMap<String, Vec<NodeId>>> = Box::default();
            for &(id, _) in &self.arena.properties {
                if let Some(name) = self.written(id).anchor() {
                    anchors.entry_ref(name).or_default().push(id);
                }
            }
            anchors
        });
        let nodes = anchors.get(name)?;
        let ahead = nodes.partition_point(|&id| self.written(id).span().start < at);
        nodes[..ahead].last().map(|&id| self.written(id))
    }

    /// The last node with content that starts ahead of the offset `at`.
    pub(crate) fn last_node_ahead_of(&'a self, at: usize) -> Option<Written<'a>> {
        let count = self.arena.records.partition_point(|record| (record.start as usize) < at);
        (0..count as NodeId).rev().map(|id| self.written(id)).find(|node| !node.is_empty())
    }
}

impl<'a> Written<'a> {
    #[inline]
    pub(in crate::yaml) fn record(self) -> &'a Record {
        self.document.arena.record(self.id)
    }

    /// The whole document's text, which all offsets refer to.
    #[inline]
    pub(crate) fn text(self) -> &'a str {
        &self.document.text
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        self.record().kind
    }

    #[inline]
    pub(crate) fn style(self) -> Style {
        self.record().style
    }

    /// The node without its anchor and tag.
    pub(crate) fn content(self) -> Range<usize> {
        self.record().start as usize..self.record().end as usize
    }

    /// The node with its anchor and tag.
    pub(crate) fn span(self) -> Range<usize> {
        self.properties().map_or(self.content().start, |properties| properties.span.start)..self.end()
    }

    pub(crate) fn end(self) -> usize {
        self.record().end as usize
    }

    /// The `-`, `?`, `:` or `---` ahead of the node.
    pub(crate) fn indicator(self) -> Option<Range<usize>> {
        let start = self.document.arena.indicator(self.id)?;
        let length = if self.id == 0 { "---".len() } else { 1 };
        Some(start..start + length)
    }

    /// The end of all that leads up to the content: the properties, or else the indicator.
    pub(crate) fn lead_end(self) -> Option<usize> {
        self.properties()
            .map(|properties| properties.span.end)
            .or(self.indicator().map(|indicator| indicator.end))
    }

    /// Whether the content starts on the line of what leads up to it.
    pub(crate) fn follows_lead(self) -> bool {
        self.lead_end().is_some_and(|lead| !self.text().spans_lines(lead..self.content().start))
    }

    pub(crate) fn properties(self) -> Option<&'a Properties> {
        self.document.arena.properties(self.id)
    }

    /// Whether two nodes hold the same data in the same order, and neither document has an anchor, a
    /// tag or a template's action. That takes one pass over their records.
    pub(crate) fn is_plainly_same(self, other: Self) -> bool {
        let is_plain =
            |node: Self| node.document.arena.properties.is_empty() && node.document.arena.template.is_none();
        if !is_plain(self) || !is_plain(other) || self.ids().len() != other.ids().len() {
            return false;
        }
        // Where the source is the same, a node that has only shifted needs no closer look.
        let is_same_source = self.text()[self.content()] == other.text()[other.content()];
        let bytes = other.record().start.wrapping_sub(self.record().start);
        let nodes = other.id.wrapping_sub(self.id);
        let shape = |node: Self| (node.kind(), node.ids().len(), node.record().has(flag::MERGE_KEY));
        let is_alike = |place: NodeId| {
            let [own, others] = [self, other].map(|node| node.document.written(node.id + place));
            shape(own) == shape(others) && (own.is_collection() || own.scalar() == others.scalar())
        };
        let mut pairs = self.records().iter().zip(other.records()).zip(0..);
        pairs.all(|((own, others), place)| {
            (is_same_source && own.is_shifted_to(others, bytes, nodes)) || is_alike(place)
        })
    }

    /// The records of this node and its descendants.
    fn records(self) -> &'a [Record] {
        &self.document.arena.records[self.id as usize..self.ids().end as usize]
    }

    /// The anchor's name.
    pub(crate) fn anchor(self) -> Option<&'a str> {
        Some(&self.text()[self.properties()?.anchor.clone()?][1..])
    }

    /// The tag as it is spelled.
    pub(crate) fn tag(self) -> Option<&'a str> {
        Some(&self.text()[self.properties()?.tag.clone()?])
    }

    /// The tag with its handle expanded.
    pub(crate) fn full_tag(self) -> Option<&'a str> {
        self.properties()
            .filter(|properties| properties.tag.is_some())
            .map(|properties| &*properties.full_tag)
    }

    /// The name after the `*`.
    pub(crate) fn alias(self) -> Option<&'a str> {
        (self.style() == Style::Alias).then(|| &self.text()[self.content()][1..])
    }

    /// The anchored node if this is an alias, else this node.
    #[inline]
    pub(crate) fn resolved(self) -> Self {
        self.document.written(self.document.arena.resolve(self.id))
    }

    /// The decoded text of a scalar, or of the scalar that an alias stands for.
    #[inline]
    pub(crate) fn scalar(self) -> Option<&'a str> {
        self.document.arena.text(self.text(), self.id)
    }

    /// Whether nothing is written for the content.
    pub(crate) fn is_empty(self) -> bool {
        self.style() == Style::Plain && self.content().is_empty()
    }

    /// Whether this is a collection, and not an alias of one.
    pub(crate) fn is_collection(self) -> bool {
        self.record().is_collection()
    }

    pub(crate) fn is_merge_key(self) -> bool {
        self.record().has(flag::MERGE_KEY)
    }

    /// The entries of this mapping whose key is a `<<` that merges.
    pub(crate) fn merge_entries(self) -> impl Iterator<Item = Entry<'a>> {
        let values = self.document.arena.merges.get(&self.id).map_or(&[][..], |merges| &merges.values);
        values.iter().filter_map(move |&value| self.document.written(value).entry())
    }

    /// If a merge key merges this node, that key's value: the node itself, or the sequence around it.
    pub(crate) fn merging_value(self) -> Option<Self> {
        let value = self.parent().filter(|parent| parent.kind() == Kind::Sequence).unwrap_or(self);
        value.entry().is_some_and(|entry| entry.head().is_merge_key()).then_some(value)
    }

    pub(crate) fn is_duplicate_key(self) -> bool {
        self.record().has(flag::DUPLICATE)
    }

    /// Whether this is `a: b` in a flow sequence, without braces.
    pub(crate) fn is_bare_pair(self) -> bool {
        self.record().has(flag::BARE_PAIR)
    }

    /// Whether this is the root of [`Document::sequence`].
    #[inline]
    pub(crate) fn is_documents(self) -> bool {
        self.record().has(flag::DOCUMENTS)
    }

    pub(crate) fn parent(self) -> Option<Self> {
        self.document.parent(self.id).map(|parent| self.document.written(parent))
    }

    pub(crate) fn in_flow(self) -> bool {
        self.parent().is_some_and(|parent| parent.style() == Style::Flow)
    }

    /// The ids of this node and its descendants.
    pub(crate) fn ids(self) -> Range<NodeId> {
        self.id..self.document.arena.after(self.id)
    }

    /// This node and its descendants, keys too, in the order of the text.
    pub(crate) fn descendants(self) -> impl DoubleEndedIterator<Item = Self> {
        self.ids().map(move |id| self.document.written(id))
    }

    pub(crate) fn entry_count(self) -> usize {
        if self.is_documents() {
            self.document.members.len()
        } else {
            self.document.arena.written_count(self.id)
        }
    }

    pub(crate) fn entries(self) -> impl Iterator<Item = Entry<'a>> {
        let Self { document, id } = self;
        document.arena.written_children(id).map(move |child| match self.kind() {
            Kind::Mapping => document.written(child).entry_of_key(),
            _ => Entry { key: None, value: document.written(child) },
        })
    }

    pub(crate) fn entry_of_key(self) -> Entry<'a> {
        Entry { key: Some(self), value: self.document.written(self.ids().end) }
    }

    #[inline]
    pub(crate) fn is_key(self) -> bool {
        self.record().has(flag::KEY)
    }

    /// The entry that this node is the key or the value of.
    pub(crate) fn entry(self) -> Option<Entry<'a>> {
        let parent = self.parent()?;
        if parent.kind() != Kind::Mapping {
            return Some(Entry { key: None, value: self });
        }
        if self.is_key() {
            Some(self.entry_of_key())
        } else {
            self.previous_sibling().map(Self::entry_of_key)
        }
    }

    /// The place of an item in its sequence.
    pub(crate) fn index(self) -> usize {
        let Some(parent) = self.parent() else { return 0 };
        match self.document.arena.table(parent.id) {
            Some(table) => table.children.partition_point(|item| item.id < self.id),
            None => parent.entries().take_while(|item| item.value.id < self.id).count(),
        }
    }

    /// The item, key or value written just ahead of this node in the same collection.
    pub(crate) fn previous_sibling(self) -> Option<Self> {
        let parent = self.parent()?.id;
        let last_before = self.document.written(self.id - 1);
        std::iter::successors(Some(last_before), |node| node.parent())
            .take_while(|node| node.id > parent)
            .last()
    }

    /// The column of a block collection's dashes or keys.
    pub(crate) fn column(self) -> usize {
        self.text().column(self.content().start)
    }

    /// The column of the innermost block collection around this node.
    pub(crate) fn parent_column(self) -> Option<usize> {
        let mut ancestors = std::iter::successors(self.parent(), |node| node.parent());
        ancestors.find(|node| node.style() == Style::Block).map(Self::column)
    }

    pub(crate) fn block_scalar(self) -> Option<BlockScalar> {
        if let Some(template) = &self.document.arena.template
            && !template.actions.list.is_empty()
        {
            return template.block_scalars.get(&self.id).cloned();
        }
        let body = &self.text()[..self.document.piece.body_end];
        self.style()
            .is_block_scalar()
            .then(|| BlockScalar::measure(body, self.content().start, self.parent_column()))
    }

    /// The block scalar with which this node's text ends.
    pub(crate) fn final_block_scalar(self) -> Option<BlockScalar> {
        let last = self.descendants().rev().find(|node| !node.is_empty() || node.lead_end().is_some())?;
        last.block_scalar()
    }

    pub(crate) fn locate_error(self, error: Error) -> Error {
        if self.is_documents() { error } else { self.document.locate_error(error, self.span()) }
    }
}

impl<'a> Entry<'a> {
    /// The key, or else the item.
    pub(crate) fn head(self) -> Written<'a> {
        self.key.unwrap_or(self.value)
    }

    /// From the dash, the `?` or the key to the end of the value.
    pub(crate) fn span(self) -> Range<usize> {
        self.head().indicator().unwrap_or(self.head().span()).start..self.value.end()
    }

    pub(crate) fn ids(self) -> Range<NodeId> {
        self.head().id..self.value.ids().end
    }
}
