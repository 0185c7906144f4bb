//! Removing and adding entries of a flow collection.
//!
//! Nothing here looks for the start or end of a line unless one is near, since a whole JSON file may
//! be one line.

use std::cmp::Reverse;

use super::{SpliceOrder, Splicer};
use crate::base::error::Result;
use crate::base::lines::Lines;
use crate::base::scalar::Kind;
use crate::edit::new_node::{NewEntry, spaced_comment};
use crate::edit::write::{FlowStyle, Rows};
use crate::yaml::{CommentSlot, Entry, Written};

/// How new entries stand to the old one beside them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spacing {
    /// The old one opens a line, so each new one does.
    OwnLines,
    SameLine,
}

/// New entries as text.
struct Spelled {
    /// With commas between them, and none at either end.
    entries: String,
    spacing: Spacing,
    /// What follows a comma.
    gap: String,
    /// What is to end the last one's line, with the blanks ahead of it.
    comment: String,
}

impl Splicer<'_> {
    /// Puts a bare pair in braces, which it needs to hold anything but one entry with a scalar value.
    pub(super) fn brace(&mut self, pair: Written<'_>) {
        if self.braced.insert(pair.id) {
            self.splice(SpliceOrder::Before(pair.id), pair.content().start..pair.content().start, "{");
            self.splice(
                SpliceOrder::AfterInFlow { collection: Reverse(pair.id), is_brace: true },
                pair.end()..pair.end(),
                "}",
            );
        }
    }

    /// The layout of new collections inside `collection`. They get a line for each entry if a collection
    /// already there has. In JSON they also do if nothing there shows otherwise: a one-line object does,
    /// and inside an array so does a one-line array.
    pub(super) fn inner_rows(&self, collection: Written<'_>) -> Option<Rows> {
        let find = || {
            let own = Rows::of(collection)?;
            let samples =
                || collection.entries().map(|entry| entry.value).filter(|value| value.entry_count() > 0);
            let is_telling =
                |sample: Written<'_>| sample.kind() == Kind::Mapping || collection.kind() == Kind::Sequence;
            samples()
                .find_map(Rows::of)
                .or((self.options.is_json && !samples().any(is_telling)).then_some(own))
        };
        self.inner_rows.borrow_mut().entry(collection.id).or_insert_with(find).clone()
    }

    pub(super) fn reshape_flow(&mut self, collection: Written<'_>) -> Result<()> {
        let entries: Vec<_> = collection.entries().collect();
        let is_kept = |entry: &Entry<'_>| !self.changes.is_removed(*entry);
        let last_kept = entries.iter().rposition(is_kept);
        let runs: Vec<_> = entries
            .chunk_by(|left, right| is_kept(left) == is_kept(right))
            .filter(|run| !is_kept(&run[0]))
            .collect();
        let comma = |entry: Entry<'_>| comma_after(collection, entry);
        let has_trailing_comma = entries.last().copied().and_then(comma).is_some();
        let inside = collection.content().start + 1..collection.end() - 1;
        match last_kept {
            None if collection.is_bare_pair() => {
                self.splice(SpliceOrder::Content, collection.content(), "{}")
            }
            Some(_) if collection.is_bare_pair() => self.brace(collection),
            None if !self.has_loose_comments(&entries, inside.clone()) => self.delete(inside),
            _ => runs.into_iter().for_each(|run| self.remove_run(run)),
        }
        for (index, &entry) in
            entries.iter().enumerate().filter(|(_, entry)| !self.changes.is_removed(**entry))
        {
            let change = self.changes.get(entry.value.id);
            let (before, after) = change.map_or((&[][..], &[][..]), |change| (&change.before, &change.after));
            let ends_list = Some(index) == last_kept && !has_trailing_comma;
            if !before.is_empty() {
                self.add_before_in_flow(collection, entry, before)?;
            }
            if !after.is_empty() {
                self.add_after_in_flow(collection, entry, after, ends_list)?;
            } else if ends_list && let Some(comma) = comma(entry) {
                self.delete_comma(entry, comma);
            }
        }
        Ok(())
    }

    /// Removes the comma after an entry, and the line break ahead of one that starts its line.
    fn delete_comma(&mut self, entry: Entry<'_>, comma: usize) {
        let end = entry.value.end();
        let start = if self.has_comment_in(end..comma) { comma } else { end };
        self.delete(start..comma + 1);
    }

    /// Whether a comment stands between the brackets that is to outlast the entries.
    fn has_loose_comments(&self, entries: &[Entry<'_>], inside: std::ops::Range<usize>) -> bool {
        let mut at = inside.start;
        for entry in entries {
            let own_start =
                if self.options.keeps_comments { entry.span().start } else { entry.comments_above().start };
            if self.has_comment_in(at..own_start) {
                return true;
            }
            let comment = if self.options.keeps_comments { None } else { entry.value.comment() };
            at = entry.value.end().max(comment.map_or(0, |comment| comment.end));
        }
        self.has_comment_in(at..inside.end)
    }

    /// Removes neighbouring entries, each with the comma after it.
    fn remove_run(&mut self, run: &[Entry<'_>]) {
        let text = self.text;
        let end_of = |entry: Entry<'_>| entry.comma().map_or(entry.value.end(), |comma| comma + 1);
        // Entries that share a line go as one, so that a line that loses them all goes too.
        for line in run.chunk_by(|&left, right| text.skip_blanks(end_of(left)) == right.span().start) {
            let first = line[0];
            let last = line[line.len() - 1];
            let start = first.span().start;
            let end = end_of(last);
            let keeps_comments = self.options.keeps_comments;
            let span = match (text.starts_line(start), CommentSlot::after(text, end)) {
                (true, Some(CommentSlot { comment: Some(comment), .. })) if keeps_comments => {
                    start..comment.start
                }
                (true, Some(_)) if keeps_comments => text.line_start(start)..text.next_line(end),
                (true, Some(_)) => first.comments_above().start..text.next_line(end),
                // The next entry moves up to the opening bracket.
                (false, Some(CommentSlot { comment: None, .. }))
                    if first.floor() + 1 == text.skip_blanks_back(start)
                        && first.head().previous_sibling().is_none() =>
                {
                    start..text.skip_blanks(text.next_line(end))
                }
                (false, Some(_)) => text.skip_blanks_back(start)..end,
                (_, None) if !matches!(text.byte(text.skip_blanks(end)), b']' | b'}') => {
                    start..text.skip_blanks(end)
                }
                // The closing bracket moves up to the entry before, unless a comment is in the way.
                (_, None) if self.has_comment_in(first.floor()..start) => start..end,
                (_, None) => text[..start].trim_end_matches([' ', '\t', '\r', '\n']).len()..end,
            };
            self.delete(span);
        }
    }

    /// Spells new entries that are to stand beside `entry`.
    fn spell_beside(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
    ) -> Result<Spelled> {
        let text = self.text;
        let start = entry.span().start;
        let rows = self.inner_rows(collection).map(|rows| rows.at(text, start));
        let mut style = FlowStyle::around(collection, self.options.is_json).with_rows(rows);
        let (spacing, gap) = if text.starts_line(start) && !collection.is_bare_pair() {
            style.margin = Some(self.margin_of(entry).to_owned());
            (Spacing::OwnLines, format!("\n{}", self.margin_of(entry)))
        } else {
            (Spacing::SameLine, style.after_comma.to_owned())
        };
        let has_comment_lines = spacing == Spacing::OwnLines && !style.json;
        let mut entries = String::new();
        for (index, entry) in new.iter().enumerate() {
            if has_comment_lines {
                entries.extend(
                    entry.above.iter().filter(|line| line.starts_with('#')).flat_map(|line| [&**line, &gap]),
                );
            }
            entries += &style.entry(entry)?;
            if index + 1 < new.len() {
                entries.push(',');
                if has_comment_lines && let Some(comment) = &entry.value.comment {
                    entries += &spaced_comment(comment, self.neighbours.layout(collection).comment_gap);
                }
                entries += &gap;
            }
        }
        let mut spelled = Spelled { entries, spacing, gap, comment: String::new() };
        // The last entry's comment follows a comma that may not be ours.
        if let Some(comment) = new.last().and_then(|last| last.value.comment.as_ref())
            && !style.json
        {
            match spacing {
                Spacing::SameLine => self.add_comment(entry.value, comment.trim_start()),
                Spacing::OwnLines => {
                    spelled.comment = spaced_comment(comment, self.neighbours.layout(collection).comment_gap);
                }
            }
        }
        Ok(spelled)
    }

    fn margin_of(&self, entry: Entry<'_>) -> &str {
        let start = entry.span().start;
        &self.text[self.text.skip_blanks_back(start)..start]
    }

    fn add_before_in_flow(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
    ) -> Result<()> {
        let Spelled { entries, spacing, gap, comment } = self.spell_beside(collection, entry, new)?;
        let (at, text) = match spacing {
            Spacing::OwnLines => {
                (entry.comments_above().start, format!("{}{entries},{comment}\n", self.margin_of(entry)))
            }
            Spacing::SameLine => (entry.span().start, format!("{entries},{gap}")),
        };
        self.splice(SpliceOrder::Before(collection.id), at..at, text);
        Ok(())
    }

    /// With `ends_list`, the collection is to end after the new entries, without a comma.
    fn add_after_in_flow(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
        ends_list: bool,
    ) -> Result<()> {
        let Spelled { entries, spacing, gap, comment } = self.spell_beside(collection, entry, new)?;
        let text = self.text;
        let end = entry.value.end();
        let comma = comma_after(collection, entry);
        let code_end = comma.map_or(end, |comma| comma + 1);
        // A comma right after a lone `?` would be part of it.
        let separator = if entry.head().is_empty() && text[..end].ends_with('?') { " ," } else { "," };
        let order = SpliceOrder::AfterInFlow { collection: Reverse(collection.id), is_brace: false };
        let ends_its_line =
            text.skip_blanks(end) + 1 >= code_end && CommentSlot::after(text, code_end).is_some();
        if spacing == Spacing::OwnLines && ends_its_line {
            // The new lines go after the old entry's comment.
            if comma.is_none() {
                self.splice(order, end..end, separator);
            }
            let line_end = text.line_end(code_end);
            let last_comma = if ends_list { "" } else { "," };
            let lines = format!("{gap}{entries}{last_comma}{comment}");
            self.splice(SpliceOrder::After(Reverse(collection.id)), line_end..line_end, lines);
        } else {
            self.splice(order, end..end, format!("{separator}{gap}{entries}"));
            if ends_list && let Some(comma) = comma {
                self.delete_comma(entry, comma);
            }
        }
        Ok(())
    }
}

/// The comma after a bare pair is not the pair's, but that of the sequence around it.
fn comma_after(collection: Written<'_>, entry: Entry<'_>) -> Option<usize> {
    if collection.is_bare_pair() { None } else { entry.comma() }
}
