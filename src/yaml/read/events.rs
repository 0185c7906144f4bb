//! Follows yaml-rust2's events with the cursor, and hands each node to the builder with its place.

use std::ops::Range;

use yaml_rust2::parser::{Event, Parser, Tag};
use yaml_rust2::scanner::{ScanError, TScalarStyle};

use super::cursor::{Cursor, quoted_end};
use super::unmask::unmask;
use super::unrendered::Unmasked;
use crate::base::lines::{Lines, is_space};
use crate::base::scalar::Kind;
use crate::yaml::tree::arena::{Arena, NodeId, Style};
use crate::yaml::tree::block_scalar::{BlockScalar, Chomping};
use crate::yaml::tree::builder::{Builder, OpenCollection, Opening, Rejection};
use crate::yaml::tree::options::ReadOptions;

pub(super) enum Failure {
    /// The parser refused the text that it was fed.
    Refused(ScanError),
    /// The events do not fit the original text at this offset.
    Lost(usize),
    /// The builder refused what was parsed.
    Rejected(Rejection),
}

impl From<ScanError> for Failure {
    fn from(error: ScanError) -> Self {
        Self::Refused(error)
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

pub(super) struct EventReader<'s> {
    cursor: Cursor<'s>,
    builder: Builder<'s>,
    /// One for each open collection.
    levels: Vec<Level>,
    /// Where the document's `---` is.
    marker: Option<usize>,
    /// The parser numbers anchors from 1, in order.
    anchored: Vec<Anchored>,
    /// A word after the root's properties that the parser is not fed.
    left_out: Option<Range<usize>>,
    /// If the text is the mask of a template.
    template: Option<Unmasked<'s>>,
}

/// How an open collection is written.
struct Level {
    opening: Opening,
    /// The column of a block collection's dashes or keys.
    column: Option<usize>,
    /// Whether the latest key stands after a `?`.
    has_explicit_key: bool,
    outer: OpenCollection,
}

#[derive(Clone, Copy)]
struct Anchored {
    id: NodeId,
    /// The length of the anchor, and so of each of its aliases.
    length: usize,
}

impl<'s> EventReader<'s> {
    /// `text` stops ahead of any `...`, and the root comes after `start`.
    pub(super) fn new(
        text: &'s str,
        start: usize,
        marker: Option<usize>,
        options: &'s ReadOptions,
        template: Option<Unmasked<'s>>,
    ) -> Self {
        Self {
            cursor: Cursor::new(text, start),
            builder: Builder::new(template.map_or(text, |template| template.text), options),
            levels: Vec::with_capacity(16),
            template,
            marker,
            anchored: Vec::new(),
            left_out: None,
        }
    }

    pub(super) fn leaving_out(self, left_out: Option<Range<usize>>) -> Self {
        Self { left_out, ..self }
    }

    /// Parses `feed`, which is the original text or a copy that the parser finds easier. With
    /// `has_prelude`, its first document is passed over.
    pub(super) fn read(self, feed: &str, has_prelude: bool) -> Result<Arena, Failure> {
        // The parser takes characters one by one, and those of ASCII need no decoding.
        if feed.is_ascii() {
            self.follow(Parser::new(feed.bytes().map(char::from)), has_prelude)
        } else {
            self.follow(Parser::new_from_str(feed), has_prelude)
        }
    }

    fn follow(
        mut self,
        mut parser: Parser<impl Iterator<Item = char>>,
        has_prelude: bool,
    ) -> Result<Arena, Failure> {
        // `Parser::load` recurses, so deep input would overflow the stack.
        while has_prelude && parser.next_token()?.0 != Event::DocumentEnd {}
        loop {
            let (event, marker) = parser.next_token()?;
            match event {
                Event::Scalar(value, style, anchor, tag) => self.scalar(value, style, anchor, tag)?,
                Event::Alias(anchor) => self.alias(anchor)?,
                Event::SequenceStart(anchor, tag) => {
                    let indicator = self.take_lead(anchor, tag)?;
                    let bracket = self.cursor.take(b'[');
                    self.open(indicator, Kind::Sequence, bracket)?;
                }
                Event::MappingStart(anchor, tag) => {
                    let indicator = self.take_lead(anchor, tag)?;
                    // A brace may belong to the first key. Then the marker is not ahead of that key's.
                    let is_own = self.cursor.peek_byte() == b'{' && marker.index() < parser.peek()?.1.index();
                    let brace = if is_own { self.cursor.take(b'{') } else { None };
                    self.open(indicator, Kind::Mapping, brace)?;
                }
                Event::SequenceEnd => self.close(b']')?,
                Event::MappingEnd => self.close(b'}')?,
                Event::DocumentStart if self.has_root() => return Err(self.lost()),
                Event::StreamEnd => return self.finish(),
                Event::Nothing | Event::StreamStart | Event::DocumentStart | Event::DocumentEnd => {}
            }
        }
    }

    fn finish(mut self) -> Result<Arena, Failure> {
        if !self.has_root() {
            self.empty_scalar(self.marker);
        }
        if self.cursor.peek() < self.cursor.text.len() {
            return Err(self.lost());
        }
        if let Some(template) = self.template {
            unmask(self.builder.arena_mut(), self.cursor.text, template);
        }
        Ok(self.builder.finish())
    }

    fn has_root(&self) -> bool {
        self.builder.next_id() > 0
    }

    fn lost(&self) -> Failure {
        Failure::Lost(self.cursor.peek())
    }

    /// Takes the indicator that the parent implies.
    #[inline]
    fn take_indicator(&mut self) -> Result<Option<usize>, Failure> {
        let (Some(parent), Some(level)) = (self.builder.parent(), self.levels.last_mut()) else {
            return Ok(self.marker);
        };
        let is_flow = level.opening != Opening::Block;
        let text = self.cursor.text;
        if parent.awaits_value() {
            // A `? key` may lack its value, and then the next colon is an outer mapping's.
            let is_own = |at| match level.column {
                Some(column) if level.has_explicit_key => {
                    is_space(text.byte(at + 1)) && text.column(at) == column
                }
                _ => true,
            };
            return Ok(self.cursor.take_if(b':', is_own));
        }
        if is_flow && parent.children > 0 && self.cursor.take(b',').is_none() {
            return Err(self.lost());
        }
        if parent.kind == Kind::Mapping {
            // A key that is left out stands where its entry starts.
            self.cursor.move_to(self.cursor.peek());
            let question_mark = self.cursor.take_if(b'?', |at| is_space(text.byte(at + 1)));
            level.has_explicit_key = question_mark.is_some();
            Ok(question_mark)
        } else if is_flow {
            Ok(None)
        } else {
            self.cursor.take(b'-').map(Some).ok_or_else(|| self.lost())
        }
    }

    /// Takes all that stands ahead of a node's content, and gives the offset of its indicator.
    #[inline]
    fn take_lead(&mut self, anchor: usize, tag: Option<Tag>) -> Result<Option<usize>, Failure> {
        let indicator = self.take_indicator()?;
        let is_anchored = anchor > 0;
        if is_anchored || tag.is_some() {
            let mut properties = self.cursor.take_properties(is_anchored, tag).ok_or_else(|| self.lost())?;
            if let Some(anchor) = &properties.anchor {
                self.anchored.push(Anchored { id: self.builder.next_id(), length: anchor.len() });
            }
            if let Some(word) = self.left_out.take() {
                self.cursor.move_to(word.end);
                properties.span.end = word.end;
            }
            self.builder.properties(properties);
        }
        Ok(indicator)
    }

    #[inline]
    fn scalar(
        &mut self,
        value: String,
        style: TScalarStyle,
        anchor: usize,
        tag: Option<Tag>,
    ) -> Result<(), Failure> {
        let indicator = self.take_lead(anchor, tag)?;
        let is_plain = style == TScalarStyle::Plain;
        let start = self.cursor.peek();
        // A repair writes a missing key as `''`.
        if value.is_empty() && (is_plain || self.cursor.peek_byte() == b':') {
            self.empty_scalar(indicator);
        } else if is_plain && self.cursor.text.as_bytes()[start..].starts_with(value.as_bytes()) {
            self.add_scalar(indicator, start..start + value.len(), Style::Plain, None);
        } else {
            // The original decides the style, since a repair may have quoted a plain scalar.
            match self.cursor.peek_byte() {
                b'"' => self.quoted_scalar(indicator, Style::DoubleQuoted, &value)?,
                b'\'' => self.quoted_scalar(indicator, Style::SingleQuoted, &value)?,
                b'|' if !is_plain => self.block_scalar(indicator, Style::Literal, value),
                b'>' if !is_plain => self.block_scalar(indicator, Style::Folded, value),
                _ => {
                    let end = self.cursor.plain_end(start, &value).ok_or_else(|| self.lost())?;
                    self.add_scalar(indicator, start..end, Style::Plain, Some(&value));
                }
            }
        }
        Ok(())
    }

    fn empty_scalar(&mut self, indicator: Option<usize>) {
        let at = self.cursor.at();
        self.builder.scalar(indicator, at..at, Style::Plain, None);
    }

    fn quoted_scalar(&mut self, indicator: Option<usize>, style: Style, value: &str) -> Result<(), Failure> {
        let start = self.cursor.peek();
        let end = quoted_end(self.cursor.text, start).ok_or_else(|| self.lost())?;
        let is_verbatim = self.cursor.text[start + 1..end - 1] == *value;
        self.add_scalar(indicator, start..end, style, if is_verbatim { None } else { Some(value) });
        Ok(())
    }

    fn block_scalar(&mut self, indicator: Option<usize>, style: Style, mut value: String) {
        let start = self.cursor.peek();
        let parent_column = self.levels.last().and_then(|level| level.column);
        let block = BlockScalar::measure(self.cursor.text, start, parent_column);
        // The parser makes up line breaks at the end of its input.
        if block.end == block.header.end {
            value.clear();
        } else if block.chomping == Chomping::Clip {
            value.truncate(value.trim_end_matches('\n').len());
            value.push('\n');
        }
        self.add_scalar(indicator, start..block.end, style, Some(&value));
    }

    #[inline]
    fn add_scalar(
        &mut self,
        indicator: Option<usize>,
        span: Range<usize>,
        style: Style,
        decoded: Option<&str>,
    ) {
        self.cursor.move_to(span.end);
        self.builder.scalar(indicator, span, style, decoded);
    }

    fn alias(&mut self, anchor: usize) -> Result<(), Failure> {
        let indicator = self.take_indicator()?;
        let mut span = self.cursor.take_property(b'*').ok_or_else(|| self.lost())?;
        let &target = self.anchored.get(anchor.wrapping_sub(1)).ok_or_else(|| self.lost())?;
        if span.len() == target.length + 1 && self.cursor.text.byte(span.end - 1) == b':' {
            span.end -= 1;
            self.cursor.move_to(span.end);
        }
        Ok(self.builder.alias(indicator, span, target.id)?)
    }

    fn open(&mut self, indicator: Option<usize>, kind: Kind, bracket: Option<usize>) -> Result<(), Failure> {
        let start = bracket.unwrap_or(self.cursor.peek());
        let opening = if bracket.is_some() {
            Opening::Bracket
        } else if self.levels.last().is_some_and(|level| level.opening != Opening::Block) {
            Opening::BarePair
        } else {
            Opening::Block
        };
        let column = (opening == Opening::Block).then(|| self.cursor.text.column(start));
        self.builder.check_depth(start)?;
        let outer = self.builder.open(indicator, start, kind, opening);
        self.levels.push(Level { opening, column, has_explicit_key: false, outer });
        Ok(())
    }

    fn close(&mut self, bracket: u8) -> Result<(), Failure> {
        let Level { opening, outer, .. } = self.levels.pop().ok_or_else(|| self.lost())?;
        if opening == Opening::Bracket {
            self.cursor.take(b',');
            self.cursor.take(bracket).ok_or_else(|| self.lost())?;
        }
        self.builder.close(outer, self.cursor.at());
        Ok(())
    }
}
