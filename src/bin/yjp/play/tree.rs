//! A query's syntax tree, as the rows of an outline.

use serde::Serialize;
use yaml_jsonpath::Query;

use super::bounds::query_builder;
use super::offsets::{Offsets, Span};

#[derive(Serialize)]
pub struct Row {
    depth: usize,
    rule: &'static str,
    span: Span,
    /// Only leaves have it.
    text: Option<String>,
}

pub fn rows(query: &Query) -> Option<Vec<Row>> {
    let root = query_builder(query.dialect()).syntax_tree(query.as_str()).ok()?;
    let offsets = Offsets::new(query.as_str());
    let mut rows = Vec::new();
    let mut pending = vec![(0, &root)];
    while let Some((depth, node)) = pending.pop() {
        let children: Vec<_> = node.children().map(|child| (depth + 1, child)).collect();
        let text = children.is_empty().then(|| node.text().to_owned());
        rows.push(Row { depth, rule: node.rule(), span: offsets.to_span(node.span()), text });
        pending.extend(children.into_iter().rev());
    }
    Some(rows)
}
