//! What is to become of the written nodes of one document.
//!
//! The splicer turns this into splices, and the check holds the result against it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashMap;

use super::new_node::{Body, NewEntry, NewNode};
use super::request::Respelling;
use super::sort::Permutation;
use crate::base::scalar::{Kind, core_tag_kind, is_integer};
use crate::yaml::{CORE_TAG_PREFIX, Entry, NodeId, Written};

/// What happens to a node, or to the entry that it is the value of.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    pub(super) new: Option<ReplacementNode>,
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
    pub(super) below: Vec<String>,
    pub(super) anchor: Option<String>,
}

/// A replacement, with the anchor and tag that it ends up with.
#[derive(Clone, Debug)]
pub(crate) struct ReplacementNode {
    pub(super) value: Arc<NewNode>,
    pub(super) anchor: Option<String>,
    pub(super) tag: Option<String>,
    pub(super) respelling: Option<Arc<Respelling>>,
    /// Whether the old node is a collection whose entries were each asked to go.
    pub(super) follows_deletion: bool,
}

impl ReplacementNode {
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

    pub(super) fn new_for(&self, node: NodeId) -> Option<&ReplacementNode> {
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
