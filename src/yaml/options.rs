//! Choices for reading.

use crate::limits::Limits;

/// How to read YAML, for when [`Stream::parse`](crate::Stream::parse) and
/// [`Reader::new`](crate::Reader::new) do not fit.
///
/// ```
/// use yaml_jsonpath::ReadOptions;
///
/// let page = "---\ntitle: Hello\n---\n# Hello\n";
/// let stream = ReadOptions::new().front_matter(true).parse(page)?;
/// assert_eq!(stream.documents().len(), 1);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct ReadOptions {
    pub(crate) strict: bool,
    pub(crate) front_matter: bool,
    pub(crate) limits: Limits,
}

impl ReadOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Turns off what is read only because the usual readers take it: under-indented flow collections
    /// and quoted scalars, a tab after a colon, `[cat, -]`, surrogate pairs and JSON Lines. A duplicate key
    /// and a value that does not fit its core tag become errors.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Reads only the block between the `---` lines at the top of the text. Edits keep the rest.
    pub fn front_matter(self, front_matter: bool) -> Self {
        Self { front_matter, ..self }
    }

    /// Sets the limits for reading, and for printing, deserializing and editing what was read.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits: limits.capped(), ..self }
    }
}
