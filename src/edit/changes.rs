//! What is to become of the written nodes of one document.
//!
//! The planner turns this into splices, and the check holds the result against it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::part::{Body, NewEntry, Part};
use super::request::Respelling;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::scalar::{Kind, core_tag_kind, is_integer};
use crate::yaml::{CORE_TAG_PREFIX, Document, Entry, NodeId, Written};

/// What happens to a node, or to the entry that it is the value of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    pub(super) new: Option<New>,
    pub(super) is_removed: bool,
    pub(super) before: Vec<NewEntry>,
    pub(super) after: Vec<NewEntry>,
    /// Only until [`Changes::settle`].
    pub(super) appended: Vec<NewEntry>,
    pub(super) comment: Option<Vec<String>>,
    pub(super) above: Option<Vec<String>>,
}

/// A replacement, with the anchor and tag that it ends up with.
#[derive(Clone, Debug)]
pub(crate) struct New {
    pub(super) part: Arc<Part>,
    pub(super) anchor: Option<String>,
    pub(super) tag: Option<String>,
    pub(super) respelling: Option<Arc<Respelling>>,
}

impl New {
    /// The old anchor stays, and so does a tag that still fits, unless the new value has its own.
    pub(super) fn replacing(old: Written<'_>, part: Arc<Part>, keeps_tag: bool) -> Self {
        let can_have = !matches!(part.body, Body::Alias(..));
        let old_tag = old.tag().filter(|_| can_have && keeps_tag && tag_fits(old, &part));
        let anchor = part.anchor.clone().or_else(|| old.anchor().filter(|_| can_have).map(str::to_owned));
        Self { anchor, tag: part.tag.clone().or_else(|| old_tag.map(str::to_owned)), part, respelling: None }
    }
}

/// The type that a tag of the core schema stands for.
pub(super) fn core_kind(node: Written<'_>) -> Option<Kind> {
    match node.full_tag()? {
        "!" => Some(node.kind()),
        tag => core_tag_kind(tag.strip_prefix(CORE_TAG_PREFIX)?),
    }
}

fn tag_fits(old: Written<'_>, new: &Part) -> bool {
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
    pub(super) by_node: BTreeMap<NodeId, Change>,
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

    pub(super) fn is_removed(&self, entry: Entry<'_>) -> bool {
        self.get(entry.value.id).is_some_and(|change| change.is_removed)
    }

    /// Brings the changes into the form that the planner expects: none inside what goes away, and each
    /// new entry beside one that stays.
    ///
    /// Only aliases within `scope` must keep their anchors.
    pub(crate) fn settle(&mut self, scope: Written<'_>) -> Result<()> {
        let document = scope.document;
        let gone = self.gone(document);
        let stays = |node: Written<'_>| !is_within(&gone, node.id) && self.new_for(node.id).is_none();
        // A removal is itself in what goes, so it counts if its collection stays.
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
            let (node, parent) =
                (document.written(id), document.written(id).parent().map(|parent| parent.id));
            if change.is_removed {
                (change.new, change.comment, change.above) = (None, None, None);
            }
            if change.is_removed || change.new.is_some() {
                change.appended.clear();
            }
            let moves_siblings = change.is_removed || !change.before.is_empty() || !change.after.is_empty();
            self.reshaped.extend(
                parent
                    .filter(|_| moves_siblings)
                    .into_iter()
                    .chain((!change.appended.is_empty()).then_some(id)),
            );
            renamed.extend(parent.filter(|_| node.is_key() && change.new.is_some()));
        }
        for id in self.reshaped.union(&renamed).copied().collect::<Vec<_>>() {
            let collection = document.written(id);
            self.check_keys(collection)?;
            self.attach_additions(collection);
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
        let (mut homeless, mut last_kept) = (Vec::new(), None);
        for entry in collection.entries() {
            match self.by_node.get_mut(&entry.value.id) {
                Some(change) if change.is_removed => {
                    homeless.extend(change.before.drain(..).chain(change.after.drain(..)))
                }
                _ if homeless.is_empty() => last_kept = Some(entry.value.id),
                _ => {
                    self.entry(entry.value.id).before.splice(..0, homeless.drain(..));
                    last_kept = Some(entry.value.id);
                }
            }
        }
        homeless.extend(
            self.by_node
                .get_mut(&collection.id)
                .map(|change| std::mem::take(&mut change.appended))
                .unwrap_or_default(),
        );
        let Some(first) = homeless.first() else { return };
        if let Some(last_kept) = last_kept {
            return self.entry(last_kept).after.append(&mut homeless);
        }
        let kind = if first.key.is_some() { Kind::Mapping } else { Kind::Sequence };
        self.entry(collection.id).new =
            Some(New::replacing(collection, Arc::new(Part::collection(kind, homeless)), true));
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
            |entry: Entry<'_>| self.new_for(entry.key?.id)?.part.scalar().map(|scalar| scalar.text.as_str());
        let appended = self.get(mapping.id).into_iter().flat_map(|change| &change.appended);
        let new_entries = mapping.entries().flat_map(|entry| added(entry.value.id)).chain(appended);
        let mut new_names = HashSet::new();
        for name in new_entries.filter_map(NewEntry::name).chain(mapping.entries().filter_map(renamed)) {
            let old = mapping.node().get(name).and_then(|value| value.written().entry());
            // Queries see through a merge key, so it is not found by name.
            let old = if name == "<<" { mapping.merge_entries().next().or(old) } else { old };
            let is_own =
                |entry: &Entry<'_>| entry.value.parent().is_some_and(|parent| parent.id == mapping.id);
            // A key that is only inherited may be overridden.
            let clash = old.filter(|old| is_own(old) && !self.is_removed(*old) && renamed(*old).is_none());
            if !new_names.insert(name) || clash.is_some() {
                let message = format!("the mapping would have the key {} twice", quoted(name));
                return Err(clash
                    .map_or(mapping, Entry::head)
                    .blame(Error::new(ErrorKind::DuplicateKey, message)));
            }
        }
        Ok(())
    }

    fn check_aliases(&self, scope: Written<'_>, gone: &[Range<NodeId>]) -> Result<()> {
        for (alias, name) in scope.descendants().filter_map(|node| Some((node, node.alias()?))) {
            let target = alias.resolved().id;
            let is_lost = is_within(gone, target)
                || self.new_for(target).is_some_and(|new| new.anchor.as_deref() != Some(name));
            if is_lost && !is_within(gone, alias.id) && self.new_for(alias.id).is_none() {
                let message = format!("this alias would be left without its anchor {}", quoted(name));
                let help = match alias.merging_value() {
                    Some(_) => "take it out of its merge key first, by hand",
                    None => "replace or delete the alias as well",
                };
                return Err(alias.blame(Error::new(ErrorKind::DanglingAlias, message).with_help(help)));
            }
        }
        Ok(())
    }
}

fn is_within(ranges: &[Range<NodeId>], id: NodeId) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= id)).is_some_and(|range| range.contains(&id))
}

/// Adds `new` to `entries`, as one with any entry there that has its key: two queries may create
/// different things under the same missing parent. `places` remembers where each key is.
pub(super) fn blend(entries: &mut Vec<NewEntry>, places: &mut HashMap<String, usize>, new: NewEntry) {
    let place = new.name().map(|name| *places.entry_ref(name).or_insert(entries.len()));
    let Some(old) = place.and_then(|place| entries.get_mut(place)) else { return entries.push(new) };
    match (&mut old.value.body, new.value) {
        (Body::Collection(old), Part { body: Body::Collection(new), .. }) if old.kind == new.kind => {
            let names = old
                .entries
                .iter()
                .enumerate()
                .filter_map(|(place, entry)| Some((entry.name()?.to_owned(), place)));
            let mut places = names.collect();
            new.entries
                .into_iter()
                .for_each(|entry| crate::limits::deeper(|| blend(&mut old.entries, &mut places, entry)));
        }
        (_, value) => old.value = value,
    }
}
