//! Carries out the requests for one document: resolve, plan, splice, parse again, check.

use std::cell::OnceCell;

use super::changes::Changes;
use super::check::{check, unfaithful};
use super::plan::{Options, Planner};
use super::request::{Request, Target};
use super::sharing::{Aliases, Resolved, Resolver};
use super::splice::{Splice, apply};
use super::write::{Habits, Neighbours};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::deeper;
use crate::yaml::{Cut, Document, Framing, ReadOptions};

pub(super) struct Rewriter<'a> {
    pub(super) stream: &'a [Document<'a>],
    pub(super) habits: &'a OnceCell<Habits>,
    pub(super) aliases: Aliases,
    pub(super) keeps_tags: bool,
    pub(super) options: Options,
}

impl Rewriter<'_> {
    /// The splices, within the document's own text, and the document that they give, if it is another.
    pub(super) fn rewrite(
        &self,
        document: &Document<'_>,
        requests: &[Request],
    ) -> Result<(Vec<Splice>, Option<Document<'static>>)> {
        let resolver = Resolver { document, aliases: self.aliases, keeps_tags: self.keeps_tags };
        let (_, detached) = match resolver.resolve(requests)? {
            Resolved::Changes(changes) if changes.by_node.is_empty() => return Ok((Vec::new(), None)),
            Resolved::Changes(changes) => {
                return self.carry_out(document, changes).map(|(splices, edited)| (splices, Some(edited)));
            }
            Resolved::Detaching(changes) => self.carry_out(document, changes)?,
        };
        let follow = |request: &Request| {
            let found = Target { document, way: request.way.clone() }.location().select(&detached);
            let target = found.map(|found| Target::of(&found.route)).transpose()?.flatten();
            let lost = || unfaithful("its target was not found in the detached copy");
            Ok(Request { way: target.ok_or_else(lost)?.way, action: request.action.clone() })
        };
        let requests = requests.iter().map(follow).collect::<Result<Vec<_>>>()?;
        let edited = deeper(|| self.rewrite(&detached, &requests))?.1.unwrap_or(detached);
        Ok((vec![Splice::between(&document.text, &edited.text)], Some(edited)))
    }

    fn carry_out(
        &self,
        document: &Document<'_>,
        mut changes: Changes,
    ) -> Result<(Vec<Splice>, Document<'static>)> {
        changes.settle(document.written(0))?;
        let neighbours = Neighbours::new(self.stream, self.habits);
        let attempt = |options: Options| {
            let splices = Planner::plan(document, &changes, &neighbours, options)?;
            let first_changed = || document.written(changes.by_node.keys().next().copied().unwrap_or(0));
            let edited = reread(document, apply(&document.text, 0, &splices))
                .map_err(|error| first_changed().blame(error))?;
            check(document, &changes, &edited, options.is_json).map(|()| (splices, edited))
        };
        // A new block scalar is planned for the lines that follow it now. If another edit of the batch
        // takes those away, quotes are safe whatever comes next.
        attempt(self.options).or_else(|error| match error.kind() {
            ErrorKind::Unfaithful => attempt(Options { allows_block_scalars: false, ..self.options }),
            _ => Err(error),
        })
    }
}

/// Parses the new text of a document, which must still be one document.
pub(super) fn reread(old: &Document<'_>, text: String) -> Result<Document<'static>> {
    let options = ReadOptions { front_matter: false, ..old.options };
    let [cut] = &options.cut_whole(&text)?[..] else { return Err(unfaithful("it would split the document")) };
    let framing = if old.cut.framing == Framing::JsonLines { Framing::JsonLines } else { cut.framing };
    let cut = Cut { origin: old.cut.origin, index: old.index(), framing, ..cut.clone() };
    Document::load(text.into(), cut, options).map_err(|error: Error| match error.kind() {
        ErrorKind::Limit => Error::new(ErrorKind::Limit, error.message()),
        _ => unfaithful(&format!("the result would not parse: {}", error.message())),
    })
}
