//! What is to become of the written nodes of one document.
//!
//! The splicer turns this into splices, and the check holds the result against it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::new_node::{Body, NewEntry, NewNode};
use super::request::Respelling;
use super::sort::Permutation;
use super::template::has_loose_actions;
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::scalar::{Kind, core_tag_kind, is_integer};
use crate::yaml::{CORE_TAG_PREFIX, Document, Entry, NodeId, Written};

/// What happens to a node, or to the entry that it is the value of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    pub(super) new: Option<New>,
    pub(super) is_removed: bool,
    /// Whether the removed entry stays as comments.
    pub(super) is_commented_out: bool,
    /// A new order for the node's entries. Changes that hold one hold nothing but orders.
    pub(super) order: Option<Arc<Permutation>>,
    pub(super) before: Vec<NewEntry>,
    pub(super) after: Vec<NewEntry>,
    /// In a template, the offsets at which those go, if that is not right beside the entry.
    pub(super) before_at: Option<usize>,
    pub(super) after_at: Option<usize>,
    /// Only until [`Changes::settle`], unless the node is left to actions.
    pub(super) appended: Vec<NewEntry>,
    /// Whether no old entry stays in this collection, but actions of a template do.
    pub(super) is_left_to_actions: bool,
    /// The offset and the column at which it then gains its entries.
    pub(super) appended_at: Option<(usize, usize)>,
    pub(super) comment: Option<Vec<String>>,
    pub(super) above: Option<Vec<String>>,
    pub(super) anchor: Option<String>,
}

/// A replacement, with the anchor and tag that it ends up with.
#[derive(Clone, Debug)]
pub(crate) struct New {
    pub(super) value: Arc<NewNode>,
    pub(super) anchor: Option<String>,
    pub(super) tag: Option<String>,
    pub(super) respelling: Option<Arc<Respelling>>,
    /// Whether the old node is a collection whose entries were each asked to go.
    pub(super) follows_deletion: bool,
}

impl New {
    /// The old anchor stays, and so does a tag that still fits, unless the new value has its own.
    pub(super) fn replacing(old: Written<'_>, value: Arc<NewNode>, keeps_tag: bool) -> Self {
        let takes_properties = !matches!(value.body, Body::Alias(..));
        let old_tag = if takes_properties && keeps_tag && tag_fits(old, &value) { old.tag() } else { None };
        let old_anchor = if takes_properties { old.anchor() } else { None };
        let anchor = value.anchor.clone().or_else(|| old_anchor.map(str::to_owned));
        Self {
            anchor,
            tag: value.tag.clone().or_else(|| old_tag.map(str::to_owned)),
            value,
            respelling: None,
            follows_deletion: false,
        }
    }
}

/// The type that a tag of the core schema stands for.
pub(super) fn core_kind(node: Written<'_>) -> Option<Kind> {
    match node.full_tag()? {
        "!" => Some(node.kind()),
        tag => core_tag_kind(tag.strip_prefix(CORE_TAG_PREFIX)?),
    }
}

fn tag_fits(old: Written<'_>, new: &NewNode) -> bool {
    let name = old.full_tag().and_then(|tag| tag.strip_prefix(CORE_TAG_PREFIX));
    let is_whole = || new.scalar().is_some_and(|scalar| is_integer(&scalar.text));
    match (core_kind(old), name) {
        (Some(kind), _) => kind == new.kind() && (name != Some("int") || is_whole()),
        // `!!binary`, `!!set` and the like say what the node is, too.
        (None, Some(_)) => old.kind() == new.kind(),
        (None, None) => true,
    }
}

#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) by_node: BTreeMap<NodeId, Change>,
    /// The collections that gain or lose entries. Known after [`Self::settle`].
    pub(super) reshaped: BTreeSet<NodeId>,
}

impl Changes {
    pub(super) fn entry(&mut self, node: NodeId) -> &mut Change {
        self.by_node.entry(node).or_default()
    }

    pub(super) fn get(&self, node: NodeId) -> Option<&Change> {
        self.by_node.get(&node)
    }

    pub(super) fn new_for(&self, node: NodeId) -> Option<&New> {
        self.get(node)?.new.as_ref()
    }

    /// The entries that the changes add to old collections.
    pub(super) fn new_entries(&self) -> impl Iterator<Item = &NewEntry> {
        self.by_node
            .values()
            .flat_map(|change| change.before.iter().chain(&change.after).chain(&change.appended))
    }

    pub(super) fn is_left_to_actions(&self, node: NodeId) -> bool {
        self.get(node).is_some_and(|change| change.is_left_to_actions)
    }

    /// Every node that the changes write.
    pub(super) fn new_nodes(&self) -> impl Iterator<Item = &NewNode> {
        let entries = self.new_entries();
        let values = self.by_node.values().filter_map(|change| change.new.as_ref()).map(|new| &*new.value);
        let tops = entries.flat_map(|entry| entry.key.iter().chain([&entry.value])).chain(values);
        tops.flat_map(NewNode::descendants)
    }

    pub(crate) fn is_removed(&self, entry: Entry<'_>) -> bool {
        self.get(entry.value.id).is_some_and(|change| change.is_removed)
    }

    pub(super) fn is_commented_out(&self, entry: Entry<'_>) -> bool {
        self.get(entry.value.id).is_some_and(|change| change.is_commented_out)
    }

    pub(super) fn comments_out_of(&self, collection: Written<'_>) -> bool {
        collection.entries().any(|entry| self.is_commented_out(entry))
    }

    /// The collections that are sorted, in the order of the text.
    pub(super) fn orders(&self) -> impl Iterator<Item = (NodeId, &Permutation)> {
        self.by_node.iter().filter_map(|(&id, change)| Some((id, change.order.as_deref()?)))
    }

    /// The old entries of a collection, in the order that they are to have.
    pub(super) fn entries_in_order<'a>(
        &self,
        collection: Written<'a>,
    ) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        let order = self.get(collection.id).and_then(|change| change.order.as_ref());
        let sorted = order.map(|order| order.arrange(collection));
        let unsorted = sorted.is_none().then(|| collection.entries());
        sorted.into_iter().flatten().chain(unsorted.into_iter().flatten())
    }

    /// Brings the changes into the form that the splicer expects: none inside what goes away, and each
    /// new entry beside one that stays.
    ///
    /// Only aliases within `scope` must keep their anchors.
    pub(crate) fn settle(&mut self, scope: Written<'_>) -> Result<()> {
        let document = scope.document;
        let gone = self.gone(document);
        let stays = |node: Written<'_>| !is_within(&gone, node.id) && self.new_for(node.id).is_none();
        // A removed node is always among those that go, so ask whether its collection stays.
        let counts = |node: Written<'_>, change: &Change| match node.parent() {
            Some(parent) if change.is_removed => stays(parent),
            _ => !is_within(&gone, node.id),
        };
        let void: Vec<_> = self
            .by_node
            .iter()
            .filter(|(id, change)| !counts(document.written(**id), change))
            .map(|(id, _)| *id)
            .collect();
        for id in void {
            self.by_node.remove(&id);
        }
        let mut renamed = BTreeSet::new();
        for (&id, change) in &mut self.by_node {
            let node = document.written(id);
            let parent = document.written(id).parent().map(|parent| parent.id);
            if change.is_removed {
                change.new = None;
                change.comment = None;
                change.above = None;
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
        for id in self.reshaped.union(&renamed).copied().collect::<Vec<_>>() {
            let collection = document.written(id);
            if document.actions().is_some() {
                self.join_alternatives(collection);
            }
            self.check_keys(collection)?;
            let comments_out = self.comments_out_of(collection);
            self.attach_additions(collection);
            self.place_in_template(collection)?;
            if comments_out && self.new_for(id).is_some() {
                let message =
                    "a collection cannot have its last entry commented out, and new ones added, at once";
                let error = Error::new(ErrorKind::Unfaithful, message)
                    .with_help("make the edits one after the other");
                return Err(collection.locate_error(error));
            }
        }
        for change in self.by_node.values_mut() {
            if let Some(new) = &mut change.new {
                new.anchor = change.anchor.take().or(new.anchor.take());
            }
        }
        if document.has_aliases() { self.check_aliases(scope, &gone) } else { Ok(()) }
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
        let new = New::replacing(collection, Arc::new(NewNode::collection(kind, unplaced)), true);
        self.entry(collection.id).new = Some(New { follows_deletion: true, ..new });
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
        let added_names = new_entries.filter_map(NewEntry::name).map(|name| (name, mapping.home_branch()));
        let in_branch = |entry| Some((renamed(entry)?, mapping.document.branch_at(entry.span().start)));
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

/// Where each key stands among some new entries, and likewise within their values.
#[derive(Default)]
pub(super) struct KeyPlaces(HashMap<String, (usize, Option<KeyPlaces>)>);

/// Adds `new` to `entries`, as one with any entry there that has its key: two queries may create
/// different things under the same missing parent.
pub(super) fn add_or_join(entries: &mut Vec<NewEntry>, places: &mut KeyPlaces, new: NewEntry) {
    let Some(name) = new.name() else { return entries.push(new) };
    let (place, inner) = places.0.entry_ref(name).or_insert((entries.len(), None));
    let Some(old) = entries.get_mut(*place) else { return entries.push(new) };
    match (&mut old.value.body, new.value) {
        (Body::Collection(old), NewNode { body: Body::Collection(new), .. }) if old.kind == new.kind => {
            let inner = inner.get_or_insert_with(|| {
                let named = old.entries.iter().enumerate();
                KeyPlaces(
                    named
                        .filter_map(|(place, entry)| Some((entry.name()?.to_owned(), (place, None))))
                        .collect(),
                )
            });
            for entry in new.entries {
                crate::base::limits::with_stack(|| add_or_join(&mut old.entries, inner, entry));
            }
        }
        (_, value) => {
            old.value = value;
            *inner = None;
        }
    }
}
