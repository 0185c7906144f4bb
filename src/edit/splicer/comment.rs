//! Setting comments.

use super::{SpliceOrder, Splicer};
use crate::base::lines::Lines;
use crate::yaml::{CommentSlot, Written};

impl Splicer<'_> {
    /// Sets the comment at the end of the node's line. No lines remove it.
    pub(super) fn comment(&mut self, node: Written<'_>, lines: &[String]) {
        if let Some(slot) = node.nearest_comment_slot() {
            self.fill_slot(node, slot, lines);
        }
    }

    /// Puts a comment at the end of the node's line, after any other that is there.
    pub(super) fn add_comment(&mut self, node: Written<'_>, comment: &str) {
        let Some(slot) = node.nearest_comment_slot() else { return };
        let joined = match slot.comment.clone().map(|old| self.text[old].trim_end()) {
            Some(old) if old.ends_with(comment) => return,
            Some(old) => format!("{old} {comment}"),
            None => comment.to_owned(),
        };
        self.fill_slot(node, slot, &[joined]);
    }

    pub(super) fn fill_slot(&mut self, node: Written<'_>, slot: CommentSlot, lines: &[String]) {
        let gap = match (&slot.comment, lines) {
            (_, []) => String::new(),
            (_, [typed]) if typed.starts_with(' ') => String::new(),
            (Some(old), _) if old.start > slot.code_end => self.text[slot.code_end..old.start].to_owned(),
            _ if self.text.starts_line(slot.code_end) => String::new(),
            _ => " ".repeat(self.neighbours.layout(node).comment_gap),
        };
        self.comments.insert(slot.code_end, (slot, gap + &lines.concat()));
    }

    pub(super) fn write_comments(&mut self) {
        for (old, lines) in std::mem::take(&mut self.comments_above).into_values() {
            self.splice(SpliceOrder::Above, old, lines);
        }
        for (slot, text) in std::mem::take(&mut self.comments).into_values() {
            if slot.comment.is_some() || !text.is_empty() {
                self.splice(SpliceOrder::Comment, slot.code_end..self.text.line_end(slot.code_end), text);
            }
        }
    }

    pub(super) fn comment_below(&mut self, node: Written<'_>, lines: &[String]) {
        let margin = " ".repeat(node.parent_column().unwrap_or(0));
        let end = self.text.line_end(node.end());
        let lines: String = lines.iter().map(|line| format!("\n{margin}{line}")).collect();
        self.splice(SpliceOrder::Below, end..end, lines);
    }

    /// Sets the comment lines over the line on which the node's entry starts.
    pub(super) fn comment_above(&mut self, node: Written<'_>, lines: &[String]) {
        let old = node.comments_above_line();
        let margin = &self.text[old.end..self.text.skip_blanks(old.end)];
        let lines: String = lines.iter().map(|line| format!("{margin}{line}\n")).collect();
        self.comments_above.insert(old.start, (old, lines));
    }
}
