//! New content as a tree: the data, and as much of its spelling as should survive.

use crate::scalar::Kind;
use crate::value::Value;
use crate::yaml::Style;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub(crate) anchor: Option<String>,
    /// As spelled.
    pub(crate) tag: Option<String>,
    /// The end-of-line comment, from its `#`.
    pub(crate) comment: Option<String>,
    pub(crate) body: Body,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Body {
    Scalar(Scalar),
    Alias(String, Kind),
    Collection(Collection),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scalar {
    /// A string's value, or another scalar's spelling.
    pub(crate) text: String,
    pub(crate) kind: Kind,
    pub(crate) form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    /// Data, to be spelled so that every reader takes it for what it is.
    Free,
    /// Typed without quotes, and so written without them where it can be.
    Plain,
    /// Typed in quotes. With the source, if that is one line.
    Quoted(Style, Option<String>),
    /// Typed under `>`, with these lines.
    Folded(Vec<String>),
    /// Typed under `|`.
    Literal,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Collection {
    pub(crate) kind: Kind,
    pub(crate) entries: Vec<NewEntry>,
    pub(crate) shape: Shape,
    /// Comment lines after the last entry.
    pub(crate) below: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Block style in block context.
    Free,
    Flow,
    /// Flow style with these lines, the later ones indented from the parent's column.
    Verbatim(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NewEntry {
    /// The comment lines and blank lines over it.
    pub(crate) above: Vec<String>,
    pub(crate) key: Option<Part>,
    pub(crate) value: Part,
}

impl NewEntry {
    pub(crate) fn item(value: Part) -> Self {
        Self { above: Vec::new(), key: None, value }
    }

    pub(crate) fn pair(key: Part, value: Part) -> Self {
        Self { above: Vec::new(), key: Some(key), value }
    }

    /// The key's text, if it is a scalar.
    pub(crate) fn name(&self) -> Option<&str> {
        self.key.as_ref()?.scalar().map(|scalar| scalar.text.as_str())
    }
}

impl From<Body> for Part {
    fn from(body: Body) -> Self {
        Self { anchor: None, tag: None, comment: None, body }
    }
}

impl Part {
    pub(crate) fn text(text: &str) -> Self {
        Self::free(Kind::String, text.to_owned())
    }

    fn free(kind: Kind, text: String) -> Self {
        Body::Scalar(Scalar { text, kind, form: Form::Free }).into()
    }

    pub(crate) fn collection(kind: Kind, entries: Vec<NewEntry>) -> Self {
        Body::Collection(Collection { kind, entries, shape: Shape::Free, below: Vec::new() }).into()
    }

    pub(crate) fn from_value(value: &Value) -> Self {
        crate::limits::deeper(|| match value {
            Value::Null => Self::free(Kind::Null, "null".to_owned()),
            Value::Boolean(boolean) => Self::free(Kind::Boolean, boolean.to_string()),
            Value::Number(number) => Self::free(Kind::Number, number.to_string()),
            Value::String(text) => Self::text(text),
            Value::Sequence(items) => Self::collection(
                Kind::Sequence,
                items.iter().map(Self::from_value).map(NewEntry::item).collect(),
            ),
            Value::Mapping(pairs) => {
                let pair = |(key, value): &(Value, Value)| {
                    NewEntry::pair(Self::from_value(key), Self::from_value(value))
                };
                Self::collection(Kind::Mapping, pairs.iter().map(pair).collect())
            }
        })
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.body {
            Body::Scalar(Scalar { kind, .. })
            | Body::Alias(_, kind)
            | Body::Collection(Collection { kind, .. }) => *kind,
        }
    }

    pub(crate) fn scalar(&self) -> Option<&Scalar> {
        if let Body::Scalar(scalar) = &self.body { Some(scalar) } else { None }
    }

    pub(crate) fn entries(&self) -> &[NewEntry] {
        if let Body::Collection(collection) = &self.body { &collection.entries } else { &[] }
    }

    /// The child with this number, where a mapping's keys and values both count.
    pub(crate) fn child_mut(&mut self, number: usize) -> Option<&mut Self> {
        let Body::Collection(Collection { kind, entries, .. }) = &mut self.body else { return None };
        match kind {
            Kind::Mapping if number.is_multiple_of(2) => entries.get_mut(number / 2)?.key.as_mut(),
            Kind::Mapping => entries.get_mut(number / 2).map(|entry| &mut entry.value),
            _ => entries.get_mut(number).map(|entry| &mut entry.value),
        }
    }

    /// A key that stands twice in one of the mappings here.
    pub(crate) fn repeated_key(&self) -> Option<&str> {
        self.values().find_map(|part| {
            let mut seen = hashbrown::HashSet::new();
            part.entries().iter().filter_map(NewEntry::name).find(|&name| !seen.insert(name))
        })
    }

    /// Whether this is a mapping, and not an alias of one.
    pub(crate) fn is_mapping(&self) -> bool {
        matches!(self.body, Body::Collection(Collection { kind: Kind::Mapping, .. }))
    }

    /// The anchor and the tag, as they are written ahead of the content.
    pub(crate) fn properties(&self) -> String {
        properties(self.anchor.as_deref(), self.tag.as_deref())
    }

    /// This part and all the values below it.
    pub(crate) fn values(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|part| pending.extend(part.entries().iter().rev().map(|entry| &entry.value)))
        })
    }

    /// Whether a comment stands below the top level.
    pub(crate) fn has_inner_comments(&self) -> bool {
        let is_commented = |entry: &NewEntry| {
            entry.value.comment.is_some() || entry.above.iter().any(|line| !line.is_empty())
        };
        self.values().any(|part| match &part.body {
            Body::Collection(collection) => {
                !collection.below.is_empty() || collection.entries.iter().any(is_commented)
            }
            _ => false,
        })
    }
}

pub(crate) fn properties(anchor: Option<&str>, tag: Option<&str>) -> String {
    let anchor = anchor.map(|name| format!("&{name}"));
    [anchor.as_deref(), tag].into_iter().flatten().collect::<Vec<_>>().join(" ")
}
