//! One thing to do to one node, with the way by which that node was reached.

use std::ops::Range;
use std::sync::Arc;

use super::part::{NewEntry, Part};
use crate::error::{Error, ErrorKind, Result};
use crate::eval::Route;
use crate::location::{Location, Step};
use crate::node::{Edge, Item, Owned};
use crate::yaml::{Document, Node, NodeId, Written};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Set(Arc<Part>),
    /// Changes parts of a string.
    Respell(Arc<Respelling>),
    Remove,
    Rename(Arc<Part>),
    /// Adds entries after the last. With `blends`, two new entries with one key become one.
    Add {
        entries: Vec<NewEntry>,
        blends: bool,
    },
    Insert {
        after: bool,
        entries: Vec<NewEntry>,
    },
    /// The lines of the comment, each from its `#`. None removes it.
    Comment {
        above: bool,
        lines: Vec<String>,
    },
}

#[derive(Debug, PartialEq)]
pub(super) struct Respelling {
    /// What is replaced in the old value, and by what.
    pub(super) edits: Vec<(Range<usize>, String)>,
    /// The new value.
    pub(super) part: Arc<Part>,
}

impl Action {
    /// The new value, if the action replaces its target.
    pub(super) fn replacement(&self) -> Option<&Arc<Part>> {
        match self {
            Self::Set(part) => Some(part),
            Self::Respell(respelling) => Some(&respelling.part),
            _ => None,
        }
    }
}

/// One step down: the nodes of the entry taken, which may be written in another mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) key: Option<NodeId>,
    pub(super) value: NodeId,
}

#[derive(Clone, Debug)]
pub(super) struct Request {
    /// From the root down.
    pub(super) way: Vec<Link>,
    pub(super) action: Action,
}

impl Request {
    pub(super) fn node(&self) -> NodeId {
        self.way.last().map_or(0, |link| link.value)
    }
}

/// A node to edit, and the way to it.
#[derive(Clone)]
pub(crate) struct Target<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) way: Vec<Link>,
}

impl<'a> Target<'a> {
    pub(crate) fn root(document: &'a Document<'a>) -> Self {
        Self { document, way: Vec::new() }
    }

    /// The end of a route; for a key, its entry. `None` stands for the sequence of documents.
    pub(crate) fn of(route: &Route<Node<'a>>) -> Result<Option<Self>> {
        let computed = || {
            Error::new(
                ErrorKind::Target,
                format!("{} is a computed value, which has no place in the document", route.location()),
            )
        };
        let nodes = route
            .hops()
            .iter()
            .map(|hop| hop.item.item().node().ok_or_else(computed))
            .collect::<Result<Vec<_>>>()?;
        let skipped = usize::from(nodes[0].written().is_documents());
        let Some(&start) = nodes.get(skipped) else { return Ok(None) };
        if start.is_inside_shared() {
            let error = Error::new(
                ErrorKind::SharedNode,
                "the query started from a node that was reached through an alias",
            );
            return Err(start.written().blame(error.with_help("run it from the document's root")));
        }
        let ancestry = std::iter::successors(Some(start.written()), |node| node.parent());
        if let Some(key) = ancestry.clone().find(|node| node.is_key()) {
            let error = Error::new(ErrorKind::Target, "the query started from a key");
            return Err(key.blame(error.with_help("select the key's entry, and rename that")));
        }
        let mut way: Vec<_> = ancestry
            .filter_map(Written::entry)
            .map(|entry| Link { key: entry.key.map(|key| key.id), value: entry.value.id })
            .collect();
        way.reverse();
        for (hop, node) in route.hops().iter().zip(nodes).skip(skipped + 1) {
            way.push(match hop.edge {
                Edge::Key(Owned::Node(key)) => {
                    Link { key: Some(key.written().id), value: key.written().ids().end }
                }
                _ => Link { key: None, value: node.written().id },
            });
        }
        Ok(Some(Self { document: start.document(), way }))
    }

    pub(crate) fn written(&self) -> Written<'a> {
        self.document.written(self.way.last().map_or(0, |link| link.value))
    }

    pub(crate) fn node(&self) -> Node<'a> {
        self.written().node()
    }

    pub(super) fn key(&self) -> Option<Written<'a>> {
        self.way.last()?.key.map(|key| self.document.written(key))
    }

    /// Whether the way passes no alias and no merge key.
    pub(super) fn is_direct(&self) -> bool {
        let holders = std::iter::once(0).chain(self.way.iter().map(|link| link.value));
        let parent = |link: &Link| self.document.written(link.value).parent().map(|parent| parent.id);
        self.way.iter().zip(holders).all(|(link, holder)| parent(link) == Some(holder))
    }

    pub(crate) fn parent(&self) -> Option<Self> {
        self.way.split_last().map(|(_, way)| Self { document: self.document, way: way.to_vec() })
    }

    /// The way on to `child`, which is one of this node's items or values.
    pub(crate) fn child(&self, child: Node<'a>) -> Self {
        let link = Link { key: child.key().map(|key| key.written().id), value: child.written().id };
        Self { document: self.document, way: self.way.iter().copied().chain([link]).collect() }
    }

    pub(crate) fn location(&self) -> Location {
        let step = |link: &Link| match link.key {
            Some(key) => Step::Name(Item::Node(self.document.written(key).node()).key_name().into_owned()),
            None => Step::Index(self.document.written(link.value).index()),
        };
        self.way.iter().map(step).collect()
    }

    /// An error about this node, which the message's subject is.
    pub(crate) fn error(&self, kind: ErrorKind, predicate: impl std::fmt::Display) -> Error {
        let path = self.location().to_path(crate::location::PathFormat::new().dotted(true));
        self.written().blame(Error::new(kind, format!("{path} {predicate}")))
    }
}
