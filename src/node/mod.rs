//! What the evaluator, the printers and the deserializer may ask of a tree.
//!
//! The items here are `pub` because public traits name them as bounds. The module is private, which
//! seals those traits.
#![allow(unreachable_pub, missing_docs)]

mod built;
mod identity;
mod indexed;
mod item;
mod json;
mod order;

use std::borrow::Cow;
use std::ops::Range;

pub use self::built::Built;
pub(crate) use self::built::{BYTES_PER_NODE, Member};
pub(crate) use self::identity::Identity;
pub(crate) use self::indexed::{IndexedValue, Origin};
pub(crate) use self::item::LONG_TEXT;
pub use self::item::{Edge, Item, Owned};
pub(crate) use self::json::{JsonForm, JsonWriter, action_is_no_data};
pub(crate) use self::order::SortKey;
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limits, with_stack};
use crate::base::number::Number;
use crate::base::scalar::Kind;
use crate::base::value::Value;

/// A node's value, short of its children.
#[derive(Clone, Debug, PartialEq)]
pub enum View<'v> {
    Null,
    Boolean(bool),
    Number(Number),
    String(&'v str),
    Sequence,
    Mapping,
}

impl View<'_> {
    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Null => Kind::Null,
            Self::Boolean(_) => Kind::Boolean,
            Self::Number(_) => Kind::Number,
            Self::String(_) => Kind::String,
            Self::Sequence => Kind::Sequence,
            Self::Mapping => Kind::Mapping,
        }
    }
}

/// How the function `to_yaml` reaches the printer, which builds on the evaluator. `print` implements it.
pub trait Printable: Sized {
    fn yaml_of(item: Item<'_, Self>) -> Result<String>;
}

/// A cheap reference to a node of some tree. It sees through aliases, merge keys and tags.
pub trait Handle: Copy + Printable {
    fn view<'v>(self) -> View<'v>
    where
        Self: 'v;

    /// The number of items or entries.
    fn child_count(self) -> usize;

    fn item(self, index: usize) -> Option<Self>;

    /// The key and value of the entry whose key is a scalar with this text.
    fn member<'v>(self, name: &'v str) -> Option<(Item<'v, Self>, Self)>
    where
        Self: 'v;

    /// The value under `name` of a node that is not [shared](Self::is_shared), if it has one. The outer `None`
    /// is for a step that needs more care: the value is shared, or its key has an alternative.
    #[inline(always)]
    fn simple_member(self, name: &str) -> Option<Option<Self>> {
        let value = self.member(name).map(|(_, value)| value);
        (!value.is_some_and(Self::is_shared)).then_some(value)
    }

    /// Whether this is a string with this text.
    #[inline(always)]
    fn is_string(self, text: &str) -> bool {
        matches!(self.view(), View::String(own) if own == text)
    }

    /// A sequence's items; nothing for other nodes.
    fn items(self) -> impl Iterator<Item = Self>;

    /// A mapping's keys and values; nothing for other nodes.
    fn entries<'v>(self) -> impl Iterator<Item = (Item<'v, Self>, Self)>
    where
        Self: 'v;

    /// For a key, the next entry of that name which a template has in another branch.
    fn next_alternative(self) -> Option<(Self, Self)> {
        None
    }

    /// Whether this is the key of such a later entry. As data, only the first counts.
    fn is_alternative(self) -> bool {
        false
    }

    /// Whether two keys stand in different branches of one block, and so are never rendered together.
    fn excludes(self, _other: Self) -> bool {
        false
    }

    /// Tells this node from every other of its tree.
    fn identity(self) -> usize;

    fn kind(self) -> Kind {
        self.view().kind()
    }

    /// How many nodes this is, with those below it. Long text counts as several.
    fn weight(self) -> usize {
        let own = 1 + if let View::String(text) = self.view() { text.len() / BYTES_PER_NODE } else { 0 };
        let children = self.items().chain(self.entries().map(|(_, value)| value));
        own + children.map(|child| with_stack(|| child.weight())).sum::<usize>()
    }

    /// A test for nodes within this one, which fails only if no mapping in them has the key `name`. It is
    /// to be asked in the order of a descent.
    fn key_prefilter(self, _name: &str) -> impl FnMut(Self) -> bool {
        |_| true
    }

    /// A scalar as its source spells it, if the tree remembers that.
    fn spelling<'v>(self) -> Option<&'v str>
    where
        Self: 'v,
    {
        None
    }

    /// Whether a step to this node counts against the limit on aliases: one led here, or it has a
    /// [merge cost](Self::merge_cost).
    fn is_shared(self) -> bool {
        false
    }

    /// Whether an alias may stand anywhere in this node's tree.
    fn may_have_aliases(self) -> bool {
        false
    }

    /// How many nodes it takes to find what this mapping inherits, if the tree has left that for later.
    fn merge_cost(self) -> usize {
        0
    }

    /// The limits that the tree was read under, and how many nodes it has if it can hold aliases.
    fn bounds(self) -> (Limits, usize) {
        (Limits::default(), 0)
    }

    fn tag(self) -> Option<String> {
        None
    }

    fn anchor(self) -> Option<String> {
        None
    }

    fn comment(self) -> Option<String> {
        None
    }

    /// Whether it was read from base64, so that no message may show it.
    fn is_decoded(self) -> bool {
        false
    }

    /// Whether it is the inner mapping of an unquoted `{{ … }}`.
    fn is_placeholder(self) -> bool {
        false
    }

    fn line(self) -> Option<usize> {
        None
    }

    fn span(self) -> Option<Range<usize>> {
        None
    }

    /// The name of the input.
    fn file(self) -> Option<String> {
        None
    }

    /// Points an error at this node, if it has a place in a text.
    fn locate_error(self, error: Error) -> Error {
        error
    }
}

/// The budget for one walk from `node`, under its own tree's limits.
pub(crate) fn budget_of(node: impl Handle) -> Budget {
    let (limits, nodes) = node.bounds();
    Budget::new(&limits, nodes)
}

/// The text that a name is compared with, if `node` is a scalar.
pub(crate) fn scalar_text<'v>(node: impl Handle + 'v) -> Option<Cow<'v, str>> {
    if let Some(spelling) = node.spelling() {
        return Some(spelling.into());
    }
    match node.view() {
        View::Null => Some("null".into()),
        View::Boolean(boolean) => Some(if boolean { "true" } else { "false" }.into()),
        View::Number(number) => Some(number.to_string().into()),
        View::String(text) => Some(text.into()),
        View::Sequence | View::Mapping => None,
    }
}

impl Value {
    /// The value of the entry whose key has this text, if this is a mapping. Of several, the last counts.
    ///
    /// ```
    /// use yaml_jsonpath::Value;
    ///
    /// let ports: Value = serde_json::from_str(r#"{"web": [80, 443]}"#).unwrap();
    /// let web = ports.get("web").and_then(Value::as_sequence).unwrap();
    /// assert_eq!(web[1].as_i64(), Some(443));
    /// ```
    pub fn get(&self, name: &str) -> Option<&Self> {
        self.pair(name).map(|(_, value)| value)
    }

    fn pairs(&self) -> &[(Self, Self)] {
        self.as_mapping().unwrap_or_default()
    }

    fn elements(&self) -> &[Self] {
        self.as_sequence().unwrap_or_default()
    }

    fn pair(&self, name: &str) -> Option<&(Self, Self)> {
        self.pairs().iter().rfind(|(key, _)| scalar_text(key).is_some_and(|text| text == name))
    }
}

impl Handle for &Value {
    #[inline]
    fn view<'v>(self) -> View<'v>
    where
        Self: 'v,
    {
        match self {
            Value::Null => View::Null,
            Value::Boolean(boolean) => View::Boolean(*boolean),
            Value::Number(number) => View::Number(number.clone()),
            Value::String(text) => View::String(text),
            Value::Sequence(_) => View::Sequence,
            Value::Mapping(_) => View::Mapping,
        }
    }

    fn child_count(self) -> usize {
        self.pairs().len() + self.elements().len()
    }

    fn item(self, index: usize) -> Option<Self> {
        self.elements().get(index)
    }

    fn member<'v>(self, name: &'v str) -> Option<(Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        self.pair(name).map(|(key, value)| (Item::Node(key), value))
    }

    fn items(self) -> impl Iterator<Item = Self> {
        self.elements().iter()
    }

    fn entries<'v>(self) -> impl Iterator<Item = (Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        self.pairs().iter().map(|(key, value)| (Item::Node(key), value))
    }

    fn identity(self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn spelling<'v>(self) -> Option<&'v str>
    where
        Self: 'v,
    {
        if let Value::Number(number) = self { number.spelling() } else { None }
    }
}
