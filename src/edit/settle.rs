//! Brings recorded changes into the form that the splicer expects, and refuses those that clash.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;

use super::changes::{Changes, ReplacementNode};
use super::new_node::{NewEntry, NewNode};
use super::template::has_loose_actions;
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::scalar::Kind;
use crate::yaml::{Document, Entry, NodeId, Written};

impl Changes {
    /// Leaves no change inside what goes away, and puts each new entry beside one that stays.
    ///
    /// Only aliases within `scope` must keep their anchors.
    pub(crate) fn settle(&mut self, scope: Written<'_>) -> Result<()> {
        let document = scope.document;
        let gone = self.gone(document);
        self.drop_changes_within(&gone, document);
        let renamed = self.note_reshaped(document);
        for id in self.reshaped.union(&renamed).copied().collect::<Vec<_>>() {
            self.settle_collection(document.written(id))?;
        }
        for change in self.by_node.values_mut() {
            if let Some(new) = &mut change.new {
                new.anchor = change.anchor.take().or(new.anchor.take());
            }
        }
        if document.has_aliases() { self.check_aliases(scope, &gone) } else { Ok(()) }
    }

    fn drop_changes_within(&mut self, gone: &[Range<NodeId>], document: &Document<'_>) {
        let mut dropped = Vec::new();
        for (&id, change) in &self.by_node {
            let is_within_gone = match document.written(id).parent() {
                // A removed node is always among those that go, so ask whether its collection does.
                Some(parent) if change.is_removed => {
                    is_within(gone, parent.id) || self.new_for(parent.id).is_some()
                }
                _ => is_within(gone, id),
            };
            dropped.extend(is_within_gone.then_some(id));
        }
        for id in dropped {
            self.by_node.remove(&id);
        }
    }

    /// Notes the collections that gain or lose entries, and gives those in which a key is renamed.
    fn note_reshaped(&mut self, document: &Document<'_>) -> BTreeSet<NodeId> {
        let mut renamed = BTreeSet::new();
        for (&id, change) in &mut self.by_node {
            let node = document.written(id);
            let parent = node.parent().map(|parent| parent.id);
            if change.is_removed {
                change.new = None;
                change.comment = None;
                change.above = None;
                change.below.clear();
                change.anchor = None;
            }
            if change.is_removed || change.new.is_some() {
                change.appended.clear();
            }
            let moves_siblings = change.is_removed || !change.before.is_empty() || !change.after.is_empty();
            if moves_siblings {
                self.reshaped.extend(parent);
            }
            if !change.appended.is_empty() {
                self.reshaped.insert(id);
            }
            if node.is_key() && change.new.is_some() {
                renamed.extend(parent);
            }
        }
        renamed
    }

    fn settle_collection(&mut self, collection: Written<'_>) -> Result<()> {
        if collection.document.actions().is_some() {
            self.join_alternatives(collection);
        }
        self.check_keys(collection)?;
        let comments_out = self.comments_out_of(collection);
        self.attach_additions(collection);
        self.place_in_template(collection)?;
        if comments_out && self.new_for(collection.id).is_some() {
            let message =
                "a collection cannot have its last entry commented out, and new ones added, at once";
            let error =
                Error::new(ErrorKind::Unfaithful, message).with_help("make the edits one after the other");
            return Err(collection.locate_error(error));
        }
        Ok(())
    }

    /// The nodes that go away, as sorted ranges that do not overlap.
    fn gone(&self, document: &Document<'_>) -> Vec<Range<NodeId>> {
        let mut gone: Vec<Range<NodeId>> = Vec::new();
        for (&id, change) in &self.by_node {
            let node = document.written(id);
            let range = match node.parent() {
                Some(_) if change.is_removed => node.entry().map_or(node.ids(), Entry::ids),
                _ if change.new.is_some() => id + 1..node.ids().end,
                _ => continue,
            };
            // A removed entry takes in what was noted for its key.
            while gone.pop_if(|last| last.start >= range.start).is_some() {}
            if gone.last().is_none_or(|last| last.end <= range.start) && !range.is_empty() {
                gone.push(range);
            }
        }
        gone
    }

    fn attach_additions(&mut self, collection: Written<'_>) {
        let mut unplaced = Vec::new();
        let mut last_kept = None;
        for entry in collection.entries() {
            match self.by_node.get_mut(&entry.value.id) {
                Some(change) if change.is_removed => {
                    unplaced.extend(change.before.drain(..).chain(change.after.drain(..)))
                }
                _ if unplaced.is_empty() => last_kept = Some(entry.value.id),
                _ => {
                    self.entry(entry.value.id).before.splice(..0, unplaced.drain(..));
                    last_kept = Some(entry.value.id);
                }
            }
        }
        let appended =
            self.by_node.get_mut(&collection.id).map(|change| std::mem::take(&mut change.appended));
        // kubectl and Helm let a `<<` override the keys above it, so a new one goes first.
        let (merges, others): (Vec<_>, Vec<_>) =
            appended.into_iter().flatten().partition(NewEntry::is_merge_key);
        match collection.entries().find(|&entry| !self.is_removed(entry)) {
            _ if merges.is_empty() => {}
            Some(first) => drop(self.entry(first.value.id).before.splice(..0, merges)),
            None => drop(unplaced.splice(..0, merges)),
        }
        unplaced.extend(others);
        let Some(first) = unplaced.first() else { return };
        if let Some(last_kept) = last_kept {
            return self.entry(last_kept).after.append(&mut unplaced);
        }
        if has_loose_actions(collection) {
            self.entry(collection.id).appended = unplaced;
            return;
        }
        let kind = if first.key.is_some() { Kind::Mapping } else { Kind::Sequence };
        let new = ReplacementNode::replacing(collection, Arc::new(NewNode::collection(kind, unplaced)), true);
        self.entry(collection.id).new = Some(ReplacementNode { follows_deletion: true, ..new });
        self.reshaped.remove(&collection.id);
        for entry in collection.entries() {
            self.by_node.remove(&entry.value.id);
        }
    }

    /// Refuses a new or renamed key that the mapping has already.
    fn check_keys(&self, mapping: Written<'_>) -> Result<()> {
        let added = |id: NodeId| {
            self.get(id).into_iter().flat_map(|change| [&change.before, &change.after]).flatten()
        };
        let renamed =
            |entry: Entry<'_>| self.new_for(entry.key?.id)?.value.scalar().map(|scalar| scalar.text.as_str());
        let appended = self.get(mapping.id).into_iter().flat_map(|change| &change.appended);
        let new_entries = mapping.entries().flat_map(|entry| added(entry.value.id)).chain(appended);
        let mut new_names = HashSet::new();
        // The branches of a template may each have the key.
        let mut new_branches = 0;
        let added_names = new_entries.filter_map(|entry| {
            new_branches += usize::from(entry.follows_action());
            Some((entry.name()?, (mapping.home_branch(), new_branches)))
        });
        let in_branch = |entry| Some((renamed(entry)?, (mapping.document.branch_at(entry.span().start), 0)));
        for (name, branch) in added_names.chain(mapping.entries().filter_map(in_branch)) {
            let old = mapping.node().get(name).and_then(|value| value.written().entry());
            // Queries see through a merge key, so it is not found by name.
            let old = if name == "<<" { mapping.merge_entries().next().or(old) } else { old };
            let is_own =
                |entry: &Entry<'_>| entry.value.parent().is_some_and(|parent| parent.id == mapping.id);
            // A key that is only inherited may be overridden.
            let clash = old.filter(|old| is_own(old) && !self.is_removed(*old) && renamed(*old).is_none());
            if !new_names.insert((name, branch)) || clash.is_some() {
                let message = format!("the mapping would have the key {} twice", quoted(name));
                return Err(clash
                    .map_or(mapping, Entry::head)
                    .locate_error(Error::new(ErrorKind::DuplicateKey, message)));
            }
        }
        Ok(())
    }

    fn check_aliases(&self, scope: Written<'_>, gone: &[Range<NodeId>]) -> Result<()> {
        let anchored = self.new_nodes().filter(|node| node.anchor.is_some());
        let moved: HashSet<NodeId> = anchored.filter_map(|node| node.origin).collect();
        for (alias, name) in scope.descendants().filter_map(|node| Some((node, node.alias()?))) {
            let target = alias.resolved().id;
            let is_lost = is_within(gone, target)
                || self.new_for(target).is_some_and(|new| new.anchor.as_deref() != Some(name));
            if is_lost
                && !moved.contains(&target)
                && !is_within(gone, alias.id)
                && self.new_for(alias.id).is_none()
            {
                let message = format!("this alias would be left without its anchor {}", quoted(name));
                let help = match alias.merging_value() {
                    Some(_) => "take it out of its merge key first, by hand",
                    None => "replace or delete the alias as well",
                };
                return Err(alias.locate_error(Error::new(ErrorKind::DanglingAlias, message).with_help(help)));
            }
        }
        Ok(())
    }
}

fn is_within(ranges: &[Range<NodeId>], id: NodeId) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= id)).is_some_and(|range| range.contains(&id))
}
