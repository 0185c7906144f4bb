//! Other crates' values as nodes, and serde in both directions.
// These traits are `pub` only to be the sealed bounds of public ones.
#![allow(unreachable_pub, missing_docs)]

mod deserialize;
#[cfg(feature = "serde_json")]
mod json_value;
mod merging;
mod mutate;
mod rust2_value;
mod serialize;
mod value_visitor;
#[cfg(feature = "serde_yaml")]
mod yaml_value;

pub(crate) use self::deserialize::deserialize;
pub use self::merging::Tree;
pub use self::mutate::Mutable;
pub(crate) use self::mutate::Targets;
pub(crate) use self::serialize::serialize_with_tags;
