//! One rule, and its matches in a stream.

use super::severity::Severity;
use crate::base::error::Result;
use crate::query::{Expression, Match, Query, Variable};
use crate::script::{DocumentFilter, Inside, ScriptStep, is_ignored};
use crate::yaml::{Document, Node, Stream};

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub(super) id: String,
    pub(super) deny: Query,
    pub(super) documents: DocumentFilter,
    pub(super) slurps: bool,
    pub(super) inside: Vec<Inside>,
    pub(super) skips_invalid: bool,
    pub(super) severity: Severity,
    pub(super) message: Option<String>,
    pub(super) computed_message: Option<Expression>,
    pub(super) fix: Vec<ScriptStep>,
}

/// Takes a document, of the file or inside a string, with its matches.
type Visit<'v> = dyn FnMut(&Document<'_>, &[Match<Node<'_>>]) -> Result<()> + 'v;

impl Rule {
    pub(super) fn new(id: &str, deny: Query) -> Self {
        Self {
            id: id.to_owned(),
            deny,
            documents: DocumentFilter::new(),
            slurps: false,
            inside: Vec::new(),
            skips_invalid: false,
            severity: Severity::Error,
            message: None,
            computed_message: None,
            fix: Vec::new(),
        }
    }

    pub(super) fn bind(&mut self, variable: &Variable) {
        self.deny.bind_default(variable);
        self.documents.bind(variable);
        self.inside.iter_mut().for_each(|inside| inside.query.bind_default(variable));
        self.computed_message.iter_mut().for_each(|message| message.query.bind_default(variable));
        self.fix.iter_mut().for_each(|step| step.bind(variable));
    }

    pub(super) fn check_variables(&self) -> Result<()> {
        self.deny.check_variables()?;
        self.documents.check_variables()?;
        self.inside.iter().try_for_each(|inside| inside.query.check_variables())?;
        self.computed_message.iter().try_for_each(Expression::check_variables)?;
        self.fix.iter().try_for_each(ScriptStep::check_variables)
    }

    /// Visits each document of `stream` that has matches which no comment silences.
    pub(super) fn each_document(
        &self,
        stream: &Stream<'_>,
        wanted: &DocumentFilter,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let mut picked = Vec::new();
        for document in stream.documents() {
            if wanted.admits(document)? && self.documents.admits(document)? {
                picked.push(document);
            }
        }
        if self.slurps {
            return self.enter(&Document::sequence(picked), &self.inside, visit);
        }
        picked.into_iter().try_for_each(|document| self.enter(document, &self.inside, visit))
    }

    fn enter(&self, document: &Document<'_>, levels: &[Inside], visit: &mut Visit<'_>) -> Result<()> {
        if document.is_empty() {
            return Ok(());
        }
        let Some((inside, deeper)) = levels.split_first() else {
            let mut matches = self.deny.find_distinct(document)?;
            matches.retain(|found| !self.ignores(found));
            return if matches.is_empty() { Ok(()) } else { visit(document, &matches) };
        };
        for string in
            inside.open(document)?.into_iter().filter(|string| string.is_ok() || !self.skips_invalid)
        {
            let string = string?;
            // JSON and base64 have no place for a comment, so one at the string counts for all in it.
            let holder = string.locations().last().and_then(|location| location.select(document));
            if !holder.is_some_and(|holder| self.ignores(&holder)) {
                string.documents().try_for_each(|inner| self.enter(inner, deeper, visit))?;
            }
        }
        Ok(())
    }

    fn ignores(&self, found: &Match<Node<'_>>) -> bool {
        place_of(found).is_some_and(|node| is_ignored(node.written(), &self.id))
    }
}

/// The node that a match is, or for a computed value the one that it comes from.
pub(super) fn place_of<'a>(found: &Match<Node<'a>>) -> Option<Node<'a>> {
    found.node().or_else(|| found.route.hops().iter().rev().find_map(|hop| hop.item.item().node()))
}
