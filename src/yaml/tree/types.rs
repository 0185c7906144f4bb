//! Picks a document's schema, and gives its scalars the types that this and their tags call for.

use std::ops::Range;

use hashbrown::HashSet;

use super::arena::{Arena, CORE_TAG_PREFIX, NodeId, ReadWarning, Record, Style, flag};
use super::node::Node;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limits::with_stack;
use crate::base::lines::Lines;
use crate::base::scalar::{Kind, core_tag_kind, is_old_boolean, to_bool};
use crate::base::schema::Schema;
use crate::node::Handle;

/// Corrects a tree whose plain scalars were typed by the core schema. It has to wait for the whole tree,
/// since `apiVersion` and `kind` may come last. The schemas agree on all that is outside `doubtful`.
pub(super) fn settle_types(arena: &mut Arena, source: &str, wanted: Schema, doubtful: Range<NodeId>) {
    let is_manifest = wanted == Schema::Auto && is_kubernetes_object(arena, source);
    arena.schema = if is_manifest { Schema::Kubernetes } else { wanted };
    if arena.schema == Schema::Kubernetes {
        type_plain_values(&mut arena.records[doubtful.start as usize..doubtful.end as usize], source);
    }
    apply_tags(arena, source);
    if arena.has_aliases {
        for id in 0..arena.records.len() as NodeId {
            arena.record_mut(id).kind = arena.record(arena.resolve(id)).kind;
        }
    }
}

fn is_kubernetes_object(arena: &Arena, source: &str) -> bool {
    let has_key = |name| arena.find_written_key(source, 0, name).is_some();
    arena.record(0).kind == Kind::Mapping && has_key("apiVersion") && has_key("kind")
}

fn type_plain_values(records: &mut [Record], source: &str) {
    for record in records {
        // Only numbers and short words such as `off` can differ. Digits, signs and the dot precede letters.
        // The tests are joined into one branch, since each alone is hard to predict.
        let may_differ = (record.link <= 3) | (source.byte(record.start as usize) <= b'9');
        let is_one_line_value = (record.style == Style::Plain) & !record.has(flag::KEY | flag::DECODED);
        if may_differ & is_one_line_value & (record.link > 0) {
            record.kind =
                Schema::Kubernetes.plain_kind(&source[record.start as usize..][..record.link as usize]);
        }
    }
}

fn apply_tags(arena: &mut Arena, source: &str) {
    for (id, properties) in &arena.properties {
        let tag = &*properties.full_tag;
        let schema = if arena.record(*id).has(flag::KEY) { Schema::Core } else { arena.schema };
        if let Some(kind) = arena.text(source, *id).and_then(|text| kind_by_tag(tag, text, schema)) {
            arena.records[*id as usize].kind = kind;
        }
        let promised = tag.strip_prefix(CORE_TAG_PREFIX).and_then(core_tag_kind);
        if promised.is_some_and(|promised| promised != arena.record(*id).kind) {
            arena.warnings.push((*id, ReadWarning::UnfitTag));
        }
    }
}

/// The type that a scalar's tag gives it. An application's own tag gives none, except for Kubernetes.
fn kind_by_tag(tag: &str, text: &str, schema: Schema) -> Option<Kind> {
    match tag.strip_prefix(CORE_TAG_PREFIX) {
        Some(core) => Some(schema.kind_under_core_tag(core, text).unwrap_or(Kind::String)),
        None if tag == "!" => Some(Kind::String),
        None if schema == Schema::Kubernetes && !tag.is_empty() => Some(Kind::String),
        None => None,
    }
}

impl Node<'_> {
    /// A warning about the first plain `yes`, `no` or the like, in or below this node, that is a string here
    /// although nobody chose a [`Schema`]. Keys and tagged values are not looked at.
    ///
    /// ```
    /// use yaml_jsonpath::Stream;
    ///
    /// let stream = Stream::parse("{replicas: 2, debug: off}")?;
    /// let warning = stream.documents().next().unwrap().root().schema_warning().unwrap();
    /// assert_eq!(warning.message(), "`off` is read as a string, but YAML 1.1 reads it as false");
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn schema_warning(self) -> Option<Error> {
        first_old_boolean(self, &mut HashSet::new())
    }
}

/// `seen` holds the shared collections that were searched, so that aliases do not multiply the work.
fn first_old_boolean(node: Node<'_>, seen: &mut HashSet<usize>) -> Option<Error> {
    let node = node.resolved();
    // A sequence of documents is `Auto` itself, so each of its items is asked.
    if node.document().schema() != Schema::Auto {
        return None;
    }
    if !node.kind().is_collection() {
        return old_boolean_warning(node);
    }
    if node.is_shared() && !seen.insert(node.identity()) {
        return None;
    }
    let mut values = node.items().chain(node.entries().map(|(_, value)| value));
    with_stack(|| values.find_map(|value| first_old_boolean(value, seen)))
}

fn old_boolean_warning(node: Node<'_>) -> Option<Error> {
    let text = node.written().scalar()?;
    if node.style() != Style::Plain
        || !is_old_boolean(text)
        || node.written().is_key()
        || node.tag().is_some()
    {
        return None;
    }
    let message = format!("{} is read as a string, but YAML 1.1 reads it as {}", quoted(text), to_bool(text));
    Some(node.written().locate_error(Error::new(ErrorKind::Yaml, message)))
}
