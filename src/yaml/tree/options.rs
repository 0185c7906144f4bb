//! Choices for reading.

use crate::base::limits::Limits;
use crate::base::schema::Schema;
use crate::yaml::template::TemplateSyntax;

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
    pub(crate) unrendered: Option<TemplateSyntax>,
    /// How far the file indents a template that is inside a string.
    pub(crate) margin: u16,
    pub(crate) schema: Schema,
    pub(crate) limits: Limits,
}

impl ReadOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Turns off what is read only because the usual readers take it, such as under-indented flow
    /// collections, a tab after a colon and JSON Lines; the manual has the list. A duplicate key and a
    /// value that does not fit its core tag become errors.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Reads only the block between the `---` lines at the top of the text. Edits keep the rest.
    pub fn front_matter(self, front_matter: bool) -> Self {
        Self { front_matter, ..self }
    }

    /// Reads a Helm or Jinja template as the YAML that it is shaped like. Nothing is rendered or run, and
    /// edits keep every action that they were not asked to remove.
    ///
    /// ```
    /// use yaml_jsonpath::{ReadOptions, TemplateSyntax};
    ///
    /// let template = "{{- if .Values.web }}\nimage: {{ .Values.image }}:1.2\n{{- end }}\n";
    /// let stream = ReadOptions::new().unrendered(TemplateSyntax::Auto).parse(template)?;
    /// let image = stream.documents().next().unwrap().root().get("image").unwrap();
    /// assert_eq!(image.as_str(), Some("{{ .Values.image }}:1.2"));
    /// assert!(image.holds_action() && image.is_conditional());
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    ///
    /// A [`Reader`](crate::Reader) then reads all of its input first, since blocks can span documents.
    pub fn unrendered(self, syntax: TemplateSyntax) -> Self {
        Self { unrendered: Some(syntax), ..self }
    }

    /// Sets how plain values are typed, in what is read and in the [fragments](crate::Fragment) that edits
    /// put there.
    pub fn schema(self, schema: Schema) -> Self {
        Self { schema, ..self }
    }

    /// Sets the limits for reading, and for printing, deserializing and editing what was read.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits: limits.capped(), ..self }
    }
}
