//! The work on one batch of documents, which any thread can do.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use yaml_jsonpath::{Batch, Document, Error, ErrorKind, Query, Template};

use super::format::Formatter;
use crate::args::Outcome;
use crate::inputs::Input;
use crate::miss::Miss;
use crate::report::Problem;
use crate::scope::Scope;

/// Output is handed on in pieces of this size, so that any number of matches takes little memory.
const CHUNK_BYTES: usize = 64 << 10;

pub enum Job {
    /// Without a formatter, matches are only counted. With `needs_one`, the first is enough.
    Get {
        query: Query,
        formatter: Option<Formatter>,
        needs_one: bool,
    },
    Template(Template),
}

pub enum Event {
    Records {
        bytes: Vec<u8>,
        count: usize,
    },
    Warning(Problem),
    /// How many nodes match, whether or not they are printed. Only `--expect` asks.
    Counted(usize),
    /// The input ends here, with this error or with the warning that it is skipped.
    Abandoned {
        problem: Problem,
        is_error: bool,
    },
    /// A document was looked at.
    Looked(Miss),
}

/// Takes an event, and says whether anyone still listens.
pub type Listener<'l> = dyn FnMut(Event) -> bool + 'l;

pub struct Search {
    job: Job,
    pub scope: Scope,
    outcome: Outcome,
    pub skips_invalid: bool,
    /// Once anything has matched, no hint will be wanted.
    has_matched: AtomicBool,
}

/// What a batch has found and not handed on yet.
struct Findings<'l> {
    listener: &'l mut Listener<'l>,
    bytes: Vec<u8>,
    count: usize,
    /// Whether more matches are of no use. Parsing goes on, so that no error is hidden.
    is_sated: bool,
    miss: Option<Miss>,
}

impl Findings<'_> {
    fn flush(&mut self) {
        if self.count > 0 {
            let records = Event::Records {
                bytes: std::mem::take(&mut self.bytes),
                count: std::mem::take(&mut self.count),
            };
            self.is_sated |= !(self.listener)(records);
        }
    }
}

impl Search {
    pub fn new(job: Job, scope: Scope, outcome: Outcome, skips_invalid: bool) -> Self {
        Self { job, scope, outcome, skips_invalid, has_matched: AtomicBool::new(false) }
    }

    /// The event for an input that cannot be read as YAML.
    pub fn invalid(&self, error: &Error, input: &Input) -> Event {
        let is_error = !self.skips_invalid || error.kind() == ErrorKind::Io;
        let problem =
            if is_error { Problem::of(error, &input.name) } else { Problem::skipped(error, &input.name) };
        Event::Abandoned { problem, is_error }
    }

    pub fn run<'l>(&self, input: &Input, batch: &Batch, listener: &'l mut Listener<'l>) {
        let mut findings = Findings { listener, bytes: Vec::new(), count: 0, is_sated: false, miss: None };
        let outcome = if self.scope.slurp || self.skips_invalid {
            match batch.parse() {
                Ok(stream) => self.all_at_once(stream.documents().as_slice(), input, &mut findings),
                Err(error) => {
                    (findings.listener)(self.invalid(&error, input));
                    return;
                }
            }
        } else {
            batch.documents().try_for_each(|document| self.all_at_once(&[document?], input, &mut findings))
        };
        findings.flush();
        let failure = outcome
            .err()
            .map(|error| Event::Abandoned { problem: Problem::of(&error, &input.name), is_error: true });
        for event in findings.miss.map(Event::Looked).into_iter().chain(failure) {
            (findings.listener)(event);
        }
    }

    fn all_at_once(
        &self,
        documents: &[Document<'_>],
        input: &Input,
        findings: &mut Findings<'_>,
    ) -> Result<(), Error> {
        for warning in
            documents.iter().filter(|_| !self.outcome.quiet).flat_map(|document| input.warnings(document))
        {
            (findings.listener)(Event::Warning(warning));
        }
        let picked = self.scope.pick(documents)?;
        match self.scope.slurp {
            true => self.document(&Document::sequence(picked), input, findings),
            false => picked.into_iter().try_for_each(|document| self.document(document, input, findings)),
        }
    }

    fn document(
        &self,
        document: &Document<'_>,
        input: &Input,
        findings: &mut Findings<'_>,
    ) -> Result<(), Error> {
        let before = findings.count;
        if let (Job::Get { query, .. }, Some(_)) = (&self.job, self.outcome.expect) {
            (findings.listener)(Event::Counted(query.count(document)?));
        }
        match &self.job {
            _ if findings.is_sated => return Ok(()),
            Job::Template(template) => {
                findings.bytes.extend(template.render(document)?.as_bytes());
                findings.count += 1;
            }
            Job::Get { query, formatter: None, needs_one: false } => {
                findings.count += query.count(document)?
            }
            Job::Get { query, formatter, needs_one } => {
                let failure = query.visit(document, |found| {
                    if let Some(Err(error)) = formatter.as_ref().map(|formatter| {
                        formatter.write(&found, input, document.index(), &mut findings.bytes)
                    }) {
                        return ControlFlow::Break(Some(error));
                    }
                    (findings.count, findings.is_sated) = (findings.count + 1, *needs_one);
                    if findings.bytes.len() > CHUNK_BYTES {
                        self.has_matched.store(true, Ordering::Relaxed);
                        findings.flush();
                    }
                    if findings.is_sated { ControlFlow::Break(None) } else { ControlFlow::Continue(()) }
                })?;
                failure.flatten().map_or(Ok(()), Err)?;
            }
        }
        let has_matched = self.has_matched.load(Ordering::Relaxed);
        match (&self.job, findings.miss.get_or_insert_default()) {
            _ if has_matched => {}
            _ if findings.count > before => self.has_matched.store(true, Ordering::Relaxed),
            (Job::Get { query, .. }, miss) if self.outcome.wants_hint() => miss.look_at(query, document),
            _ => {}
        }
        Ok(())
    }
}
