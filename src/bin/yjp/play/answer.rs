//! One round of the page: from what is typed there to all that it shows.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use yaml_jsonpath::{Dialect, Document, ErrorKind, Query, Stream};

use super::bounds::{WARNINGS, query_builder};
use super::command::{CommandLine, EditForm};
use super::note::{Note, Subject};
use super::offsets::Offsets;
use super::preview::{Preview, preview};
use super::search::{Matches, hint, search};
use super::sources::Sources;
use super::tree::{self, Row};
use crate::language::elsewhere;
use crate::report::Severity;

#[derive(Deserialize)]
pub struct Question {
    yaml: String,
    query: String,
    #[serde(default, deserialize_with = "dialect")]
    dialect: Dialect,
    /// Whether the YAML started as the sample, and not as FILE.
    #[serde(default)]
    sample: bool,
    #[serde(default)]
    tree: bool,
    edit: Option<EditForm>,
}

/// A part is missing if it was not asked for, or if a note says what stood in its way.
#[derive(Default, Serialize)]
pub struct Answer {
    notes: Vec<Note>,
    matches: Option<Matches>,
    /// The `yjp get` that finds the matches.
    command: Option<String>,
    tree: Option<Vec<Row>>,
    preview: Option<Preview>,
}

pub fn dialect<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Dialect, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
}

pub fn answer(question: &Question, sources: &Sources) -> Answer {
    let (mut answer, offsets) = (Answer::default(), Offsets::new(&question.yaml));
    let query = answer.keep(parse_query(&question.query, question.dialect));
    let stream =
        answer.keep(Stream::parse(&question.yaml).map_err(|error| Note::of(Subject::Yaml, &error, &offsets)));
    let warnings = stream.iter().flat_map(Stream::documents).flat_map(Document::warnings).take(WARNINGS);
    answer.notes.extend(
        warnings.map(|warning| Note::of(Subject::Yaml, &warning, &offsets).severity(Severity::Warning)),
    );
    let Some(query) = query else { return answer };
    answer.tree = question.tree.then(|| tree::rows(&query)).flatten();

    let Some(stream) = stream else { return answer };
    let Some(matches) = answer.keep(search(&query, &stream, &offsets)) else { return answer };
    let input = sources.input(question.sample);
    if let Some(form) = &question.edit {
        answer.preview = answer.keep(preview(form, &query, &stream, matches.count, &input, &offsets));
    }
    // With `--create`, an edit has work to do just where nothing matches.
    if matches.count == 0 && answer.preview.as_ref().is_none_or(|preview| preview.count == 0) {
        answer.notes.push(hint(&query, &stream));
    }
    Answer { matches: Some(matches), command: Some(CommandLine::get(&query, &input).to_string()), ..answer }
}

impl Answer {
    fn keep<T>(&mut self, result: Result<T, Note>) -> Option<T> {
        result.map_err(|note| self.notes.push(note)).ok()
    }
}

fn parse_query(text: &str, dialect: Dialect) -> Result<Query, Note> {
    let query = query_builder(dialect).parse(text).and_then(|query| query.check_variables().map(|()| query));
    query.map_err(|error| {
        let others = (error.kind() == ErrorKind::Query).then(|| elsewhere(text, dialect)).flatten();
        Note::of(Subject::Query, &error, &Offsets::new(text)).help(others)
    })
}
