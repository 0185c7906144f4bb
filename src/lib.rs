#![doc = include_str!("../docs/library.md")]
#![warn(unreachable_pub, missing_debug_implementations)]
#![warn(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::print_stdout,
    clippy::print_stderr,
    clippy::exit
)]

mod adapters;
mod edit;
mod error;
mod eval;
mod function;
mod limits;
mod lines;
mod location;
mod node;
mod number;
mod patch;
mod pattern;
mod plan;
mod query;
mod scalar;
mod span;
mod syntax;
mod template;
mod value;
mod yaml;

pub use crate::edit::{Aliases, Edit, Edited, Fragment, NewValue, Replacement, Splice};
pub use crate::error::{Error, ErrorKind, Result};
pub use crate::eval::Hint;
pub use crate::function::{Argument, Function, ParameterType};
pub use crate::limits::Limits;
pub use crate::location::{Location, PathFormat, Step};
pub use crate::number::Number;
pub use crate::patch::Patch;
pub use crate::query::{Condition, Editable, Match, Query, QueryBuilder, Queryable, Vacancy, select};
pub use crate::scalar::Kind;
pub use crate::span::Position;
pub use crate::syntax::{Dialect, Indexing, SyntaxNode};
pub use crate::template::Template;
pub use crate::value::Value;
pub use crate::yaml::{Batch, Document, Encoding, Node, ReadOptions, Reader, Stream, Style};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
