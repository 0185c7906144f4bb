//! OpenAPI Overlays and JSON Patches, carried out as edits.

mod json_patch;
mod overlay;

use std::str::FromStr;

use self::json_patch::Operation;
use self::overlay::Action;
use crate::edit::{Edit, Edited, Splice};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::query::QueryBuilder;
use crate::scalar::Kind;
use crate::yaml::{Document, Node, Stream};

/// An OpenAPI Overlay (1.0 or 1.1) or a JSON Patch (RFC 6902), written in YAML or JSON.
///
/// Its steps run in order, each on the result of the last, and are as lossless as any other edit.
///
/// ```
/// use yaml_jsonpath::{Patch, Stream};
///
/// let patch = Patch::parse("[{op: replace, path: /replicas, value: 3}]")?;
/// let stream = Stream::parse("replicas: 1 # at night\n")?;
/// let edited = stream.edit().apply(&patch, stream.documents())?;
/// assert_eq!(edited.as_str(), "replicas: 3 # at night\n");
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Patch(Steps);

#[derive(Clone, Debug)]
enum Steps {
    Overlay(Vec<Action>),
    JsonPatch(Vec<Operation>),
}

fn malformed(node: Node<'_>, message: impl Into<String>) -> Error {
    node.written().blame(Error::new(ErrorKind::Script, message))
}

/// The string under `name`, if the step has that field.
fn text_field<'a>(step: Node<'a>, name: &str) -> Result<Option<(Node<'a>, &'a str)>> {
    let text = |field: Node<'a>| {
        field
            .as_str()
            .map(|text| (field, text))
            .ok_or_else(|| malformed(field, format!("{} must be a string", quoted(name))))
    };
    step.get(name).map(text).transpose()
}

fn required<T>(field: Option<T>, step: Node<'_>, name: &str) -> Result<T> {
    field.ok_or_else(|| malformed(step, format!("{} is missing", quoted(name))))
}

impl QueryBuilder {
    /// Parses a [`Patch`]. An Overlay's queries are in this builder's dialect.
    pub fn parse_patch(&self, script: &str) -> Result<Patch> {
        let stream = Stream::parse(script)?;
        let unknown = |message: &str| {
            Error::new(ErrorKind::Script, message).with_help("an Overlay is a mapping with `overlay` and `actions`; a JSON Patch is a sequence of operations")
        };
        let [document] = &stream.documents[..] else {
            return Err(unknown("a script must be exactly one document"));
        };
        if let Some(duplicate) = document.warnings().find(|warning| warning.kind() == ErrorKind::DuplicateKey)
        {
            return Err(duplicate.with_kind(ErrorKind::Script));
        }
        let root = document.root();
        Ok(Patch(match root.kind() {
            Kind::Sequence => {
                Steps::JsonPatch(root.items().enumerate().map(Operation::parse).collect::<Result<_>>()?)
            }
            _ if root.get("overlay").is_some() => Steps::Overlay(overlay::parse(root, self)?),
            _ => {
                return Err(root
                    .written()
                    .blame(unknown("the script is neither an Overlay nor a JSON Patch")));
            }
        }))
    }
}

impl Patch {
    /// Parses a script, telling the two kinds apart by their shape.
    ///
    /// # Errors
    ///
    /// If it is not YAML, is of neither kind, or has a malformed step.
    pub fn parse(script: &str) -> Result<Self> {
        QueryBuilder::default().parse_patch(script)
    }
}

impl FromStr for Patch {
    type Err = Error;

    fn from_str(script: &str) -> Result<Self> {
        Self::parse(script)
    }
}

/// A script part of the way through one document.
struct Progress<'e> {
    /// The edit whose options hold for each step.
    options: &'e Edit<'e>,
    document: &'e Document<'e>,
    /// The document as the steps so far have left it, if they changed it.
    edited: Option<Document<'static>>,
    warnings: Vec<Error>,
}

impl Progress<'_> {
    fn current(&self) -> &Document<'_> {
        self.edited.as_ref().unwrap_or(self.document)
    }

    /// Lets `step` make a batch of edits to the document as it now is.
    fn step<T>(
        &mut self,
        step: impl for<'d> FnOnce(&'d Document<'d>, &mut Edit<'d>) -> Result<T>,
    ) -> Result<T> {
        let (outcome, edited, warnings) = self.options.on_document(self.current(), step)?;
        self.warnings.extend(warnings);
        if edited.is_some() {
            self.edited = edited;
        }
        Ok(outcome)
    }
}

impl Edit<'_> {
    /// Runs a patch on each of `documents`, which are this stream's, and finishes the edit. All or
    /// nothing: an Overlay action that matches nothing only gives a warning.
    ///
    /// # Errors
    ///
    /// If a step fails, naming it; or if one of the documents has other edits in this batch.
    pub fn apply<'d>(
        self,
        patch: &Patch,
        documents: impl IntoIterator<Item = &'d Document<'d>>,
    ) -> Result<Edited> {
        let (mut splices, mut warnings) = (Vec::new(), Vec::new());
        // How many nodes each step has matched.
        let mut matched = match &patch.0 {
            Steps::Overlay(actions) => vec![0; actions.len()],
            Steps::JsonPatch(operations) => vec![0; operations.len()],
        };
        let mut documents: Vec<_> = documents.into_iter().collect();
        documents.sort_by_key(|document| document.index());
        documents.dedup_by_key(|document| document.index());
        for document in documents {
            self.check_untouched(document)?;
            let mut progress = Progress { options: &self, document, edited: None, warnings: Vec::new() };
            match &patch.0 {
                Steps::Overlay(actions) => overlay::run(actions, &mut progress, &mut matched)?,
                Steps::JsonPatch(operations) => {
                    operations.iter().try_for_each(|operation| operation.run(&mut progress))?;
                    matched.iter_mut().for_each(|count| *count += 1);
                }
            }
            splices.extend(
                progress.edited.map(|edited| {
                    Splice::between(&document.text, &edited.text).shifted(document.span().start)
                }),
            );
            warnings.append(&mut progress.warnings);
        }
        if let Steps::Overlay(actions) = &patch.0 {
            warnings.extend(
                actions
                    .iter()
                    .zip(&matched)
                    .filter(|(_, count)| **count == 0)
                    .map(|(action, _)| action.no_match()),
            );
        }
        Ok(Edited { patch_matches: matched.iter().sum(), ..self.finish_with(splices, warnings)? })
    }
}
