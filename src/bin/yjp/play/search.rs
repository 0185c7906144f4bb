//! Runs a query for the list of matches, or for the reason why it is empty.

use std::ops::ControlFlow;

use serde::Serialize;
use yaml_jsonpath::{Error, Match, Node, PathFormat, Query, Stream};

use super::bounds::{Deadline, LISTED_MATCHES, clip};
use super::note::{Note, Subject};
use super::offsets::{Offsets, Span};
use crate::miss::Miss;
use crate::report::{Problem, Severity};

/// How much text is made for one list. A single short match can expand to a great deal.
const RENDERED_BYTES: usize = 1 << 20;

#[derive(Serialize)]
pub struct Matches {
    /// Of all matches, listed or not.
    pub count: usize,
    documents: usize,
    listed: Vec<Listed>,
}

#[derive(Serialize)]
struct Listed {
    document: usize,
    path: String,
    kind: String,
    value: String,
    /// A computed value has neither of these.
    line: Option<usize>,
    span: Option<Span>,
}

pub fn search(query: &Query, stream: &Stream<'_>, offsets: &Offsets) -> Result<Matches, Note> {
    let mut matches = Matches { count: 0, documents: stream.documents().len(), listed: Vec::new() };
    let (deadline, mut allowance) = (Deadline::start(), RENDERED_BYTES);
    for document in stream.documents() {
        if deadline.has_passed() {
            let problem = Problem::new("the query takes too long for the playground");
            return Err(Note::new(Subject::Query, &problem.help("`yjp get` has no such limit")));
        }
        let list = |found: Match<Node<'_>>| {
            matches.count += 1;
            if matches.count <= LISTED_MATCHES {
                matches.listed.push(Listed {
                    document: document.index(),
                    path: clip(&found.location().to_path(PathFormat::new().dotted(true))),
                    kind: if found.is_key() { "key".to_owned() } else { found.kind().to_string() },
                    value: value(&found, &mut allowance),
                    line: found.node().map(|node| node.start().line),
                    span: found.span().map(|span| offsets.to_span(span)),
                });
            }
            ControlFlow::<()>::Continue(())
        };
        query.visit(document, list).map_err(|error| failure(&error, offsets))?;
    }
    Ok(matches)
}

pub fn hint(query: &Query, stream: &Stream<'_>) -> Note {
    let (deadline, mut miss) = (Deadline::start(), Miss::default());
    for document in stream.documents().take_while(|_| !deadline.has_passed()) {
        miss.look_at(query, document);
    }
    let is_empty = stream.documents().len() == 0;
    let problem = miss.report(query, if is_empty { "the YAML holds no document" } else { "no node fits" });
    let span = miss.span().map(|span| Offsets::new(query.as_str()).to_span(span));
    Note::new(Subject::Query, &problem).at(span).severity(Severity::Hint)
}

/// An error of a running query points into the document, if anywhere.
fn failure(error: &Error, offsets: &Offsets) -> Note {
    Note::of(if error.span().is_some() { Subject::Yaml } else { Subject::Query }, error, offsets)
}

/// The value as `yjp get` prints it while the allowance lasts, and after that as it is written.
fn value(found: &Match<Node<'_>>, allowance: &mut usize) -> String {
    let text = (*allowance > 0 || found.node().is_none()).then(|| found.to_text().ok()).flatten();
    *allowance = text.as_ref().map_or(0, |text| allowance.saturating_sub(text.len()));
    clip(
        text.as_deref().or(found.node().map(Node::source)).unwrap_or_default().trim_end_matches(['\r', '\n']),
    )
}
