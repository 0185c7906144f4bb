//! One parsed document.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::HashMap;

use super::arena::{Arena, NodeId, Record, Style, flag};
use super::document_span::{DocumentSpan, Framing};
use super::options::ReadOptions;
use super::trivia::{Certainty, Pins, TriviaIndex};
use crate::base::error::Error;
use crate::base::scalar::Kind;
use crate::base::schema::Schema;
use crate::base::span::{Milestones, Position};

/// One document of a stream: the tree that a query runs on.
#[derive(Clone)]
pub struct Document<'s> {
    /// The document's piece of the stream. The arena's offsets count from its start.
    pub(crate) text: Cow<'s, str>,
    pub(crate) piece: DocumentSpan,
    pub(crate) options: ReadOptions,
    pub(in crate::yaml) arena: Arena,
    /// The items, if this stands for a sequence of documents.
    pub(in crate::yaml) members: Vec<&'s Document<'s>>,
    /// How many nodes the members have in all.
    member_nodes: usize,
    pub(crate) pins: Pins,
    // Queries and most edits do without the rest, so each is worked out on demand.
    parents: OnceLock<Box<[NodeId]>>,
    milestones: OnceLock<Milestones>,
    pub(super) trivia: OnceLock<TriviaIndex>,
    /// The nodes that have each anchor, in order.
    pub(super) anchors: OnceLock<Box<HashMap<String, Vec<NodeId>>>>,
    pub(super) is_json_collection: OnceLock<bool>,
}

impl<'s> Document<'s> {
    pub(in crate::yaml) fn new(
        text: Cow<'s, str>,
        piece: DocumentSpan,
        options: ReadOptions,
        arena: Arena,
    ) -> Self {
        Self {
            text,
            piece,
            options,
            arena,
            members: Vec::new(),
            member_nodes: 0,
            pins: Pins::new(),
            parents: OnceLock::new(),
            milestones: OnceLock::new(),
            trivia: OnceLock::new(),
            anchors: OnceLock::new(),
            is_json_collection: OnceLock::new(),
        }
    }

    /// Gives back the room that reading did not use, for a document that may be kept.
    pub(in crate::yaml) fn shrunk(mut self) -> Self {
        // Shrinking may copy, which for a large document costs more memory than it saves.
        if self.text.len() < 1 << 20 {
            self.arena.records.shrink_to_fit();
            self.arena.decoded.shrink_to_fit();
        }
        self
    }

    /// A document whose root is the sequence of `documents`, for queries that look across them.
    ///
    /// Its matches drive edits like any other, and appending to its root adds a document.
    ///
    /// ```
    /// use yaml_jsonpath::{Document, Query, Stream};
    ///
    /// let stream = Stream::parse("kind: Service\n---\nkind: Job\n")?;
    /// let all = Document::sequence(stream.documents());
    /// assert_eq!(Query::parse("$[-1].kind")?.exactly_one(&all)?.as_str(), Some("Job"));
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn sequence(documents: impl IntoIterator<Item = &'s Document<'s>>) -> Self {
        let members: Vec<_> = documents.into_iter().collect();
        let root = Record {
            start: 0,
            end: 0,
            link: 1,
            kind: Kind::Sequence,
            style: Style::Block,
            flags: flag::DOCUMENTS,
        };
        let options = members.first().map(|first| first.options).unwrap_or_default();
        let piece = DocumentSpan::new(Position::START, 0, Framing::Markers);
        Self {
            member_nodes: members.iter().map(|member| member.node_count()).sum(),
            members,
            ..Self::new("".into(), piece, options, Arena { records: vec![root], ..Arena::default() })
        }
    }

    /// The document's place among those of its stream, from 0.
    pub fn index(&self) -> usize {
        self.piece.index
    }

    /// The [name](crate::Stream::named) of its input. A [sequence](Self::sequence) from several has none.
    pub fn input_name(&self) -> Option<&str> {
        match self.members.first().zip(self.members.last()) {
            Some((first, last)) => first.input_name().filter(|&name| last.input_name() == Some(name)),
            None => self.piece.input_name.as_deref(),
        }
    }

    /// The document's bytes in its stream, with its markers and comments.
    pub fn span(&self) -> Range<usize> {
        self.piece.range(0)
    }

    /// Whether nothing but markers and comments is written.
    pub fn is_empty(&self) -> bool {
        let root = self.arena.record(0);
        root.style == Style::Plain && root.start == root.end && !root.has(flag::PROPERTIES)
    }

    /// The line and column of a byte offset of the stream, if it is within this document.
    pub fn position(&self, byte: usize) -> Option<Position> {
        byte.checked_sub(self.piece.origin.byte).filter(|&at| at <= self.text.len()).map(|at| self.locate(at))
    }

    /// What parses but is doubtful: a key that stands twice, a value that does not fit its core tag, a `<<`
    /// that cannot merge or stands twice, a `{{ placeholder }}`, lines of a template that are left out.
    pub fn warnings(&self) -> impl Iterator<Item = Error> {
        let of_nodes = self.arena.warnings.iter().map(|&(id, warning)| {
            let (error, span) = warning.describe(id, &self.arena, &self.text, |at| self.locate(at).line);
            self.locate_error(error, span)
        });
        of_nodes.chain(self.left_out_warnings())
    }

    /// The schema that typed this document: [`Schema::Auto`] only if Kubernetes' types do not apply.
    #[inline]
    pub(crate) fn schema(&self) -> Schema {
        self.arena.schema
    }

    /// Whether values are typed as kubectl and Helm do, by choice or for `apiVersion` and `kind`.
    pub(crate) fn has_kubernetes_types(&self) -> bool {
        self.schema() == Schema::Kubernetes
    }

    /// What an earlier edit knew of the comment at `at`.
    pub(crate) fn pinned(&self, at: usize) -> Option<Certainty> {
        self.pins.binary_search_by_key(&at, |&(start, _)| start).ok().map(|index| self.pins[index].1)
    }

    pub(crate) fn is_repaired(&self) -> bool {
        self.arena.is_repaired
    }

    pub(crate) fn locate(&self, at: usize) -> Position {
        if let Some(host) = &self.piece.host {
            return host.position(self.piece.origin.byte + at);
        }
        self.milestones
            .get_or_init(|| Milestones::new(&self.text, self.piece.origin))
            .position(&self.text, at)
    }

    /// Points an error at a part of this document's own text.
    pub(crate) fn locate_error(&self, error: Error, span: Range<usize>) -> Error {
        let base = self.piece.origin.byte;
        let located = match &self.piece.host {
            Some(host) => host.locate_error(error, base + span.start..base + span.end),
            None => error.placed(&self.text, span.clone(), self.locate(span.start)),
        };
        located.in_input(self.piece.input_name.as_ref())
    }

    pub(crate) fn node_count(&self) -> usize {
        self.arena.records.len() + self.member_nodes
    }

    pub(crate) fn has_aliases(&self) -> bool {
        self.arena.has_aliases
    }

    /// The collection in which `id` is written.
    pub(in crate::yaml) fn parent(&self, id: NodeId) -> Option<NodeId> {
        if id == 0 {
            return None;
        }
        // A few edits do without the table of all parents.
        let near = if self.parents.get().is_none() { self.arena.near_parent(id) } else { None };
        near.or_else(|| Some(self.parents.get_or_init(|| self.arena.parents())[id as usize]))
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Document").field("index", &self.index()).field("span", &self.span()).finish()
    }
}
