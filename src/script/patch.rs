//! OpenAPI Overlays and JSON Patches, carried out as edits.

use std::str::FromStr;

use super::fields::{malformed, read_script};
use super::outcome::Tally;
use super::{Script, formats};
use crate::base::error::{Error, Result};
use crate::base::value::Value;
use crate::edit::{Edit, Edited};
use crate::query::QueryBuilder;
use crate::yaml::{Document, Node};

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
pub struct Patch(Script);

impl QueryBuilder {
    /// Parses a [`Patch`]. An Overlay's queries are in this builder's dialect.
    pub fn parse_patch(&self, script: &str) -> Result<Patch> {
        let unknown = |root: Node<'_>| {
            let help = "an Overlay is a mapping with `overlay` and `actions`; a JSON Patch is a sequence of operations";
            malformed(root, "the script is neither an Overlay nor a JSON Patch").with_help(help)
        };
        read_script(script, self.unrendered, |root| {
            formats::patch(root, self).ok_or_else(|| unknown(root))?
        })
        .map(Patch)
    }
}

impl From<Patch> for Script {
    fn from(patch: Patch) -> Self {
        patch.0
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

    /// Lets `$name` stand for `value` in an Overlay's queries, unless it has a value already.
    #[must_use]
    pub fn bind(self, name: &str, value: impl Into<Value>) -> Self {
        Self(self.0.bind(name, value))
    }
}

impl FromStr for Patch {
    type Err = Error;

    fn from_str(script: &str) -> Result<Self> {
        Self::parse(script)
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
        let mut documents: Vec<_> = documents.into_iter().collect();
        documents.sort_by_key(|document| document.index());
        documents.dedup_by_key(|document| document.index());
        documents.iter().try_for_each(|document| self.check_untouched(document))?;
        let script = Script { options: self.options, ..patch.0.clone() };
        let mut tally = Tally::new(script.steps.len());
        let mut edited =
            script.run_on_each(self, &documents, 0..script.steps.len(), &|_| true, &mut tally)?;
        edited.warnings.extend(script.miss_warnings(&tally));
        edited.patch_matches = tally.matches();
        Ok(edited)
    }
}
