//! The choices that are settled before a query is parsed.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::function::Function;
use crate::base::limits::Limits;

/// A query language. It parses from, and displays as, its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// RFC 9535, and additions in syntax that the RFC rejects: `spec.replicas`, `~`, `=~`, `in` and more.
    #[default]
    Extended,
    /// RFC 9535 alone.
    Rfc9535,
    /// The language of vmware-labs/yaml-jsonpath.
    Vmware,
    /// The language of brunerd/jsonpath, with JavaScript expressions.
    Brunerd,
    /// The language of evilmonkeyinc/jsonpath.
    Evilmonkey,
    /// JSPath.
    Jspath,
    /// JSON Pointer, RFC 6901.
    Pointer,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[
        Self::Extended,
        Self::Rfc9535,
        Self::Vmware,
        Self::Brunerd,
        Self::Evilmonkey,
        Self::Jspath,
        Self::Pointer,
    ];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Extended => "extended",
            Self::Rfc9535 => "rfc9535",
            Self::Vmware => "vmware",
            Self::Brunerd => "brunerd",
            Self::Evilmonkey => "evilmonkey",
            Self::Jspath => "jspath",
            Self::Pointer => "pointer",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(formatter)
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|dialect| dialect.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|dialect| dialect.name()).collect();
            let error = Error::new(ErrorKind::Query, format!("there is no dialect {}", quoted(name)));
            error.with_help(format!("the dialects are {}", names.join(", ")))
        })
    }
}

/// Which selectors of [`Dialect::Evilmonkey`] may address a mapping or a string by position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Indexing {
    pub(super) indices: bool,
    pub(super) unions: bool,
    pub(super) slices: bool,
}

impl Indexing {
    /// None of them, which is the default.
    pub const NONE: Self = Self { indices: false, unions: false, slices: false };
    /// All three kinds.
    pub const ALL: Self = Self { indices: true, unions: true, slices: true };

    /// Whether a single index or script does: `[0]`.
    pub fn indices(self, indices: bool) -> Self {
        Self { indices, ..self }
    }

    /// Whether a union does: `[0,2]`.
    pub fn unions(self, unions: bool) -> Self {
        Self { unions, ..self }
    }

    /// Whether a slice does: `[0:2]`.
    pub fn slices(self, slices: bool) -> Self {
        Self { slices, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) dialect: Dialect,
    pub(crate) limits: Limits,
    pub(crate) functions: BTreeMap<String, Function>,
    pub(crate) index_maps: Indexing,
    pub(crate) index_strings: Indexing,
}
