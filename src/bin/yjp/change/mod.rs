//! The commands that edit: every input is edited in memory first, and only then is anything written.

pub mod diff;
pub mod editor;
mod save;
pub mod step;

use std::collections::HashSet;

use rayon::prelude::*;
use yaml_jsonpath::{Batch, Encoding, Error, ErrorKind};

use self::editor::{Editor, Findings, Work};
use self::save::Rewrite;
use crate::args::{Change, Common, Destination};
use crate::inputs::{BATCH_BYTES, Input, Inputs, thread_pool};
use crate::miss::cause;
use crate::progress::Progress;
use crate::report::{Problem, Severity};
use crate::status::{Status, print};

/// An input, before and after.
struct Revision {
    input: Input,
    encoding: Encoding,
    old: Vec<Batch>,
    /// `None` if it is the same.
    new: Option<String>,
}

/// What came of one input.
struct Report {
    /// `None` if it is unchanged and is not to be printed.
    revision: Option<Revision>,
    findings: Findings,
    skipped: Option<Problem>,
    name: String,
}

pub fn run(change: Change) -> Result<Status, Problem> {
    let (task, modifiers, common) = change.into_parts();
    let (editor, mut inputs) = (Editor::new(task, &modifiers, &common)?, Inputs::gather(&common.files)?);
    let (destination, outcome) = (common.destination, common.outcome);
    if destination.prints_text() && inputs.may_be_several {
        return Err(Problem::new("several files cannot all be printed")
            .help("pass -i to write them, --diff to see the changes, or --check"));
    }
    if destination.in_place && inputs.list.iter().flatten().any(|input| input.path.is_none()) {
        return Err(Problem::new("-i needs a file, and cannot write to standard input"));
    }
    let mut seen = HashSet::new();
    inputs
        .list
        .retain(|input| input.as_ref().ok().and_then(save::identity).is_none_or(|file| seen.insert(file)));

    let progress = Progress::new(inputs.list.len(), !destination.prints_text() && !outcome.quiet);
    let pool = thread_pool(&common.files, &inputs);
    let reports = map_in(pool.as_ref(), &inputs.list, |input| {
        let report = input.clone().and_then(|input| edit_input(input, &editor, &common, pool.as_ref()));
        progress.advance();
        report
    });
    progress.clear();
    let Some((mut revisions, findings)) = gather(reports, outcome.quiet) else { return Ok(Status::Error) };
    let matches = findings.tallies.iter().map(|tally| tally.matches).sum();
    outcome.check_count(matches)?;

    let unmatched = findings
        .tallies
        .iter()
        .position(|tally| tally.matches == 0)
        .or(findings.tallies.is_empty().then_some(0));
    let status = unmatched
        .map_or(Status::Success, |step| outcome.no_match(|| no_match_hint(&editor, &findings, step)));
    if status == Status::NoMatch {
        revisions.iter_mut().for_each(|revision| revision.new = None);
    }
    let changed = revisions.iter().filter(|revision| revision.new.is_some()).count();
    deliver(revisions, destination, pool.as_ref())?;
    progress.close(matches, changed, if destination.in_place { "changed" } else { "would change" });
    Ok(if destination.check && changed > 0 { Status::WouldChange } else { status })
}

impl Destination {
    fn prints_text(self) -> bool {
        !(self.in_place || self.diff || self.check)
    }
}

/// Maps in order, on the pool's threads if there is one.
fn map_in<T: Sync, U: Send>(
    pool: Option<&rayon::ThreadPool>,
    items: &[T],
    work: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    match pool.filter(|_| items.len() > 1) {
        Some(pool) => pool.install(|| items.par_iter().map(&work).collect()),
        None => items.iter().map(work).collect(),
    }
}

fn edit_input(
    input: Input,
    editor: &Editor,
    common: &Common,
    pool: Option<&rayon::ThreadPool>,
) -> Result<Report, Problem> {
    let mut reader = editor.options.reader(input.open()?);
    let min_bytes = if editor.takes_batches() { BATCH_BYTES } else { usize::MAX };
    let mut report =
        Report { revision: None, findings: Findings::default(), skipped: None, name: input.name.clone() };
    let invalid = |error: &Error| match common.files.skip_invalid && error.kind() != ErrorKind::Io {
        true => Ok(Problem::skipped(error, &input.name)),
        false => Err(Problem::of(error, &input.name)),
    };
    let batches: Vec<Batch> = match std::iter::from_fn(|| reader.next_batch(min_bytes).transpose()).collect()
    {
        Ok(batches) => batches,
        // What is not even text cannot be printed as it was, and silence could empty a file.
        Err(error) if common.destination.prints_text() => return Err(Problem::of(&error, &input.name)),
        Err(error) => return Ok(Report { skipped: Some(invalid(&error)?), ..report }),
    };
    let results = map_in(pool, &batches, |batch| {
        batch.parse().map(|stream| editor.edit(&stream, &input, batches.len() == 1))
    });
    report.skipped = results.iter().find_map(|result| result.as_ref().err()).map(invalid).transpose()?;
    let mut texts = Vec::new();
    for result in results.into_iter().flatten().filter(|_| report.skipped.is_none()) {
        let (text, findings) = result.map_err(|error| Problem::of(&error, &input.name))?;
        texts.push(text);
        report.findings.join(findings);
    }
    let is_changed = texts.iter().zip(&batches).any(|(new, old)| new != old.as_str());
    if is_changed || common.destination.prints_text() {
        report.revision = Some(Revision {
            input,
            encoding: reader.encoding(),
            old: batches,
            new: is_changed.then(|| texts.concat()),
        });
    }
    Ok(report)
}

/// Prints each input's errors and warnings, and adds up the rest. It gives `None` after any error.
fn gather(reports: Vec<Result<Report, Problem>>, quiet: bool) -> Option<(Vec<Revision>, Findings)> {
    let (mut revisions, mut total, mut has_failed) = (Vec::new(), Findings::default(), false);
    for report in reports {
        let Ok(mut report) = report.inspect_err(Problem::print) else {
            has_failed = true;
            continue;
        };
        report.skipped.iter().for_each(Problem::print);
        let about_edits = report
            .findings
            .warnings
            .drain(..)
            .map(|warning| Problem::of(&warning, &report.name).severity(Severity::Warning));
        report
            .findings
            .doubts
            .drain(..)
            .chain(about_edits)
            .filter(|_| !quiet)
            .for_each(|warning| warning.print());
        total.join(report.findings);
        revisions.extend(report.revision);
    }
    (!has_failed).then_some((revisions, total))
}

fn no_match_hint(editor: &Editor, findings: &Findings, step: usize) -> Problem {
    let tally = findings.tallies.get(step).cloned().unwrap_or_default();
    match &editor.work {
        Work::Steps(steps) => {
            let hint = tally.miss.report(&steps[step].query, cause(&editor.scope, tally.saw_document));
            if steps.len() > 1 {
                hint.help(format!("that is step {}; each must match, so nothing was changed", step + 1))
            } else {
                hint
            }
        }
        Work::Script(_) => {
            let why = if tally.saw_document {
                "no step of the script found its target"
            } else {
                editor.scope.why_none()
            };
            Problem::new(format!("nothing matched: {why}")).severity(Severity::Hint)
        }
    }
}

fn deliver(
    revisions: Vec<Revision>,
    destination: Destination,
    pool: Option<&rayon::ThreadPool>,
) -> Result<(), Problem> {
    let (mut output, mut rewrites) = (Vec::new(), Vec::new());
    for Revision { input, encoding, old, new } in revisions {
        let old = move || old.iter().map(Batch::as_str).collect::<Vec<_>>().concat();
        if destination.prints_text() {
            output = encoding.encode(new.unwrap_or_else(old));
        } else if let Some(new) = new {
            let old = old();
            if destination.diff {
                output.extend(diff::for_output(&input, encoding, [&old, &new]));
            } else if destination.check {
                output.extend([input.raw_name(), b"\n"].concat());
            }
            let path = input.path.filter(|_| destination.in_place);
            rewrites.extend(path.map(|path| Rewrite {
                path,
                old: encoding.encode(old),
                new: encoding.encode(new),
            }));
        }
    }
    save::save_all(&rewrites, |stage| map_in(pool, &rewrites, stage))?;
    print(&output).map(drop)
}
