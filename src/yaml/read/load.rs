//! Reads one piece of a stream: by the fast reader, then by yaml-rust2, then repaired, and failing that with a diagnosis.

use std::borrow::Cow;
use std::ops::Range;

use super::diagnose::{self, Fault};
use super::events::{EventReader, Failure};
use super::fast;
use super::header::opencv_version;
use super::repair::Repaired;
use super::scan::Rarities;
use super::unrendered::{self, Unmasked};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, exceeded};
use crate::base::lines::{BOM, Lines};
use crate::base::scalar::is_json;
use crate::yaml::tree::arena::{Arena, Style};
use crate::yaml::tree::document::Document;
use crate::yaml::tree::document_span::{DocumentSpan, Framing};
use crate::yaml::tree::options::ReadOptions;

/// From this size on, a flow collection at the root is worth a copy that spares the look-ahead.
const LARGE: usize = 64 << 10;

/// Once it has seen a brace, the parser reads `[a: b]` in another way, which also takes a collection as
/// the value. This document ahead of the real one shows it a brace.
const PRELUDE: &str = "{}\n...\n";

pub(super) fn check_size(length: usize, limits: &Limits) -> Result<()> {
    // Offsets have 32 bits, and escapes can decode to half as much again.
    let limit = limits.document_bytes.min(1 << 31);
    if length > limit { Err(exceeded("a document is too large", "document_bytes", limit)) } else { Ok(()) }
}

impl<'s> Document<'s> {
    pub(crate) fn load(text: Cow<'s, str>, piece: DocumentSpan, options: ReadOptions) -> Result<Self> {
        let arena = load(&text, &piece, &options, Road::Fastest)?;
        Ok(Self::new(text, piece, options, arena))
    }

    /// Reads with yaml-rust2 alone, so that an edit's check does not rest on the fast reader.
    pub(crate) fn load_for_check(
        text: Cow<'s, str>,
        piece: DocumentSpan,
        options: ReadOptions,
    ) -> Result<Self> {
        let arena = load(&text, &piece, &options, Road::Events)?;
        Ok(Self::new(text, piece, options, arena))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Road {
    /// The fast reader, and yaml-rust2 for what that declines.
    Fastest,
    Events,
}

fn load(text: &str, piece: &DocumentSpan, options: &ReadOptions, road: Road) -> Result<Arena> {
    let start = if text.starts_with(BOM) { BOM.len() } else { 0 };
    let loaded = match piece.template {
        None => Loader { text, piece, options, start, template: None }.load(road),
        Some(surroundings) => unrendered::load(text, surroundings, |mask, template| {
            Loader { text: mask, piece, options, start, template: Some(template) }.load(road)
        }),
    };
    loaded.map_err(|(error, span)| error.within(text, piece.origin, span))
}

struct Loader<'s> {
    text: &'s str,
    piece: &'s DocumentSpan,
    options: &'s ReadOptions,
    /// Past the byte order mark, which the parser would join to the first key.
    start: usize,
    /// If the text is the mask of a template.
    template: Option<Unmasked<'s>>,
}

impl Loader<'_> {
    fn load(&self, road: Road) -> Result<Arena, Fault> {
        let text = self.text;
        check_size(text.len(), &self.options.limits).map_err(|error| (error, self.start..self.start))?;
        let rarities = Rarities::of(text);
        if rarities.has_control
            && let Some(fault) = diagnose::control_character(text)
        {
            return Err(fault);
        }
        if self.piece.framing == Framing::JsonLines
            && self.piece.has_document
            && !is_json(&text[self.start..])
        {
            let error = Error::new(ErrorKind::Yaml, "this line of JSON Lines is not JSON");
            return Err((error, text.skip_trivia(self.start)..text.trim_end().len()));
        }
        let fast = if road == Road::Fastest {
            fast::read(text, self.start, self.piece, self.options, self.template)
        } else {
            None
        };
        #[cfg(any(test, fuzzing))]
        self.assert_same_by_events(fast.as_ref());
        let is_read_fast = fast.is_some();
        let arena = match fast {
            Some(arena) => arena,
            None => self.read_events()?,
        };
        if let Some(&(id, warning)) = arena.warnings.iter().find(|(id, warning)| {
            warning.is_error() || (self.options.strict && warning.is_forbidden(*id, &arena, text))
        }) {
            return Err(warning.describe(id, &arena, text, |at| self.piece.origin.advanced(text, 0, at).line));
        }
        let root = arena.record(0);
        // At the margin of a block collection, the fast reader takes nothing but keys, dashes and comments.
        let is_fast_block = is_read_fast && root.style == Style::Block;
        let may_hide_conflict = !root.style.is_block_scalar() && !is_fast_block;
        let conflict = if may_hide_conflict { diagnose::merge_conflict(text) } else { None };
        let comment = if root.style == Style::Plain {
            diagnose::comment_above_json(&text[..root.end as usize], root.start as usize)
        } else {
            None
        };
        let misread = || if rarities.is_ascii { None } else { diagnose::misread(&arena, text) };
        conflict.or(comment).or_else(misread).map_or(Ok(arena), Err)
    }

    fn read_events(&self) -> Result<Arena, Fault> {
        self.build(&self.text[self.start..], false, None).or_else(|failure| self.recover(failure))
    }

    #[cfg(any(test, fuzzing))]
    fn assert_same_by_events(&self, fast: Option<&Arena>) {
        let Some(fast) = fast else { return };
        let describe = |arena: &Arena| {
            let Arena { records, decoded, properties, warnings, is_repaired, has_aliases, .. } = arena;
            let Arena { decoded_spans, far_indicators, .. } = arena;
            let nodes = format!("{records:?} {far_indicators:?} {decoded:?} {decoded_spans:?}");
            format!("{nodes} {properties:?} {warnings:?} {is_repaired} {has_aliases}")
        };
        let by_events = self.read_events().map_err(|(error, _)| error.to_string());
        assert_eq!(Ok(describe(fast)), by_events.map(|arena| describe(&arena)), "{:?}", self.text);
    }

    fn body_start(&self) -> usize {
        match self.piece.marker {
            Some(marker) => marker + 3,
            None => opencv_version(self.text, self.start).map_or(self.start, |version| version.end),
        }
    }

    fn build(&self, feed: &str, has_prelude: bool, left_out: Option<Range<usize>>) -> Result<Arena, Failure> {
        let body = &self.text[..self.piece.body_end];
        let reader =
            || EventReader::new(body, self.body_start(), self.piece.marker, self.options, self.template);
        // A collection at the start of a line could be a key, so the parser holds all its tokens until
        // it ends: ten times the size of a JSON file. After `---` it cannot be one.
        if feed.len() > LARGE && !has_prelude && body.trim_end().ends_with([']', '}']) {
            let root = feed.skip_trivia(self.body_start() - self.start);
            if matches!(feed.byte(root), b'[' | b'{')
                && let Ok(arena) = reader().read(&format!("--- {}", &feed[root..]), false)
            {
                return Ok(arena);
            }
        }
        reader().leaving_out(left_out).read(feed, has_prelude)
    }

    fn recover(&self, mut failure: Failure) -> Result<Arena, Fault> {
        if let Failure::Rejected(rejection) = failure {
            return Err((rejection.error, rejection.span));
        }
        let repaired = Repaired::of(self.text, self.piece, self.start, self.body_start());
        let is_repaired = repaired.is_changed() && !self.options.strict;
        let mut prelude = "";
        let mut body = self.text;
        if matches!(failure, Failure::Refused(_)) && (is_repaired || repaired.has_collection_in_pair) {
            prelude = if repaired.has_collection_in_pair { PRELUDE } else { "" };
            body = if is_repaired { &repaired.text } else { self.text };
            let left_out = if is_repaired { repaired.left_out.clone() } else { None };
            failure =
                match self.build(&[prelude, &body[self.start..]].concat(), !prelude.is_empty(), left_out) {
                    Ok(arena) => return Ok(Arena { is_repaired, ..arena }),
                    Err(later) => later,
                };
        }
        let (at, complaint) = match &failure {
            Failure::Rejected(rejection) => return Err((rejection.error.clone(), rejection.span.clone())),
            Failure::Lost(at) => (*at, "unexpected content"),
            Failure::Refused(error) => {
                let at =
                    self.start + diagnose::offset_of(error, prelude.lines().count(), &body[self.start..]);
                (if std::ptr::eq(body, self.text) { at } else { repaired.original(at) }, error.info())
            }
        };
        let (error, span) = diagnose::refusal(self.text, self.piece, at, complaint, &repaired);
        let is_only_strictness = self.options.strict
            && repaired.is_changed()
            && self.build(&repaired.text[self.start..], false, repaired.left_out.clone()).is_ok();
        if is_only_strictness {
            return Err((error.with_help("this is read unless strictness is asked for"), span));
        }
        Err((error, span))
    }
}
