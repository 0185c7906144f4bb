//! Cuts a stream into documents without parsing it.
//!
//! A `---` or `...` at the margin is a marker wherever it stands, so looking at lines is enough. This
//! gives streaming and threads, keeps anchors to their own document, and stops a root block scalar
//! from swallowing the next document.

use std::ops::Range;

use serde::de::IgnoredAny;

use crate::lines::{BOM, Lines, is_space, lines_from};
use crate::span::Position;

/// What holds the documents of an input apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    Markers,
    JsonLines,
    FrontMatter,
}

/// A piece of a stream with at most one document. The pieces of a stream cover all of it, except
/// for the text around front matter.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub(crate) origin: Position,
    pub(crate) length: usize,
    /// The number of documents ahead of this piece.
    pub(crate) index: usize,
    /// False for a piece that holds only comments.
    pub(crate) has_document: bool,
    /// Where the `---` is, from the start of the piece.
    pub(crate) marker: Option<usize>,
    /// Where the `...` is, or else the end, from the start of the piece.
    pub(crate) body_end: usize,
    pub(crate) framing: Framing,
}

impl Cut {
    pub(crate) fn new(origin: Position, index: usize, framing: Framing) -> Self {
        Self { origin, length: 0, index, has_document: false, marker: None, body_end: 0, framing }
    }

    /// The piece's place in a text that starts at the offset `base` of the stream.
    pub(crate) fn range(&self, base: usize) -> Range<usize> {
        self.origin.byte - base..self.origin.byte - base + self.length
    }
}

pub(crate) fn is_marker(line: &str, marker: &str) -> bool {
    line.starts_with(marker) && is_space(line.byte(marker.len()))
}

pub(crate) fn is_json(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// Finds the pieces of a stream that may still be growing.
#[derive(Debug)]
pub(super) struct Splitter {
    /// The piece that is not finished yet.
    piece: Cut,
    /// The first line not yet looked at.
    next: Position,
    /// No line break stands between `next` and here.
    searched: usize,
    /// While it is open whether the input is JSON Lines.
    probe: Option<Probe>,
}

#[derive(Debug, Default)]
struct Probe {
    lines: usize,
    /// Lines of JSON fail as YAML unless they fold into one plain scalar.
    fails_as_yaml: bool,
}

impl Splitter {
    pub(super) fn new(allow_json_lines: bool) -> Self {
        let piece = Cut::new(Position::START, 0, Framing::Markers);
        Self { piece, next: Position::START, searched: 0, probe: allow_json_lines.then(Probe::default) }
    }

    /// Where the text that is in no finished piece starts.
    pub(super) fn pending(&self) -> Position {
        self.piece.origin
    }

    /// Adds the pieces that `text`, which starts at the offset `base`, finishes. `complete` says that
    /// no more will come.
    pub(super) fn split(&mut self, text: &str, base: usize, complete: bool, cuts: &mut Vec<Cut>) {
        while let Some(line) = self.peek_line(text, base, complete) {
            let start = self.next;
            self.next = Position { byte: start.byte + line.len(), line: start.line + 1, column: 1 };
            let content = line.strip_prefix(BOM).unwrap_or(line);
            if self.probe(content) {
                (self.piece, self.next) = (Cut::new(Position::START, 0, Framing::JsonLines), Position::START);
                self.searched = 0;
            } else if self.piece.framing == Framing::JsonLines {
                if !content.ends_line(0) {
                    self.piece.has_document = true;
                    cuts.push(self.finish(self.next, self.next.byte));
                }
            } else if is_marker(content, "---") {
                if self.piece.has_document {
                    cuts.push(self.finish(start, start.byte));
                }
                self.piece.marker = Some(self.next.byte - content.len() - self.piece.origin.byte);
                self.piece.has_document = true;
            } else if is_marker(line, "...") {
                cuts.push(self.finish(self.next, start.byte));
            } else if !self.piece.has_document {
                self.piece.has_document = !content.starts_with('%') && content.skip_trivia(0) < content.len();
            }
        }
        if complete && (self.next.byte > self.piece.origin.byte || self.piece.index == 0) {
            cuts.push(self.finish(self.next, self.next.byte));
        }
    }

    /// The next whole line, with its break.
    fn peek_line<'t>(&mut self, text: &'t str, base: usize, complete: bool) -> Option<&'t str> {
        let start = self.next.byte - base;
        let end = text.line_end(self.searched.max(self.next.byte) - base);
        self.searched = base + end;
        // A last CR may be half of a CRLF.
        let is_whole = complete || !matches!(&text[end..], "" | "\r");
        (is_whole && start < text.len()).then(|| &text[start..text.next_line(end)])
    }

    /// Whether `line` shows the input to be JSON Lines.
    fn probe(&mut self, line: &str) -> bool {
        let Some(probe) = self.probe.as_mut().filter(|_| !line.ends_line(0)) else { return false };
        if !is_json(line) {
            self.probe = None;
            return false;
        }
        let opens_node = probe.lines == 0 && line.trim_start().starts_with(['{', '[', '"']);
        probe.fails_as_yaml |= opens_node || line.contains(": ");
        probe.lines += 1;
        self.probe.take_if(|probe| probe.lines > 1 && probe.fails_as_yaml).is_some()
    }

    fn finish(&mut self, end: Position, body_end: usize) -> Cut {
        let next = Cut::new(end, self.piece.index + usize::from(self.piece.has_document), self.piece.framing);
        let piece = std::mem::replace(&mut self.piece, next);
        Cut { length: end.byte - piece.origin.byte, body_end: body_end - piece.origin.byte, ..piece }
    }
}

/// The block between the `---` lines at the top of a text, with the first of them. It is `Err` with
/// the place of that line if the second is missing.
pub(super) fn front_matter(text: &str) -> Result<Option<Cut>, Range<usize>> {
    let start = if text.starts_with(BOM) { BOM.len() } else { 0 };
    let mut lines = lines_from(text, start);
    if lines.next().is_none_or(|first| text[first].trim_end() != "---") {
        return Ok(None);
    }
    let fence = lines.find(|line| matches!(text[line.clone()].trim_end(), "---" | "..."));
    let length = fence.ok_or(start..start + 3)?.start;
    let cut = Cut::new(Position::START, 0, Framing::FrontMatter);
    Ok(Some(Cut { length, body_end: length, has_document: true, marker: Some(start), ..cut }))
}
