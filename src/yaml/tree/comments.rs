//! Which comments belong to which node.

use std::ops::Range;

use super::arena::Style;
use super::written::{Entry, Written};
use crate::base::lines::{Lines, is_break};

/// The place for an end-of-line comment.
#[derive(Clone, Debug)]
pub(crate) struct CommentSlot {
    /// The end of the code on the line.
    pub(crate) code_end: usize,
    /// From the `#` to the end of the line.
    pub(crate) comment: Option<Range<usize>>,
}

impl CommentSlot {
    /// The slot after `code_end`, if no more code follows on that line.
    pub(crate) fn after(text: &str, code_end: usize) -> Option<Self> {
        let next = text.skip_blanks(code_end);
        match text.byte(next) {
            b'#' => Some(Self { code_end, comment: Some(next..text.line_end(next)) }),
            byte => is_break(byte).then_some(Self { code_end, comment: None }),
        }
    }
}

/// A comment's words: what follows the `#` and one space.
pub(in crate::yaml) fn words(comment: &str) -> &str {
    let words = comment.trim_start().strip_prefix('#').unwrap_or(comment);
    words.strip_prefix(' ').unwrap_or(words).trim_end()
}

impl Written<'_> {
    /// Where this node's end-of-line comment is or would go: after a scalar or a flow collection, after
    /// a block scalar's header, or after the key of a block collection. A node that shares its line
    /// with later code has no slot.
    pub(crate) fn comment_slot(self) -> Option<CommentSlot> {
        let text = self.text();
        let after_lead = || {
            if self.follows_lead() { None } else { CommentSlot::after(text, self.lead_end()?) }
        };
        let own = match self.style() {
            Style::Block => return after_lead(),
            Style::Plain if self.is_filled_by_actions() && !self.follows_lead() => return after_lead(),
            Style::Literal | Style::Folded => CommentSlot::after(text, self.block_scalar()?.header.end),
            _ => {
                let comma = Some(text.skip_blanks(self.end())).filter(|&at| text.byte(at) == b',');
                CommentSlot::after(text, comma.map_or(self.end(), |comma| comma + 1))
            }
        };
        let bracketed = self.style() == Style::Flow && !self.is_bare_pair();
        let after_bracket = || CommentSlot::after(text, bracketed.then_some(self.content().start + 1)?);
        let has_comment = |slot: &CommentSlot| slot.comment.is_some();
        (own.clone().filter(has_comment))
            .or_else(|| after_bracket().filter(has_comment))
            .or_else(|| after_lead().filter(has_comment))
            .or(own)
    }

    /// The slot that a comment for this node goes to: its own, or else that of the line it shares.
    pub(crate) fn nearest_comment_slot(self) -> Option<CommentSlot> {
        // `- name: x` has the line of its first value, and an item of `[a, b]` that of the sequence.
        let mut inward = std::iter::successors(Some(self), |node| match node.style() {
            Style::Block => node.entries().next().map(|first| first.value),
            _ => None,
        });
        let mut outward = std::iter::successors(self.parent(), |node| node.parent());
        inward
            .find_map(Written::comment_slot)
            .or_else(|| self.slot_on_line())
            .or_else(|| outward.find_map(Written::comment_slot))
    }

    /// The slot after the last entry of a flow collection that shares this node's line.
    fn slot_on_line(self) -> Option<CommentSlot> {
        let collection = self.parent().filter(|parent| parent.style() == Style::Flow)?;
        let line_end = self.document.line_at(self.end()).end;
        if collection.end() <= line_end {
            return None;
        }
        let last_on_line = self.document.last_node_ahead_of(line_end)?;
        let mut outward = std::iter::successors(Some(last_on_line), |node| node.parent());
        let child = outward.find(|node| node.parent().is_some_and(|parent| parent.id == collection.id))?;
        let next = |node: &Written<'_>| Some(node.ids().end).filter(|&id| id < collection.ids().end);
        let later = std::iter::successors(Some(child), |node| next(node).map(|id| self.document.written(id)));
        later.filter(|node| node.id > self.id && !node.is_key()).find_map(Written::comment_slot)
    }

    /// The comment lines over the line on which this node's entry starts. They end where that line begins.
    pub(crate) fn comments_above_line(self) -> Range<usize> {
        let text = self.text();
        let own_start = self.entry().map_or(self.span(), Entry::span).start;
        let code_start = text.skip_blanks(self.document.line_at(own_start).start);
        // What stands over a line that starts in the middle of a scalar is not a comment.
        let opens_line =
            |entry: &Entry<'_>| entry.span().start <= code_start && text.starts_line(entry.span().start);
        let outward = std::iter::successors(Some(self), |node| node.parent());
        match outward.filter_map(Written::entry).find(opens_line) {
            Some(entry) => entry.comments_above(),
            None => {
                let root_line = text.line_start(self.document.written(0).span().start);
                comment_lines_above(text, text.skip_blanks(root_line), 0)
            }
        }
    }

    /// The comments within this node's content, each from its `#`.
    pub(crate) fn comments_inside(self) -> Vec<Range<usize>> {
        // A comment runs to the end of its line, so content on one line holds none.
        if !self.text().spans_lines(self.content()) {
            return Vec::new();
        }
        self.document.trivia().comments_in(self.content()).to_vec()
    }

    /// The end-of-line comment, from its `#`.
    pub(crate) fn comment(self) -> Option<Range<usize>> {
        self.comment_slot()?.comment
    }
}

/// The comment lines directly above the line of `start` that have its indentation and lie past `floor`.
/// The range is of whole lines, and empty if there are none or if `start` does not open its line.
pub(crate) fn comment_lines_above(text: &str, start: usize, floor: usize) -> Range<usize> {
    if !text.starts_line(start) {
        return start..start;
    }
    let end = text.skip_blanks_back(start);
    let indentation = &text[end..start];
    let is_own = |line: &Range<usize>| {
        line.start >= floor
            && text[line.clone()].strip_prefix(indentation).is_some_and(|rest| rest.starts_with('#'))
    };
    let lines = std::iter::successors(text.previous_line(end), |line| text.previous_line(line.start));
    lines.take_while(is_own).last().map_or(end, |first| first.start)..end
}

impl Entry<'_> {
    /// Where the code ahead of this entry ends.
    pub(crate) fn floor(self) -> usize {
        let parent = self.head().parent();
        match self.head().previous_sibling() {
            Some(previous) => previous.end(),
            None if self.head().in_flow() => parent.map_or(0, |parent| parent.content().start),
            None => parent.and_then(Written::lead_end).unwrap_or(0),
        }
    }

    /// Whether each of these lines that is not blank is a comment between the entry and the code ahead of it.
    pub(crate) fn has_comments_ahead(self, lines: &[String]) -> bool {
        let mut wanted = lines.iter().filter(|line| !line.is_empty()).peekable();
        if wanted.peek().is_none() {
            return true;
        }
        let floor = if self.head().id == 1 { 0 } else { self.floor() };
        let own = self.value.document.comment_lines_in(floor..self.span().start);
        let mut own = own.map(|comment| self.value.text()[comment].trim_end());
        wanted.all(|line| own.any(|comment| comment == line))
    }

    /// The first of these comment lines that does not stand directly below the entry, as its own.
    pub(crate) fn lacks_comment_below(self, lines: &[String]) -> Option<&str> {
        lines.first()?;
        let own = self.value.document.comment_lines_in(self.value.end()..self.extent().end);
        let mut own = own.map(|comment| self.value.text()[comment].trim_end());
        lines.iter().map(|line| line.trim_start()).find(|&line| !own.any(|comment| comment == line))
    }

    /// Every comment from the entry's start to the end of its last line.
    pub(crate) fn comments(self) -> Vec<Range<usize>> {
        let end = self.value.text().line_end(self.value.end());
        self.value.document.trivia().comments_in(self.span().start..end).to_vec()
    }

    /// The comment lines directly above the entry, at its indentation.
    pub(crate) fn comments_above(self) -> Range<usize> {
        comment_lines_above(self.value.text(), self.span().start, self.floor())
    }
}
