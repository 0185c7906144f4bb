//! The new values that edits take.

use std::str::FromStr;
use std::sync::Arc;

use serde::Serialize;

use super::copy::{Copier, Links};
use super::part::Part;
use crate::adapters::serialize_with_tags;
use crate::error::{Error, ErrorKind, Result};
use crate::lines::lines_from;
use crate::node::Item;
use crate::value::Value;
use crate::yaml::{Node, Stream};

/// A new value that is written as YAML, and keeps how it was typed: `1.10`, `'quoted'`, `!Ref name`,
/// `v4 # pinned`, `*anchor`. Collections take the style of the place that they go to.
///
/// Any other value of an edit is data, so a `&str` is always just text.
#[derive(Clone, Debug)]
pub struct Fragment {
    pub(crate) part: Arc<Part>,
    /// The data, with aliases expanded, for comparing.
    pub(crate) data: Arc<Value>,
    /// Whether someone typed it, and so may have meant a string.
    pub(crate) is_typed: bool,
    /// The aliases whose anchors the edited document must have.
    pub(crate) outside_aliases: Vec<String>,
    /// Whether comment lines stand around it that no entry of its own can hold.
    pub(crate) has_loose_comments: bool,
}

impl Fragment {
    /// Parses one YAML node.
    ///
    /// # Errors
    ///
    /// An [`ErrorKind::Value`] if the text is not YAML, holds no node or holds several documents.
    pub fn parse(yaml: &str) -> Result<Self> {
        let refuse = |message: &str| Err(Error::new(ErrorKind::Value, message).at(yaml, 0..yaml.len()));
        let stream = match Stream::parse(yaml) {
            Ok(stream) => stream,
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => {
                return Self::with_outside_aliases(yaml).ok_or_else(|| error.with_kind(ErrorKind::Value));
            }
        };
        match &stream.documents[..] {
            [document] if !document.is_empty() => {
                let root = document.root();
                let mut around =
                    yaml[..root.span().start].lines().chain(yaml[root.span().end..].lines().skip(1));
                let has_loose_comments = root.written().entry_count() == 0
                    && around.any(|line| line.trim_start().starts_with('#'));
                match document.warnings().find(|warning| warning.kind() == ErrorKind::DuplicateKey) {
                    Some(duplicate) => Err(duplicate.with_kind(ErrorKind::Value)),
                    None => {
                        Ok(Self { is_typed: true, has_loose_comments, ..Self::adapted(root, Links::Kept)? })
                    }
                }
            }
            [_, _, ..] => refuse("the value holds more than one document"),
            _ if yaml.contains('#') => refuse("the value is only a comment"),
            _ => refuse("the value is empty"),
        }
    }

    /// Parses a value with aliases to anchors that it lacks, after stand-ins for those.
    fn with_outside_aliases(yaml: &str) -> Option<Self> {
        let name = |rest: &'_ str| {
            rest.split(|next: char| !next.is_alphanumeric() && !"-_".contains(next)).next().map(str::to_owned)
        };
        let stand_ins: String = yaml
            .split('*')
            .skip(1)
            .filter_map(name)
            .filter(|name| !name.is_empty())
            .map(|name| format!("&{name} {{}},"))
            .collect();
        let indented: String = lines_from(yaml, 0).map(|line| format!(" {}\n", &yaml[line])).collect();
        let text = format!("- [{stand_ins}]\n-\n{indented}");
        let stream = Stream::parse(&text).ok()?;
        let value = stream.documents().next()?.root().items().nth(1)?;
        let is_outside = |node: &crate::yaml::Written<'_>| node.resolved().id < value.written().id;
        let outside_aliases: Vec<_> = value
            .written()
            .descendants()
            .filter(is_outside)
            .filter_map(|node| node.alias().map(str::to_owned))
            .collect();
        let fragment = Self::adapted(value, Links::Kept).ok().filter(|_| !outside_aliases.is_empty())?;
        Some(Self { outside_aliases, ..fragment })
    }

    /// A node of another text, to be written like its new neighbours.
    pub(crate) fn adapted<'a>(node: Node<'a>, links: Links<'a>) -> Result<Self> {
        Self::copied(node, &Copier::adapting(node.written(), links))
    }

    pub(crate) fn copied<'a>(node: Node<'a>, copier: &Copier<'a>) -> Result<Self> {
        let data = Item::Node(node).to_value(&Item::Node(node).budget(), 0)?;
        Ok(Self::new(copier.part(node)?, data))
    }

    fn new(part: Part, data: Value) -> Self {
        Self {
            part: Arc::new(part),
            data: Arc::new(data),
            is_typed: false,
            outside_aliases: Vec::new(),
            has_loose_comments: false,
        }
    }

    /// Another part of the same value.
    pub(crate) fn with_part(&self, part: Part) -> Self {
        Self { part: Arc::new(part), ..self.clone() }
    }
}

impl FromStr for Fragment {
    type Err = Error;

    fn from_str(yaml: &str) -> Result<Self> {
        Self::parse(yaml)
    }
}

/// Data as a fragment, for when one variable is to hold either.
impl From<Value> for Fragment {
    fn from(value: Value) -> Self {
        Self::new(Part::from_value(&value), value)
    }
}

mod sealed {
    #[allow(unreachable_pub)]
    pub trait Sealed {
        fn to_fragment(&self) -> crate::error::Result<super::Fragment>;
    }
}

/// What an edit takes as its new value: a [`Fragment`] of YAML, or any data that implements
/// [`Serialize`]. The trait is sealed.
pub trait NewValue: sealed::Sealed {}

impl<T: sealed::Sealed> NewValue for T {}

impl<T: Serialize> sealed::Sealed for T {
    fn to_fragment(&self) -> Result<Fragment> {
        let (value, tags) = serialize_with_tags(self)?;
        let mut part = Part::from_value(&value);
        for (way, tag) in tags {
            if let Some(tagged) = way.into_iter().try_fold(&mut part, Part::child_mut) {
                tagged.tag = Some(tag);
            }
        }
        Ok(Fragment::new(part, value))
    }
}

impl sealed::Sealed for Fragment {
    fn to_fragment(&self) -> Result<Fragment> {
        Ok(self.clone())
    }
}

impl sealed::Sealed for &Fragment {
    fn to_fragment(&self) -> Result<Fragment> {
        Ok((*self).clone())
    }
}
