//! Notes each request as a change to the node where it is written.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Resolver;
use crate::edit::changes::{Changes, KeyPlaces, ReplacementNode, add_or_join};
use crate::edit::request::{Action, Request, Side};
use crate::yaml::NodeId;

pub(super) struct Recorder<'r, 'a> {
    resolver: &'r Resolver<'a>,
    pub(super) changes: Changes,
    /// For each mapping, where each new key stands among the entries appended to it.
    appended_keys: HashMap<NodeId, KeyPlaces>,
}

impl<'r, 'a> Recorder<'r, 'a> {
    pub(super) fn new(resolver: &'r Resolver<'a>) -> Self {
        Self { resolver, changes: Changes::default(), appended_keys: HashMap::new() }
    }

    pub(super) fn record(&mut self, request: &Request) {
        let node = match request.action {
            Action::Rename(_) => self.resolver.key_of(request),
            _ => self.resolver.owner(request),
        };
        let change = self.changes.entry(node.id);
        match &request.action {
            Action::Set(value) | Action::Rename(value) => {
                change.new =
                    Some(ReplacementNode::replacing(node, Arc::clone(value), self.resolver.keeps_tags));
            }
            Action::Respell(respelling) => {
                let new = ReplacementNode::replacing(node, Arc::clone(&respelling.part), true);
                change.new = Some(ReplacementNode { respelling: Some(Arc::clone(respelling)), ..new });
            }
            Action::Anchor(name) => change.anchor = Some(name.clone()),
            Action::Remove => change.is_removed = true,
            Action::CommentOut => {
                change.is_removed = true;
                change.is_commented_out = true;
            }
            Action::Sort(order) => change.order = Some(Arc::clone(order)),
            Action::Add { entries, joins_keys: false } => change.appended.extend_from_slice(entries),
            Action::Add { entries, joins_keys: true } => {
                let places = self.appended_keys.entry(node.id).or_default();
                for entry in entries {
                    add_or_join(&mut change.appended, places, entry.clone());
                }
            }
            Action::Insert { side: Side::After, entries } => change.after.extend_from_slice(entries),
            Action::Insert { side: Side::Before, entries } => change.before.extend_from_slice(entries),
            Action::CommentBelow(lines) => change.below.clone_from(lines),
            Action::Comment { above: true, lines } => change.above = Some(lines.clone()),
            Action::Comment { above: false, lines } => change.comment = Some(lines.clone()),
        }
    }
}
