//! All the documents of a text.

use std::fmt;

use super::document::Document;
use super::options::ReadOptions;
use super::split::{Cut, Framing, Splitter, front_matter};
use crate::error::{Error, ErrorKind, Result};

/// The parsed documents of a text, which it borrows.
#[derive(Clone)]
pub struct Stream<'s> {
    pub(crate) text: &'s str,
    /// Where the text starts in the input, if it is only a [`Batch`](crate::Batch) of it.
    pub(crate) base: usize,
    pub(crate) documents: Vec<Document<'s>>,
    placeholder: Option<Document<'s>>,
    pub(crate) options: ReadOptions,
}

impl ReadOptions {
    /// Parses every document of `text`.
    ///
    /// # Errors
    ///
    /// If the text is not YAML or passes a limit.
    pub fn parse(self, text: &str) -> Result<Stream<'_>> {
        Stream::from_cuts(text, 0, &self.cut_whole(text)?, self)
    }

    pub(crate) fn cut_whole(self, text: &str) -> Result<Vec<Cut>> {
        if self.front_matter {
            return front_matter(text).map(Vec::from_iter).map_err(|fence| {
                let error = Error::new(ErrorKind::Yaml, "the front matter is never closed");
                error.with_help("end it with a line `---`").at(text, fence)
            });
        }
        let mut cuts = Vec::new();
        Splitter::new(!self.strict).split(text, 0, true, &mut cuts);
        Ok(cuts)
    }
}

impl<'s> Stream<'s> {
    /// Parses every document of `text`, which may be YAML, JSON or JSON Lines. For other options see
    /// [`ReadOptions`].
    ///
    /// # Errors
    ///
    /// If the text is not YAML or passes a limit.
    pub fn parse(text: &'s str) -> Result<Self> {
        ReadOptions::new().parse(text)
    }

    pub(super) fn from_cuts(text: &'s str, base: usize, cuts: &[Cut], options: ReadOptions) -> Result<Self> {
        let mut stream =
            Self { text, base, documents: Vec::with_capacity(cuts.len()), placeholder: None, options };
        for cut in cuts {
            let document = Document::load(text[cut.range(base)].into(), cut.clone(), options)?;
            if cut.has_document {
                stream.documents.push(document);
            } else if cut.index == 0 {
                stream.placeholder = Some(document);
            }
        }
        stream.placeholder.take_if(|_| !stream.documents.is_empty());
        Ok(stream)
    }

    /// The documents, in order.
    pub fn documents(&self) -> std::slice::Iter<'_, Document<'s>> {
        self.documents.iter()
    }

    /// An empty document for edits to fill, if the text is empty or only comments and so has none.
    pub fn placeholder(&self) -> Option<&Document<'s>> {
        self.placeholder.as_ref()
    }

    /// The text that was parsed.
    pub fn as_str(&self) -> &'s str {
        self.text
    }

    pub(crate) fn framing(&self) -> Framing {
        match self.documents.first() {
            _ if self.options.front_matter => Framing::FrontMatter,
            first => first.map_or(Framing::Markers, |first| first.cut.framing),
        }
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Stream").field("documents", &self.documents).finish_non_exhaustive()
    }
}
