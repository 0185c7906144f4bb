//! A document part of the way through several rounds of edits.

use crate::base::error::Error;
use crate::edit::model::history::History;
use crate::edit::model::splice::Splice;
use crate::yaml::Document;

pub(crate) struct Draft<'a> {
    original: &'a Document<'a>,
    edited: Option<Box<Document<'static>>>,
    history: History,
    /// They point into the original.
    warnings: Vec<Error>,
}

/// What one or more rounds have made of a document.
#[derive(Default)]
pub(crate) struct Revision {
    /// Within the document's own text.
    pub(crate) splices: Vec<Splice>,
    /// `None` if there is no change.
    pub(crate) edited: Option<Box<Document<'static>>>,
    pub(crate) warnings: Vec<Error>,
}

impl<'a> Draft<'a> {
    pub(crate) fn new(original: &'a Document<'a>) -> Self {
        Self { original, edited: None, history: History::default(), warnings: Vec::new() }
    }

    pub(crate) fn current(&self) -> &Document<'_> {
        self.edited.as_deref().unwrap_or(self.original)
    }

    /// Takes in a revision of the current document.
    pub(crate) fn advance(&mut self, revision: Revision) {
        for warning in revision.warnings {
            self.warnings.push(self.cite_original(warning));
        }
        let Some(edited) = revision.edited else { return };
        let current = self.edited.as_ref().map_or(&*self.original.text, |current| &current.text);
        self.history.extend(current, revision.splices);
        self.edited = Some(edited);
    }

    /// Moves an error about the current document to the same place in the original.
    pub(crate) fn cite_original(&self, error: Error) -> Error {
        error.relocated(|error| match self.history.original_place(&error, self.original.span().start) {
            Some(span) => self.original.locate_error(error, span),
            None => error,
        })
    }

    pub(crate) fn finish(self) -> Revision {
        let splices = self.history.into_splices(&self.original.text);
        Revision { splices, edited: self.edited, warnings: self.warnings }
    }
}
