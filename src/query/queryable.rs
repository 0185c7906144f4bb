//! The trees that queries run on.

use super::entry::Evaluate;
use crate::adapters::{Mutable, Tree};
use crate::base::value::Value;
use crate::node::Handle;
use crate::yaml::{Document, Node};

mod sealed {
    #[allow(unreachable_pub)]
    pub trait Sealed {}
}

/// What a query can take as its root `$`, by reference and without conversion:
///
/// - a [`&Document`](Document), or any [`Node`] of one;
/// - a [`&Value`](Value);
/// - a `&yaml_rust2::Yaml`;
/// - a `&serde_yaml::Value`, with the feature `serde_yaml`;
/// - a `&serde_json::Value`, with the feature `serde_json`.
///
/// The trait is sealed. What its bounds bring into scope is not part of the API.
pub trait Queryable: Copy + sealed::Sealed {
    /// What [`Match::node`](crate::Match::node) gives: a [`Node`] for a document, or else a reference
    /// like the root.
    type Node: Handle + Evaluate + Queryable<Node = Self::Node>;

    #[doc(hidden)]
    fn root(self) -> Self::Node;
}

impl sealed::Sealed for &Document<'_> {}

impl<'a> Queryable for &'a Document<'_> {
    type Node = Node<'a>;

    fn root(self) -> Node<'a> {
        Document::root(self)
    }
}

macro_rules! own_root {
    ($(impl<$($parameter:ident: $bound:path)?> for $root:ty;)*) => {$(
        impl<$($parameter: $bound)?> sealed::Sealed for $root {}

        impl<$($parameter: $bound)?> Queryable for $root {
            type Node = Self;

            fn root(self) -> Self {
                self
            }
        }
    )*};
}

own_root! {
    impl<> for Node<'_>;
    impl<> for &Value;
    impl<T: Tree> for &T;
}

/// Another crate's value that [`Query::set`](crate::Query::set), [`modify`](crate::Query::modify) and
/// [`delete`](crate::Query::delete) can change: `yaml_rust2::Yaml`, and with their features
/// `serde_yaml::Value` and `serde_json::Value`.
///
/// The trait is sealed. What its bounds bring into scope is not part of the API.
pub trait Editable: Mutable {}

impl<T: Mutable> Editable for T {}
