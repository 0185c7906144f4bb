//! Turning entries into comments.

use super::{SpliceOrder, Splicer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::scalar::Kind;
use crate::edit::comment_out::hash_offsets;
use crate::yaml::{Entry, Written};

impl Splicer<'_> {
    /// Comments out those of a block collection's entries that are to be.
    pub(super) fn comment_out_in_block(
        &mut self,
        collection: Written<'_>,
        entries: &[Entry<'_>],
    ) -> Result<()> {
        let changes = self.changes;
        // If the first entry is deleted outright, that leaves the brackets.
        if let Some(&first) = entries.first()
            && changes.is_commented_out(first)
            && !changes.is_left_to_actions(collection.id)
            && entries.iter().all(|&entry| changes.is_removed(entry))
        {
            let empty = if collection.kind() == Kind::Mapping { "{}" } else { "[]" };
            let start = first.span().start;
            let (at, text) = match collection.lead_end() {
                Some(_) if collection.follows_lead() => (start, format!("{empty} ")),
                Some(lead) if collection.id > 0 => (lead, format!(" {empty}")),
                _ => (start, format!("{empty}\n{}", " ".repeat(collection.column()))),
            };
            self.splice(SpliceOrder::Content, at..at, text);
        }
        entries
            .iter()
            .filter(|&&entry| changes.is_commented_out(entry))
            .try_for_each(|&entry| self.comment_out(entry))
    }

    /// The comma ahead of a last entry stays, as YAML allows.
    pub(super) fn comment_out_in_flow(&mut self, collection: Written<'_>) -> Result<()> {
        for entry in collection.entries() {
            let Some(change) = self.changes.get(entry.value.id) else { continue };
            if change.is_commented_out {
                self.comment_out(entry)?;
            } else if change.is_removed || !change.before.is_empty() || !change.after.is_empty() {
                let message = "a flow collection cannot have entries commented out, and others added or deleted, at once";
                return Err(Error::new(ErrorKind::Unfaithful, message)
                    .with_help("make the edits one after the other"));
            }
        }
        Ok(())
    }

    fn comment_out(&mut self, entry: Entry<'_>) -> Result<()> {
        for at in hash_offsets(entry)? {
            self.splice(SpliceOrder::Content, at..at, "# ");
        }
        Ok(())
    }
}
