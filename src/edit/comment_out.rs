//! Deleting by turning lines into comments.

use super::Edit;
use super::request::{Action, Target};
use super::splice::Splice;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::{Lines, lines_from};
use crate::query::Match;
use crate::yaml::{Framing, Node};

impl Edit<'_> {
    /// Like [`delete`](Self::delete), but the entry's lines stay as comments, with `# ` at its
    /// indentation. On a root it does so for the document, with its `---`.
    ///
    /// # Errors
    ///
    /// In JSON, and for an entry of a flow collection that shares a line with other code.
    pub fn comment_out(&mut self, found: &Match<Node<'_>>) -> Result<()> {
        let Some(target) = Target::of(&found.route)? else {
            let error =
                Error::new(ErrorKind::Target, "the sequence of documents as a whole cannot be commented out");
            return Err(error.with_help("select its items to edit the documents"));
        };
        if self.document_of(&target)?.is_json {
            return Err(target.error(ErrorKind::Target, "is in JSON, which has no comments"));
        }
        if !target.route.is_empty() {
            return self.request(&target, Action::CommentOut);
        }
        if self.stream.framing() != Framing::Markers {
            return Err(target.error(ErrorKind::Target, "can only be commented out entry by entry here"));
        }
        let earlier = target.document.index().checked_sub(1).and_then(|index| self.place_of(index));
        let block = earlier.and_then(|(_, earlier)| earlier.written(0).block_scalar());
        if block.is_some_and(|block| block.indent == 0 || !block.has_content) {
            return Err(target.error(ErrorKind::Target, "would become part of the block scalar ahead of it"));
        }
        self.delete_at(&target)?;
        self.document_of(&target)?.is_commented_out = true;
        Ok(())
    }

    /// Of the splices that remove documents, makes those that comment them out, where that is asked.
    pub(super) fn comment_out_documents(&self, removals: Vec<Splice>) -> Result<Vec<Splice>> {
        if !self.documents.values().any(|edit| edit.is_commented_out) {
            return Ok(removals);
        }
        if self.documents.values().any(|edit| edit.is_removed && !edit.is_commented_out) {
            let error =
                Error::new(ErrorKind::Target, "one batch cannot both delete and comment out documents");
            return Err(error.with_help("make the edits one after the other"));
        }
        let base = self.stream.base;
        let mut splices = Vec::new();
        for removal in removals {
            let text = &self.stream.text[..removal.span.end - base];
            let lines =
                lines_from(text, removal.span.start - base).filter(|line| !text.ends_line(line.start));
            splices
                .extend(lines.map(|line| {
                    Splice { span: line.start..line.start, text: "# ".to_owned() }.shifted(base)
                }));
        }
        Ok(splices)
    }
}
