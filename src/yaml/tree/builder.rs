//! Builds an arena from nodes that a reader has placed in the text. It knows no parser.
//!
//! A reader gives the nodes in the order of the text, each key ahead of its value. What they mean is
//! settled here, so that all readers agree on it: types, tags, warnings, tables and the depth limit.

use std::ops::Range;

use super::arena::{Arena, NodeId, Properties, ReadWarning, Record, Style, flag};
use super::index::{self, KeyFilter};
use super::options::ReadOptions;
use super::types::settle_types;
use super::warning::slip_in_json;
use crate::base::error::{Error, ErrorKind};
use crate::base::limits::{Limits, too_deep};
use crate::base::scalar::{Kind, agreed_kind, is_surely_string, plain_kind};
use crate::base::schema::Schema;

/// A part of the text that parses, but is not acceptable.
pub(in crate::yaml) struct Rejection {
    pub(in crate::yaml) error: Error,
    pub(in crate::yaml) span: Range<usize>,
}

/// How a collection starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::yaml) enum Opening {
    /// With a dash or a key.
    Block,
    /// With `[` or `{`.
    Bracket,
    /// With the key of `a: b` in a flow sequence.
    BarePair,
}

/// A collection whose end has not come yet. The reader keeps those around the innermost one.
#[derive(Clone, Copy)]
#[must_use]
pub(in crate::yaml) struct OpenCollection {
    id: NodeId,
    pub(in crate::yaml) kind: Kind,
    /// Keys and values both count.
    pub(in crate::yaml) children: u32,
    keys: KeyFilter,
}

impl OpenCollection {
    #[inline]
    fn new(id: NodeId, kind: Kind) -> Self {
        Self { id, kind, children: 0, keys: KeyFilter::default() }
    }

    /// Whether a key has come and its value has not.
    #[inline]
    pub(in crate::yaml) fn awaits_value(&self) -> bool {
        (self.kind == Kind::Mapping) & (self.children % 2 == 1)
    }
}

/// Receives the nodes of one document. The `indicator` of each is the offset of the `-`, `?`, `:` or
/// `---` that leads to it.
pub(in crate::yaml) struct Builder<'s> {
    text: &'s str,
    limits: &'s Limits,
    schema: Schema,
    arena: Arena,
    /// The collection that the next node goes into. The root goes into a sequence that is not stored.
    parent: OpenCollection,
    /// How many collections are open.
    depth: usize,
    /// The flags that the next node starts with.
    next_flags: u16,
    /// The mappings and sequences that need a table, in the order in which they end.
    to_index: Vec<NodeId>,
    /// It holds every plain value whose type may depend on the schema.
    doubtful: Range<NodeId>,
    is_root_flow: bool,
    flow_root_spans_lines: bool,
}

impl<'s> Builder<'s> {
    pub(in crate::yaml) fn new(text: &'s str, options: &'s ReadOptions) -> Self {
        /// Few documents have more nodes than this allows for. Growing would copy them all, while room
        /// that is never touched takes no memory.
        const BYTES_PER_NODE: usize = 7;
        const SPARE_NODES: usize = 8;
        let records = Vec::with_capacity(text.len() / BYTES_PER_NODE + SPARE_NODES);
        let arena = Arena { records, ..Arena::default() };
        Self {
            text,
            limits: &options.limits,
            schema: options.schema,
            arena,
            parent: OpenCollection::new(0, Kind::Sequence),
            depth: 0,
            next_flags: 0,
            to_index: Vec::new(),
            doubtful: 0..0,
            is_root_flow: false,
            flow_root_spans_lines: false,
        }
    }

    /// The id that the next node gets. An alias names its target by it.
    #[inline]
    pub(in crate::yaml) fn next_id(&self) -> NodeId {
        self.arena.records.len() as NodeId
    }

    /// The collection that the next node goes into.
    #[inline]
    pub(in crate::yaml) fn parent(&self) -> Option<&OpenCollection> {
        (self.depth > 0).then_some(&self.parent)
    }

    /// How many collections are open.
    #[inline]
    pub(in crate::yaml) fn depth(&self) -> usize {
        self.depth
    }

    /// Gives the next scalar or collection its anchor and tag.
    pub(in crate::yaml) fn properties(&mut self, properties: Properties) {
        self.arena.properties.push((self.next_id(), properties));
        self.next_flags = flag::PROPERTIES;
    }

    /// Adds the scalar at `span`, which includes any quotes. `decoded` is its value, where that is not
    /// simply the text between them. A block scalar always needs it.
    #[inline(always)]
    pub(in crate::yaml) fn scalar(
        &mut self,
        indicator: Option<usize>,
        span: Range<usize>,
        style: Style,
        decoded: Option<&str>,
    ) {
        debug_assert!(decoded.is_some() || !style.is_block_scalar());
        let mut record = self.begin(&span, Kind::String, style);
        let value = if let Some(value) = decoded {
            record.link = self.arena.add_decoded(value);
            record.flags |= flag::DECODED;
            value
        } else {
            let quote = usize::from(style != Style::Plain);
            record.link = (span.len() - 2 * quote) as u32;
            &self.text[span.start + quote..span.end - quote]
        };
        if style == Style::Plain {
            record.kind = self.plain_kind(value);
        }
        if style == Style::Plain && record.kind == Kind::String && self.is_root_flow {
            self.check_json_slip(value, span);
        }
        self.push(record, indicator, Some(value));
    }

    /// A quicker [`Self::scalar`] for a block mapping's plain key of one line, with no `?` and no properties.
    #[inline(always)]
    pub(in crate::yaml) fn plain_block_key(&mut self, span: Range<usize>) {
        self.parent.keys.add(Some(&self.text.as_bytes()[span.clone()]));
        self.push_plain(None, span, flag::KEY);
    }

    /// The same for the value after `colon`.
    #[inline(always)]
    pub(in crate::yaml) fn plain_block_value(&mut self, colon: usize, span: Range<usize>) {
        self.push_plain(Some(colon), span, 0);
    }

    #[inline(always)]
    fn push_plain(&mut self, indicator: Option<usize>, span: Range<usize>, flags: u16) {
        debug_assert!(self.next_flags == 0 && !self.is_root_flow);
        let is_string = is_surely_string(&self.text.as_bytes()[span.clone()]);
        let kind = if is_string { Kind::String } else { self.plain_kind_at(span.clone()) };
        self.parent.children += 1;
        let (start, end) = (span.start as u32, span.end as u32);
        self.arena
            .push(Record { start, end, link: end - start, kind, style: Style::Plain, flags }, indicator);
    }

    /// Adds the alias at `span`, which stands for the earlier node `target`.
    pub(in crate::yaml) fn alias(
        &mut self,
        indicator: Option<usize>,
        span: Range<usize>,
        target: NodeId,
    ) -> Result<(), Rejection> {
        // A collection gets its link when it is closed.
        if self.arena.record(target).is_collection() && self.arena.record(target).link == 0 {
            let error = Error::new(ErrorKind::Yaml, "this alias stands inside the node that it refers to");
            return Err(Rejection { error: error.with_help("data that contains itself has no end"), span });
        }
        let record = self.begin(&span, self.arena.record(target).kind, Style::Alias);
        self.push(Record { link: target, ..record }, indicator, None);
        self.arena.has_aliases = true;
        Ok(())
    }

    /// Refuses a collection at the offset `start` if it would nest too deep.
    #[inline]
    pub(in crate::yaml) fn check_depth(&self, start: usize) -> Result<(), Rejection> {
        if self.depth >= self.limits.document_depth {
            return Err(Rejection { error: too_deep(self.limits.document_depth), span: start..start + 1 });
        }
        Ok(())
    }

    /// Starts a mapping or a sequence at the offset `start`, whose depth has been checked. It gives the
    /// collection around it, for [`Self::close`].
    #[inline(always)]
    pub(in crate::yaml) fn open(
        &mut self,
        indicator: Option<usize>,
        start: usize,
        kind: Kind,
        opening: Opening,
    ) -> OpenCollection {
        let mut record = self.begin(&(start..start), kind, Style::Flow);
        match opening {
            Opening::Block => record.style = Style::Block,
            Opening::Bracket => {}
            Opening::BarePair => record.flags |= flag::BARE_PAIR,
        }
        if record.style == Style::Flow {
            self.check_placeholder(start);
            if self.depth == 0 {
                self.is_root_flow = true;
                let rest = self.text[start..].trim_end();
                self.flow_root_spans_lines = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).is_some();
            }
        }
        let id = self.next_id();
        // A key that is a collection has no name, so the key filter need not hear of it.
        self.arena.push(record, indicator);
        self.depth += 1;
        std::mem::replace(&mut self.parent, OpenCollection::new(id, kind))
    }

    /// Ends the innermost collection at the offset `end`, and goes on in the `outer` one.
    #[inline(always)]
    pub(in crate::yaml) fn close(&mut self, outer: OpenCollection, end: usize) {
        debug_assert!(self.parent().is_some_and(|parent| !parent.awaits_value()));
        let open = std::mem::replace(&mut self.parent, outer);
        self.depth -= 1;
        let after = self.next_id();
        let record = self.arena.record_mut(open.id);
        record.end = end as u32;
        record.link = after;
        let size = if open.kind == Kind::Mapping { open.children / 2 } else { open.children };
        if index::needs_table(&self.arena, self.text, open.id, size as usize, open.keys) {
            self.to_index.push(open.id);
        }
    }

    /// The tree ahead of [`Self::finish`], for a reader that has to correct its scalars.
    pub(in crate::yaml) fn arena_mut(&mut self) -> &mut Arena {
        self.doubtful = 0..self.next_id();
        &mut self.arena
    }

    /// The finished tree. There must be a root, if only an empty scalar, and it must be closed.
    pub(in crate::yaml) fn finish(mut self) -> Arena {
        debug_assert!(self.depth == 0 && !self.arena.records.is_empty());
        settle_types(&mut self.arena, self.text, self.schema, self.doubtful);
        index::build_tables(&mut self.arena, self.text, &self.to_index, self.limits);
        self.arena.warnings.sort_unstable();
        self.arena
    }

    /// Counts a node as its parent's child, and fills in what all nodes have.
    #[inline(always)]
    fn begin(&mut self, span: &Range<usize>, kind: Kind, style: Style) -> Record {
        let mut flags = std::mem::take(&mut self.next_flags);
        self.parent.children += 1;
        if self.parent.awaits_value() {
            flags |= flag::KEY;
        }
        Record { start: span.start as u32, end: span.end as u32, link: 0, kind, style, flags }
    }

    /// Stores a scalar with its text, or an alias without.
    #[inline(always)]
    fn push(&mut self, record: Record, indicator: Option<usize>, text: Option<&str>) {
        if record.has(flag::KEY) {
            self.parent.keys.add(text.map(str::as_bytes));
        }
        self.arena.push(record, indicator);
    }

    /// The type of the next node by the core schema. The document's own schema is not known yet.
    #[inline(always)]
    fn plain_kind(&mut self, text: &str) -> Kind {
        agreed_kind(text).unwrap_or_else(|| {
            let id = self.next_id();
            self.doubtful = if self.doubtful.is_empty() { id } else { self.doubtful.start }..id + 1;
            plain_kind(text)
        })
    }

    /// Kept out of line, so that the loop over a mapping's lines stays small.
    #[inline(never)]
    fn plain_kind_at(&mut self, span: Range<usize>) -> Kind {
        self.plain_kind(&self.text[span])
    }

    fn check_json_slip(&mut self, plain: &str, span: Range<usize>) {
        let is_wrapped = self.text[span].contains(['\n', '\r']);
        if let Some(slip) = slip_in_json(plain, is_wrapped, self.flow_root_spans_lines) {
            self.arena.warnings.push((self.next_id(), slip));
        }
    }

    /// Warns if the flow collection at `start` is the inner one of `{{ … }}`.
    fn check_placeholder(&mut self, start: usize) {
        let Some(&parent) = self.parent() else { return };
        let outer = self.arena.record(parent.id);
        let is_adjacent = outer.style == Style::Flow && outer.start as usize + 1 == start;
        if is_adjacent && self.text[outer.start as usize..].starts_with("{{") {
            self.arena.warnings.push((parent.id, ReadWarning::Placeholder));
        }
    }
}
