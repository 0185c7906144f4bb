//! Where a document stands in its stream.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::host::Host;
use crate::base::lines::{Lines, is_space};
use crate::base::span::Position;
use crate::yaml::template::Surroundings;

/// What holds the documents of an input apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Framing {
    Markers,
    JsonLines,
    FrontMatter,
}

/// The prefix that `%TAG` gives each named handle, such as `!u!`.
pub(crate) type TagHandles = BTreeMap<String, String>;

/// What looks like an alias of an anchor in an earlier document.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StrayAlias {
    /// From the start of the piece.
    pub(crate) at: usize,
    pub(crate) anchor_line: usize,
}

/// A piece of a stream with at most one document. The pieces of a stream cover all of it, except
/// for the text around front matter.
#[derive(Clone, Debug)]
pub(crate) struct DocumentSpan {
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
    pub(crate) input_name: Option<Arc<str>>,
    /// The string that holds the stream, if that is inside another document.
    pub(crate) host: Option<Arc<Host>>,
    /// Those of the latest document that declares any, this one included.
    pub(crate) tag_handles: Option<Arc<TagHandles>>,
    /// Whether the next document's directives follow with no `...` between.
    pub(crate) ends_at_directive: bool,
    pub(crate) stray_aliases: Vec<StrayAlias>,
    /// If the piece is read as part of a template.
    pub(crate) template: Option<Surroundings>,
}

impl DocumentSpan {
    pub(crate) fn new(origin: Position, index: usize, framing: Framing) -> Self {
        Self {
            origin,
            length: 0,
            index,
            has_document: false,
            marker: None,
            body_end: 0,
            framing,
            input_name: None,
            host: None,
            tag_handles: None,
            ends_at_directive: false,
            stray_aliases: Vec::new(),
            template: None,
        }
    }

    /// The piece's place in a text that starts at the offset `base` of the stream.
    pub(crate) fn range(&self, base: usize) -> Range<usize> {
        self.origin.byte - base..self.origin.byte - base + self.length
    }
}

pub(crate) fn is_marker(line: &str, marker: &str) -> bool {
    line.starts_with(marker) && is_space(line.byte(marker.len()))
}
