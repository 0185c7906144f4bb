//! The string that a document was read from, so that places in the document can be told as the file's.

use std::ops::Range;
use std::sync::Arc;

use super::document::Document;
use super::spelling::Spelling;
use super::written::Written;
use crate::base::error::{EXCERPT_REACH, Error};
use crate::base::location::Location;
use crate::base::span::{Milestones, Position};

#[derive(Debug)]
pub(crate) struct Host {
    /// Of the string and those around it, the outermost first.
    pub(crate) locations: Vec<Location>,
    /// The index of the file's document.
    pub(crate) document: usize,
    /// Without it, every place is the whole string.
    spelling: Option<Spelling>,
    /// The string in the text of its document.
    span: Range<usize>,
    /// Where that text starts in its stream.
    base: usize,
    /// The string that holds that stream.
    outer: Option<Arc<Host>>,
    file: Arc<FilePart>,
}

/// The outermost string, with enough around it for the excerpt of an error.
#[derive(Debug)]
struct FilePart {
    text: String,
    start: usize,
    milestones: Milestones,
}

impl FilePart {
    fn around(string: Written<'_>) -> Self {
        let text = &string.document.text;
        let from = text.floor_char_boundary(string.span().start.saturating_sub(EXCERPT_REACH));
        let text = &text[from..text.ceil_char_boundary(string.end() + EXCERPT_REACH)];
        let origin = string.document.locate(from);
        Self { text: text.to_owned(), start: origin.byte, milestones: Milestones::new(text, origin) }
    }

    fn position(&self, byte: usize) -> Position {
        self.milestones.position(&self.text, byte - self.start)
    }
}

impl Host {
    /// `spelling` is that of `string`, if its value is the inner text.
    pub(crate) fn new(string: Written<'_>, location: Location, spelling: Option<Spelling>) -> Self {
        let piece = &string.document.piece;
        let outer = piece.host.as_deref();
        let around = outer.into_iter().flat_map(|outer| outer.locations.iter().cloned());
        Self {
            locations: around.chain([location]).collect(),
            document: outer.map_or(piece.index, |outer| outer.document),
            spelling,
            span: string.span(),
            base: piece.origin.byte,
            outer: piece.host.clone(),
            file: outer.map_or_else(|| Arc::new(FilePart::around(string)), |outer| Arc::clone(&outer.file)),
        }
    }

    /// The bytes of the file that spell these of the inner text.
    fn in_file(&self, inner: Range<usize>) -> Range<usize> {
        let span = match &self.spelling {
            Some(spelling) if inner.is_empty() => {
                spelling.start_of(inner.start)..spelling.start_of(inner.start)
            }
            Some(spelling) => spelling.start_of(inner.start)..spelling.end_of(inner.end),
            None => self.span.clone(),
        };
        let span = self.base + span.start.min(self.span.end)..self.base + span.end.min(self.span.end);
        match &self.outer {
            Some(outer) => outer.in_file(span),
            None => span,
        }
    }

    /// The place in the file of an offset of the inner text.
    pub(super) fn position(&self, inner: usize) -> Position {
        self.file.position(self.in_file(inner..inner).start)
    }

    /// Points an error at the part of the file that spells these bytes of the inner text.
    pub(crate) fn locate_error(&self, error: Error, inner: Range<usize>) -> Error {
        let span = self.in_file(inner);
        let file = &self.file;
        error.placed(&file.text, span.start - file.start..span.end - file.start, file.position(span.start))
    }
}

impl Document<'_> {
    /// A span of this document's own text, as one of the input.
    pub(super) fn in_input(&self, span: Range<usize>) -> Range<usize> {
        let base = self.piece.origin.byte;
        let span = base + span.start..base + span.end;
        match &self.piece.host {
            Some(host) => host.in_file(span),
            None => span,
        }
    }

    /// Where a span of this document's own text ends.
    pub(super) fn locate_end(&self, span: Range<usize>) -> Position {
        match &self.piece.host {
            Some(host) => host.file.position(self.in_input(span).end),
            None => self.locate(span.end),
        }
    }
}
