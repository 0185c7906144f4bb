//! What must hold for any input. The tests and the fuzz targets both assert these.
#![allow(dead_code)]

pub mod comparing;
pub mod dice;
pub mod documents;
pub mod editing;
pub mod expressions;
pub mod inside;
pub mod queries;
pub mod reading;
pub mod slots;
pub mod three_way;

use yaml_jsonpath::{Location, Node, Value};

/// A node's data, unless it passes a limit.
pub fn data(node: Node<'_>) -> Option<Value> {
    Location::default().select(node).unwrap().to_value().ok()
}

/// Compares by text, so that NaN equals itself and the order of keys counts.
#[track_caller]
pub fn assert_same(left: &Value, right: &Value, context: impl std::fmt::Display) {
    assert_eq!(format!("{left:?}"), format!("{right:?}"), "{context}");
}

/// The text with no Kubernetes object in it, for laws that need a scalar to keep its type when it is read
/// alone or when other keys are edited. The new key is not one that a document is likely to have already.
pub fn without_kubernetes_objects(text: &str) -> String {
    text.replace("apiVersion", "ApiVersion")
}
