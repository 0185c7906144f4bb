//! An edit, made in memory. It is run from the very command that the page shows, so the two agree.

use serde::Serialize;
use yaml_jsonpath::{Query, Stream};

use super::bounds::{EDIT_BYTES, EDITED_MATCHES, WARNINGS};
use super::command::{CommandLine, EditForm};
use super::note::{Note, Subject};
use super::offsets::Offsets;
use crate::change::diff::unified;
use crate::change::editor::{Editor, Work};
use crate::inputs::Input;
use crate::report::{Problem, Severity};

#[derive(Serialize)]
pub struct Preview {
    /// How many places were edited or made.
    pub count: usize,
    /// Empty if nothing changes.
    diff: String,
    command: String,
    warnings: Vec<Note>,
}

pub fn preview(
    form: &EditForm,
    query: &Query,
    stream: &Stream<'_>,
    matches: usize,
    input: &Input,
    offsets: &Offsets,
) -> Result<Preview, Note> {
    let command = CommandLine::edit(form, query, input);
    let too_large = || {
        let problem = Problem::new("the edit is too large to preview").help(format!("run {command}"));
        Note::new(Subject::Edit, &problem)
    };
    let places = matches + if form.create { vacancies(query, stream) } else { 0 };
    if places > EDITED_MATCHES || places.saturating_mul(form.operand.len()) > EDIT_BYTES {
        return Err(too_large());
    }
    let editor = editor(&command, query).map_err(|problem| Note::new(Subject::Edit, &problem))?;
    let (text, findings) =
        editor.edit(stream, input, true).map_err(|error| Note::of(Subject::Edit, &error, offsets))?;
    let diff = if text == stream.as_str() { String::new() } else { unified(input, stream.as_str(), &text) };
    if diff.len() > EDIT_BYTES {
        return Err(too_large());
    }
    let warnings = findings
        .warnings
        .iter()
        .map(|warning| Note::of(Subject::Edit, warning, offsets).severity(Severity::Warning));
    Ok(Preview {
        count: findings.tallies.iter().map(|tally| tally.matches).sum(),
        diff,
        command: command.to_string(),
        warnings: warnings.take(WARNINGS).collect(),
    })
}

/// A query that fails here fails in the edit too, which reports it.
fn vacancies(query: &Query, stream: &Stream<'_>) -> usize {
    stream.documents().map_while(|document| query.vacancies(document).ok()).map(|places| places.len()).sum()
}

fn editor(command: &CommandLine<'_>, bounded: &Query) -> Result<Editor, Problem> {
    let change = command.to_change().map_err(|error| Problem::new(error.to_string()))?;
    let (task, modifiers, common) = change.into_parts();
    let mut editor = Editor::new(task, &modifiers, &common)?;
    // The command's own reading of the query has no limit on steps.
    if let Work::Steps(steps) = &mut editor.work {
        steps.iter_mut().for_each(|step| step.query = bounded.clone());
    }
    Ok(editor)
}
