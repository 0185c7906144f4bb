//! Warnings about edits that are done as asked, but may not be what was meant.

use hashbrown::{HashMap, HashSet};

use super::changes::core_kind;
use super::fragment::Fragment;
use super::part::{Form, NewEntry, Part};
use crate::error::{Error, ErrorKind, quoted};
use crate::eval::Missing;
use crate::lines::Lines;
use crate::location::{Location, PathFormat, Step};
use crate::node::Handle;
use crate::scalar::{Kind, versions_disagree};
use crate::yaml::{Style, Written};

const COMMENTS_IN_FLOW: &str = "the comments inside the value are left out in a flow collection";

#[derive(Default)]
pub(super) struct Advice {
    pub(super) warnings: Vec<Error>,
    said: HashSet<String>,
    /// The kind that all values of a collection have, if they have one, by the collection's identity.
    only_kinds: HashMap<usize, Option<Kind>>,
}

/// Whether a collection that is added to `place`, or replaces it, is written in flow style.
fn stays_flow(place: Written<'_>) -> bool {
    place.in_flow() || (place.style() == Style::Flow && place.entry_count() > 0)
}

fn describe(part: &Part) -> String {
    match (part.scalar(), part.kind()) {
        (_, Kind::Null) => "null".to_owned(),
        (Some(scalar), kind) => format!("the {kind} {}", quoted(&scalar.text)),
        (None, kind) => format!("a {kind}"),
    }
}

impl Advice {
    pub(super) fn add(&mut self, warning: Error) {
        if self.said.insert(warning.message().to_owned()) {
            self.warnings.push(warning);
        }
    }

    fn warn(&mut self, kind: ErrorKind, message: String, about: Written<'_>) {
        if !self.said.contains(&message) {
            self.add(about.blame(Error::new(kind, message)));
        }
    }

    /// Looks at any new value that goes to, or into, `place`.
    pub(super) fn on_value(&mut self, value: &Fragment, place: Written<'_>, is_json: bool) {
        // A string that replaces one in quotes is written in quotes.
        let is_quoted = value.part.kind() == Kind::String
            && !matches!(place.style(), Style::Plain | Style::Alias | Style::Block | Style::Flow);
        let untagged = value.part.values().filter(|part| part.tag.is_none());
        let scalars = untagged.filter_map(Part::scalar).filter(|_| value.is_typed && !is_json && !is_quoted);
        for scalar in scalars.filter(|scalar| scalar.form == Form::Plain && versions_disagree(&scalar.text)) {
            let message = format!("YAML 1.1 and 1.2 read {} differently", quoted(&scalar.text));
            self.warn(ErrorKind::AmbiguousType, message, place);
        }
        // Text such as `!cancelled() && success()` parses, as a tag and an anchor.
        let tags = value.part.values().filter_map(|part| part.tag.as_deref()).filter(|_| value.is_typed);
        for tag in tags.filter(|tag| tag.contains(['(', '\'', '=']) && !tag.starts_with("!<")) {
            self.warn(ErrorKind::AmbiguousType, format!("{} is read as a tag", quoted(tag)), place);
        }
        let has_trim = |part: &Part| part.comment.is_some() || part.tag.is_some() || part.anchor.is_some();
        if is_json && (value.part.values().any(has_trim) || value.part.has_inner_comments()) {
            self.warn(
                ErrorKind::Dropped,
                "JSON has no comments, tags or anchors, so the value's are left out".to_owned(),
                place,
            );
        } else if stays_flow(place) && value.part.has_inner_comments() {
            self.warn(ErrorKind::Dropped, COMMENTS_IN_FLOW.to_owned(), place);
        }
        if value.has_loose_comments {
            self.on_dropping_comment(place);
        }
    }

    pub(super) fn on_dropping_comment(&mut self, place: Written<'_>) {
        self.warn(
            ErrorKind::Dropped,
            "a comment of the value has no place here, and is left out".to_owned(),
            place,
        );
    }

    pub(super) fn on_replacing(&mut self, old: Written<'_>, new: &Part, is_typed: bool, keeps_tag: bool) {
        if is_typed && old.kind() == Kind::String && new.kind() != Kind::String {
            self.warn(ErrorKind::AmbiguousType, format!("a string is replaced by {}", describe(new)), old);
        }
        // Within `[a, b]`, the only place for a comment is the whole collection's.
        let line_comment = || {
            std::iter::successors(Some(old), |node| node.parent()).find_map(Written::comment_slot)?.comment
        };
        if let Some(typed) = new.comment.as_ref().filter(|_| old.in_flow() && old.comment_slot().is_none())
            && line_comment().is_some_and(|comment| {
                comment.end == old.text().line_end(old.end()) && old.text()[comment].trim_end() != typed
            })
        {
            self.warn(
                ErrorKind::Dropped,
                "the comment at the end of the line is written over".to_owned(),
                old,
            );
        }
        if let Some(tag) = old.tag().filter(|_| keeps_tag && new.tag.is_none() && core_kind(old).is_none()) {
            self.warn(ErrorKind::KeptTag, format!("the new value keeps the tag {}", quoted(tag)), old);
        }
    }

    pub(super) fn on_adding(&mut self, collection: Written<'_>, entries: &[NewEntry], is_typed: bool) {
        let collection = collection.resolved();
        // Only the last one's comment can end the line.
        let loses_comments = entries.iter().any(|entry| entry.above.iter().any(|line| !line.is_empty()))
            || entries.iter().rev().skip(1).any(|entry| entry.value.comment.is_some());
        if loses_comments && stays_flow(collection) {
            self.warn(ErrorKind::Dropped, COMMENTS_IN_FLOW.to_owned(), collection);
        }
        entries.iter().filter(|_| is_typed).for_each(|entry| self.on_typed_entry(collection, entry));
    }

    fn on_typed_entry(&mut self, collection: Written<'_>, entry: &NewEntry) {
        let new = &entry.value;
        let is_odd = new.kind() != Kind::String && (new.scalar().is_some() || entry.key.is_none());
        if !is_odd {
            return;
        }
        let only_kind = || {
            let mut kinds = collection.entries().map(|entry| entry.value.kind());
            kinds.next().filter(|&first| kinds.all(|kind| kind == first))
        };
        match *self.only_kinds.entry(collection.node().identity()).or_insert_with(only_kind) {
            Some(Kind::String) => {
                let message = format!("{} is added among strings", describe(new));
                self.warn(ErrorKind::AmbiguousType, message, collection);
            }
            Some(Kind::Mapping) if new.kind() == Kind::Sequence => {
                let warning = Error::new(ErrorKind::Value, "a sequence is added as one item among mappings");
                self.add(collection.blame(warning.with_help("give an item without its dash")));
            }
            _ => {}
        }
    }

    pub(super) fn on_comment_above(&mut self, node: Written<'_>, lines: &[String]) {
        let Some(entry) = node.entry().filter(|entry| entry.comments_above() != entry.own_comments_above())
        else {
            return;
        };
        if !node.text()[entry.comments_above()].lines().map(str::trim).eq(lines) {
            self.warn(
                ErrorKind::Dropped,
                "the comment at the top of the document is written over".to_owned(),
                entry.head(),
            );
        }
    }

    /// Looks at the steps that are about to be made up below `parent`, which is at `location`.
    pub(super) fn on_creating(
        &mut self,
        parent: Written<'_>,
        location: impl FnOnce() -> Location,
        missing: &[Missing],
    ) {
        let has_dots =
            || parent.node().entries().any(|(key, _)| key.as_str().is_some_and(|name| name.contains('.')));
        if let Some(path) =
            (missing.len() > 1 && has_dots()).then(|| as_one_key(location().steps(), missing)).flatten()
        {
            let message = "the dots in the query make nested mappings here, where other keys hold dots";
            self.add(parent.blame(
                Error::new(ErrorKind::DottedKey, message).with_help(format!("for one key, write {path}")),
            ));
        }
    }
}

/// The path below `parent` if the names in `missing` were one key.
pub(super) fn as_one_key(parent: &[Step], missing: &[Missing]) -> Option<String> {
    let names =
        missing.iter().map(|step| if let Missing::Name(name) = step { Some(name.as_str()) } else { None });
    let key = Step::Name(names.collect::<Option<Vec<_>>>()?.join("."));
    Some(parent.iter().cloned().chain([key]).collect::<Location>().to_path(PathFormat::new().dotted(true)))
}
