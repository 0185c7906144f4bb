//! Writes a document's text with the entries of some collections in a new order.
//!
//! Each entry leaves a slot, which another fills. What lies between the slots stays.

use std::ops::Range;

use hashbrown::HashMap;

use crate::base::limits::with_stack;
use crate::base::lines::break_at;
use crate::base::lines::{Lines, is_blank, lines_from};
use crate::edit::changes::Changes;
use crate::yaml::{BlockScalar, Chomping, CommentSlot, Document, Entry, NodeId, Style, Written};

/// `changes` holds only orders, which drop nothing. `line_break` is for a text that has none.
pub(super) fn permuted(document: &Document<'_>, changes: &Changes, line_break: &'static str) -> String {
    let text = &*document.text;
    let root = document.written(0);
    let block_scalars = root.descendants().filter_map(OpenScalar::of);
    let mut writer = Permuter {
        document,
        text,
        changes,
        line_break: break_at(text, text.line_end(0)).unwrap_or(line_break),
        block_scalars: block_scalars.map(|scalar| (text.line_end(scalar.block.end), scalar)).collect(),
        open: None,
        output: String::with_capacity(text.len()),
    };
    writer.write(0..text.len(), root.ids());
    let needs_break = writer.open.is_some_and(|scalar| scalar.block.chomping != Chomping::Strip);
    if needs_break && !ends_alike(text, &writer.output) {
        writer.output += writer.line_break;
    }
    writer.output
}

/// Whether two texts have the same last line, and that is not empty.
pub(super) fn ends_alike(old: &str, new: &str) -> bool {
    let last_line = &old[old.line_start(old.len())..];
    !last_line.is_empty() && last_line == &new[new.line_start(new.len())..]
}

/// A block scalar, which takes in the lines after it if they are indented enough.
#[derive(Clone)]
struct OpenScalar {
    block: BlockScalar,
    parent_column: usize,
}

impl OpenScalar {
    fn of(node: Written<'_>) -> Option<Self> {
        let mut block = node.block_scalar()?;
        let parent_column = node.parent_column().unwrap_or(0);
        if !block.has_content {
            block.indent = parent_column + 1;
        }
        Some(Self { block, parent_column })
    }
}

/// The parts of an entry of a flow collection. Its comma stays with the slot.
struct FlowParts {
    /// Whole lines.
    above: Range<usize>,
    code: Range<usize>,
    /// The end-of-line comment with the blanks ahead of it, or else where one would go.
    comment: Range<usize>,
    ends_line: bool,
}

impl FlowParts {
    fn of(entry: Entry<'_>) -> Self {
        let text = entry.value.text();
        let mut code = entry.span();
        let next = text.skip_blanks(code.end);
        // In `{a: , b: 1}` the blank is part of the syntax.
        if entry.value.is_empty() && entry.value.lead_end().is_some() && b",]}".contains(&text.byte(next)) {
            code.end = next;
        }
        let code_end = if text.byte(next) == b',' { next + 1 } else { code.end };
        let slot = CommentSlot::after(text, code_end);
        let ends_line = slot.is_some();
        let comment_end = slot.and_then(|slot| slot.comment).map_or(code_end, |comment| comment.end);
        Self { above: entry.comments_above(), code, comment: code_end..comment_end, ends_line }
    }
}

struct Permuter<'a> {
    document: &'a Document<'a>,
    text: &'a str,
    changes: &'a Changes,
    line_break: &'static str,
    /// By the end of their last lines.
    block_scalars: HashMap<usize, OpenScalar>,
    /// The block scalar with which the output ends.
    open: Option<OpenScalar>,
    output: String,
}

impl Permuter<'_> {
    /// Writes `span`, in which the nodes `ids` stand.
    fn write(&mut self, span: Range<usize>, mut ids: Range<NodeId>) {
        let mut at = span.start;
        while let Some((&id, change)) = self.changes.by_node.range(ids.clone()).next() {
            let collection = self.document.written(id);
            let arranged = change.order.iter().flat_map(|order| order.arrange(collection));
            for (slot, entry) in collection.entries().zip(arranged) {
                at = with_stack(|| match collection.style() {
                    Style::Flow => self.fill_in_flow(at, slot, entry),
                    _ => self.fill_in_block(at, slot, entry),
                });
            }
            ids.start = collection.ids().end;
        }
        self.copy(at..span.end);
    }

    /// Writes from `at` on, with `entry` in the place of `slot`, and tells how far that got.
    fn fill_in_block(&mut self, at: usize, slot: Entry<'_>, entry: Entry<'_>) -> usize {
        // The indentation stays, since for the first key of an item it holds the dash.
        let unindented = |extent: Range<usize>| self.text.skip_blanks(extent.start)..extent.end;
        let place = unindented(slot.extent());
        let source = unindented(entry.extent());
        self.copy(at..place.start);
        self.write(source, entry.ids());
        place.end
    }

    /// Like [`Self::fill_in_block`]. A line is broken only to make room for a comment.
    fn fill_in_flow(&mut self, at: usize, slot: Entry<'_>, entry: Entry<'_>) -> usize {
        let text = self.text;
        let place = FlowParts::of(slot);
        let source = FlowParts::of(entry);
        let margin = &text[place.above.end..place.code.start];
        let line_break = self.line_break;
        let new_line = || {
            let column = slot.value.parent_column().unwrap_or(0) + 2;
            format!("{line_break}{}", " ".repeat(column))
        };
        self.copy(at..place.above.start);
        self.output += margin;
        if !source.above.is_empty() {
            let opens_line = text.starts_line(place.code.start);
            let separator = if opens_line { format!("{line_break}{margin}") } else { new_line() };
            if !opens_line {
                self.output.truncate(self.output.trim_end_matches([' ', '\t']).len());
                self.output += &separator;
            }
            for comment in self.document.trivia().comments_in(source.above) {
                self.output.extend([&text[comment.clone()], &separator]);
            }
        }
        self.write(source.code.clone(), entry.ids());
        let ends_with_lead = entry.value.is_empty() && entry.value.lead_end().is_some();
        if ends_with_lead
            && !self.output.ends_with([' ', '\t'])
            && b",]}".contains(&text.byte(place.code.end))
        {
            self.output.push(' ');
        }
        self.copy(place.code.end..place.comment.start);
        if source.comment.is_empty() {
            return place.comment.end;
        }
        if !is_blank(text.byte(source.comment.start)) {
            self.output.push(' ');
        }
        self.copy(source.comment);
        if place.ends_line {
            return place.comment.end;
        }
        self.output += &new_line();
        text.skip_blanks(place.comment.end)
    }

    fn copy(&mut self, mut span: Range<usize>) {
        if span.is_empty() {
            return;
        }
        if let Some(scalar) = self.open.take() {
            span.start = self.close(&scalar, span.clone());
        }
        self.output += &self.text[span.clone()];
        self.open = self.block_scalars.get(&span.end).cloned();
    }

    /// Writes the start of `span`, which follows `scalar`, such that the scalar takes none of it in.
    /// Tells how far that got.
    fn close(&mut self, scalar: &OpenScalar, span: Range<usize>) -> usize {
        let text = self.text;
        let mut at = text.next_line(span.start).min(span.end);
        self.output += &text[span.start..at];
        for line in lines_from(text, at).take_while(|line| line.start < span.end) {
            let content = text.skip_blanks(line.start);
            if content < line.end {
                let indentation = &text[line.start..content];
                let is_too_deep = indentation.len() >= scalar.block.indent || indentation.contains('\t');
                if is_too_deep && content < span.end && text.byte(content) == b'#' {
                    self.output += &" ".repeat(scalar.parent_column);
                    return content;
                }
                break;
            }
            at = text.next_line(line.end).min(span.end);
            if !scalar.block.takes_in(&text[line.clone()]) {
                self.output += &text[line.start..at];
            } else if scalar.block.chomping != Chomping::Keep {
                self.output += &text[line.end.min(at)..at];
            }
        }
        at
    }
}
