//! Removing and adding entries of a flow collection.
//!
//! Nothing here looks for the start or end of a line unless one is near, since a whole JSON file may
//! be one line.

use std::cmp::Reverse;

use super::{Planner, Turn};
use crate::edit::part::NewEntry;
use crate::edit::write::{FlowStyle, Rows};
use crate::error::Result;
use crate::lines::Lines;
use crate::scalar::Kind;
use crate::yaml::{CommentSlot, Entry, Written};

impl Planner<'_> {
    /// Puts a bare pair in braces, which it needs to hold anything but one entry with a scalar value.
    pub(super) fn brace(&mut self, pair: Written<'_>) {
        if self.braced.insert(pair.id) {
            self.splice(Turn::Before(pair.id), pair.content().start..pair.content().start, "{");
            self.splice(
                Turn::AfterInFlow { collection: Reverse(pair.id), is_brace: true },
                pair.end()..pair.end(),
                "}",
            );
        }
    }

    /// The layout of new collections inside `collection`. They get a line for each entry if one of those
    /// there has; in JSON also unless an object, or for an array any collection, shows the other way.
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
        let comma = |entry: Entry<'_>| entry.comma().filter(|_| !collection.is_bare_pair());
        let has_trailing_comma = entries.last().copied().and_then(comma).is_some();
        let inside = collection.content().start + 1..collection.end() - 1;
        match last_kept {
            None if collection.is_bare_pair() => self.splice(Turn::Content, collection.content(), "{}"),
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
                self.add_in_flow(collection, entry, before, None)?;
            }
            if !after.is_empty() {
                self.add_in_flow(collection, entry, after, Some((comma(entry), ends_list)))?;
            } else if let Some(comma) = comma(entry).filter(|_| ends_list) {
                self.delete_comma(entry, comma);
            }
        }
        Ok(())
    }

    /// Removes the comma after an entry, and the line break ahead of one that starts its line.
    fn delete_comma(&mut self, entry: Entry<'_>, comma: usize) {
        let end = entry.value.end();
        self.delete(if self.text[end..comma].contains('#') { comma } else { end }..comma + 1);
    }

    /// Whether a comment stands between the brackets that is to outlast the entries.
    fn has_loose_comments(&self, entries: &[Entry<'_>], inside: std::ops::Range<usize>) -> bool {
        let mut at = inside.start;
        for entry in entries {
            let own_start =
                if self.options.keeps_comments { entry.span().start } else { entry.comments_above().start };
            if self.text[at..own_start.max(at)].contains('#') {
                return true;
            }
            let comment = entry.value.comment().filter(|_| !self.options.keeps_comments);
            at = entry.value.end().max(comment.map_or(0, |comment| comment.end));
        }
        self.text[at..inside.end.max(at)].contains('#')
    }

    /// Removes neighbouring entries, each with the comma after it.
    fn remove_run(&mut self, run: &[Entry<'_>]) {
        let text = self.text;
        let end_of = |entry: Entry<'_>| entry.comma().map_or(entry.value.end(), |comma| comma + 1);
        // Entries that share a line go as one, so that a line that loses them all goes too.
        for line in run.chunk_by(|&left, right| text.skip_blanks(end_of(left)) == right.span().start) {
            let (first, last) = (line[0], line[line.len() - 1]);
            let (start, end) = (first.span().start, end_of(last));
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
                (_, None) if text[first.floor()..start].contains('#') => start..end,
                (_, None) => text[..start].trim_end_matches([' ', '\t', '\r', '\n']).len()..end,
            };
            self.delete(span);
        }
    }

    /// Adds entries ahead of `entry`, or with `after` behind it: that holds its comma, and whether the
    /// list is to end there without one.
    fn add_in_flow(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
        after: Option<(Option<usize>, bool)>,
    ) -> Result<()> {
        let (text, start, end) = (self.text, entry.span().start, entry.value.end());
        let style = FlowStyle::around(collection, self.options.is_json);
        let style = style.with_rows(self.inner_rows(collection).map(|rows| rows.at(text, start)));
        let on_own_line = text.starts_line(start) && !collection.is_bare_pair();
        let margin = &text[text.skip_blanks_back(start)..start];
        let gap = if on_own_line { format!("\n{margin}") } else { style.after_comma.to_owned() };
        let written =
            new.iter().map(|entry| style.entry(entry)).collect::<Result<Vec<_>>>()?.join(&format!(",{gap}"));
        let comment = new.last().and_then(|last| last.value.comment.as_ref()).filter(|_| !style.json);
        if let Some(comment) = comment.filter(|_| !on_own_line) {
            self.add_comment(entry.value, comment);
        }
        // A comma right after a lone `?` would be part of it.
        let separator = if entry.head().is_empty() && text[..end].ends_with('?') { " ," } else { "," };
        let comment = comment.map_or(String::new(), |comment| {
            " ".repeat(self.neighbours.layout(collection).comment_gap) + comment
        });
        let turn = Turn::AfterInFlow { collection: Reverse(collection.id), is_brace: false };
        let Some((comma, ends_list)) = after else {
            let at = entry.comments_above().start;
            let text = if on_own_line {
                format!("{margin}{written},{comment}\n")
            } else {
                format!("{written},{gap}")
            };
            let at = if on_own_line { at } else { start };
            self.splice(Turn::Before(collection.id), at..at, text);
            return Ok(());
        };
        let code_end = comma.map_or(end, |comma| comma + 1);
        if on_own_line
            && text.skip_blanks(end) + 1 >= code_end
            && CommentSlot::after(text, code_end).is_some()
        {
            let line_end = text.line_end(code_end);
            self.splice(turn, end..end, if comma.is_some() { "" } else { separator });
            let text = format!("{gap}{written}{}{comment}", if ends_list { "" } else { "," });
            self.splice(Turn::After(Reverse(collection.id)), line_end..line_end, text);
        } else {
            self.splice(turn, end..end, format!("{separator}{gap}{written}"));
            comma.filter(|_| ends_list).into_iter().for_each(|comma| self.delete_comma(entry, comma));
        }
        Ok(())
    }
}
