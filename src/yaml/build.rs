//! Turns the parser's events into an arena, placing each node with the cursor.

use std::ops::Range;

use yaml_rust2::parser::{Event, Parser, Tag};
use yaml_rust2::scanner::{ScanError, TScalarStyle};

use super::arena::{Arena, NOWHERE, NodeId, Slot, Style, flag};
use super::block_scalar::{BlockScalar, Chomping};
use super::cursor::{CORE_TAG_PREFIX, Cursor, quoted_end};
use super::doubt::{Doubt, has_slash_comment};
use super::index::{self, KeyFilter};
use crate::error::{Error, ErrorKind};
use crate::limits::{Limits, too_deep};
use crate::lines::{Lines, is_space};
use crate::scalar::{Kind, core_tag_kind, kind_under_core_tag, plain_kind};

pub(super) enum Failure {
    /// The parser refused the text that it was fed.
    Refused(ScanError),
    /// The events do not fit the original text at this offset.
    Lost(usize),
    /// The text parses, but this part of it is not acceptable.
    Invalid(Error, Range<usize>),
}

impl From<ScanError> for Failure {
    fn from(error: ScanError) -> Self {
        Self::Refused(error)
    }
}

/// A collection whose end has not come yet.
struct Open {
    id: NodeId,
    kind: Kind,
    flow: bool,
    /// Of a block collection's dashes or keys.
    column: usize,
    /// Keys and values both count.
    children: u32,
    explicit_key: bool,
    keys: KeyFilter,
}

pub(super) struct Builder<'s> {
    cursor: Cursor<'s>,
    /// Where the document's `---` is.
    marker: Option<usize>,
    arena: Arena,
    open: Vec<Open>,
    /// The parser numbers anchors from 1, in order.
    anchored: Vec<NodeId>,
    /// The mappings and sequences that need a table, in the order in which they end.
    to_index: Vec<NodeId>,
    limits: &'s Limits,
}

impl<'s> Builder<'s> {
    /// `text` stops ahead of any `...`, and the root comes after `start`.
    pub(super) fn new(text: &'s str, start: usize, marker: Option<usize>, limits: &'s Limits) -> Self {
        /// Manifests have a node for about this many bytes.
        const BYTES_PER_NODE: usize = 12;
        let slots = Vec::with_capacity((text.len() / BYTES_PER_NODE).min(1 << 16) + 1);
        Self {
            cursor: Cursor::new(text, start),
            marker,
            arena: Arena { slots, ..Arena::default() },
            open: Vec::new(),
            anchored: Vec::new(),
            to_index: Vec::new(),
            limits,
        }
    }

    /// Parses `feed`, which is the original text or a copy that the parser finds easier. With
    /// `has_prelude`, its first document is passed over.
    pub(super) fn build(self, feed: &str, has_prelude: bool) -> Result<Arena, Failure> {
        // The parser takes characters one by one, and those of ASCII need no decoding.
        match feed.is_ascii() {
            true => self.consume(Parser::new(feed.bytes().map(char::from)), has_prelude),
            false => self.consume(Parser::new_from_str(feed), has_prelude),
        }
    }

    fn consume(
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
                    let slot = self.begin(Kind::Sequence, anchor, tag)?;
                    let bracket = self.cursor.take(b'[');
                    self.open(slot, bracket)?;
                }
                Event::MappingStart(anchor, tag) => {
                    let slot = self.begin(Kind::Mapping, anchor, tag)?;
                    // A brace may belong to the first key. Then the marker is not ahead of that key's.
                    let at_brace = self.cursor.text.byte(self.cursor.peek()) == b'{';
                    let own = at_brace && marker.index() < parser.peek()?.1.index();
                    let brace = if own { self.cursor.take(b'{') } else { None };
                    self.open(slot, brace)?;
                }
                Event::SequenceEnd => self.close(b']')?,
                Event::MappingEnd => self.close(b'}')?,
                Event::DocumentStart if !self.arena.slots.is_empty() => return Err(self.lost()),
                Event::StreamEnd => return self.finish(),
                _ => {}
            }
        }
    }

    fn finish(mut self) -> Result<Arena, Failure> {
        if self.arena.slots.is_empty() {
            self.scalar(String::new(), TScalarStyle::Plain, 0, None)?;
        }
        if self.cursor.peek() < self.cursor.text.len() {
            return Err(self.lost());
        }
        self.arena.slots.shrink_to_fit();
        self.arena.decoded.shrink_to_fit();
        match index::build_tables(&mut self.arena, self.cursor.text, &self.to_index, self.limits) {
            Ok(()) => Ok(self.arena),
            Err((error, id)) => {
                let slot = self.arena.slot(id);
                Err(Failure::Invalid(error, slot.start as usize..slot.end as usize))
            }
        }
    }

    fn lost(&self) -> Failure {
        Failure::Lost(self.cursor.peek())
    }

    fn next_id(&self) -> NodeId {
        self.arena.slots.len() as NodeId
    }

    /// Takes the indicator that the parent implies.
    #[inline]
    fn indicator(&mut self) -> Result<Option<usize>, Failure> {
        let Some(parent) = self.open.last_mut() else { return Ok(self.marker) };
        let (text, cursor) = (self.cursor.text, &mut self.cursor);
        let is_value = parent.kind == Kind::Mapping && parent.children % 2 == 1;
        parent.children += 1;
        if is_value {
            // A `? key` may lack its value, and then the next colon is an outer mapping's.
            let may_lack = parent.explicit_key && !parent.flow;
            let is_own = |at| !may_lack || (is_space(text.byte(at + 1)) && text.column(at) == parent.column);
            return Ok(cursor.take_if(b':', is_own));
        }
        if parent.flow && parent.children > 1 {
            cursor.take(b',').ok_or(Failure::Lost(cursor.peek()))?;
        }
        if parent.kind == Kind::Sequence {
            return if parent.flow {
                Ok(None)
            } else {
                cursor.take(b'-').map(Some).ok_or_else(|| self.lost())
            };
        }
        cursor.move_to(cursor.peek());
        let question_mark = cursor.take_if(b'?', |at| is_space(text.byte(at + 1)));
        parent.explicit_key = question_mark.is_some();
        Ok(question_mark)
    }

    /// Takes all that stands ahead of a node's content. The slot is that of an empty scalar.
    #[inline]
    fn begin(&mut self, kind: Kind, anchor: usize, tag: Option<Tag>) -> Result<Slot, Failure> {
        let indicator = self.indicator()?.map_or(NOWHERE, |at| at as u32);
        let is_key =
            self.open.last().is_some_and(|parent| parent.kind == Kind::Mapping && parent.children % 2 == 1);
        let mut flags = if is_key { flag::KEY } else { 0 };
        if anchor > 0 || tag.is_some() {
            let properties = self.cursor.take_properties(anchor > 0, tag).ok_or_else(|| self.lost())?;
            self.anchored.extend(properties.anchor.is_some().then_some(self.next_id()));
            self.arena.properties.push((self.next_id(), properties));
            flags |= flag::PROPERTIES;
        }
        let at = self.cursor.at() as u32;
        Ok(Slot { start: at, end: at, indicator, link: at, size: 0, kind, style: Style::Plain, flags })
    }

    #[inline]
    fn scalar(
        &mut self,
        mut value: String,
        style: TScalarStyle,
        anchor: usize,
        tag: Option<Tag>,
    ) -> Result<(), Failure> {
        let tagged = tag.is_some();
        let mut slot = self.begin(Kind::String, anchor, tag)?;
        // A repair writes a missing key as `''`.
        if !value.is_empty()
            || (style != TScalarStyle::Plain && self.cursor.text.byte(self.cursor.peek()) != b':')
        {
            let (text, start) = (self.cursor.text, self.cursor.peek());
            let is_verbatim =
                style == TScalarStyle::Plain && text.as_bytes()[start..].starts_with(value.as_bytes());
            // The original decides the style, since a repair may have quoted a plain scalar.
            let (style, end) = match text.byte(start) {
                _ if is_verbatim => (Style::Plain, Some(start + value.len())),
                b'"' => (Style::DoubleQuoted, quoted_end(text, start)),
                b'\'' => (Style::SingleQuoted, quoted_end(text, start)),
                b'|' if style != TScalarStyle::Plain => {
                    (Style::Literal, Some(self.block_end(start, &mut value)))
                }
                b'>' if style != TScalarStyle::Plain => {
                    (Style::Folded, Some(self.block_end(start, &mut value)))
                }
                _ => (Style::Plain, self.cursor.plain_end(start, &value)),
            };
            let end = end.ok_or_else(|| self.lost())?;
            let quote = usize::from(style != Style::Plain);
            if is_verbatim || text.get(start + quote..end - quote) == Some(&value) {
                slot.link = (start + quote) as u32;
            } else {
                slot.link = self.arena.decoded.len() as u32;
                slot.flags |= flag::DECODED;
                self.arena.decoded.push_str(&value);
            }
            (slot.start, slot.end, slot.size, slot.style) =
                (start as u32, end as u32, value.len() as u32, style);
            self.cursor.move_to(end);
        }
        let tag =
            self.arena.properties.last().filter(|_| tagged).map(|(_, properties)| &*properties.full_tag);
        slot.kind = match tag.map(|tag| (tag, tag.strip_prefix(CORE_TAG_PREFIX))) {
            Some((_, Some(core))) => kind_under_core_tag(core, &value).unwrap_or(Kind::String),
            Some(("!", _)) => Kind::String,
            _ if slot.style == Style::Plain => plain_kind(&value),
            _ => Kind::String,
        };
        let is_json_like = self.open.first().is_some_and(|root| root.flow);
        if is_json_like
            && slot.style == Style::Plain
            && slot.kind == Kind::String
            && has_slash_comment(&value)
        {
            self.arena.doubts.push((self.next_id(), Doubt::SlashComment));
        }
        self.note_key(&slot, Some(&value));
        self.push(slot);
        Ok(())
    }

    #[inline]
    fn note_key(&mut self, slot: &Slot, text: Option<&str>) {
        if let Some(parent) = self.open.last_mut().filter(|_| slot.has(flag::KEY)) {
            parent.keys.add(text);
        }
    }

    #[inline]
    fn push(&mut self, slot: Slot) {
        if slot.has(flag::PROPERTIES) {
            let tag = self
                .arena
                .properties
                .last()
                .and_then(|(_, last)| last.full_tag.strip_prefix(CORE_TAG_PREFIX));
            let is_unfit = tag.and_then(core_tag_kind).is_some_and(|kind| kind != slot.kind);
            self.arena.doubts.extend(is_unfit.then_some((self.next_id(), Doubt::UnfitTag)));
        }
        self.arena.slots.push(slot);
    }

    /// Finds a block scalar's end, and takes off the line breaks that the parser makes up at the end
    /// of its input.
    fn block_end(&self, start: usize, value: &mut String) -> usize {
        let block =
            BlockScalar::measure(self.cursor.text, start, self.open.last().map(|parent| parent.column));
        if block.end == block.header.end {
            value.clear();
        } else if block.chomping == Chomping::Clip {
            value.truncate(value.trim_end_matches('\n').len());
            value.push('\n');
        }
        block.end
    }

    fn alias(&mut self, anchor: usize) -> Result<(), Failure> {
        let slot = self.begin(Kind::Null, 0, None)?;
        let span = self.cursor.take_property(b'*').ok_or_else(|| self.lost())?;
        let &target = self.anchored.get(anchor.wrapping_sub(1)).ok_or_else(|| self.lost())?;
        if self.open.binary_search_by_key(&target, |open| open.id).is_ok() {
            let error = Error::new(ErrorKind::Yaml, "this alias stands inside the node that it refers to");
            return Err(Failure::Invalid(error.with_help("data that contains itself has no end"), span));
        }
        let (start, end, kind) = (span.start as u32, span.end as u32, self.arena.slot(target).kind);
        self.note_key(&slot, None);
        self.arena.slots.push(Slot { start, end, link: target, kind, style: Style::Alias, ..slot });
        self.arena.has_aliases = true;
        Ok(())
    }

    fn open(&mut self, mut slot: Slot, bracket: Option<usize>) -> Result<(), Failure> {
        let start = bracket.unwrap_or_else(|| self.cursor.peek());
        if self.open.len() >= self.limits.document_depth {
            return Err(Failure::Invalid(too_deep(self.limits.document_depth), start..start + 1));
        }
        let flow = bracket.is_some() || self.open.last().is_some_and(|parent| parent.flow);
        if flow && bracket.is_none() {
            slot.flags |= flag::BARE_PAIR;
        }
        let is_placeholder = |parent: &&Open| {
            let outer = self.arena.slot(parent.id).start as usize;
            parent.flow && outer + 1 == start && self.cursor.text[outer..].starts_with("{{")
        };
        self.arena
            .doubts
            .extend(self.open.last().filter(is_placeholder).map(|parent| (parent.id, Doubt::Placeholder)));
        let column = if flow { 0 } else { self.cursor.text.column(start) };
        (slot.start, slot.style) = (start as u32, if flow { Style::Flow } else { Style::Block });
        self.open.push(Open {
            id: self.next_id(),
            kind: slot.kind,
            flow,
            column,
            children: 0,
            explicit_key: false,
            keys: KeyFilter::default(),
        });
        self.push(slot);
        Ok(())
    }

    fn close(&mut self, bracket: u8) -> Result<(), Failure> {
        let open = self.open.pop().ok_or_else(|| self.lost())?;
        if open.flow && !self.arena.slot(open.id).has(flag::BARE_PAIR) {
            self.cursor.take(b',');
            self.cursor.take(bracket).ok_or_else(|| self.lost())?;
        }
        let after = self.next_id();
        let slot = self.arena.slot_mut(open.id);
        let size = if open.kind == Kind::Mapping { open.children / 2 } else { open.children };
        (slot.end, slot.link, slot.size) = (self.cursor.at() as u32, after, size);
        if index::needs_table(&self.arena, self.cursor.text, open.id, open.keys) {
            self.to_index.push(open.id);
        }
        Ok(())
    }
}
