//! Which documents the query runs on: the page's `--where`, `--doc` and `--inside`.

use serde::Deserialize;
use yaml_jsonpath::{Dialect, Document, DocumentFilter, Embedded, Error, Inside, Query, Stream};

use super::bounds::{Deadline, query_builder};
use super::note::{Note, Subject};
use super::offsets::Offsets;
use crate::miss::Miss;
use crate::report::{INSIDE, Problem, Severity};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Reach {
    /// A document's number, or a condition.
    filter: String,
    pub inside: String,
    pub base64: bool,
}

/// The documents within reach.
pub struct Reached<'d> {
    picked: Vec<&'d Document<'d>>,
    inside: Option<Inside>,
    strings: Vec<Embedded>,
}

/// A document to search, and the string that holds it if one does.
pub struct Target<'d> {
    pub document: &'d Document<'d>,
    pub string: Option<&'d Embedded>,
}

impl Reach {
    pub fn number(&self) -> Option<usize> {
        self.filter.trim().parse().ok()
    }

    pub fn condition(&self) -> Option<&str> {
        let text = self.filter.trim();
        (!text.is_empty() && self.number().is_none()).then_some(text)
    }

    pub fn apply<'d>(
        &self,
        stream: &'d Stream<'d>,
        dialect: Dialect,
        offsets: &Offsets,
    ) -> Result<Reached<'d>, Note> {
        let filter = self.document_filter().map_err(|error| refusal("--where", &error))?;
        let inside = self.level(dialect).map_err(|error| refusal(INSIDE, &error))?;
        let failure = |error: Error| Note::of_run(&error, offsets);
        let deadline = Deadline::start();
        let mut picked = Vec::new();
        let mut strings = Vec::new();
        for document in stream.documents() {
            if deadline.has_passed() {
                return Err(Note::too_slow());
            }
            if !filter.admits(document).map_err(failure)? {
                continue;
            }
            picked.push(document);
            if let Some(inside) = &inside {
                for string in inside.open(document).map_err(failure)? {
                    strings.push(string.map_err(failure)?);
                }
            }
        }
        Ok(Reached { picked, inside, strings })
    }

    pub fn document_filter(&self) -> Result<DocumentFilter, Error> {
        let filter = self.number().into_iter().fold(DocumentFilter::new(), DocumentFilter::index);
        let Some(text) = self.condition() else { return Ok(filter) };
        let condition = query_builder(Dialect::Extended).parse_condition(text)?;
        condition.check_variables()?;
        Ok(filter.condition(condition))
    }

    pub fn level(&self, dialect: Dialect) -> Result<Option<Inside>, Error> {
        if self.inside.is_empty() {
            return Ok(None);
        }
        let query = query_builder(dialect).parse(&self.inside)?;
        query.check_variables()?;
        Ok(Some(Inside::new(query).base64(self.base64)))
    }
}

impl Reached<'_> {
    pub fn targets(&self) -> Vec<Target<'_>> {
        if self.inside.is_none() {
            return self.picked.iter().map(|&document| Target { document, string: None }).collect();
        }
        let mut targets = Vec::new();
        for string in &self.strings {
            targets.extend(string.documents().map(|document| Target { document, string: Some(string) }));
        }
        targets
    }

    /// Why `query` has no match in `stream`.
    pub fn hint(&self, query: &Query, stream: &Stream<'_>) -> Note {
        let deadline = Deadline::start();
        let mut miss = Miss::default();
        let targets = self.targets();
        if let Some(inside) = &self.inside
            && targets.is_empty()
            && !self.picked.is_empty()
        {
            for document in self.picked.iter().take_while(|_| !deadline.has_passed()) {
                miss.look_at(inside.query(), document);
            }
            return Note::new(Subject::Query, &miss.report_inside(inside)).severity(Severity::Hint);
        }
        for target in targets.iter().take_while(|_| !deadline.has_passed()) {
            miss.look_at(query, target.document);
        }
        let otherwise = if stream.documents().len() == 0 {
            "the YAML holds no document"
        } else if self.picked.is_empty() {
            "no document passes the document filter"
        } else {
            "no node fits"
        };
        let span = miss.span().map(|span| Offsets::new(query.as_str()).to_span(span));
        Note::new(Subject::Query, &miss.report(query, otherwise)).at(span).severity(Severity::Hint)
    }
}

fn refusal(option: &str, error: &Error) -> Note {
    Note::new(Subject::Query, &Problem::new(format!("`{option}`: {}", error.message())))
}
