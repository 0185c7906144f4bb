//! Runs the steps or the script of a command on a text.

use std::sync::atomic::{AtomicBool, Ordering};

use yaml_jsonpath::{Aliases, Document, Edit, Edited, Error, Patch, ReadOptions, Stream};

use super::step::Step;
use crate::args::{Common, Modifiers, Task};
use crate::inputs::{Input, read_text};
use crate::miss::Miss;
use crate::report::Problem;
use crate::scope::Scope;

pub enum Work {
    Steps(Vec<Step>),
    Script(Patch),
}

pub struct Editor {
    pub work: Work,
    pub scope: Scope,
    pub options: ReadOptions,
    aliases: Aliases,
    keeps_tags: bool,
    keeps_comments: bool,
    /// For each step, whether a hint may still be wanted.
    needs_hint: Vec<AtomicBool>,
}

/// What a step, or the whole script, has matched.
#[derive(Clone, Default)]
pub struct Tally {
    pub matches: usize,
    pub saw_document: bool,
    pub miss: Miss,
}

#[derive(Default)]
pub struct Findings {
    pub tallies: Vec<Tally>,
    /// About the input.
    pub doubts: Vec<Problem>,
    /// About the edits.
    pub warnings: Vec<Error>,
}

impl Findings {
    pub fn join(&mut self, other: Self) {
        self.tallies.resize(self.tallies.len().max(other.tallies.len()), Tally::default());
        for (total, tally) in self.tallies.iter_mut().zip(other.tallies) {
            (total.matches, total.saw_document) =
                (total.matches + tally.matches, total.saw_document || tally.saw_document);
            total.miss.join(tally.miss);
        }
        self.doubts.extend(other.doubts);
        for warning in other.warnings {
            if self.warnings.last().is_none_or(|last| last.message() != warning.message()) {
                self.warnings.push(warning);
            }
        }
    }
}

impl Editor {
    pub fn new(task: Task, modifiers: &Modifiers, common: &Common) -> Result<Self, Problem> {
        let scope = Scope::new(&common.documents)?;
        let work = match task {
            Task::Steps(steps) => {
                let step = |(query, verb): (String, _)| {
                    Step::new(scope.bind(common.language.query(&query)?)?, verb, modifiers)
                };
                Work::Steps(steps.into_iter().map(step).collect::<Result<_, _>>()?)
            }
            Task::Script(_) if scope.slurp => {
                return Err(Problem::new(
                    "a script runs on one document at a time, so --slurp does not apply",
                ));
            }
            Task::Script(path) => {
                let patch = common.language.builder()?.parse_patch(&read_text(&path)?);
                Work::Script(patch.map_err(|error| Problem::of(&error, &path.to_string_lossy()))?)
            }
        };
        let steps = if let Work::Steps(steps) = &work { steps.len() } else { 0 };
        Ok(Self {
            work,
            scope,
            options: common.files.read_options(),
            aliases: common.destination.aliases(),
            keeps_tags: !modifiers.reading.no_tag,
            keeps_comments: modifiers.deleting.keep_comments,
            needs_hint: (0..steps).map(|_| AtomicBool::new(common.outcome.wants_hint())).collect(),
        })
    }

    /// Whether the documents of an input can be edited apart from each other.
    pub fn takes_batches(&self) -> bool {
        !self.scope.slurp && matches!(&self.work, Work::Steps(steps) if steps.len() == 1)
    }

    /// The new text. `is_whole` says that the stream is all of its input.
    pub fn edit(
        &self,
        stream: &Stream<'_>,
        input: &Input,
        is_whole: bool,
    ) -> Result<(String, Findings), Error> {
        let doubts = stream.documents().flat_map(|document| input.warnings(document)).collect();
        let mut findings = Findings { doubts, ..Findings::default() };
        let picked = self.scope.pick(stream.documents())?;
        let steps = match &self.work {
            Work::Steps(steps) => steps,
            Work::Script(patch) => {
                let documents = without_empty(picked, true);
                let (saw_document, edited) =
                    (!documents.is_empty(), self.start(stream, input).apply(patch, documents)?);
                findings.tallies.push(Tally {
                    matches: edited.patch_matches(),
                    saw_document,
                    miss: Miss::default(),
                });
                findings.warnings.extend_from_slice(edited.warnings());
                return Ok((edited.into_string(), findings));
            }
        };
        // Documents are picked once. Later steps know the ones left out by where they have moved to.
        let is_picked = |document: &&Document<'_>| {
            picked.binary_search_by_key(&document.index(), |other| other.index()).is_ok()
        };
        let mut left_out: Vec<_> =
            stream.documents().filter(|document| !is_picked(document)).map(anchor_point).collect();
        let mut edited = self.step(0, steps, stream, picked, (input, is_whole), &mut findings)?;
        for index in 1..steps.len() {
            follow(&mut left_out, &edited);
            let stream = self.options.parse(edited.as_str())?;
            let picked = stream
                .documents()
                .filter(|document| left_out.binary_search(&anchor_point(document)).is_err());
            edited = self.step(index, steps, &stream, picked.collect(), (input, is_whole), &mut findings)?;
        }
        Ok((edited.into_string(), findings))
    }

    fn start<'s>(&self, stream: &'s Stream<'_>, input: &Input) -> Edit<'s> {
        stream
            .edit()
            .file_name(&input.name)
            .aliases(self.aliases)
            .keep_tags(self.keeps_tags)
            .keep_comments(self.keeps_comments)
    }

    fn step<'s>(
        &self,
        index: usize,
        steps: &[Step],
        stream: &'s Stream<'s>,
        picked: Vec<&'s Document<'s>>,
        (input, is_whole): (&Input, bool),
        findings: &mut Findings,
    ) -> Result<Edited, Error> {
        let (step, all) =
            (&steps[index], self.scope.slurp.then(|| Document::sequence(picked.iter().copied())));
        let roots = match &all {
            Some(all) => vec![all],
            None if step.can_fill() && stream.placeholder().is_some() => {
                self.scope.pick(stream.placeholder())?
            }
            None if step.passes_over_empty() => {
                without_empty(picked, is_whole || self.scope.picks_by_number())
            }
            None => picked,
        };
        let (mut edit, mut tally) =
            (self.start(stream, input), Tally { saw_document: !roots.is_empty(), ..Tally::default() });
        for root in &roots {
            tally.matches += step.request(root, &mut edit)?;
        }
        if self.needs_hint[index].fetch_and(tally.matches == 0, Ordering::Relaxed) && tally.matches == 0 {
            roots.iter().for_each(|root| tally.miss.look_at(&step.query, root));
        }
        let edited = edit.finish()?;
        findings.tallies.push(tally);
        findings.warnings.extend_from_slice(edited.warnings());
        Ok(edited)
    }
}

/// Passes over empty documents, unless there are no others in the whole input.
fn without_empty<'d, 's>(mut documents: Vec<&'d Document<'s>>, is_whole: bool) -> Vec<&'d Document<'s>> {
    if !is_whole || documents.iter().any(|document| !document.is_empty()) {
        documents.retain(|document| !document.is_empty());
    }
    documents
}

/// An offset within a document that edits to other documents can only shift.
fn anchor_point(document: &Document<'_>) -> usize {
    document.root().span().start
}

/// Moves sorted offsets to where an edit has put their text.
fn follow(offsets: &mut [usize], edited: &Edited) {
    let (mut splices, mut shift) = (edited.splices().iter().peekable(), 0);
    for offset in offsets {
        while let Some(splice) = splices.next_if(|splice| splice.span().end <= *offset) {
            shift += splice.text().len().cast_signed() - splice.span().len().cast_signed();
        }
        *offset = offset.saturating_add_signed(shift);
    }
}
