//! Holds an edited document, parsed anew, against the old one with its changes.
//!
//! The comparison is of written nodes: an alias must still be an alias, of the same node. That is
//! stricter than comparing data, and never expands anything.

use hashbrown::HashMap;

use super::changes::Changes;
use super::part::{Body, NewEntry, Part};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::deeper;
use crate::scalar::{Kind, to_bool, to_number};
use crate::yaml::{Document, Entry, NodeId, Written};

pub(super) fn unfaithful(cause: &str) -> Error {
    Error::new(ErrorKind::Unfaithful, format!("the edit was not made, because {cause}"))
}

pub(super) fn check(old: &Document<'_>, changes: &Changes, new: &Document<'_>, is_json: bool) -> Result<()> {
    Checker { changes, is_json, moved: HashMap::new() }.node(old.written(0), new.written(0))
}

/// Whether a node is what `part` stands for.
pub(super) fn is_part(part: &Part, node: Written<'_>, is_json: bool) -> bool {
    let same_properties =
        is_json || (part.anchor.as_deref(), part.tag.as_deref()) == (node.anchor(), node.tag());
    same_properties && has_content(part, node, is_json)
}

fn has_content(part: &Part, node: Written<'_>, is_json: bool) -> bool {
    match (&part.body, node.scalar().filter(|_| node.alias().is_none())) {
        (Body::Alias(name, _), _) => node.alias() == Some(name),
        (Body::Scalar(scalar), Some(text)) if is_json && node.is_key() => scalar.text == text,
        (Body::Scalar(scalar), Some(text)) if scalar.kind == node.kind() => match scalar.kind {
            Kind::Null => true,
            Kind::Boolean => to_bool(&scalar.text) == to_bool(text),
            Kind::Number => scalar.text == text || to_number(&scalar.text) == to_number(text),
            _ => scalar.text == text,
        },
        // A tag such as `!!timestamp` makes a string of whatever it is on.
        (Body::Scalar(scalar), Some(text)) => {
            node.tag().is_some() && node.kind() == Kind::String && scalar.text == text
        }
        (Body::Collection(collection), None) => {
            (collection.kind, collection.entries.len()) == (node.kind(), node.entry_count())
                && node.is_collection()
                && collection
                    .entries
                    .iter()
                    .zip(node.entries())
                    .all(|(new, entry)| is_entry(new, entry, is_json))
        }
        _ => false,
    }
}

fn is_entry(new: &NewEntry, entry: Entry<'_>, is_json: bool) -> bool {
    let same_key = new.key.as_ref().zip(entry.key).is_none_or(|(part, key)| is_part(part, key, is_json));
    same_key && deeper(|| is_part(&new.value, entry.value, is_json))
}

struct Checker<'c> {
    changes: &'c Changes,
    is_json: bool,
    /// Where each anchored node is now.
    moved: HashMap<NodeId, NodeId>,
}

impl Checker<'_> {
    fn node(&mut self, old: Written<'_>, new: Written<'_>) -> Result<()> {
        if old.anchor().is_some() {
            self.moved.insert(old.id, new.id);
        }
        let holds = match self.changes.new_for(old.id) {
            Some(wanted) => {
                let properties = (wanted.anchor.as_deref(), wanted.tag.as_deref());
                (self.is_json || properties == (new.anchor(), new.tag()))
                    && has_content(&wanted.part, new, self.is_json)
            }
            None if old.alias().is_some() => {
                if new.alias().is_some() && self.moved.get(&old.resolved().id) != Some(&new.resolved().id) {
                    return Err(old.blame(unfaithful("this alias would come to stand for another node")));
                }
                new.alias().is_some()
            }
            None if old.is_merge_key() && !new.is_merge_key() => {
                return Err(old.blame(Error::new(
                    ErrorKind::Target,
                    "this merge key would be left with something that is not a mapping",
                )));
            }
            None => {
                (old.kind(), old.scalar(), old.anchor(), old.full_tag())
                    == (new.kind(), new.scalar(), new.anchor(), new.full_tag())
                    && new.alias().is_none()
                    && (!old.is_collection() || deeper(|| self.entries(old, new))?)
            }
        };
        if holds { Ok(()) } else { Err(old.blame(unfaithful("this would not read back as intended"))) }
    }

    fn entries(&mut self, old: Written<'_>, new: Written<'_>) -> Result<bool> {
        let (mut found, changes, is_json) = (new.entries(), self.changes, self.is_json);
        let is_reshaped = changes.reshaped.contains(&old.id);
        for entry in old.entries() {
            let change = is_reshaped.then(|| changes.get(entry.value.id)).flatten();
            let (before, after) = change.map_or((&[][..], &[][..]), |change| (&change.before, &change.after));
            let mut are_next = |added: &[NewEntry]| {
                added.iter().all(|added| found.next().is_some_and(|next| is_entry(added, next, is_json)))
            };
            if change.is_some_and(|change| change.is_removed) {
                continue;
            }
            let Some(next) = are_next(before).then(|| found.next()).flatten() else { return Ok(false) };
            if let Some((old, new)) = entry.key.zip(next.key) {
                self.node(old, new)?;
            }
            self.node(entry.value, next.value)?;
            if !after.iter().all(|added| found.next().is_some_and(|next| is_entry(added, next, is_json))) {
                return Ok(false);
            }
        }
        Ok(found.next().is_none())
    }
}
