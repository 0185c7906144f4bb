//! Scalars under `|` and `>`.

use super::FastReader;
use crate::base::lines::{is_blank, is_break};
use crate::yaml::read::scan::skip_spaces;
use crate::yaml::tree::arena::Style;
use crate::yaml::tree::block_scalar::Chomping;

/// Most block scalars fit in this, and so their text is not copied as it grows.
const USUAL_LENGTH: usize = 1000;

struct Header {
    style: Style,
    chomping: Chomping,
    indent: Option<usize>,
    /// Where the line after it starts.
    body: usize,
}

impl FastReader<'_> {
    /// Reads a block scalar that has content, and goes to the next token.
    pub(super) fn block_scalar(&mut self, indicator: Option<usize>, least: usize) -> Option<()> {
        let start = self.at;
        let header = self.header(least)?;
        let indent =
            header.indent.or_else(|| self.first_indent(header.body)).filter(|&indent| indent >= least)?;
        self.decoded.clear();
        self.decoded.reserve(USUAL_LENGTH);
        let mut line = header.body;
        let mut end = start;
        let mut empty_lines = 0;
        // Whether the last line of text starts with a blank. There is none at first.
        let mut was_indented = None;
        while line < self.bytes().len() {
            let content = skip_spaces(self.bytes(), line).min(line + indent);
            let line_end = self.line_end(content);
            if line_end == content {
                empty_lines += 1;
                end = if header.chomping == Chomping::Keep { line_end } else { end };
            } else if content < line + indent {
                break;
            } else {
                let is_indented = is_blank(self.byte(content));
                if header.style == Style::Folded && was_indented == Some(false) && !is_indented {
                    self.fold(empty_lines);
                } else {
                    self.push_breaks(empty_lines + usize::from(was_indented.is_some()));
                }
                self.decoded.push_str(&self.text[content..line_end]);
                was_indented = Some(is_indented);
                empty_lines = 0;
                end = line_end;
            }
            line = self.after_break(line_end)?;
        }
        if was_indented.is_none() || (header.chomping == Chomping::Keep && end == self.bytes().len()) {
            return None;
        }
        let breaks = match header.chomping {
            Chomping::Strip => 0,
            Chomping::Clip => 1,
            Chomping::Keep => 1 + empty_lines,
        };
        self.push_breaks(breaks);
        self.builder.scalar(indicator, start..end, header.style, Some(&self.decoded));
        self.take(end);
        self.advance_to_next_line()
    }

    fn header(&self, least: usize) -> Option<Header> {
        let style = if self.byte(self.at) == b'|' { Style::Literal } else { Style::Folded };
        let mut chomping = Chomping::Clip;
        let mut indent = None;
        let mut at = self.at + 1;
        loop {
            match self.byte(at) {
                b'-' if chomping == Chomping::Clip => chomping = Chomping::Strip,
                b'+' if chomping == Chomping::Clip => chomping = Chomping::Keep,
                digit @ b'1'..=b'9' if indent.is_none() => indent = Some(least + usize::from(digit - b'1')),
                _ => break,
            }
            at += 1;
        }
        let next = skip_spaces(self.bytes(), at);
        let end = if next > at && self.byte(next) == b'#' { self.line_end(next) } else { next };
        Some(Header { style, chomping, indent, body: self.after_break(end)? })
    }

    /// The indentation of the first line with text, unless an empty line ahead of it is longer.
    fn first_indent(&self, mut line: usize) -> Option<usize> {
        let mut longest = 0;
        loop {
            let content = skip_spaces(self.bytes(), line);
            longest = longest.max(content - line);
            if !is_break(*self.bytes().get(content)?) {
                return (content - line == longest).then_some(longest);
            }
            line = self.after_break(content)?;
        }
    }
}
