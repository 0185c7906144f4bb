//! Turns a document's changes into splices of its text.

mod block;
mod comment;
mod comment_out;
mod flow;
mod respell;
mod set;
mod set_in_block;
mod speller;
mod tidy;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::HashMap;

use super::changes::Changes;
use super::splice::Splice;
use super::write::{BlockWriter, Following, Neighbours, Rows};
use crate::base::error::Result;
use crate::base::lines::{Lines, break_at};
use crate::yaml::{CommentSlot, Document, NodeId, Style, Written};

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub(crate) is_json: bool,
    pub(crate) keeps_comments: bool,
    pub(crate) allows_block_scalars: bool,
    /// For a document that has no line break to go by.
    pub(crate) line_break: &'static str,
}

/// The order of insertions at one offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum SpliceOrder {
    Anchor,
    /// Entries ahead of one of this collection. Outer collections come first.
    Before(NodeId),
    Above,
    Content,
    /// Commas and entries after one of this flow collection. Inner collections come first.
    AfterInFlow {
        collection: std::cmp::Reverse<NodeId>,
        is_brace: bool,
    },
    Comment,
    /// The later lines of a new value.
    Rest,
    Below,
    After(std::cmp::Reverse<NodeId>),
}

pub(crate) struct Splicer<'a> {
    document: &'a Document<'a>,
    text: &'a str,
    changes: &'a Changes,
    neighbours: &'a Neighbours<'a>,
    options: Options,
    splices: Vec<(SpliceOrder, Splice)>,
    /// End-of-line comments by their place, which several nodes can share.
    comments: BTreeMap<usize, (CommentSlot, String)>,
    /// Likewise the lines above, with those that they replace.
    comments_above: BTreeMap<usize, (Range<usize>, String)>,
    /// How each flow collection lays out new collections inside it.
    inner_rows: RefCell<HashMap<NodeId, Option<Rows>>>,
    /// The bare pairs that are getting braces.
    braced: hashbrown::HashSet<NodeId>,
}

impl<'a> Splicer<'a> {
    /// The splices, in order and without overlaps. Their offsets are within the document's text.
    pub(crate) fn plan(
        document: &'a Document<'a>,
        changes: &'a Changes,
        neighbours: &'a Neighbours<'a>,
        options: Options,
    ) -> Result<Vec<Splice>> {
        let mut splicer = Self {
            document,
            text: &document.text[..document.piece.body_end],
            changes,
            neighbours,
            options,
            splices: Vec::new(),
            comments: BTreeMap::new(),
            comments_above: BTreeMap::new(),
            inner_rows: RefCell::default(),
            braced: hashbrown::HashSet::new(),
        };
        for (&id, change) in &changes.by_node {
            let node = document.written(id);
            match (&change.new, &change.comment) {
                (Some(new), _) => splicer
                    .set(node, new, change.comment.as_deref())
                    .map_err(|error| node.locate_error(error))?,
                (None, Some(lines)) => splicer.comment(node, lines),
                (None, None) => {}
            }
            if let Some(name) = &change.anchor {
                splicer.add_anchor(node, name);
            }
            if let Some(lines) = &change.above {
                splicer.comment_above(node, lines);
            }
            if !change.below.is_empty() {
                splicer.comment_below(node, &change.below);
            }
        }
        for collection in changes.reshaped.iter().map(|&id| document.written(id)) {
            let reshaped = match collection.style() {
                Style::Flow if changes.comments_out_of(collection) => splicer.comment_out_in_flow(collection),
                Style::Flow => splicer.reshape_flow(collection),
                _ => splicer.reshape_block(collection),
            };
            reshaped.map_err(|error| collection.locate_error(error))?;
        }
        splicer.finish()
    }

    /// Replaces `span` by `text`, giving that the line ends of the place.
    fn splice(&mut self, order: SpliceOrder, span: Range<usize>, text: impl Into<String>) {
        let mut text = text.into();
        if text.contains('\n') && self.line_break(span.start) != "\n" {
            text = text.replace('\n', self.line_break(span.start));
        }
        if self.text[span.clone()] != text {
            self.splices.push((order, Splice { span, text }));
        }
    }

    fn has_comment_in(&self, range: Range<usize>) -> bool {
        self.document.trivia().has_comment_in(range)
    }

    fn delete(&mut self, span: Range<usize>) {
        self.splice(SpliceOrder::Content, span, "");
    }

    /// The break that ends the line of `at`, or else the one ahead of it.
    fn line_break(&self, at: usize) -> &'static str {
        let previous = || self.text.previous_line(self.text.line_start(at));
        break_at(self.text, self.text.line_end(at))
            .or_else(|| break_at(self.text, previous()?.end))
            .unwrap_or(self.options.line_break)
    }

    /// A writer for text near `node` that is followed by the lines after the one that holds `end`.
    fn writer(&self, node: Written<'_>, end: Option<usize>) -> BlockWriter {
        let following = end.map(|end| Following::after(self.document, end)).unwrap_or_default();
        BlockWriter::new(self.neighbours.layout(node), self.options.allows_block_scalars.then_some(following))
    }

    /// The break that a block scalar needs as part of its value, if the text ends at `end` without one.
    fn final_break(&self, writer: &BlockWriter, end: usize) -> &'static str {
        if writer.needs_break && end == self.text.len() { "\n" } else { "" }
    }
}
