//! The batch that collects the requests of all verbs, and has them carried out at the end.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::warnings::EditWarnings;
use crate::base::error::{Error, ErrorKind, Result};
use crate::edit::emit::NewDocuments;
use crate::edit::model::input_style::{Format, InputStyle, WholeInput};
use crate::edit::model::list::ListChange;
use crate::edit::model::options::{Aliases, EditOptions};
use crate::edit::model::request::{Operation, Request, Target};
use crate::edit::model::splice::Edited;
use crate::edit::rewrite::{RevisedDocument, Revision, Rewriter, StreamRewriter};
use crate::yaml::{Document, Framing, NodeId, Stream};

/// A batch of edits to a [`Stream`], from [`Stream::edit`].
///
/// Each edit refers to the unchanged text, so matches stay valid however many edits are made. Nothing
/// happens until [`finish`](Self::finish), which changes no byte that it was not asked to.
///
/// ```
/// use yaml_jsonpath::{Fragment, Query, Stream};
///
/// let stream = Stream::parse("image: 'app:1'   # pinned\n\nports:\n- 80\n")?;
/// let document = stream.documents().next().unwrap();
///
/// let mut edit = stream.edit();
/// edit.set(&Query::parse("image")?.exactly_one(document)?, "app:2")?;
/// edit.append(&Query::parse("ports")?.exactly_one(document)?, Fragment::parse("443 # tls")?)?;
/// assert_eq!(edit.finish()?.as_str(), "image: 'app:2'   # pinned\n\nports:\n- 80\n- 443   # tls\n");
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
///
/// Of two values for one node the later counts, and an edit inside a node that is replaced or deleted
/// is dropped. What is added twice is there twice, so add to the matches of
/// [`Query::find_distinct`](crate::Query::find_distinct).
///
/// # Errors
///
/// An edit fails at once, and is not made, if its target is of the wrong kind, is a computed value or
/// belongs to another stream, or if its value cannot be used.
#[must_use = "an edit does nothing until it is finished"]
pub struct Edit<'a> {
    pub(super) stream: &'a Stream<'a>,
    style: Arc<InputStyle<'a>>,
    pub(crate) format: Format,
    pub(crate) options: EditOptions,
    /// Whether another batch may follow on the result.
    pub(crate) has_sequel: bool,
    /// By the document's place in the stream.
    pub(super) documents: BTreeMap<usize, DocumentEdit<'a>>,
    /// The documents whose edits are done, likewise.
    revised: BTreeMap<usize, RevisedDocument>,
    /// What is asked of the stream's list of documents.
    pub(super) list: ListChange,
    pub(super) warnings: EditWarnings,
}

pub(super) struct DocumentEdit<'a> {
    document: &'a Document<'a>,
    pub(super) is_json: bool,
    pub(super) requests: Vec<Request>,
    /// The size of the copies that are made of its parts.
    pub(super) copied: usize,
}

impl Stream<'_> {
    /// Starts a batch of edits.
    pub fn edit(&self) -> Edit<'_> {
        Edit::new(self, Arc::new(InputStyle::of(WholeInput::Parsed(self))), Format::Unknown)
    }
}

impl<'a> DocumentEdit<'a> {
    fn new(document: &'a Document<'a>, is_json: bool) -> Self {
        Self { document, is_json, requests: Vec::new(), copied: 0 }
    }
}

impl<'a> Edit<'a> {
    /// `style` is of the whole input, of which `stream` may be a part or a later state.
    pub(crate) fn new(stream: &'a Stream<'a>, style: Arc<InputStyle<'a>>, format: Format) -> Self {
        let options = EditOptions::default();
        Self {
            stream,
            style,
            format,
            options,
            documents: BTreeMap::new(),
            has_sequel: false,
            revised: BTreeMap::new(),
            list: ListChange::default(),
            warnings: EditWarnings::default(),
        }
    }

    /// Tells the name of the file. New text in a `.json`, `.jsonl` or `.ndjson` file is always JSON, and
    /// an empty `{}` or `[]` in a `.yaml` or `.yml` file is not taken for JSON.
    pub fn file_name(self, name: impl AsRef<Path>) -> Self {
        Self { format: Format::of(name.as_ref()), ..self }
    }

    /// Says what to do with edits that reach shared text through an alias.
    pub fn aliases(self, aliases: Aliases) -> Self {
        Self { options: EditOptions { aliases, ..self.options }, ..self }
    }

    /// Whether a new value keeps the old one's tag, where that still fits. It does by default.
    pub fn keep_tags(self, keeps_tags: bool) -> Self {
        Self { options: EditOptions { keeps_tags, ..self.options }, ..self }
    }

    /// Whether a deleted entry leaves its own comments behind. It does not by default.
    pub fn keep_comments(self, keeps_comments: bool) -> Self {
        Self { options: EditOptions { keeps_comments, ..self.options }, ..self }
    }

    /// Whether a collection that loses its last entry goes too, and so on upward. It does not by default.
    /// A root, and a collection with an anchor, always stay.
    pub fn prune(self, prunes: bool) -> Self {
        Self { options: EditOptions { prunes, ..self.options }, ..self }
    }

    /// Makes the edits. Each document that changes is parsed once more and compared with what was intended.
    ///
    /// # Errors
    ///
    /// If the edits would duplicate a key, touch a duplicated one, reach shared text, leave an alias
    /// without its anchor, pass a limit, or not read back as intended.
    pub fn finish(mut self) -> Result<Edited> {
        for (place, edit) in std::mem::take(&mut self.documents) {
            if self.list.removal_of(place as NodeId).is_none() {
                let revision =
                    self.rewriter(self.options, edit.is_json).rewrite(edit.document, edit.requests)?;
                self.adopt(edit.document, revision)?;
            }
        }
        let stream = self.stream;
        let format = self.format;
        let is_json = |place| {
            stream.documents.get(place).or(stream.placeholder()).is_some_and(|own| format.holds_json(own))
        };
        let new = NewDocuments { style: &self.style, is_json: &is_json, is_json_lines: self.is_json_lines() };
        let edited = StreamRewriter { stream, new }.rewrite(self.revised, self.list)?;
        edited.warnings.into_iter().for_each(|warning| self.warnings.add(warning));
        Ok(Edited { warnings: self.warnings.all, ..edited })
    }

    pub(crate) fn add_warning(&mut self, warning: Error) {
        self.warnings.add(warning);
    }

    /// Takes in the finished edits of one of the stream's documents.
    pub(crate) fn adopt(&mut self, document: &Document<'_>, mut revision: Revision) -> Result<()> {
        let (place, _) = self.place_of(document.index()).ok_or_else(other_stream_error)?;
        revision.warnings.drain(..).for_each(|warning| self.warnings.add(warning));
        let keeps_tree = !self.list.is_empty() || self.stream.documents.len() == 1;
        self.revised.extend(RevisedDocument::of(revision, keeps_tree).map(|revised| (place, revised)));
        Ok(())
    }

    fn rewriter(&self, options: EditOptions, is_json: bool) -> Rewriter<'_> {
        Rewriter { style: &self.style, options, is_json, has_sequel: self.has_sequel }
    }

    pub(super) fn is_json_lines(&self) -> bool {
        let is_one_line = |document: &Document<'_>| {
            document.piece.marker.is_none() && !document.text.trim().contains(['\n', '\r'])
        };
        self.stream.framing() == Framing::JsonLines
            || (self.format == Format::JsonLines && self.stream.documents.iter().all(is_one_line))
    }

    /// Makes one batch of edits to a later state of one of this stream's documents.
    pub(crate) fn on_document<'d, T>(
        &self,
        document: &'d Document<'d>,
        is_json: bool,
        options: EditOptions,
        batch: impl FnOnce(&'d Document<'d>, &mut Edit<'d>) -> Result<T>,
    ) -> Result<(T, Revision)>
    where
        'a: 'd,
    {
        let (place, _) = self.place_of(document.index()).ok_or_else(other_stream_error)?;
        let mut edit = Edit { options, ..Edit::new(self.stream, Arc::clone(&self.style), self.format) };
        edit.documents.insert(place, DocumentEdit::new(document, is_json));
        let outcome = batch(document, &mut edit)?;
        let requests = edit.documents.remove(&place).map(|own| own.requests).unwrap_or_default();
        let mut revision = self.rewriter(options, is_json).rewrite(document, requests)?;
        revision.warnings.splice(..0, edit.warnings.all);
        Ok((outcome, revision))
    }

    /// This stream's document with that index, and its place among them.
    pub(super) fn place_of(&self, index: usize) -> Option<(usize, &'a Document<'a>)> {
        let place = index.checked_sub(self.stream.documents.first().map_or(0, Document::index))?;
        Some((place, self.stream.documents.get(place).or(self.stream.placeholder())?))
    }

    /// The edits of the document that holds `target`.
    pub(super) fn document_of(&mut self, target: &Target<'_>) -> Result<&mut DocumentEdit<'a>> {
        let (place, document) = self.place_of(target.document.index()).ok_or_else(other_stream_error)?;
        let current = self.documents.get(&place).map_or(document, |edit| edit.document);
        if !is_same(current, target.document) {
            return Err(other_stream_error());
        }
        let format = self.format;
        let new = || DocumentEdit::new(document, format.holds_json(document));
        Ok(self.documents.entry(place).or_insert_with(new))
    }

    /// The place of one of this stream's documents, as it names a slot of the stream's list.
    pub(super) fn slot_of(&mut self, document: &Document<'_>) -> Result<NodeId> {
        self.document_of(&Target::root(document))?;
        Ok(self.place_of(document.index()).ok_or_else(other_stream_error)?.0 as NodeId)
    }

    pub(super) fn request(&mut self, target: &Target<'_>, operation: Operation) -> Result<()> {
        self.document_of(target)?.requests.push(Request {
            route: target.route.clone(),
            operation,
            detaches: false,
        });
        Ok(())
    }
}

fn other_stream_error() -> Error {
    Error::new(ErrorKind::Target, "the match is from another stream than the one being edited")
}

fn is_same(one: &Document<'_>, other: &Document<'_>) -> bool {
    std::ptr::eq(&*one.text, &*other.text)
}

impl fmt::Debug for Edit<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Edit").field("documents", &self.documents.keys()).finish_non_exhaustive()
    }
}
