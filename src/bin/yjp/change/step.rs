//! One edit, ready to run on a stream.

use std::path::Path;

use yaml_jsonpath::{Document, Edit, Error, Fragment, Match, Node, Query, Replacement, Value};

use crate::args::{Modifiers, Verb};
use crate::inputs::read_text;
use crate::report::Problem;

pub struct Step {
    pub query: Query,
    action: Action,
    /// Whether the missing end of the path is made.
    pub creates: bool,
}

enum Action {
    Set { value: Fragment, only_missing: bool },
    Delete,
    Rename(String),
    Append(Fragment),
    AppendUnique(Fragment),
    Upsert(Fragment, String),
    Insert { value: Fragment, before: bool },
    Merge(Fragment),
    Replace(Replacement),
    Comment { text: String, above: bool },
}

impl Step {
    pub fn new(query: Query, verb: Verb, modifiers: &Modifiers) -> Result<Self, Problem> {
        let (value, only_missing) = (|word: &str| read_value(word, modifiers), modifiers.setting.if_missing);
        let action = match (verb, &modifiers.appending.upsert) {
            (Verb::Set(word), _) => Action::Set { value: value(&word)?, only_missing },
            (Verb::Delete, _) => Action::Delete,
            (Verb::Rename(key), _) => Action::Rename(key),
            (Verb::Append(word), Some(key)) => Action::Upsert(value(&word)?, key.clone()),
            (Verb::Append(word), None) if modifiers.appending.unique => Action::AppendUnique(value(&word)?),
            (Verb::Append(word), None) => Action::Append(value(&word)?),
            (Verb::Insert(word), _) => {
                Action::Insert { value: value(&word)?, before: modifiers.inserting.before }
            }
            (Verb::Merge(word), _) => Action::Merge(value(&word)?),
            (Verb::Replace(regex, text), _) => Action::Replace(
                Replacement::new(&regex, &text).map_err(|error| Problem::of(&error, "replace"))?,
            ),
            (Verb::Comment(text), _) => Action::Comment { text, above: modifiers.commenting.above },
        };
        let creates = match action {
            Action::Set { .. } => modifiers.creating.create || only_missing,
            Action::Append(_) | Action::AppendUnique(_) | Action::Upsert(..) | Action::Merge(_) => {
                modifiers.creating.create
            }
            _ => false,
        };
        Ok(Self { query, action, creates })
    }

    /// Whether the edit can write the first document of an input that has none.
    pub fn can_fill(&self) -> bool {
        self.creates || matches!(self.action, Action::Set { .. } | Action::Merge(_) | Action::Append(_))
    }

    /// Whether the edit adds to what is there. A stray `---` is not meant to get content that way.
    pub fn passes_over_empty(&self) -> bool {
        self.creates || !matches!(self.action, Action::Set { .. } | Action::Delete | Action::Insert { .. })
    }

    /// Asks for the edit at each match in `root`, and counts them.
    pub fn request(&self, root: &Document<'_>, edit: &mut Edit<'_>) -> Result<usize, Error> {
        let mut count = 0;
        for found in self.query.find_distinct(root)? {
            count += usize::from(self.request_at(&found, edit)?);
        }
        for vacancy in if self.creates { self.query.vacancies(root)? } else { Vec::new() } {
            match &self.action {
                Action::Set { value, .. } | Action::Merge(value) => edit.create(&vacancy, value)?,
                Action::Append(item) | Action::AppendUnique(item) | Action::Upsert(item, _) => {
                    edit.create_sequence(&vacancy, item)?
                }
                _ => {}
            }
            count += 1;
        }
        Ok(count)
    }

    /// Says whether the node counts as matched.
    fn request_at(&self, found: &Match<Node<'_>>, edit: &mut Edit<'_>) -> Result<bool, Error> {
        match &self.action {
            // An empty document is there only in that nothing is.
            Action::Set { only_missing: true, .. }
                if !found.node().is_some_and(|node| node.document().is_empty()) => {}
            Action::Set { value, .. } => edit.set(found, value)?,
            Action::Delete => edit.delete(found)?,
            Action::Rename(key) => edit.rename(found, key)?,
            Action::Append(item) => edit.append(found, item)?,
            Action::AppendUnique(item) => edit.append_unique(found, item)?,
            Action::Upsert(item, key) => edit.upsert(found, key, item)?,
            Action::Insert { value, before: true } => edit.insert_before(found, value)?,
            Action::Insert { value, before: false } => edit.insert_after(found, value)?,
            Action::Merge(value) => edit.merge(found, value)?,
            Action::Replace(replacement) => return edit.replace(found, replacement),
            Action::Comment { text, above: true } => edit.comment_above(found, text)?,
            Action::Comment { text, above: false } => edit.comment(found, text)?,
        }
        Ok(true)
    }
}

fn read_value(word: &str, modifiers: &Modifiers) -> Result<Fragment, Problem> {
    let (text, source) = if modifiers.reading.from_file {
        (read_text(Path::new(word))?, word)
    } else {
        (word.to_owned(), "value")
    };
    if modifiers.reading.string {
        return Ok(Value::from(text).into());
    }
    Fragment::parse(&text)
        .map_err(|error| Problem::of(&error, source).help("VALUE is YAML; if text is meant, pass --string"))
}
