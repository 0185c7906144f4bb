//! Setting comments.

use super::{Planner, Turn};
use crate::lines::Lines;
use crate::yaml::{CommentSlot, Style, Written, comment_lines_above};

impl Planner<'_> {
    /// Sets the comment at the end of the node's line. No lines remove it.
    pub(super) fn comment(&mut self, node: Written<'_>, lines: &[String]) {
        if let Some(slot) = self.slot_for(node) {
            self.fill_slot(node, slot, lines);
        }
    }

    /// Puts a comment at the end of the node's line, after any other that is there.
    pub(super) fn add_comment(&mut self, node: Written<'_>, comment: &str) {
        let Some(slot) = self.slot_for(node) else { return };
        let joined = match slot.comment.clone().map(|old| self.text[old].trim_end()) {
            Some(old) if old.ends_with(comment) => return,
            Some(old) => format!("{old} {comment}"),
            None => comment.to_owned(),
        };
        self.fill_slot(node, slot, &[joined]);
    }

    fn slot_for(&self, node: Written<'_>) -> Option<CommentSlot> {
        // `- name: x` has the line of its first value, and an item of `[a, b]` that of the sequence.
        let mut inward = std::iter::successors(Some(node), |node| {
            (node.style() == Style::Block).then(|| node.entries().next())?.map(|first| first.value)
        });
        let mut outward = std::iter::successors(node.parent(), |node| node.parent());
        inward
            .find_map(Written::comment_slot)
            .or_else(|| self.slot_on_line(node))
            .or_else(|| outward.find_map(Written::comment_slot))
    }

    /// The slot after the last entry of a flow collection that shares this node's line.
    fn slot_on_line(&self, node: Written<'_>) -> Option<CommentSlot> {
        let collection = node.parent().filter(|parent| parent.style() == Style::Flow)?;
        let line_end = self.text.line_end(node.end());
        (collection.end() > line_end).then(|| {
            collection
                .entries()
                .filter(|entry| entry.value.id > node.id)
                .find_map(|entry| entry.value.comment_slot())
        })?
    }

    pub(super) fn fill_slot(&mut self, node: Written<'_>, slot: CommentSlot, lines: &[String]) {
        let gap = match (&slot.comment, lines) {
            (_, []) => String::new(),
            (Some(old), _) if old.start > slot.code_end => self.text[slot.code_end..old.start].to_owned(),
            _ if slot.code_end == self.text.line_start(slot.code_end) => String::new(),
            _ => " ".repeat(self.neighbours.layout(node).comment_gap),
        };
        self.comments.insert(slot.code_end, (slot, gap + &lines.concat()));
    }

    pub(super) fn write_comments(&mut self) {
        for (slot, text) in std::mem::take(&mut self.comments).into_values() {
            if slot.comment.is_some() || !text.is_empty() {
                self.splice(Turn::Comment, slot.code_end..self.text.line_end(slot.code_end), text);
            }
        }
    }

    /// Sets the comment lines over the line on which the node's entry starts.
    pub(super) fn comment_above(&mut self, node: Written<'_>, lines: &[String]) {
        let text = self.text;
        let mut entries = std::iter::successors(Some(node), |node| node.parent()).filter_map(Written::entry);
        let on_line = text.line_start(node.entry().map_or(node.span(), |entry| entry.span()).start);
        let start = text.skip_blanks(on_line);
        // What stands over a line that starts in the middle of a scalar is not a comment.
        let (start, old) =
            match entries.find(|entry| entry.span().start <= start && text.starts_line(entry.span().start)) {
                Some(entry) => (entry.span().start, entry.comments_above()),
                None => {
                    let start = text.skip_blanks(text.line_start(self.document.written(0).span().start));
                    (start, comment_lines_above(text, start, 0))
                }
            };
        let margin = &text[old.end..start];
        let lines: String = lines.iter().map(|line| format!("{margin}{line}\n")).collect();
        self.splices.pop_if(|(turn, last)| *turn == Turn::Above && last.span == old);
        self.splice(Turn::Above, old, lines);
    }
}
