//! The bytes that an entry owns: those that go when it is deleted, and travel when it moves.

use std::ops::Range;

use super::comments::CommentSlot;
use super::document_span::is_marker;
use super::written::Entry;
use crate::base::lines::{Lines, lines_from};

impl Entry<'_> {
    /// The entry with its own comments: the lines directly above it at its indentation, the one at the end
    /// of its line, and in block context those directly below it that are indented deeper.
    ///
    /// It starts with the line's indentation if the entry opens its line, and ends ahead of a line break.
    /// In a flow collection it takes in the comma after the entry.
    pub(crate) fn extent(self) -> Range<usize> {
        let end = if self.value.in_flow() {
            self.end_in_flow()
        } else {
            self.end_of_comments_below(self.value.parent_column().unwrap_or(0))
        };
        self.own_comments_above().start..end
    }

    fn end_in_flow(self) -> usize {
        let code_end = self.comma().map_or(self.value.end(), |comma| comma + 1);
        let comment = CommentSlot::after(self.value.text(), code_end).and_then(|slot| slot.comment);
        comment.map_or(code_end, |comment| comment.end)
    }

    /// [`Self::comments_above`], unless they open the document: those speak of all of it.
    pub(crate) fn own_comments_above(self) -> Range<usize> {
        let text = self.value.text();
        let above = self.comments_above();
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
        let text = self.value.text();
        let end = self.value.end();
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

#[cfg(test)]
mod tests {
    use crate::yaml::Stream;

    fn extents(text: &str) -> Vec<&str> {
        let stream = Stream::parse(text).unwrap();
        stream.documents[0].written(0).entries().map(|entry| &text[entry.extent()]).collect()
    }

    #[test]
    fn a_block_entry_owns_the_comments_around_it() {
        let text = "# top\na: 1 # a\n  # below a\n# loose\n\n# above b\nb:\n  c: 2\n# last\n";
        assert_eq!(extents(text), ["a: 1 # a\n  # below a", "# above b\nb:\n  c: 2"]);
    }

    #[test]
    fn a_flow_entry_owns_its_comma_and_a_comment_right_after_that() {
        assert_eq!(extents("[\n  # above\n  a, b, # b\n  c ] # all\n"), ["  # above\n  a,", "b, # b", "  c"]);
    }
}
