//! Finds the values that another schema reads otherwise.

use hashbrown::HashSet;

use super::arena::Style;
use super::node::Node;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limits::with_stack;
use crate::base::scalar::{Kind, to_bool};
use crate::base::schema::Schema;
use crate::node::Handle;

impl Node<'_> {
    /// A warning about the first value, in or below this node, to which `other` gives another type or
    /// value than it has here. Keys and tagged values are not looked at.
    ///
    /// ```
    /// use yaml_jsonpath::{Schema, Stream};
    ///
    /// let stream = Stream::parse("{replicas: 2, mode: 0644}")?;
    /// let warning = stream.documents().next().unwrap().root().schema_warning(Schema::Kubernetes).unwrap();
    /// assert_eq!(warning.message(), "`0644` is read as 644, but Kubernetes reads it as 420");
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn schema_warning(self, other: Schema) -> Option<Error> {
        first_difference(self, other, &mut HashSet::new())
    }
}

/// `seen` holds the shared collections that were searched, so that aliases do not multiply the work.
fn first_difference(node: Node<'_>, other: Schema, seen: &mut HashSet<usize>) -> Option<Error> {
    let node = node.resolved();
    if !node.kind().is_collection() {
        return difference(node, other);
    }
    if node.is_shared() && !seen.insert(node.identity()) {
        return None;
    }
    let mut values = node.items().chain(node.entries().map(|(_, value)| value));
    with_stack(|| values.find_map(|value| first_difference(value, other, seen)))
}

fn difference(node: Node<'_>, other: Schema) -> Option<Error> {
    if node.style() != Style::Plain || node.written().is_key() || node.tag().is_some() {
        return None;
    }
    let text = node.written().scalar()?;
    let own = node.schema();
    let kind = node.kind();
    if kind == other.plain_kind(text) && (kind != Kind::Number || has_one_value(text, own, other)) {
        return None;
    }
    let message = format!(
        "{} is read as {}, but {} reads it as {}",
        quoted(text),
        meaning(text, own),
        other.reader(),
        meaning(text, other)
    );
    Some(node.written().locate_error(Error::new(ErrorKind::Yaml, message)))
}

fn has_one_value(number: &str, own: Schema, other: Schema) -> bool {
    // Where both see a number, they can only differ on whether a leading zero means octal.
    !number.trim_start_matches(['-', '+']).starts_with('0')
        || own.to_number(number) == other.to_number(number)
}

fn meaning(text: &str, schema: Schema) -> String {
    match schema.plain_kind(text) {
        Kind::Boolean => to_bool(text).to_string(),
        Kind::Number => schema.to_number(text).to_string(),
        kind => format!("a {kind}"),
    }
}
