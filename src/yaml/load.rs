//! Reads one piece of a stream: as it is, then repaired, and failing that with a diagnosis.

use super::arena::{Arena, Style};
use super::build::{Builder, Failure};
use super::diagnose::{self, Fault};
use super::doubt::Doubt;
use super::options::ReadOptions;
use super::repair::Repaired;
use super::split::{Cut, Framing, is_json};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, exceeded};
use crate::lines::{BOM, Lines};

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

pub(super) fn load(text: &str, cut: &Cut, options: &ReadOptions) -> Result<Arena> {
    let start = if text.starts_with(BOM) { BOM.len() } else { 0 };
    let loader = Loader { text, cut, options, start };
    loader.load().map_err(|(error, span)| error.within(text, cut.origin, span))
}

struct Loader<'s> {
    text: &'s str,
    cut: &'s Cut,
    options: &'s ReadOptions,
    /// Past the byte order mark, which the parser would join to the first key.
    start: usize,
}

impl Loader<'_> {
    fn load(&self) -> Result<Arena, Fault> {
        let text = self.text;
        check_size(text.len(), &self.options.limits).map_err(|error| (error, self.start..self.start))?;
        if let Some(fault) = diagnose::control_character(text) {
            return Err(fault);
        }
        if self.cut.framing == Framing::JsonLines && self.cut.has_document && !is_json(&text[self.start..]) {
            let error = Error::new(ErrorKind::Yaml, "this line of JSON Lines is not JSON");
            return Err((error, text.skip_trivia(self.start)..text.trim_end().len()));
        }
        let arena = match self.build(&text[self.start..], false) {
            Ok(arena) => arena,
            Err(failure) => self.recover(failure)?,
        };
        let is_refused = |&&(id, doubt): &&(_, Doubt)| self.options.strict && doubt.is_forbidden(id, &arena);
        if let Some(&(id, doubt)) = arena.doubts.iter().find(is_refused) {
            return Err(doubt.describe(id, &arena, text, |at| self.cut.origin.advanced(text, 0, at).line));
        }
        let is_one_text = matches!(arena.slot(0).style, Style::Literal | Style::Folded);
        let conflict = if is_one_text { None } else { diagnose::merge_conflict(text) };
        conflict.or_else(|| diagnose::misread(&arena, text)).map_or(Ok(arena), Err)
    }

    fn body_start(&self) -> usize {
        self.cut.marker.map_or(self.start, |marker| marker + 3)
    }

    fn build(&self, feed: &str, has_prelude: bool) -> Result<Arena, Failure> {
        let body = &self.text[..self.cut.body_end];
        let builder = || Builder::new(body, self.body_start(), self.cut.marker, &self.options.limits);
        // A collection at the start of a line could be a key, so the parser holds all its tokens until
        // it ends: ten times the size of a JSON file. After `---` it cannot be one.
        if feed.len() > LARGE && !has_prelude && body.trim_end().ends_with([']', '}']) {
            let root = feed.skip_trivia(self.body_start() - self.start);
            if matches!(feed.byte(root), b'[' | b'{')
                && let Ok(arena) = builder().build(&format!("--- {}", &feed[root..]), false)
            {
                return Ok(arena);
            }
        }
        builder().build(feed, has_prelude)
    }

    fn recover(&self, mut failure: Failure) -> Result<Arena, Fault> {
        let repaired = Repaired::of(self.text, self.body_start());
        let is_repaired = repaired.is_changed() && !self.options.strict;
        let (mut prelude, mut body) = ("", self.text);
        if matches!(failure, Failure::Refused(_)) && (is_repaired || repaired.has_collection_in_pair) {
            prelude = if repaired.has_collection_in_pair { PRELUDE } else { "" };
            body = if is_repaired { &repaired.text } else { self.text };
            failure = match self.build(&[prelude, &body[self.start..]].concat(), !prelude.is_empty()) {
                Ok(arena) => return Ok(Arena { is_repaired, ..arena }),
                Err(later) => later,
            };
        }
        let (at, complaint) = match &failure {
            Failure::Invalid(error, span) => return Err((error.clone(), span.clone())),
            Failure::Lost(at) => (*at, "unexpected content"),
            Failure::Refused(error) => {
                let at =
                    self.start + diagnose::offset_of(error, prelude.lines().count(), &body[self.start..]);
                (if std::ptr::eq(body, self.text) { at } else { repaired.original(at) }, error.info())
            }
        };
        let (error, span) = diagnose::refusal(self.text, at, complaint, &repaired);
        let is_only_strictness = self.options.strict
            && repaired.is_changed()
            && self.build(&repaired.text[self.start..], false).is_ok();
        Err((
            if is_only_strictness {
                error.with_help("this is read unless strictness is asked for")
            } else {
                error
            },
            span,
        ))
    }
}
