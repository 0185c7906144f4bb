//! Accounts for every comment of an edit: it is in the result, or went with a deleted entry, or was
//! replaced by request, or is named in a warning.
//!
//! Comments are matched by their text, so this does not depend on where the splicer meant to put them.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::changes::{Change, Changes};
use super::new_node::{Body, NewEntry, NewNode, Shape};
use super::splicer::Options;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limits::with_stack;
use crate::base::lines::Lines;
use crate::yaml::{Document, Entry, Style, Written};

/// How many lost comments of one document are quoted. The rest are counted.
const MOST_QUOTED: usize = 3;

/// A warning for each comment, of `old` or of a new value, that should be in `new` and is not. The changes
/// must be settled.
pub(super) fn lost_comments(
    old: &Document<'_>,
    changes: &Changes,
    new: &Document<'_>,
    options: Options,
) -> Vec<Error> {
    let of_values = ValueComments::of(old, changes, options.is_json);
    if of_values.is_empty() && old.agrees_after_hashes(new) {
        return Vec::new();
    }
    let staying = staying_comments(old, changes, options);
    let found = new.trivia().comments();
    let mut supply = Supply::of(found.iter().map(|comment| &new.text[comment.clone()]));

    // Of comments with one text, blame the one where the two lists part: the common end goes first.
    let is_same = |(before, after): &(&Range<usize>, &Range<usize>)| {
        old.text[(*before).clone()] == new.text[(*after).clone()]
    };
    let head = staying.iter().zip(found).take_while(is_same).count();
    let tail = staying[head..].iter().rev().zip(found[head..].iter().rev()).take_while(is_same).count();
    let (front, back) = staying.split_at(staying.len() - tail);

    let mut lost = Vec::new();
    for span in back.iter().chain(front) {
        let text = &old.text[span.clone()];
        if !supply.take(text) {
            lost.push(Lost::Old { text, span: span.clone() });
        }
    }
    // A value carries its action lines as it does its comment lines.
    let actions = new.actions_in(0..new.text.len()).iter().filter(|action| action.is_hidden);
    let action_lines: HashSet<_> = actions
        .map(|action| new.text[action.span.start..new.text.line_end(action.span.end)].trim())
        .collect();
    for comment in of_values.into_iter().filter(|comment| !action_lines.contains(comment.text)) {
        let is_there = supply.take(comment.text) || (comment.may_be_shared && supply.had(comment.text));
        if !is_there {
            lost.push(Lost::OfValue(comment));
        }
    }
    report(old, &lost)
}

/// A warning for each comment of these entries that `new` lacks.
pub(super) fn missing_comments(entries: &[Entry<'_>], new: &Document<'_>) -> Vec<Error> {
    let Some(old) = entries.first().map(|entry| entry.value.document) else { return Vec::new() };
    let supply = Supply::of(new.trivia().comments().iter().map(|comment| &new.text[comment.clone()]));
    let comments = entries.iter().flat_map(|entry| old.trivia().comments_in(entry.extent()));
    let missing = comments.filter(|&span| !supply.had(&old.text[span.clone()]));
    let lost: Vec<_> =
        missing.map(|span| Lost::Old { text: &old.text[span.clone()], span: span.clone() }).collect();
    report(old, &lost)
}

enum Lost<'a> {
    Old { text: &'a str, span: Range<usize> },
    OfValue(ValueComment<'a>),
}

impl Lost<'_> {
    fn message(&self) -> String {
        match self {
            Self::Old { text, .. } => {
                format!("the comment {} is written over or left out", quoted(text.trim_end()))
            }
            Self::OfValue(comment) => {
                format!("the value's comment {} has no place here, and is left out", quoted(comment.text))
            }
        }
    }

    fn warning(&self, old: &Document<'_>, message: String) -> Error {
        let warning = Error::new(ErrorKind::Dropped, message);
        match self {
            Self::Old { span, .. } => old.locate_error(warning, span.clone()),
            Self::OfValue(comment) => comment.place.locate_error(warning),
        }
    }
}

fn report(old: &Document<'_>, lost: &[Lost<'_>]) -> Vec<Error> {
    let (named, rest) = lost.split_at(lost.len().min(MOST_QUOTED));
    let mut warnings: Vec<_> = named.iter().map(|lost| lost.warning(old, lost.message())).collect();
    match rest {
        [] => {}
        [last] => warnings.push(last.warning(old, last.message())),
        [next, ..] => warnings.push(next.warning(old, format!("{} more comments are left out", rest.len()))),
    }
    warnings
}

/// The comments of the result that nothing has claimed yet.
///
/// Two comments that meet on one line are joined as `# one # two`, so each counts piece by piece.
struct Supply<'a>(HashMap<&'a str, usize>);

impl<'a> Supply<'a> {
    fn of(comments: impl Iterator<Item = &'a str>) -> Self {
        let mut counts = HashMap::new();
        for piece in comments.flat_map(pieces) {
            *counts.entry(piece).or_default() += 1;
        }
        Self(counts)
    }

    /// Claims a comment, and tells whether it was there to claim.
    fn take(&mut self, comment: &str) -> bool {
        self.had(comment)
            && pieces(comment).all(|piece| match self.0.get_mut(piece) {
                None | Some(0) => false,
                Some(count) => {
                    *count -= 1;
                    true
                }
            })
    }

    /// Whether the result has the comment, claimed or not.
    fn had(&self, comment: &str) -> bool {
        pieces(comment).all(|piece| self.0.contains_key(piece))
    }
}

/// Splits a comment, which is given from its `#`, where another may have been joined to it.
fn pieces(comment: &str) -> impl Iterator<Item = &str> {
    comment.get(1..).unwrap_or_default().split(" #").map(str::trim_end)
}

/// The comments of `old` that no change asks to remove.
fn staying_comments(old: &Document<'_>, changes: &Changes, options: Options) -> Vec<Range<usize>> {
    let comments = old.trivia().comments();
    if comments.is_empty() {
        return Vec::new();
    }
    let mut released = Vec::new();
    for (&id, change) in &changes.by_node {
        release(old.written(id), change, options, &mut released);
    }
    released.sort_by_key(|range| range.start);
    let mut released = released.into_iter().peekable();
    let mut released_until = 0;
    let mut staying = Vec::new();
    for comment in comments {
        while let Some(range) = released.next_if(|range| range.start <= comment.start) {
            released_until = released_until.max(range.end);
        }
        if comment.start >= released_until {
            staying.push(comment.clone());
        }
    }
    staying
}

/// Adds the ranges whose comments `change` may remove without a word.
fn release(node: Written<'_>, change: &Change, options: Options, released: &mut Vec<Range<usize>>) {
    if change.is_removed && !options.keeps_comments {
        released.extend(node.entry().map(|entry| entry.extent()));
    }
    if change.comment.is_some() {
        released.extend(node.nearest_comment_slot().and_then(|slot| slot.comment));
    }
    if change.above.is_some() {
        released.push(node.comments_above_line());
    }
    let Some(new) = &change.new else { return };
    // A comment that is typed is meant to replace the old one, but one that is moved is not.
    if new.value.comment.is_some() && new.value.excerpt.is_none() && !options.is_json {
        released.extend(node.comment());
    }
    if new.follows_deletion && !options.keeps_comments {
        released.extend(replaced_entries(node));
    }
}

/// The text of a collection's entries, which go when it is replaced. Its end-of-line comment is not theirs.
fn replaced_entries(collection: Written<'_>) -> Option<Range<usize>> {
    let first = collection.entries().next()?;
    let end = match collection.style() {
        Style::Block => collection.text().line_end(collection.end()),
        _ => collection.end(),
    };
    let start = match collection.comment() {
        Some(own) if own.end <= first.span().start => own.end,
        _ => first.floor(),
    };
    Some(start..end)
}

struct ValueComment<'a> {
    text: &'a str,
    /// The old node that the value replaces, or goes beside.
    place: Written<'a>,
    /// Whether it ends a line of a flow collection, where one comment can serve several nodes.
    may_be_shared: bool,
}

/// Gathers the comments that the changes are to write.
struct ValueComments<'a> {
    all: Vec<ValueComment<'a>>,
    place: Written<'a>,
    is_json: bool,
}

impl<'a> ValueComments<'a> {
    fn of(old: &'a Document<'a>, changes: &'a Changes, is_json: bool) -> Vec<ValueComment<'a>> {
        let mut comments = Self { all: Vec::new(), place: old.written(0), is_json };
        for (&id, change) in &changes.by_node {
            comments.place = old.written(id);
            comments.add_change(change);
        }
        comments.all
    }

    fn add_change(&mut self, change: &'a Change) {
        let in_flow = self.place.in_flow();
        let first = self.all.len();
        self.add(change.comment.iter().flatten(), true);
        // Nodes that start on one line share the lines above it.
        self.add(change.above.iter().flatten(), true);
        self.add(&change.below, false);
        match &change.new {
            // A comment that is asked for replaces the one that the value came with.
            Some(new) if change.comment.is_some() => self.add_inside(&new.value),
            Some(new) => self.add_node(&new.value, in_flow),
            None => {}
        }
        // A new collection may repeat the comments of the old, and then those are not lost.
        if self.place.is_collection() && self.all.len() > first {
            let span = self.place.entry().map_or(0..self.place.text().len(), |entry| entry.extent());
            let old = self.place.document.trivia().comments_in(span).iter();
            let old = Supply::of(old.map(|comment| &self.place.text()[comment.clone()]));
            self.all[first..].iter_mut().for_each(|comment| comment.may_be_shared |= old.had(comment.text));
        }
        for entry in change.before.iter().chain(&change.after) {
            self.add_entry(entry, in_flow);
        }
    }

    fn add_entry(&mut self, entry: &'a NewEntry, in_flow: bool) {
        self.add(&entry.above, false);
        self.add_node(&entry.value, in_flow);
        self.add(&entry.below, false);
    }

    fn add_node(&mut self, node: &'a NewNode, in_flow: bool) {
        // A value that goes into JSON has its own warning, which covers tags and anchors too.
        if let Some(excerpt) = &node.excerpt {
            self.add(&excerpt.comments, false);
        } else if !self.is_json {
            self.add(&node.comment, in_flow);
            self.add_inside(node);
        }
    }

    fn add_inside(&mut self, node: &'a NewNode) {
        let Body::Collection(collection) = &node.body else { return };
        let in_flow = matches!(collection.shape, Shape::Verbatim(_));
        for entry in &collection.entries {
            with_stack(|| self.add_entry(entry, in_flow));
        }
        self.add(&collection.below, false);
    }

    fn add(&mut self, lines: impl IntoIterator<Item = &'a String>, may_be_shared: bool) {
        for text in lines.into_iter().filter(|line| !line.is_empty()) {
            self.all.push(ValueComment { text: text.trim_start(), place: self.place, may_be_shared });
        }
    }
}
