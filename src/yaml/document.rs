//! One parsed document.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use super::arena::{Arena, NOWHERE, NodeId, Slot, Style, flag};
use super::load::load;
use super::options::ReadOptions;
use super::split::{Cut, Framing};
use crate::error::{Error, Result};
use crate::scalar::Kind;
use crate::span::{Milestones, Position};

/// One document of a stream: the tree that a query runs on.
#[derive(Clone)]
pub struct Document<'s> {
    /// The document's piece of the stream. The arena's offsets count from its start.
    pub(crate) text: Cow<'s, str>,
    pub(crate) cut: Cut,
    pub(crate) options: ReadOptions,
    pub(super) arena: Arena,
    /// The items, if this stands for a sequence of documents.
    pub(super) members: Vec<&'s Document<'s>>,
    parents: OnceLock<Box<[NodeId]>>,
    milestones: OnceLock<Milestones>,
}

impl<'s> Document<'s> {
    pub(crate) fn load(text: Cow<'s, str>, cut: Cut, options: ReadOptions) -> Result<Self> {
        let arena = load(&text, &cut, &options)?;
        Ok(Self::new(text, cut, options, arena))
    }

    fn new(text: Cow<'s, str>, cut: Cut, options: ReadOptions, arena: Arena) -> Self {
        let (parents, milestones) = (OnceLock::new(), OnceLock::new());
        Self { text, cut, options, arena, members: Vec::new(), parents, milestones }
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
        let root = Slot {
            start: 0,
            end: 0,
            indicator: NOWHERE,
            link: 1,
            size: members.len() as u32,
            kind: Kind::Sequence,
            style: Style::Block,
            flags: flag::DOCUMENTS,
        };
        let options = members.first().map(|first| first.options).unwrap_or_default();
        let cut = Cut::new(Position::START, 0, Framing::Markers);
        Self {
            members,
            ..Self::new("".into(), cut, options, Arena { slots: vec![root], ..Arena::default() })
        }
    }

    /// The document's place among those of its stream, from 0.
    pub fn index(&self) -> usize {
        self.cut.index
    }

    /// The document's bytes in its stream, with its markers and comments.
    pub fn span(&self) -> Range<usize> {
        self.cut.range(0)
    }

    /// Whether nothing but markers and comments is written.
    pub fn is_empty(&self) -> bool {
        let root = self.arena.slot(0);
        root.style == Style::Plain && root.start == root.end && !root.has(flag::PROPERTIES)
    }

    /// The line and column of a byte offset of the stream, if it is within this document.
    pub fn position(&self, byte: usize) -> Option<Position> {
        byte.checked_sub(self.cut.origin.byte).filter(|&at| at <= self.text.len()).map(|at| self.locate(at))
    }

    /// What parses but is doubtful: a key that stands twice, a value that does not fit its core tag, a `<<`
    /// that cannot merge or stands twice, a `{{ placeholder }}`, a `//` comment that is read as text.
    pub fn warnings(&self) -> impl Iterator<Item = Error> {
        self.arena.doubts.iter().map(|&(id, doubt)| {
            let (error, span) = doubt.describe(id, &self.arena, &self.text, |at| self.locate(at).line);
            self.blame(error, span)
        })
    }

    pub(crate) fn is_repaired(&self) -> bool {
        self.arena.is_repaired
    }

    pub(crate) fn locate(&self, at: usize) -> Position {
        self.milestones.get_or_init(|| Milestones::new(&self.text, self.cut.origin)).position(&self.text, at)
    }

    /// Points an error at a part of this document's own text.
    pub(crate) fn blame(&self, error: Error, span: Range<usize>) -> Error {
        let start = self.locate(span.start);
        error.placed(&self.text, span, start)
    }

    pub(crate) fn node_count(&self) -> usize {
        self.arena.slots.len() + self.members.iter().map(|member| member.node_count()).sum::<usize>()
    }

    pub(crate) fn has_aliases(&self) -> bool {
        self.arena.has_aliases
    }

    /// The collection in which `id` is written. Queries do without this table, so it is made on demand.
    pub(super) fn parent(&self, id: NodeId) -> Option<NodeId> {
        let parents = self.parents.get_or_init(|| {
            let mut parents = vec![0; self.arena.slots.len()];
            for parent in 0..parents.len() as NodeId {
                let (mut child, end) = (parent + 1, self.arena.after(parent));
                while child < end {
                    parents[child as usize] = parent;
                    child = self.arena.after(child);
                }
            }
            parents.into()
        });
        (id > 0).then(|| parents[id as usize])
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Document").field("index", &self.index()).field("span", &self.span()).finish()
    }
}
