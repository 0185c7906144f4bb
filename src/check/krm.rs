//! Scripts and rules as a KRM function, which kustomize and kpt run on a `ResourceList`.

use std::collections::VecDeque;
use std::ops::Range;

use hashbrown::HashMap;

use super::finding::Finding;
use super::rules_file::{self, no_files};
use super::severity::Severity;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::break_at;
use crate::base::lines::{Lines, lines_from};
use crate::base::scalar::Kind;
use crate::base::value::Value;
use crate::query::{Query, QueryBuilder};
use crate::script::fields::{check_keys, malformed};
use crate::script::{Script, ScriptStep, StepsParser};
use crate::yaml::{Document, Node, Stream, Style, Written};

/// The answer to a `ResourceList`: its `items` after the `steps` of its `functionConfig`, and the findings
/// of its `rules` under `results`.
#[derive(Clone, Debug)]
pub struct KrmResponse {
    text: String,
    findings: Vec<Finding>,
    warnings: Vec<Error>,
}

impl KrmResponse {
    /// Runs the function, with each item as a document.
    ///
    /// # Errors
    ///
    /// If the text is no `ResourceList`, its `functionConfig` is wrong, or a step fails or matches nothing.
    pub fn run(resource_list: &str) -> Result<Self> {
        let stream = Stream::parse(resource_list)?;
        let (items, config) = parts(&stream)?;
        check_keys(config, "the `functionConfig`", &["apiVersion", "kind", "metadata", "steps", "rules"])?;
        let builder = QueryBuilder::default();
        let parser = StepsParser { builder: &builder, read_file: &no_files, is_fix: false };
        let script = config.get("steps").map(|steps| parser.steps(steps, "steps")).transpose()?;
        let rules = config.get("rules").map(|rules| rules_file::parse(&builder, rules)).transpose()?;

        let items = Items::of(items)?;
        let mut documents = items.texts.iter().flat_map(|text| ["---\n", text]).collect::<String>();
        let mut text = resource_list.to_owned();
        let mut warnings = Vec::new();
        if let Some(script) = script {
            let (edited, _) = script.run(&documents)?.into_parts();
            if !edited.splices.is_empty() {
                text = items.replaced_by(resource_list, &Stream::parse(&edited.text)?)?;
            }
            (documents, warnings) = (edited.text, edited.warnings);
        }
        let documents = Stream::parse(&documents)?;
        let findings = rules.map(|rules| rules.check(&documents)).transpose()?.unwrap_or_default();
        let results = Query::parse("results")?;
        let report = |finding| ScriptStep::append(results.clone(), result(finding, &documents)).create(true);
        let reports: Script = findings.iter().map(report).collect();
        Ok(Self { text: reports.run(&text)?.into_parts().0.text, findings, warnings })
    }

    /// The `ResourceList` to print.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// What is reported under `results`. Places are those of the items as a stream of documents.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The warnings of the steps.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

/// The `items` and the `functionConfig`.
fn parts<'s>(stream: &'s Stream<'s>) -> Result<(Node<'s>, Node<'s>)> {
    let root = match stream.documents().as_slice() {
        [only] if only.root().get("kind").and_then(Node::as_str) == Some("ResourceList") => only.root(),
        _ => {
            return Err(Error::new(
                ErrorKind::Script,
                "the input must be one document of the kind ResourceList",
            ));
        }
    };
    let items = root.get("items").filter(|items| matches!(items.kind(), Kind::Sequence | Kind::Null));
    let items = items.ok_or_else(|| malformed(root, "a ResourceList needs a sequence of `items`"))?;
    let config =
        root.get("functionConfig").filter(|config| config.get("steps").or(config.get("rules")).is_some());
    Ok((
        items,
        config.ok_or_else(|| malformed(root, "the `functionConfig` has neither `steps` nor `rules`"))?,
    ))
}

/// The items of a list, as texts of their own.
struct Items<'s> {
    sequence: Written<'s>,
    texts: Vec<String>,
    /// Where each is written, with the comments between it and the one before.
    spans: Vec<Range<usize>>,
}

impl<'s> Items<'s> {
    fn of(sequence: Node<'s>) -> Result<Self> {
        let sequence = sequence.written().resolved();
        let text = sequence.text();
        let mut items = Self { sequence, texts: Vec::new(), spans: Vec::new() };
        for entry in sequence.entries() {
            let extent = entry.extent();
            let start = items.spans.last().map_or(extent.start, |last| text.next_line(last.end));
            let span = if sequence.style() == Style::Block { start..extent.end } else { entry.span() };
            let reaches_out = |node: Written<'_>| !entry.ids().contains(&node.resolved().id);
            items.texts.push(match entry.value.indicator() {
                Some(dash) if !entry.value.descendants().any(reaches_out) => {
                    let blanked = [&text[span.start..dash.start], " ", &text[dash.end..span.end]].concat();
                    dedented(&blanked, text.column(entry.value.span().start))
                }
                _ => entry.value.node().to_yaml()?,
            });
            items.spans.push(span);
        }
        Ok(items)
    }

    /// The list with `documents` as its items. One that has not changed keeps its bytes.
    fn replaced_by(&self, list: &str, documents: &Stream<'_>) -> Result<String> {
        let text = self.sequence.text();
        let mut unchanged: HashMap<&str, VecDeque<&str>> = HashMap::new();
        for (own, span) in self.texts.iter().zip(&self.spans) {
            unchanged.entry(own).or_default().push_back(&text[span.clone()]);
        }
        let line_break = break_at(text, text.line_end(0)).unwrap_or("\n");
        let is_block = self.sequence.style() == Style::Block;
        let mut new = Vec::new();
        for document in documents.documents().filter(|document| !document.is_empty()) {
            let body =
                &document.text[document.piece.marker.map_or(0, |marker| document.text.next_line(marker))..];
            new.push(match unchanged.get_mut(body).and_then(VecDeque::pop_front) {
                Some(source) => source.to_owned(),
                None if is_block => as_item(body, self.sequence.column()).join(line_break),
                None if document.root().style() == Style::Flow => document.root().source().to_owned(),
                None => document.root().to_json()?,
            });
        }
        let (span, items) = match (self.spans.first().zip(self.spans.last()), new.is_empty()) {
            (Some((_, last)), true) if is_block => (self.sequence.reach().start..last.end, " []".to_owned()),
            (Some((first, last)), false) if is_block => (first.start..last.end, new.join(line_break)),
            _ => (self.sequence.reach(), format!(" [{}]", new.join(", "))),
        };
        let base = self.sequence.document.span().start;
        let rest = &list[base + span.end..];
        let result =
            [&list[..base + span.start], &items, if rest.is_empty() { line_break } else { rest }].concat();
        check_items(&result, documents)?;
        Ok(result)
    }
}

fn dedented(text: &str, margin: usize) -> String {
    let line =
        |line: Range<usize>| [&text[line.start + text.spaces_at(line.start).min(margin)..line.end], "\n"];
    let mut lines: String = lines_from(text, 0).flat_map(line).collect();
    // An empty last line belongs to a `|+` scalar.
    if text.ends_with(['\n', '\r']) {
        lines.push('\n');
    }
    lines
}

/// The lines of a document as an item whose dash is at `column`.
fn as_item(body: &str, column: usize) -> Vec<String> {
    let first = body.line_start(body.skip_trivia(0));
    let line = |line: Range<usize>| {
        let lead = match line.start.cmp(&first) {
            _ if line.is_empty() => return String::new(),
            std::cmp::Ordering::Less => "",
            std::cmp::Ordering::Equal => "- ",
            std::cmp::Ordering::Greater => "  ",
        };
        format!("{}{lead}{}", " ".repeat(column), &body[line])
    };
    lines_from(body, 0).map(line).collect()
}

/// Holds the items of the new list against the documents that they were made from.
fn check_items(list: &str, documents: &Stream<'_>) -> Result<()> {
    let data =
        |nodes: Vec<Node<'_>>| nodes.into_iter().map(|node| Ok(format!("{:?}", node.to_value()?))).collect();
    let wanted: Result<Vec<_>> =
        data(documents.documents().filter(|own| !own.is_empty()).map(Document::root).collect());
    let found = Stream::parse(list).and_then(|stream| data(parts(&stream)?.0.items().collect()));
    if found.ok() == Some(wanted?) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Unfaithful, "the edited items would not read back from the ResourceList"))
}

/// A finding in the form that the KRM specification gives.
fn result(finding: &Finding, documents: &Stream<'_>) -> Value {
    let mapping = |pairs: Vec<(&str, Option<Value>)>| {
        let pairs: Vec<_> = pairs.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect();
        (!pairs.is_empty()).then_some(Value::Mapping(pairs))
    };
    let root = documents.documents.get(finding.document_index()).map(Document::root);
    let text = |path: &[&str]| Some(path.iter().try_fold(root?, |node, key| node.get(key))?.as_str()?.into());
    let resource = vec![
        ("apiVersion", text(&["apiVersion"])),
        ("kind", text(&["kind"])),
        ("name", text(&["metadata", "name"])),
        ("namespace", text(&["metadata", "namespace"])),
    ];
    let path = finding.locations().first().map(|location| location.to_dotted());
    let field = path.map(|path| path.trim_start_matches('$').trim_start_matches('.').into());
    let file = text(&["metadata", "annotations", "internal.config.kubernetes.io/path"]);
    let severity = match finding.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "info",
    };
    let fields = vec![
        ("message", Some(finding.message().into())),
        ("severity", Some(severity.into())),
        ("resourceRef", mapping(resource)),
        ("field", mapping(vec![("path", field)])),
        ("file", mapping(vec![("path", file)])),
        ("tags", mapping(vec![("rule", Some(finding.rule().into()))])),
    ];
    mapping(fields).unwrap_or(Value::Null)
}
