//! Whether a document is JSON, so that edits keep it so.

use super::arena::Style;
use super::document::Document;
use super::written::Written;
use crate::base::scalar::{Kind, is_json};

impl Document<'_> {
    /// Whether the root is a JSON object or array, or a template of one.
    pub(crate) fn is_json_collection(&self) -> bool {
        *self.is_json_collection.get_or_init(|| {
            let root = self.written(0);
            root.style() == Style::Flow && (is_json(&self.text[root.span()]) || is_json_template(root))
        })
    }
}

/// Whether the root holds actions, a string in JSON's quotes, and nothing that only YAML has.
fn is_json_template(root: Written<'_>) -> bool {
    let holds_action = |node: Written<'_>| !node.document.actions_in(node.content()).is_empty();
    let could_be_json = |node: Written<'_>| match node.style() {
        _ if node.properties().is_some() => false,
        Style::Flow | Style::DoubleQuoted => true,
        Style::Plain => holds_action(node) || (node.kind() != Kind::String && !node.is_key()),
        _ => false,
    };
    holds_action(root)
        && root.descendants().all(could_be_json)
        && root.descendants().any(|node| node.style() == Style::DoubleQuoted)
}
