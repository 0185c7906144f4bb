//! Removing and adding whole documents. Splices here are in the offsets of the stream.

use std::sync::Arc;

use super::check::{is_written_as, unfaithful};
use super::copy::portable_tag;
use super::input_style::InputStyle;
use super::new_node::NewNode;
use super::request::Side;
use super::splice::Splice;
use super::write::{BlockWriter, FlowStyle, Following, Rows, Under};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::{BOM, Lines, is_break, lines_from};
use crate::yaml::{Document, Framing, Stream, comment_lines_above};

/// Where a document's own text starts: at its directives, its `---`, or else its content. A comment at
/// the very top of the file is not its own.
pub(super) fn own_start(document: &Document<'_>) -> usize {
    let text = &*document.text;
    let start = if text.starts_with(BOM) { BOM.len() } else { 0 };
    match document.piece.marker {
        Some(_) => text.skip_trivia(start),
        None if document.index() > 0 => start,
        None => lines_from(text, start)
            .find(|line| !document.trivia().is_comment_at(line.start))
            .map_or(start, |line| line.start),
    }
}

/// Where a document's own text ends. Comments that a blank line sets off from it, and that stand right
/// over the next `---`, speak of the next document.
pub(super) fn own_end(document: &Document<'_>) -> usize {
    let text = &*document.text;
    let floor = document.written(0).end();
    let above = comment_lines_above(text, text.len(), floor);
    let is_set_off =
        text.previous_line(above.start).is_some_and(|line| line.start > floor && text.ends_line(line.start));
    if is_set_off && !document.is_empty() { above.start } else { text.len() }
}

pub(super) fn is_terminated(document: &Document<'_>) -> bool {
    document.piece.body_end < document.text.len()
}

/// Whether the document can follow one that has no `...`.
pub(super) fn stands_alone(document: &Document<'_>) -> bool {
    document.piece.marker == Some(own_start(document))
}

/// The splices that remove the documents at these places of the stream, which are sorted.
pub(super) fn remove(stream: &Stream<'_>, places: &[usize]) -> Vec<Splice> {
    let documents = &stream.documents;
    let mut splices = Vec::<Splice>::new();
    // Whether the last document that stays lacks a `...`. Ahead of a batch there may be one that does.
    let mut is_open = documents.first().is_some_and(|first| first.index() > 0);
    for (place, document) in documents.iter().enumerate() {
        if places.binary_search(&place).is_err() {
            is_open = !is_terminated(document);
            continue;
        }
        let keeps_end =
            is_open && is_terminated(document) && !documents.get(place + 1).is_some_and(stands_alone);
        is_open &= !keeps_end;
        let end = match document.piece.framing {
            Framing::FrontMatter => stream.text.next_line(document.text.len()),
            _ if keeps_end => document.piece.body_end,
            _ if documents.get(place + 1).is_some() && places.binary_search(&(place + 1)).is_err() => {
                own_end(document)
            }
            _ => document.text.len(),
        };
        let start = match document.piece.marker {
            Some(marker) if lends_tag_handles(documents, place, places) => marker,
            _ => own_start(document),
        };
        let span = document.span().start + start..document.span().start + end;
        match splices.last_mut() {
            Some(last) if last.span.end == span.start => last.span.end = span.end,
            _ => splices.push(Splice { span, text: String::new() }),
        }
    }
    if let Some(last) = splices.last_mut().filter(|last| last.span.end == stream.base + stream.text.len()) {
        let earlier = documents.iter().rfind(|document| document.span().end <= last.span.start);
        let may_lose_break =
            earlier.is_some_and(|document| document.written(0).final_block_scalar().is_none());
        if may_lose_break
            && !ends_with_break(stream.text)
            && let Some(line) = stream.text.previous_line(last.span.start - stream.base)
        {
            last.span.start = stream.base + line.end;
        }
    }
    splices
}

/// Whether the document at `place` declares tag handles that a later one, which stays, goes on using.
fn lends_tag_handles(documents: &[Document<'_>], place: usize, removed: &[usize]) -> bool {
    let Some(handles) = &documents[place].piece.tag_handles else { return false };
    let inherits = |later: &usize| {
        documents[*later].piece.tag_handles.as_ref().is_some_and(|own| Arc::ptr_eq(own, handles))
    };
    let uses_handle = |later: usize| {
        let mut nodes = documents[later].written(0).descendants();
        removed.binary_search(&later).is_err()
            && nodes.any(|node| portable_tag(node).as_deref() != node.tag())
    };
    !stands_alone(&documents[place]) && (place + 1..documents.len()).take_while(inherits).any(uses_handle)
}

pub(super) fn ends_with_break(text: &str) -> bool {
    text.bytes().next_back().is_some_and(is_break)
}

/// A new document beside an old one.
pub(super) struct Addition<'a> {
    pub(super) beside: &'a Document<'a>,
    pub(super) side: Side,
    pub(super) is_json: bool,
    /// Whether it is a line of JSON Lines.
    pub(super) is_line: bool,
    pub(super) style: &'a InputStyle<'a>,
}

impl Addition<'_> {
    pub(super) fn splice(&self, stream: &Stream<'_>, part: &NewNode) -> Result<Splice> {
        let old = self.beside;
        if stream.framing() == Framing::FrontMatter {
            return Err(Error::new(
                ErrorKind::Target,
                "front matter is one document, and cannot take another",
            ));
        }
        let (body, needs_break) = self.body(stream, part)?;
        let marker = if self.is_line { "" } else { "---\n" };
        let text = match self.side {
            Side::Before if old.piece.marker.is_none() => format!("{body}\n{marker}"),
            // The directives of the old one need a `...` ahead of them.
            Side::Before if !stands_alone(old) => format!("{marker}{body}\n...\n"),
            Side::After if !ends_with_break(&old.text) => {
                format!("\n{marker}{body}{}", if needs_break { "\n" } else { "" })
            }
            Side::After if is_terminated(old) => format!("{marker}{body}\n...\n"),
            Side::Before | Side::After => format!("{marker}{body}\n"),
        };
        let at = match self.side {
            Side::Before => old.span().start + own_start(old),
            Side::After => old.span().end,
        };
        Ok(Splice { span: at..at, text: text.replace('\n', self.style.line_break) })
    }

    /// The new document's text, checked, and whether its value needs a line break after it.
    fn body(&self, stream: &Stream<'_>, part: &NewNode) -> Result<(String, bool)> {
        let root = self.beside.written(0);
        let mut writer = BlockWriter::new(self.style.layout().layout(), Some(Following::default()));
        let body = match self.is_json {
            true => FlowStyle::around(root, true).with_rows(Rows::of(root)).content(part, None)?,
            false => writer.value(part, 0, Under::Document, true)?,
        };
        let text = format!("---\n{body}\n");
        match &stream.options.front_matter(false).parse(&text)?.documents[..] {
            [document] if is_written_as(part, document.written(0), self.is_json) => {
                Ok((body, writer.needs_break))
            }
            _ => Err(unfaithful("the new document would not read back as intended")),
        }
    }
}
