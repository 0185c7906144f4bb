//! Reads the YAML that people write, with no allocation for a scalar.
//!
//! It gives the builder exactly what yaml-rust2's events would. Whatever is unusual or invalid it declines,
//! by `None`, and the document is then read the other way. So it has no errors of its own.

mod block;
mod block_scalar;
mod flow;
mod properties;
mod scalars;
#[cfg(test)]
mod tests;

use hashbrown::HashMap;

use super::scan::{find_any, skip_spaces};
use super::unmask::unmask;
use super::unrendered::Unmasked;
use crate::base::lines::{Lines, is_space};
use crate::base::scalar::Kind;
use crate::yaml::tree::arena::{Arena, NodeId};
use crate::yaml::tree::builder::{Builder, Opening};
use crate::yaml::tree::document_span::{DocumentSpan, is_marker};
use crate::yaml::tree::options::ReadOptions;

/// This reader recurses, and yaml-rust2 refuses flow collections that nest a little deeper.
const DEEPEST: usize = 100;
/// yaml-rust2 refuses a key that is a little longer.
const LONGEST_KEY: usize = 1000;

struct FastReader<'s> {
    text: &'s str,
    builder: Builder<'s>,
    /// The next token, once [`Self::advance`] has been called.
    at: usize,
    /// The end of the last token.
    end: usize,
    /// Where the line of `at` starts.
    line_start: usize,
    /// Whether the token at `at` is the first of its line.
    is_first_on_line: bool,
    /// At this depth, no collection may open.
    deepest: usize,
    anchors: HashMap<&'s str, NodeId>,
    /// The value of the latest scalar that is not spelled as its value.
    decoded: String,
}

/// Reads a piece that holds no control characters. `start` is past any byte order mark.
/// With a `template`, the text is its mask.
pub(super) fn read(
    text: &str,
    start: usize,
    piece: &DocumentSpan,
    options: &ReadOptions,
    template: Option<Unmasked<'_>>,
) -> Option<Arena> {
    let (body, ending) = text.split_at_checked(piece.body_end)?;
    if !matches!(ending, "" | "..." | "...\n" | "...\r\n") {
        return None;
    }
    let mut reader = FastReader {
        text: body,
        builder: Builder::new(template.map_or(body, |template| template.text), options),
        at: start,
        end: start,
        line_start: start,
        is_first_on_line: true,
        deepest: DEEPEST.min(options.limits.document_depth),
        anchors: HashMap::new(),
        decoded: String::new(),
    };
    if let Some(marker) = piece.marker {
        reader.skip_trivia(false)?;
        if reader.at != marker || reader.column() != 0 {
            return None;
        }
        reader.take(marker + "---".len());
    }
    reader.root(piece.marker)?;
    if !reader.is_at_end() {
        return None;
    }
    if let Some(template) = template {
        unmask(reader.builder.arena_mut(), body, template);
    }
    Some(reader.builder.finish())
}

impl<'s> FastReader<'s> {
    #[inline(always)]
    fn bytes(&self) -> &'s [u8] {
        self.text.as_bytes()
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.text.byte(at)
    }

    #[inline(always)]
    fn is_at_end(&self) -> bool {
        self.at >= self.bytes().len()
    }

    #[inline(always)]
    fn column(&self) -> usize {
        self.at - self.line_start
    }

    /// Whether the next token is `indicator`, with white space after it.
    #[inline(always)]
    fn is_at_indicator(&self, indicator: u8) -> bool {
        self.byte(self.at) == indicator && is_space(self.byte(self.at + 1))
    }

    /// Takes the token that ends at `end`.
    #[inline(always)]
    fn take(&mut self, end: usize) {
        self.end = end;
        self.at = end;
        self.is_first_on_line = false;
    }

    /// Goes to the next token.
    #[inline(always)]
    fn advance(&mut self) -> Option<()> {
        self.advance_over(false)
    }

    #[inline(always)]
    fn advance_over(&mut self, tabs_indent: bool) -> Option<()> {
        self.skip_trivia(tabs_indent)?;
        if self.at == self.line_start && self.is_marker_at(self.at) { None } else { Some(()) }
    }

    #[inline(always)]
    fn is_marker_at(&self, at: usize) -> bool {
        matches!(self.byte(at), b'-' | b'.')
            && ["---", "..."].iter().any(|own| is_marker(&self.text[at..], own))
    }

    /// The usual bytes are tested one by one: a `match` on all becomes a jump that is hard to predict.
    #[inline(always)]
    fn skip_trivia(&mut self, tabs_indent: bool) -> Option<()> {
        let mut at = self.at;
        while let Some(&byte) = self.bytes().get(at) {
            if byte == b'\n' {
                self.line_start = at + 1;
                self.is_first_on_line = true;
                at = skip_spaces(self.bytes(), at + 1);
            } else if byte == b' ' {
                at += 1;
            } else if byte == b'#' || byte < b' ' {
                at = self.after_rare_trivia(at, tabs_indent)?;
            } else {
                break;
            }
        }
        self.at = at;
        Some(())
    }

    /// The end of the comment, tab or CR at `at`.
    #[inline(never)]
    fn after_rare_trivia(&self, at: usize, tabs_indent: bool) -> Option<usize> {
        match self.byte(at) {
            b'\r' if self.bytes().get(at + 1) == Some(&b'\n') => Some(at + 1),
            b'\t' if tabs_indent && self.is_first_on_line => Some(at + 1),
            b'#' if at == self.line_start || self.byte(at - 1) == b' ' => Some(self.line_end(at)),
            _ => None,
        }
    }

    #[inline(always)]
    fn line_end(&self, at: usize) -> usize {
        find_any(self.bytes(), at, [b'\n', b'\r'])
    }

    /// The start of the line after the one that ends at `end`. A lone CR is declined.
    #[inline(always)]
    fn after_break(&self, end: usize) -> Option<usize> {
        match self.bytes()[end..] {
            [] => Some(end),
            [b'\n', ..] => Some(end + 1),
            [b'\r', b'\n', ..] => Some(end + 2),
            _ => None,
        }
    }

    /// Reads the collection that starts here with `entries`, unless that would nest too deep.
    #[inline(always)]
    fn collection(
        &mut self,
        indicator: Option<usize>,
        kind: Kind,
        opening: Opening,
        entries: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        if self.builder.depth() == self.deepest {
            return None;
        }
        let outer = self.builder.open(indicator, self.at, kind, opening);
        entries(self)?;
        self.builder.close(outer, self.end);
        Some(())
    }
}
