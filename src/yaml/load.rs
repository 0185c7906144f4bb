//! Reads one piece of a stream: as it is, then repaired, and failing that with a diagnosis.

use super::arena::{Arena, Style};
use super::build::{Builder, Failure};
use super::diagnose::{self, Fault};
use super::options::ReadOptions;
use super::repair::Repaired;
use super::split::{Cut, Framing, is_json};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, exceeded};
use crate::lines::{BOM, Lines};

/// From this size on, a flow collection at the root is worth a copy that spares the look-ahead.
const LARGE: usize = 64 << 10;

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
        let arena = match self.build(&text[self.start..]) {
            Ok(arena) => arena,
            Err(failure) => self.recover(failure)?,
        };
        let is_one_text = matches!(arena.slot(0).style, Style::Literal | Style::Folded);
        let conflict = if is_one_text { None } else { diagnose::merge_conflict(text) };
        conflict.or_else(|| diagnose::misread(&arena, text)).map_or(Ok(arena), Err)
    }

    fn body_start(&self) -> usize {
        self.cut.marker.map_or(self.start, |marker| marker + 3)
    }

    fn build(&self, feed: &str) -> Result<Arena, Failure> {
        let body = &self.text[..self.cut.body_end];
        let builder = || Builder::new(body, self.body_start(), self.cut.marker, &self.options.limits);
        // A collection at the start of a line could be a key, so the parser holds all its tokens until
        // it ends: ten times the size of a JSON file. After `---` it cannot be one.
        if feed.len() > LARGE && body.trim_end().ends_with([']', '}']) {
            let root = feed.skip_trivia(self.body_start() - self.start);
            if matches!(feed.byte(root), b'[' | b'{')
                && let Ok(arena) = builder().build(&format!("--- {}", &feed[root..]))
            {
                return Ok(arena);
            }
        }
        builder().build(feed)
    }

    fn recover(&self, failure: Failure) -> Result<Arena, Fault> {
        let repaired = Repaired::of(self.text, self.body_start());
        let original = &self.text[self.start..];
        let (failure, feed) = match failure {
            Failure::Refused(_) if repaired.is_changed() => match self.build(&repaired.text[self.start..]) {
                Ok(arena) if !self.options.strict => return Ok(arena),
                Err(later) if !self.options.strict => (later, &repaired.text[self.start..]),
                _ => (failure, original),
            },
            _ => (failure, original),
        };
        Err(match failure {
            Failure::Invalid(error, span) => (error, span),
            Failure::Lost(at) => diagnose::refusal(self.text, at, "unexpected content", &repaired),
            Failure::Refused(error) => {
                let at = self.start + diagnose::offset_of(&error, feed);
                let at = if std::ptr::eq(feed, original) { at } else { repaired.original(at) };
                diagnose::refusal(self.text, at, error.info(), &repaired)
            }
        })
    }
}
