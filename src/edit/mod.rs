//! Lossless edits.
//!
//! The public methods turn into requests. At the end, each document's requests are resolved into
//! changes (`sharing`), planned as splices (`plan`, `write`), applied, and checked (`check`).

mod advice;
mod changes;
mod check;
mod compound;
mod copy;
mod documents;
mod fragment;
mod part;
mod plan;
mod render;
mod request;
mod rewrite;
mod sharing;
mod splice;
mod verbs;
mod write;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fmt;
use std::path::Path;

use self::advice::Advice;
pub(crate) use self::compound::Merging;
pub(crate) use self::copy::{Copier, Links, comment_lines};
use self::documents::Addition;
pub use self::fragment::{Fragment, NewValue};
pub(crate) use self::part::{NewEntry, Part};
use self::plan::{Options, break_at};
pub(crate) use self::request::Target;
use self::request::{Action, Request};
use self::rewrite::Rewriter;
pub use self::sharing::Aliases;
pub use self::splice::{Edited, Splice};
pub use self::verbs::Replacement;
use self::write::Habits;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::lines::Lines;
use crate::yaml::{Document, Framing, Stream, Style, is_json};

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
    stream: &'a Stream<'a>,
    format: Format,
    aliases: Aliases,
    keeps_tags: bool,
    keeps_comments: bool,
    /// By the document's place in the stream.
    documents: BTreeMap<usize, DocumentEdit<'a>>,
    advice: Advice,
}

/// What a file's name says about its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Unknown,
    Json,
    JsonLines,
    Yaml,
}

struct DocumentEdit<'a> {
    document: &'a Document<'a>,
    is_json: bool,
    requests: Vec<Request>,
    is_removed: bool,
    /// New documents, and whether each comes after this one.
    beside: Vec<(bool, Part)>,
}

impl Stream<'_> {
    /// Starts a batch of edits.
    pub fn edit(&self) -> Edit<'_> {
        Edit {
            stream: self,
            format: Format::Unknown,
            aliases: Aliases::Refuse,
            keeps_tags: true,
            keeps_comments: false,
            documents: BTreeMap::new(),
            advice: Advice::default(),
        }
    }
}

impl<'a> Edit<'a> {
    /// Tells the name of the file. New text in a `.json`, `.jsonl` or `.ndjson` file is always JSON, and
    /// an empty `{}` or `[]` in a `.yaml` or `.yml` file is not taken for JSON.
    pub fn file_name(self, name: impl AsRef<Path>) -> Self {
        let format =
            match name.as_ref().extension().and_then(OsStr::to_str).map(str::to_ascii_lowercase).as_deref() {
                Some("json") => Format::Json,
                Some("jsonl" | "ndjson") => Format::JsonLines,
                Some("yaml" | "yml") => Format::Yaml,
                _ => Format::Unknown,
            };
        Self { format, ..self }
    }

    /// Says what to do with edits that reach shared text through an alias.
    pub fn aliases(self, aliases: Aliases) -> Self {
        Self { aliases, ..self }
    }

    /// Whether a new value keeps the old one's tag, where that still fits. It does by default.
    pub fn keep_tags(self, keeps_tags: bool) -> Self {
        Self { keeps_tags, ..self }
    }

    /// Whether a deleted entry leaves its own comments behind. It does not by default.
    pub fn keep_comments(self, keeps_comments: bool) -> Self {
        Self { keeps_comments, ..self }
    }

    /// Makes the edits. Each document that changes is parsed once more and compared with what was intended.
    ///
    /// # Errors
    ///
    /// If the edits would duplicate a key, touch a duplicated one, reach shared text, leave an alias
    /// without its anchor, pass a limit, or not read back as intended.
    pub fn finish(self) -> Result<Edited> {
        self.finish_with(Vec::new(), Vec::new())
    }

    /// Finishes, with the splices and warnings of documents that were edited by other means.
    pub(crate) fn finish_with(mut self, mut splices: Vec<Splice>, warnings: Vec<Error>) -> Result<Edited> {
        warnings.into_iter().for_each(|warning| self.advice.add(warning));
        let (stream, habits, line_break) = (self.stream, OnceCell::new(), self.line_break());
        let is_json_lines = self.is_json_lines();
        let removed: Vec<_> =
            self.documents.iter().filter(|(_, edit)| edit.is_removed).map(|(&place, _)| place).collect();
        for edit in self.documents.values() {
            let (document, is_json) = (edit.document, edit.is_json);
            let add = |after: bool| {
                let is_line = is_json_lines && is_json;
                let addition = Addition { beside: document, after, is_json, is_line, line_break };
                edit.beside
                    .iter()
                    .filter(move |new| new.0 == after)
                    .map(move |(_, part)| addition.splice(stream, part))
            };
            splices.extend(add(false).collect::<Result<Vec<_>>>()?);
            if !edit.is_removed {
                let (own, _) = self.rewriter(&habits, is_json).rewrite(document, &edit.requests)?;
                splices.extend(own.into_iter().map(|splice| splice.shifted(document.span().start)));
            }
            splices.extend(add(true).collect::<Result<Vec<_>>>()?);
        }
        splices.extend(documents::remove(stream, &removed));
        splices.sort_by_key(|splice| (splice.span.start, splice.span.end));
        if splices.windows(2).any(|pair| pair[0].span.end > pair[1].span.start) {
            return Err(check::unfaithful("a document is added beside one that is deleted")
                .with_help("make the edits one after the other"));
        }
        let text = splice::apply(stream.text, stream.base, &splices);
        self.check_count(&text, removed.len())?;
        if text == stream.text {
            splices.clear();
        }
        Ok(Edited { text, splices, warnings: self.advice.warnings, patch_matches: 0 })
    }

    /// Checks that adding and removing documents has left as many as it should.
    fn check_count(&self, text: &str, removed: usize) -> Result<()> {
        let added: usize = self.documents.values().map(|edit| edit.beside.len()).sum();
        // The first lines of JSON Lines decide how all of them are read.
        let may_differ = (self.is_json_lines() && self.stream.base == 0)
            || ((added, removed) != (0, 0) && self.stream.framing() == Framing::Markers);
        if !may_differ || self.documents.is_empty() {
            return Ok(());
        }
        let found =
            self.stream.options.strict(false).cut_whole(text)?.iter().filter(|cut| cut.has_document).count();
        let is_right = found + removed == self.stream.documents.len().max(1) + added;
        if is_right { Ok(()) } else { Err(check::unfaithful("two documents would run together")) }
    }

    fn line_break(&self) -> &'static str {
        break_at(self.stream.text, self.stream.text.line_end(0)).unwrap_or("\n")
    }

    fn is_json_lines(&self) -> bool {
        let is_one_line = |document: &Document<'_>| {
            document.cut.marker.is_none() && !document.text.trim().contains(['\n', '\r'])
        };
        self.stream.framing() == Framing::JsonLines
            || (self.format == Format::JsonLines && self.stream.documents.iter().all(is_one_line))
    }

    fn rewriter<'r>(&'r self, habits: &'r OnceCell<Habits>, is_json: bool) -> Rewriter<'r> {
        let options = Options {
            is_json,
            keeps_comments: self.keeps_comments,
            allows_block_scalars: true,
            line_break: self.line_break(),
        };
        Rewriter {
            stream: &self.stream.documents,
            habits,
            aliases: self.aliases,
            keeps_tags: self.keeps_tags,
            options,
        }
    }

    /// Makes one batch of edits to a later state of one of this stream's documents, under this edit's
    /// options. It gives the next state if there is a change, and the warnings.
    pub(crate) fn on_document<'d, T>(
        &self,
        document: &'d Document<'d>,
        batch: impl FnOnce(&'d Document<'d>, &mut Edit<'d>) -> Result<T>,
    ) -> Result<(T, Option<Document<'static>>, Vec<Error>)>
    where
        'a: 'd,
    {
        let (place, original) = self.place_of(document.index()).ok_or_else(foreign)?;
        let own = DocumentEdit {
            document,
            is_json: holds_json(original, self.format),
            requests: Vec::new(),
            is_removed: false,
            beside: Vec::new(),
        };
        let mut edit = Edit { documents: BTreeMap::from([(place, own)]), advice: Advice::default(), ..*self };
        let outcome = batch(document, &mut edit)?;
        let own = &edit.documents[&place];
        let (_, edited) = self.rewriter(&OnceCell::new(), own.is_json).rewrite(document, &own.requests)?;
        Ok((outcome, edited, edit.advice.warnings))
    }

    /// Checks that `document` is this stream's, and has no edits yet.
    pub(crate) fn check_untouched(&self, document: &Document<'_>) -> Result<()> {
        let (place, _) =
            self.place_of(document.index()).filter(|(_, own)| is_same(own, document)).ok_or_else(foreign)?;
        match self.documents.contains_key(&place) {
            true => Err(Error::new(
                ErrorKind::Target,
                "a document cannot take a patch and other edits in one batch",
            )),
            false => Ok(()),
        }
    }

    /// This stream's document with that index, and its place among them.
    fn place_of(&self, index: usize) -> Option<(usize, &'a Document<'a>)> {
        let place = index.checked_sub(self.stream.documents.first().map_or(0, Document::index))?;
        Some((place, self.stream.documents.get(place).or(self.stream.placeholder())?))
    }

    /// The edits of the document that holds `target`.
    fn document_of(&mut self, target: &Target<'_>) -> Result<&mut DocumentEdit<'a>> {
        let (place, document) = self.place_of(target.document.index()).ok_or_else(foreign)?;
        let current = self.documents.get(&place).map_or(document, |edit| edit.document);
        if !is_same(current, target.document) {
            return Err(foreign());
        }
        let format = self.format;
        let new = || DocumentEdit {
            document,
            is_json: holds_json(document, format),
            requests: Vec::new(),
            is_removed: false,
            beside: Vec::new(),
        };
        Ok(self.documents.entry(place).or_insert_with(new))
    }

    fn request(&mut self, target: &Target<'_>, action: Action) -> Result<()> {
        self.document_of(target)?.requests.push(Request { way: target.way.clone(), action });
        Ok(())
    }

    /// Looks a value over before it goes to, or into, `target`.
    fn admit(&mut self, target: &Target<'_>, value: &Fragment) -> Result<()> {
        let (is_json, node) = (self.document_of(target)?.is_json, target.written());
        let earlier = || target.document.written(0).descendants().take(node.ids().end as usize);
        if let Some(name) =
            value.outside_aliases.iter().find(|name| earlier().all(|node| node.anchor() != Some(name)))
        {
            let message = format!(
                "the value has the alias {}, but no such anchor stands ahead of it",
                quoted(&format!("*{name}"))
            );
            return Err(node.blame(Error::new(ErrorKind::Value, message)));
        }
        if let Some(name) = value.part.repeated_key() {
            let message = format!("the value has the key {} twice", quoted(name));
            return Err(node.blame(Error::new(ErrorKind::DuplicateKey, message)));
        }
        self.advice.on_value(value, node, is_json);
        Ok(())
    }
}

fn foreign() -> Error {
    Error::new(ErrorKind::Target, "the match is from another stream than the one being edited")
}

fn is_same(one: &Document<'_>, other: &Document<'_>) -> bool {
    std::ptr::eq(&*one.text, &*other.text)
}

fn holds_json(document: &Document<'_>, format: Format) -> bool {
    let root = document.written(0);
    match format {
        _ if document.cut.framing == Framing::JsonLines => true,
        Format::Json | Format::JsonLines => root.style() != Style::Block,
        Format::Yaml if root.entry_count() == 0 => false,
        _ => root.style() == Style::Flow && is_json(&document.text[root.span()]),
    }
}

impl fmt::Debug for Edit<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Edit").field("documents", &self.documents.keys()).finish_non_exhaustive()
    }
}
