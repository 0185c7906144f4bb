//! Turning entries into comments.

use super::{SpliceOrder, Splicer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::{Lines, lines_from};
use crate::base::scalar::Kind;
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

/// The offsets at which `# ` goes to turn an entry into comments.
fn hash_offsets(entry: Entry<'_>) -> Result<Vec<usize>> {
    let text = entry.value.text();
    let start = entry.span().start;
    let end = entry.extent().end;
    let in_bare_pair = entry.value.parent().is_some_and(Written::is_bare_pair);
    if entry.value.in_flow() && (in_bare_pair || !text.starts_line(start) || !text.ends_line(end)) {
        let error = Error::new(
            ErrorKind::Target,
            "this entry shares a line with other code, so it cannot be commented out",
        );
        return Err(entry.head().locate_error(error.with_help("put it on a line of its own, or delete it")));
    }
    if text[start..end].contains(['\u{85}', '\u{2028}', '\u{2029}']) {
        let message =
            "this entry holds a Unicode line separator, which for kubectl and PyYAML ends a comment";
        return Err(entry.head().locate_error(Error::new(ErrorKind::Target, message)));
    }
    let column = text.column(start);
    let later = lines_from(&text[..end], text.next_line(start)).filter(|line| !text.ends_line(line.start));
    let later = later.map(|line| line.start + text.spaces_at(line.start).min(column));
    Ok(std::iter::once(start).chain(later).collect())
}
