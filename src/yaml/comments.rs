//! Which comments belong to which node.

use std::ops::Range;

use super::arena::Style;
use super::split::is_marker;
use super::written::{Entry, Written};
use crate::lines::{Lines, is_break, is_space, lines_from};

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
pub(super) fn words(comment: &str) -> &str {
    let words = comment.trim_start().strip_prefix('#').unwrap_or(comment);
    words.strip_prefix(' ').unwrap_or(words).trim_end()
}

impl Written<'_> {
    /// Where this node's end-of-line comment is or would go: after a scalar or a flow collection, after
    /// a block scalar's header, or after the key of a block collection. A node that shares its line
    /// with later code has no slot.
    pub(crate) fn comment_slot(self) -> Option<CommentSlot> {
        let text = self.text();
        let after_lead = || CommentSlot::after(text, self.lead_end().filter(|_| !self.follows_lead())?);
        let own = match self.style() {
            Style::Block => return after_lead(),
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

    /// The comments within this node's content, each from its `#`.
    pub(crate) fn comments_inside(self) -> Vec<Range<usize>> {
        self.comments_among(self.descendants(), self.content())
    }

    /// The comments in `range`, which holds no text but that of `nodes`.
    fn comments_among(self, nodes: impl Iterator<Item = Self>, range: Range<usize>) -> Vec<Range<usize>> {
        let (text, mut comments, mut at) = (self.text(), Vec::new(), range.start);
        let text_of = |node: Self| match node.block_scalar() {
            Some(block) => text.line_end(block.header.end).min(node.end())..node.end(),
            None => node.content(),
        };
        for scalar in nodes
            .filter(|node| !node.is_collection())
            .map(text_of)
            .chain(std::iter::once(range.end..range.end))
        {
            while let Some(offset) = text.get(at..scalar.start).and_then(|gap| gap.find('#')) {
                let start = at + offset;
                // Elsewhere it is part of an anchor or a tag.
                let is_comment = start == 0 || is_space(text.byte(start - 1));
                at = if is_comment { text.line_end(start) } else { start + 1 };
                comments.extend(is_comment.then_some(start..at));
            }
            at = at.max(scalar.end);
        }
        comments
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

    /// Every comment from the entry's start to the end of its last line.
    pub(crate) fn comments(self) -> Vec<Range<usize>> {
        let nodes = self.ids().map(|id| self.value.document.written(id));
        self.value.comments_among(nodes, self.span().start..self.value.text().line_end(self.value.end()))
    }

    /// The comment lines directly above the entry, at its indentation.
    pub(crate) fn comments_above(self) -> Range<usize> {
        comment_lines_above(self.value.text(), self.span().start, self.floor())
    }

    /// [`Self::comments_above`], unless they open the document: those speak of all of it.
    pub(crate) fn own_comments_above(self) -> Range<usize> {
        let (text, above) = (self.value.text(), self.comments_above());
        if self.head().id != 1 {
            return above;
        }
        let mut earlier =
            std::iter::successors(text.previous_line(above.start), |line| text.previous_line(line.start));
        let last_written = earlier.find(|line| !text.ends_line(line.start));
        if last_written.is_none_or(|line| is_marker(&text[line], "---")) {
            above.end..above.end
        } else {
            above
        }
    }

    /// The end of the entry's last line, or of the comment lines directly below it that are indented
    /// deeper than `column`.
    pub(crate) fn end_of_comments_below(self, column: usize) -> usize {
        let (text, end) = (self.value.text(), self.value.end());
        let is_own = |line: &Range<usize>| {
            let content = text.skip_blanks(line.start);
            text.byte(content) == b'#' && content - line.start > column
        };
        lines_from(text, text.next_line(end))
            .take_while(is_own)
            .last()
            .map_or(text.line_end(end), |line| line.end)
    }
}
