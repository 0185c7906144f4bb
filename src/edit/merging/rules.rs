//! The ways to merge, and what each makes of a null, a directive and a list.

use super::kubernetes::{DIRECTIVE, Directive, Field};
use crate::base::scalar::Kind;
use crate::edit::MergeOptions;
use crate::edit::new_node::{Form, NewEntry, NewNode};

/// The rules of a merge at one node.
#[derive(Clone, Copy)]
pub(crate) enum Merging<'a> {
    /// The new side replaces the old, unless both are mappings or the options say otherwise.
    With(&'a MergeOptions),
    /// Sequences join and scalars replace; any other pairing is an error. These are an Overlay's rules.
    Concatenating,
    /// The rules of a strategic merge patch.
    Strategic(Field),
}

impl<'a> Merging<'a> {
    pub(super) fn member(self, name: Option<&str>) -> Self {
        match self {
            Self::Strategic(field) => Self::Strategic(name.map_or(Field::Other, |name| field.member(name))),
            Self::With(_) | Self::Concatenating => self,
        }
    }

    pub(super) fn item(self) -> Self {
        match self {
            Self::Strategic(field) => Self::Strategic(field.item()),
            Self::With(_) | Self::Concatenating => self,
        }
    }

    pub(super) fn is_strategic(self) -> bool {
        matches!(self, Self::Strategic(_))
    }

    pub(super) fn only_adds(self) -> bool {
        matches!(self, Self::With(options) if options.if_missing)
    }

    /// Whether `value` is a null that asks for its key to go.
    pub(super) fn deletes(self, value: &NewNode) -> bool {
        let null_deletes = match self {
            Self::With(options) => options.null_deletes,
            Self::Concatenating => false,
            Self::Strategic(_) => true,
        };
        // A key that only actions fill reads as null.
        let is_filled = value.scalar().is_some_and(|scalar| matches!(scalar.form, Form::WithActions(..)));
        null_deletes
            && value.kind() == Kind::Null
            && !is_filled
            && value.tag.as_deref().is_none_or(|tag| tag == "!!null")
    }

    pub(super) fn is_directive(self, entry: &NewEntry) -> bool {
        self.is_strategic() && entry.name() == Some(DIRECTIVE)
    }

    /// The directive that a mapping holds.
    pub(super) fn directive(self, mapping: &NewNode) -> Option<Directive> {
        let entry = mapping.entries().iter().find(|entry| self.is_directive(entry))?;
        Directive::named(&entry.value.scalar()?.text)
    }

    /// Whether `item` is no item, but asks for its whole list to be replaced.
    pub(super) fn replaces_list(self, item: &NewNode) -> bool {
        item.entries().len() == 1 && self.directive(item) == Some(Directive::Replace)
    }

    /// The keys that tell items apart, of which the first that an item has counts.
    pub(super) fn item_keys(self) -> Vec<&'a str> {
        match self {
            Self::With(options) => options.by.iter().map(String::as_str).collect(),
            Self::Concatenating => Vec::new(),
            Self::Strategic(field) => field.merge_key().into_iter().collect(),
        }
    }

    /// Whether the items of the new `list` go into the old one, which they would otherwise replace.
    pub(super) fn merges_items(self, list: &NewNode) -> bool {
        let mut items = list.entries().iter().map(|entry| &entry.value);
        match self {
            Self::With(options) if options.join => true,
            Self::With(options) if options.by.is_empty() || list.entries().is_empty() => false,
            Self::With(_) => items.all(|item| item.kind() == Kind::Mapping),
            Self::Concatenating => false,
            Self::Strategic(field) => {
                let is_merged = field == Field::Set || field.merge_key().is_some();
                is_merged && !items.any(|item| self.replaces_list(item))
            }
        }
    }
}
