//! Flow collections, and JSON.

use super::scalar::{Context, spell_inline, spell_json};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::with_stack;
use crate::base::lines::Lines;
use crate::base::scalar::Kind;
use crate::edit::new_node::{Body, Collection, NewEntry, NewNode, Shape};
use crate::yaml::{Entry, Style, Written};

#[derive(Clone, Debug)]
pub(crate) struct FlowStyle {
    pub(crate) json: bool,
    /// Whether there is a space inside brackets, and inside braces.
    padded: [bool; 2],
    pub(crate) after_comma: &'static str,
    after_colon: &'static str,
    pub(crate) rows: Option<Rows>,
    /// Of the line that new text starts on, if a moved node may keep its lines there.
    pub(crate) margin: Option<String>,
}

/// The layout of a collection with a line for each entry.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    /// Of the line that the collection opens on.
    pub(crate) margin: String,
    pub(crate) step: String,
}

impl Rows {
    /// The layout of `collection`, if its first entry starts a line.
    pub(crate) fn of(collection: Written<'_>) -> Option<Self> {
        let text = collection.text();
        let first = collection.entries().next()?.span().start;
        if collection.style() != Style::Flow || collection.is_bare_pair() || !text.starts_line(first) {
            return None;
        }
        let margin = margin_at(text, collection.content().start);
        let step = margin_at(text, first).strip_prefix(margin).unwrap_or("  ");
        Some(Self { margin: margin.to_owned(), step: step.to_owned() })
    }

    /// The same step, for a collection that opens on the line of `at`.
    pub(crate) fn at(&self, text: &str, at: usize) -> Self {
        Self { margin: margin_at(text, at).to_owned(), step: self.step.clone() }
    }
}

/// Joins lines, with `margin` ahead of each but the first and the empty ones.
pub(super) fn join_lines(lines: &[String], margin: &str) -> String {
    let mut text = lines.first().cloned().unwrap_or_default();
    for line in lines.iter().skip(1) {
        text.extend(["\n", if line.is_empty() { "" } else { margin }, line]);
    }
    text
}

fn margin_at(text: &str, at: usize) -> &str {
    let start = text.line_start(at);
    &text[start..text.skip_blanks(start)]
}

impl FlowStyle {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, padded: [false; 2], after_comma: " ", after_colon: " ", rows: None, margin: None }
    }

    /// The spacing of `node` and the flow collections around it, the nearest counting most.
    pub(crate) fn around(node: Written<'_>, json: bool) -> Self {
        let flows = std::iter::successors(Some(node), |node| node.parent())
            .filter(|node| node.style() == Style::Flow);
        let flows: Vec<_> = flows.filter(|flow| !flow.is_bare_pair()).collect();
        let text = node.text();
        let mut style = Self::new(json);
        let gap_after = |at: usize| match text.byte(at + 1) {
            b'\n' | b'\r' => None,
            next => Some(if next == b' ' || next == b'\t' { " " } else { "" }),
        };
        let first_entries = || flows.iter().filter_map(|flow| flow.entries().next());
        let colon = first_entries()
            .filter(|entry| entry.key.is_some())
            .find_map(|entry| gap_after(entry.value.indicator()?.start));
        // A comma that only ends a list says nothing of the gap between entries.
        let with_second = flows.iter().filter(|flow| flow.entry_count() > 1);
        let comma =
            with_second.filter_map(|flow| flow.entries().next()).filter_map(Entry::comma).find_map(gap_after);
        style.after_comma = comma.or(colon).unwrap_or(" ");
        // Without the space, a plain key would take in the colon.
        style.after_colon = if json { colon.or(comma).unwrap_or(" ") } else { " " };
        for flow in flows.iter().rev().filter(|flow| flow.entry_count() > 0) {
            style.padded[usize::from(flow.kind() == Kind::Mapping)] =
                gap_after(flow.content().start) == Some(" ");
        }
        style
    }

    pub(crate) fn with_rows(&self, rows: Option<Rows>) -> Self {
        Self { rows, ..self.clone() }
    }

    /// A node without its anchor and tag.
    pub(crate) fn content(&self, node: &NewNode, old: Option<Style>) -> Result<String> {
        let moved_lines = node.excerpt.as_ref().and_then(|excerpt| excerpt.flow_lines.as_ref());
        if let Some((lines, margin)) = moved_lines.zip(self.margin.as_ref()) {
            return Ok(join_lines(lines, margin));
        }
        match &node.body {
            Body::Scalar(scalar) if self.json => spell_json(scalar, false),
            Body::Scalar(_) if node.is_bare_tag() => Ok(String::new()),
            Body::Scalar(scalar) => Ok(spell_inline(scalar, Context::Flow, old)),
            Body::Alias(..) if self.json => Err(Error::new(ErrorKind::Value, "JSON has no aliases")),
            Body::Alias(name, _) => Ok(format!("*{name}")),
            Body::Collection(Collection { shape: Shape::Verbatim(lines), .. }) if lines.len() == 1 => {
                Ok(lines.concat())
            }
            Body::Collection(collection) => with_stack(|| self.collection(collection)),
        }
    }

    fn node(&self, node: &NewNode) -> Result<String> {
        let properties = node.properties();
        let content = self.content(node, None)?;
        Ok(if properties.is_empty() || self.json { content } else { format!("{properties} {content}") })
    }

    /// A key in any context, up to its colon.
    pub(crate) fn key(&self, key: &NewNode, context: Context) -> Result<String> {
        match (&key.body, key.properties()) {
            (Body::Scalar(scalar), _) if self.json => spell_json(scalar, true),
            _ if self.json => Err(Error::new(ErrorKind::Value, "JSON has only strings as keys")),
            (Body::Scalar(scalar), properties) if properties.is_empty() => {
                Ok(spell_inline(scalar, context, None))
            }
            // A colon right after an alias would be part of its name.
            (Body::Alias(name, _), _) => Ok(format!("*{name} ")),
            _ => self.with_rows(None).node(key),
        }
    }

    pub(crate) fn entry(&self, entry: &NewEntry) -> Result<String> {
        let value = self.node(&entry.value)?;
        entry.key.as_ref().map_or(Ok(value.clone()), |key| {
            Ok(format!("{}:{}{value}", self.key(key, Context::Flow)?, self.after_colon))
        })
    }

    fn collection(&self, collection: &Collection) -> Result<String> {
        let is_mapping = collection.kind == Kind::Mapping;
        let (open, close) = if is_mapping { ('{', '}') } else { ('[', ']') };
        let mut inner =
            self.with_rows(self.rows.clone().map(|rows| Rows { margin: rows.margin + &rows.step, ..rows }));
        inner.margin = inner.rows.as_ref().map(|rows| rows.margin.clone());
        let entries =
            collection.entries.iter().map(|entry| inner.entry(entry)).collect::<Result<Vec<_>>>()?;
        Ok(match &self.rows {
            _ if entries.is_empty() => format!("{open}{close}"),
            Some(Rows { margin, step }) => {
                format!(
                    "{open}\n{margin}{step}{}\n{margin}{close}",
                    entries.join(&format!(",\n{margin}{step}"))
                )
            }
            None => {
                let pad = if self.padded[usize::from(is_mapping)] { " " } else { "" };
                format!("{open}{pad}{}{pad}{close}", entries.join(&format!(",{}", self.after_comma)))
            }
        })
    }
}
