//! Edits at a target, and those that come down to several: merging and creating.

use std::sync::Arc;

use super::Edit;
use super::advice::as_one_key;
use super::fragment::Fragment;
use super::part::{NewEntry, Part};
use super::request::{Action, Target};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::eval::{Missing, Route};
use crate::limits::{deeper, too_deep};
use crate::lines::Lines;
use crate::location::Step;
use crate::node::Handle;
use crate::scalar::Kind;
use crate::yaml::{Entry, Node};

/// What a merge does where the two sides are not both mappings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merging {
    /// The new side replaces the old.
    Replacing,
    /// Sequences join and scalars replace; any other pairing is an error. These are an Overlay's rules.
    Concatenating,
}

impl Edit<'_> {
    pub(crate) fn set_at(&mut self, target: &Target<'_>, value: &Fragment) -> Result<()> {
        self.admit(target, value)?;
        self.advice.on_replacing(target.written(), &value.part, value.is_typed, self.keeps_tags);
        self.request(target, Action::Set(Arc::clone(&value.part)))
    }

    /// Puts these comment lines over the entry of `target`, if it has a line of its own and no comment there.
    pub(crate) fn carry_comments(&mut self, target: &Target<'_>, lines: &[String]) -> Result<()> {
        let text = target.written().text();
        let is_bare =
            |entry: Entry<'_>| text.starts_line(entry.span().start) && entry.comments_above().is_empty();
        if lines.is_empty() {
            return Ok(());
        }
        let has_place = target.written().entry().is_some_and(is_bare);
        self.comment_if(has_place, target, Action::Comment { above: true, lines: lines.to_vec() })
    }

    /// Writes a comment that came with a value, or warns that it has no place.
    fn comment_if(&mut self, has_place: bool, target: &Target<'_>, comment: Action) -> Result<()> {
        if has_place && target.is_direct() && !self.document_of(target)?.is_json {
            return self.request(target, comment);
        }
        self.advice.on_dropping_comment(target.written());
        Ok(())
    }

    pub(crate) fn delete_at(&mut self, target: &Target<'_>) -> Result<()> {
        if !target.way.is_empty() {
            return self.request(target, Action::Remove);
        }
        self.document_of(target)?.is_removed = target.document.cut.has_document;
        Ok(())
    }

    pub(crate) fn append_at(&mut self, target: &Target<'_>, item: &Fragment) -> Result<()> {
        match target.node().kind() {
            Kind::Sequence | Kind::Null => {
                self.add_at(target, item, vec![NewEntry::item(Part::clone(&item.part))])
            }
            kind => Err(target
                .error(ErrorKind::Target, format!("is a {kind}, and only a sequence can be appended to"))),
        }
    }

    /// Adds `entries`, which are parts of `value`, after the last of a collection.
    pub(crate) fn add_at(
        &mut self,
        target: &Target<'_>,
        value: &Fragment,
        entries: Vec<NewEntry>,
    ) -> Result<()> {
        self.admit_entries(target, value, &entries)?;
        let blends = entries.iter().any(|entry| entry.key.is_some());
        if entries.is_empty() { Ok(()) } else { self.request(target, Action::Add { entries, blends }) }
    }

    fn admit_entries(
        &mut self,
        collection: &Target<'_>,
        value: &Fragment,
        entries: &[NewEntry],
    ) -> Result<()> {
        for entry in entries {
            self.admit(collection, &value.with_part(entry.value.clone()))?;
        }
        self.advice.on_adding(collection.written(), entries, value.is_typed);
        Ok(())
    }

    pub(crate) fn insert_at(&mut self, target: &Target<'_>, value: &Fragment, after: bool) -> Result<()> {
        let entries = match target.key() {
            _ if !target.document.cut.has_document => return self.append_document(value),
            _ if target.way.is_empty() => return self.add_document(target, value, after),
            None => vec![NewEntry::item(Part::clone(&value.part))],
            Some(_) if value.part.is_mapping() => value.part.entries().to_vec(),
            Some(_) => {
                let error = target
                    .error(ErrorKind::Target, "is in a mapping, so what is inserted beside it needs a key");
                return Err(error.with_help("give the value as `key: value`"));
            }
        };
        self.insert_entries(target, value, entries, after)
    }

    pub(crate) fn insert_entries(
        &mut self,
        target: &Target<'_>,
        value: &Fragment,
        entries: Vec<NewEntry>,
        after: bool,
    ) -> Result<()> {
        if let Some(parent) = target.parent() {
            self.admit_entries(&parent, value, &entries)?;
        }
        if entries.is_empty() { Ok(()) } else { self.request(target, Action::Insert { after, entries }) }
    }

    /// Merges `value` into `target`. If that fails part of the way, none of it is kept.
    pub(crate) fn merge_at(&mut self, target: &Target<'_>, value: &Fragment, merging: Merging) -> Result<()> {
        let earlier = self.document_of(target)?.requests.len();
        let merged = self.merge_part(target, value, &value.part, merging);
        if merged.is_err() {
            self.document_of(target)?.requests.truncate(earlier);
        }
        merged
    }

    fn merge_part(
        &mut self,
        target: &Target<'_>,
        value: &Fragment,
        part: &Part,
        merging: Merging,
    ) -> Result<()> {
        let (node, joins) = (target.node(), merging == Merging::Concatenating);
        match (node.kind(), part.kind()) {
            (Kind::Mapping, _) if part.is_mapping() => {
                let mut added = Vec::new();
                for entry in part.entries() {
                    match entry.name().and_then(|name| node.get(name)) {
                        Some(old) => self.merge_entry(&target.child(old), value, &entry.value, merging)?,
                        None => added.push(entry.clone()),
                    }
                }
                self.add_at(target, value, added)
            }
            (Kind::Sequence, Kind::Sequence) if joins => self.add_at(target, value, part.entries().to_vec()),
            (old, new) if joins && (old.is_collection() || new.is_collection()) => Err(target
                .error(ErrorKind::Target, format!("is {}, so {} cannot be merged into it", a(old), a(new)))),
            _ => self.set_at(target, &value.with_part(part.clone())),
        }
    }

    /// Merges into an entry that is there. A mapping is entered and not set, so its comment goes apart.
    fn merge_entry(
        &mut self,
        old: &Target<'_>,
        value: &Fragment,
        part: &Part,
        merging: Merging,
    ) -> Result<()> {
        deeper(|| self.merge_part(old, value, part, merging))?;
        let is_entered = part.is_mapping() && old.node().kind() == Kind::Mapping;
        let Some(comment) = part.comment.clone().filter(|_| value.is_typed && is_entered) else {
            return Ok(());
        };
        let has_place = old.written().comment_slot().is_some();
        self.comment_if(has_place, old, Action::Comment { above: false, lines: vec![comment] })
    }

    pub(super) fn create_at(
        &mut self,
        parent: &Route<Node<'_>>,
        missing: &[Missing],
        value: &Fragment,
    ) -> Result<()> {
        let limit = self.stream.options.limits.document_depth;
        if missing.len() > limit {
            return Err(too_deep(limit));
        }
        let Some((first, rest)) = missing.split_first() else { return Ok(()) };
        let inner = rest.iter().try_rfold(Part::clone(&value.part), |inner, step| {
            let entry = new_entry(step, 0, inner)?;
            Ok::<_, Error>(Part::collection(
                if entry.key.is_some() { Kind::Mapping } else { Kind::Sequence },
                vec![entry],
            ))
        })?;
        let length = parent.end().item().child_count();
        let (wanted, kind) = (
            if let Missing::Name(_) = first { Kind::Mapping } else { Kind::Sequence },
            parent.end().item().kind(),
        );
        let target = match Target::of(parent)? {
            Some(target) if kind == wanted || kind == Kind::Null => target,
            Some(target) => return Err(no_room(&target, missing)),
            None if wanted == Kind::Mapping => {
                return Err(Error::new(ErrorKind::Target, "the sequence of documents cannot take a key"));
            }
            None => return self.append_document(&value.with_part(new_entry(first, length, inner)?.value)),
        };
        let entry = new_entry(first, length, inner).map_err(|error| target.written().blame(error))?;
        self.advice.on_creating(target.written(), || target.location(), missing);
        self.add_at(&target, value, vec![entry])
    }
}

fn a(kind: Kind) -> String {
    if kind == Kind::Null { "null".to_owned() } else { format!("a {kind}") }
}

/// The entry that `step` adds to a collection of this length.
fn new_entry(step: &Missing, length: usize, value: Part) -> Result<NewEntry> {
    match step {
        Missing::Name(name) => Ok(NewEntry::pair(Part::text(name), value)),
        Missing::Index(index) if usize::try_from(*index) != Ok(length) => {
            let message = format!("the index {index} cannot be created in a sequence of {length}");
            Err(Error::new(ErrorKind::Target, message).with_help("[-] is the place after the last item"))
        }
        Missing::Index(_) | Missing::End => Ok(NewEntry::item(value)),
    }
}

fn no_room(target: &Target<'_>, missing: &[Missing]) -> Error {
    let what = if let Some(Missing::Name(name)) = missing.first() {
        format!("the key {}", quoted(name))
    } else {
        "an item".to_owned()
    };
    let error = target.error(
        ErrorKind::Target,
        format!("is {}, so {what} cannot be created in it", a(Handle::kind(target.node()))),
    );
    // `labels.app.kubernetes.io/name` stops here if there is a label `app`.
    let location = target.location();
    let one_key = match location.steps().split_last() {
        Some((Step::Name(own), parent)) if !target.node().kind().is_collection() => {
            as_one_key(parent, &[&[Missing::Name(own.clone())], missing].concat())
        }
        _ => None,
    };
    one_key.map_or(error.clone(), |path| {
        error.with_help(format!("if the dots are part of one key, write {path}"))
    })
}
