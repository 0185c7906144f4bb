//! Removing and adding entries of a block collection.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use super::{SpliceOrder, Splicer};
use crate::base::error::Result;
use crate::base::lines::{Lines, lines_from};
use crate::base::scalar::Kind;
use crate::edit::new_node::NewEntry;
use crate::edit::template::keep_margins;
use crate::yaml::{Chomping, Entry, Written};

/// Removed entries with only blank lines between them.
struct Run {
    entries: RangeInclusive<usize>,
    /// From the first line's start, or a compact entry's own, to the last line's end.
    span: Range<usize>,
    /// The comments in it that are to stay.
    kept: Vec<Range<usize>>,
}

impl Splicer<'_> {
    pub(super) fn reshape_block(&mut self, collection: Written<'_>) -> Result<()> {
        let entries: Vec<_> = collection.entries().collect();
        self.comment_out_in_block(collection, &entries)?;
        let runs = self.runs(&entries);
        let is_left_to_actions = self.changes.is_left_to_actions(collection.id);
        let is_emptied = !is_left_to_actions && entries.iter().all(|&entry| self.changes.is_removed(entry));
        // The place where the first entry that stays takes over the dash of a removed one.
        let mut taken_over = None;
        for run in &runs {
            let is_compact = !self.text.starts_line(run.span.start);
            if is_emptied && *run.entries.start() == 0 {
                self.leave_empty(collection, run, &entries);
            } else if is_compact {
                let next = self.text.len()
                    - self.text[run.span.end..].trim_start_matches([' ', '\t', '\r', '\n']).len();
                // An action on a line of its own does not take over the dash.
                if self.document.actions_in(next..next + 1).iter().any(|action| action.is_hidden) {
                    let comments = run.kept.iter().map(|comment| format!(" {}", &self.text[comment.clone()]));
                    let comments = comments.collect::<Vec<_>>().join("\n");
                    self.splice(
                        SpliceOrder::Content,
                        self.text.skip_blanks_back(run.span.start)..run.span.end,
                        comments,
                    );
                    continue;
                }
                let kept: String = run
                    .kept
                    .iter()
                    .map(|comment| {
                        format!("{}\n{}", &self.text[comment.clone()], " ".repeat(collection.column()))
                    })
                    .collect();
                self.splice(SpliceOrder::Content, run.span.start..next, kept);
                taken_over = Some(next);
            } else {
                self.remove_lines(collection, run, &entries);
            }
        }
        // Two entries of a mapping are often set apart for reasons of their own.
        let enough_to_tell = if collection.kind() == Kind::Sequence { 2 } else { 3 };
        let spaced = entries.len() >= enough_to_tell
            && entries.windows(2).all(|pair| self.has_blank_between(pair[0], pair[1]));
        for &entry in &entries {
            let Some(change) = self.changes.get(entry.value.id) else { continue };
            if !change.before.is_empty() {
                self.add_before(collection, entry, &change.before, spaced, taken_over)?;
            }
            if !change.after.is_empty() {
                self.add_after(collection, entry, &change.after, spaced)?;
            }
        }
        self.add_after_actions(collection)
    }

    /// Adds the entries of a collection that only actions fill.
    fn add_after_actions(&mut self, collection: Written<'_>) -> Result<()> {
        let Some(change) = self.changes.get(collection.id) else { return Ok(()) };
        let Some((at, column)) = change.appended_at else { return Ok(()) };
        let mut writer = self.writer(collection, Some(at));
        let lines = writer.entries(&change.appended, column, true, false)?;
        let text = format!("\n{}{lines}{}", " ".repeat(column), self.final_break(&writer, at));
        self.splice(SpliceOrder::After(Reverse(collection.id)), at..at, keep_margins(self.document, text));
        Ok(())
    }

    fn runs(&self, entries: &[Entry<'_>]) -> Vec<Run> {
        let text = self.text;
        let mut runs = Vec::<Run>::new();
        for (index, &entry) in entries.iter().enumerate() {
            if !self.changes.is_removed(entry) || self.changes.is_commented_out(entry) {
                continue;
            }
            let (span, kept) = match self.options.keeps_comments {
                true => (entry.comments_above().end..text.line_end(entry.value.end()), entry.comments()),
                false => (entry.extent(), Vec::new()),
            };
            match runs.last_mut() {
                Some(run)
                    if run.entries.end() + 1 == index && text[run.span.end..span.start].trim().is_empty() =>
                {
                    run.entries = *run.entries.start()..=index;
                    run.span.end = span.end;
                    run.kept.extend(kept);
                }
                _ => runs.push(Run { entries: index..=index, span, kept }),
            }
        }
        runs
    }

    /// Removes the first run of a collection that loses all its entries, and writes `{}` or `[]`.
    fn leave_empty(&mut self, collection: Written<'_>, run: &Run, entries: &[Entry<'_>]) {
        let empty = if collection.kind() == Kind::Mapping { "{}" } else { "[]" };
        if let Some(lead) = collection.lead_end()
            && collection.id > 0
            && !collection.follows_lead()
        {
            self.splice(SpliceOrder::Content, lead..lead, format!(" {empty}"));
            return self.remove_lines(collection, run, entries);
        }
        let comments: Vec<_> = run.kept.iter().map(|comment| &self.text[comment.clone()]).collect();
        let kept = comments.join(&format!("\n{}", " ".repeat(collection.column())));
        let empty = if kept.is_empty() { empty.to_owned() } else { format!("{empty} ") };
        self.splice(SpliceOrder::Content, run.span.clone(), format!("{empty}{kept}"));
    }

    /// Removes whole lines, and with them one of the blank separators that would otherwise pile up.
    fn remove_lines(&mut self, collection: Written<'_>, run: &Run, entries: &[Entry<'_>]) {
        let text = self.text;
        let mut span = run.span.start..self.text.next_line(run.span.end);
        if !run.kept.is_empty() {
            let lines: Vec<_> = run
                .kept
                .iter()
                .map(|comment| " ".repeat(collection.column()) + &text[comment.clone()])
                .collect();
            return self.splice(SpliceOrder::Content, run.span.clone(), lines.join("\n"));
        }
        let floor = entries[*run.entries.start()].floor();
        let above =
            std::iter::successors(text.previous_line(span.start), |line| text.previous_line(line.start));
        let blank_above =
            above.take_while(|line| (line.start > floor || floor == 0) && text.ends_line(line.start)).last();
        let blank_below = lines_from(text, span.end).take_while(|line| text.ends_line(line.start)).last();
        let is_first = *run.entries.start() == 0;
        let is_last = run.entries.end() + 1 == entries.len();
        match (blank_above, blank_below) {
            // The blank line above the last entry would end the collection.
            (Some(above), below) if is_last && (!is_first || below.is_some()) => span.start = above.start,
            // The one below would follow another, or start the collection.
            (above, Some(below)) if above.is_some() || (is_first && !is_last) => {
                span.end = text.next_line(below.end)
            }
            _ => {}
        }
        self.delete(span);
    }

    fn has_blank_between(&self, earlier: Entry<'_>, later: Entry<'_>) -> bool {
        let text = &self.text[..self.text.line_start(later.span().start)];
        lines_from(text, text.next_line(earlier.value.end())).any(|line| text.ends_line(line.start))
    }

    fn add_before(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
        spaced: bool,
        taken_over: Option<usize>,
    ) -> Result<()> {
        let margin = " ".repeat(collection.column());
        let lines = self.writer(collection, None).entries(new, margin.len(), true, spaced)?;
        let gap = if spaced && !lines.ends_with('\n') { "\n\n" } else { "\n" };
        let placed = self.changes.get(entry.value.id).and_then(|change| change.before_at);
        let start = placed.unwrap_or_else(|| entry.own_comments_above().start);
        let (at, text) = match taken_over.filter(|&at| at >= start) {
            None if self.text.starts_line(start) => {
                // Only what follows a line break is known to start a line.
                let text = keep_margins(self.document, format!("\n{margin}{lines}{gap}"));
                (start, text[1..].to_owned())
            }
            compact => {
                (compact.unwrap_or(start), keep_margins(self.document, format!("{lines}{gap}{margin}")))
            }
        };
        self.splice(SpliceOrder::Before(collection.id), at..at, text);
        Ok(())
    }

    fn add_after(
        &mut self,
        collection: Written<'_>,
        entry: Entry<'_>,
        new: &[NewEntry],
        spaced: bool,
    ) -> Result<()> {
        let column = collection.column();
        let placed = self.changes.get(entry.value.id).and_then(|change| change.after_at);
        let at = placed.unwrap_or_else(|| entry.end_of_comments_below(column));
        let mut writer = self.writer(collection, Some(at));
        let lines = writer.entries(new, column, true, spaced)?;
        // After a scalar that keeps its line breaks, a blank line would be one more.
        let keeps_breaks =
            || entry.final_block_scalar().is_some_and(|block| block.chomping == Chomping::Keep);
        let follows_statement =
            self.document.actions().is_some_and(|actions| actions.takes_both_breaks(at, self.text));
        let gap = if follows_statement || (spaced && !keeps_breaks()) { "\n\n" } else { "\n" };
        let text = format!("{gap}{}{lines}{}", " ".repeat(column), self.final_break(&writer, at));
        self.splice(SpliceOrder::After(Reverse(collection.id)), at..at, keep_margins(self.document, text));
        Ok(())
    }
}
