//! The last pass over a document's splices: order, overlaps, and what only shows once all are known.

use super::{SpliceOrder, Splicer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::{Lines, is_break, is_space, lines_from};
use crate::edit::splice::Splice;
use crate::yaml::{BlockScalar, Chomping, Written};

impl Splicer<'_> {
    pub(super) fn finish(mut self) -> Result<Vec<Splice>> {
        self.write_comments();
        self.splices.sort_by_key(|(order, splice)| (splice.span.start, splice.span.end, *order));
        let mut splices: Vec<Splice> = Vec::with_capacity(self.splices.len());
        let mut displaced = Vec::new();
        for (order, splice) in std::mem::take(&mut self.splices) {
            match splices.last_mut() {
                // Two removals may both claim the blank line between them.
                Some(last)
                    if last.span.end >= splice.span.start
                        && last.text.is_empty()
                        && splice.text.is_empty() =>
                {
                    last.span.end = last.span.end.max(splice.span.end);
                }
                // New lines that were to follow a removed one follow the last that stays.
                Some(last)
                    if last.span.end > splice.span.start
                        && matches!(order, SpliceOrder::After(_))
                        && self.removes_lines(last) =>
                {
                    let at = self.text.previous_line(last.span.start).map_or(0, |line| line.end);
                    displaced.push(Splice { span: at..at, ..splice });
                }
                Some(last) if last.span.end > splice.span.start => {
                    let error = Error::new(ErrorKind::Unfaithful, "two edits change the same text");
                    return Err(self
                        .document
                        .locate_error(error.with_help("make them one after the other"), splice.span));
                }
                _ => splices.push(splice),
            }
        }
        // Without its comma, `[a,# note` needs a blank to stay a comment.
        for splice in &mut splices {
            let joins_code = splice.text.is_empty()
                && splice.span.start > 0
                && !is_space(self.text.byte(splice.span.start - 1));
            if joins_code
                && self.text[splice.span.clone()].ends_with(',')
                && self.document.trivia().is_comment_at(splice.span.end)
            {
                splice.text.push(' ');
            }
        }
        if !displaced.is_empty() {
            splices.append(&mut displaced);
            splices.sort_by_key(|splice| splice.span.start);
        }
        if splices.iter().any(|splice| self.removes_lines(splice)) {
            self.close_up_removed_lines(&mut splices);
        }
        Ok(splices)
    }

    fn removes_lines(&self, splice: &Splice) -> bool {
        let starts_line = |at: usize| at > 0 && is_break(self.text.byte(at - 1));
        splice.text.is_empty()
            && starts_line(splice.span.start)
            && (starts_line(splice.span.end) || splice.span.end == self.text.len())
    }

    /// Removing lines brings others together. A block scalar must not take in what now follows it, and
    /// a text without a final line break must not gain one.
    fn close_up_removed_lines(&self, splices: &mut Vec<Splice>) {
        let text = self.text;
        let mut further = Vec::new();
        for index in 0..splices.len() {
            if !self.removes_lines(&splices[index]) {
                continue;
            }
            let next_start = splices.get(index + 1).map_or(usize::MAX, |next| next.span.start);
            let span = &mut splices[index].span;
            let earlier = self.block_scalar_ahead_of(span.start);
            let block = earlier.filter(|block| is_white(&text[text.line_end(block.end())..span.start]));
            let block = block.and_then(|node| Some((node, node.block_scalar()?)));
            if let Some((node, block)) = &block {
                for line in lines_from(text, span.end).take_while(|line| line.start < next_start) {
                    if !text.ends_line(line.start) {
                        further.extend(self.outdent(*node, block, line.start));
                        break;
                    }
                    if block.takes_in(&text[line.clone()]) {
                        span.end = text.next_line(line.end);
                    }
                }
            }
            let needs_break = block.is_some_and(|(_, block)| block.chomping != Chomping::Strip);
            if span.end == text.len() && !is_break(text.byte(span.end - 1)) && !needs_break {
                span.start = text.previous_line(span.start).map_or(span.start, |line| line.end);
            }
        }
        splices.append(&mut further);
        splices.sort_by_key(|splice| splice.span.start);
    }

    /// The last node that is written ahead of `at`, if it is a block scalar.
    fn block_scalar_ahead_of(&self, at: usize) -> Option<Written<'_>> {
        let last = self.document.last_node_ahead_of(at)?;
        (last.style().is_block_scalar() && last.end() < at).then_some(last)
    }

    /// Moves a comment to the left, if where it is it would be read as a line of the block scalar.
    fn outdent(&self, node: Written<'_>, block: &BlockScalar, line: usize) -> Option<Splice> {
        let content = self.text.skip_blanks(line);
        let is_too_deep = content - line >= block.indent || self.text[line..content].contains('\t');
        let text = " ".repeat(node.parent_column().unwrap_or(0));
        (is_too_deep && self.document.trivia().is_comment_at(content))
            .then_some(Splice { span: line..content, text })
    }
}

fn is_white(text: &str) -> bool {
    text.bytes().all(is_space)
}
