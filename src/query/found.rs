//! What a query finds.

use std::ops::Range;

use serde::Deserialize;

use crate::adapters::deserialize;
use crate::base::error::Result;
use crate::base::location::Location;
use crate::base::scalar::Kind;
use crate::base::value::Value;
use crate::eval::{Missing, Route, StackRoute};
use crate::node::{Handle, Item, JsonWriter};
use crate::yaml::Node;

/// A node that a query selected, with the way to it. It may also be a key, selected with `~`, or a
/// value that the query computed, such as a length.
///
/// `N` is the [node type](crate::Queryable::Node) of the tree that was queried.
#[derive(Clone, Debug)]
pub struct Match<N> {
    pub(crate) route: Route<N>,
}

impl<N: Handle> Match<N> {
    pub(crate) fn new(trail: &StackRoute<'_, N>) -> Self {
        Self { route: trail.to_route() }
    }

    pub(crate) fn item(&self) -> Item<'_, N> {
        self.route.end().item()
    }

    /// The steps from the root, along the way that the query took. A key has its entry's location.
    pub fn location(&self) -> Location {
        self.route.location()
    }

    /// The node. There is none for a computed value, or for a key of a tree whose keys are plain strings.
    pub fn node(&self) -> Option<N> {
        self.item().node()
    }

    /// Whether this is a key, selected with `~`.
    pub fn is_key(&self) -> bool {
        self.route.is_key
    }

    /// The node's bytes in the source, if it is a node of a [`Document`](crate::Document).
    pub fn span(&self) -> Option<Range<usize>> {
        self.node()?.span()
    }

    /// The value's type.
    pub fn kind(&self) -> Kind {
        self.item().kind()
    }

    /// The text, if the value is a string. To keep it beyond the match, take it from the [node](Self::node).
    pub fn as_str(&self) -> Option<&str> {
        self.item().as_str()
    }

    /// Reads the value as a `T`. A number or a boolean can be read as a string, which gives its spelling.
    ///
    /// ```
    /// use yaml_jsonpath::{Query, Stream};
    ///
    /// let stream = Stream::parse("ports:\n  - 80\n  - http\n")?;
    /// let ports = Query::parse("ports")?.exactly_one(stream.documents().next().unwrap())?;
    /// assert_eq!(
    ///     ports.deserialize::<Vec<u16>>().unwrap_err().to_string(),
    ///     "$['ports'][1]: invalid type: string \"http\", expected u16 (line 3, column 5)",
    /// );
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the value is not a `T`, naming the path and place of the part at fault, or if it passes a limit.
    pub fn deserialize<'de, T: Deserialize<'de>>(&'de self) -> Result<T> {
        deserialize(self.item(), || self.location())
    }

    /// A copy of the data, with aliases expanded.
    ///
    /// # Errors
    ///
    /// If it passes a limit.
    pub fn to_value(&self) -> Result<Value> {
        self.item().to_value(&self.item().budget(), 0)
    }

    /// The value as compact JSON. Tags are dropped, keys become strings and numbers keep their digits.
    ///
    /// # Errors
    ///
    /// If it holds `.inf` or `.nan`, or passes a limit.
    pub fn to_json(&self) -> Result<String> {
        JsonWriter::compact(self.item())
    }

    /// [`to_json`](Self::to_json), indented by two.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn to_json_pretty(&self) -> Result<String> {
        JsonWriter::pretty(self.item())
    }
}

impl<'a> Node<'a> {
    /// Like [`Match::deserialize`], but a `T` may borrow from the document.
    ///
    /// # Errors
    ///
    /// The same. The path in a message starts at this node.
    pub fn deserialize<T: Deserialize<'a>>(self) -> Result<T> {
        deserialize(Item::Node(self), Location::default)
    }

    /// A copy of the data, with aliases expanded.
    ///
    /// # Errors
    ///
    /// If it passes a limit.
    pub fn to_value(self) -> Result<Value> {
        let item = Item::Node(self);
        item.to_value(&item.budget(), 0)
    }

    /// The value as compact JSON, as [`Match::to_json`] writes it.
    ///
    /// # Errors
    ///
    /// If it holds `.inf` or `.nan`, or passes a limit.
    pub fn to_json(self) -> Result<String> {
        JsonWriter::compact(Item::Node(self))
    }

    /// [`to_json`](Self::to_json), indented by two.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn to_json_pretty(self) -> Result<String> {
        JsonWriter::pretty(Item::Node(self))
    }
}

/// A place that a query names but the tree lacks, from [`Query::vacancies`](crate::Query::vacancies).
#[derive(Clone, Debug)]
pub struct Vacancy<N> {
    pub(crate) parent: Route<N>,
    pub(crate) missing: Vec<Missing>,
}

impl<N: Handle> Vacancy<N> {
    /// The last node on the way that is there.
    pub fn parent(&self) -> Match<N> {
        Match { route: self.parent.clone() }
    }
}
