//! From requests to changes: the rules for aliases and merge keys.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::changes::{Changes, New, blend};
use super::copy::{Copier, Links};
use super::part::{Body, Form, NewEntry, Part};
use super::request::{Action, Link, Request, Target};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::limits::deeper;
use crate::scalar::Kind;
use crate::yaml::{Document, NodeId, Style, Written};

/// What to do with an edit that lands inside an anchored node by way of an alias or a merge key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Aliases {
    /// Fail with an [`ErrorKind::SharedNode`], unless the anchored node gets the same edit directly.
    #[default]
    Refuse,
    /// Edit the anchored node, and so all its aliases.
    Shared,
    /// Put a copy in the alias's place, and edit that.
    Detach,
}

/// Where a way first enters text that is written elsewhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Crossing {
    Alias(NodeId),
    /// The way goes on below the inherited entry with this key.
    Inherited {
        mapping: NodeId,
        key: NodeId,
    },
    /// The edit is to an inherited entry itself, so the mapping must stop merging.
    Merge {
        mapping: NodeId,
    },
}

pub(super) enum Resolved {
    Changes(Changes),
    /// Copies that must be made first. After them the requests are resolved again.
    Detaching(Changes),
}

pub(super) struct Resolver<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) aliases: Aliases,
    pub(super) keeps_tags: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn resolve(&self, requests: &[Request]) -> Result<Resolved> {
        let requests = self.effective(requests)?;
        let (mut changes, mut places) = (Changes::default(), HashMap::new());
        if !self.document.has_aliases() {
            requests.iter().for_each(|request| self.record(request, &mut changes, &mut places));
            return Ok(Resolved::Changes(changes));
        }
        let (mut direct, mut crossings) = (HashMap::<NodeId, Vec<&Request>>::new(), Vec::new());
        let (plain, shared): (Vec<&Request>, _) =
            requests.into_iter().partition(|request| self.crossing(request).is_none());
        let mut overrides = BTreeMap::new();
        for request in &plain {
            direct.entry(request.node()).or_default().push(request);
        }
        for request in plain.into_iter().chain(shared) {
            let node = self.document.written(request.node());
            // An alias that is set stays as it is, if its anchored node is set to the same.
            let original =
                if request.action.replacement().is_some() { node.resolved() } else { self.owner(request) };
            let is_repeated = |other: &&Request| other.action == request.action && other.way != request.way;
            let crossing = self.crossing(request);
            let is_covered = |id| direct.get(&id).is_some_and(|others| others.iter().any(is_repeated));
            if (crossing.is_some() && is_covered(node.id))
                || (original.id != node.id && is_covered(original.id))
            {
                continue;
            }
            match (crossing, request.action.replacement(), self.aliases) {
                (None, ..) => {
                    self.record(&self.without_inherited(request, &direct), &mut changes, &mut places)
                }
                (Some(Crossing::Merge { mapping }), Some(part), _) => {
                    let key = request.way.last().and_then(|link| link.key).unwrap_or_default();
                    let entry = NewEntry::pair(
                        self.copier(Links::Expanded).part(self.document.written(key).node())?,
                        Part::clone(part),
                    );
                    overrides.insert((mapping, key), entry);
                }
                (Some(crossing), _, Aliases::Refuse) => return Err(self.refusal(request, crossing)),
                (Some(crossing), _, Aliases::Detach) => crossings.push(crossing),
                (Some(_), _, Aliases::Shared) => {
                    direct.entry(self.owner(request).id).or_default().push(request);
                    self.record(request, &mut changes, &mut places);
                }
            }
        }
        for ((mapping, _), entry) in overrides {
            changes.entry(mapping).appended.push(entry);
        }
        if crossings.is_empty() {
            Ok(Resolved::Changes(changes))
        } else {
            self.detach(crossings).map(Resolved::Detaching)
        }
    }

    /// Leaves out the new entries that a mapping is about to inherit from one that it merges.
    fn without_inherited<'r>(
        &self,
        request: &'r Request,
        direct: &HashMap<NodeId, Vec<&Request>>,
    ) -> Cow<'r, Request> {
        let Action::Add { entries, blends: true } = &request.action else { return Cow::Borrowed(request) };
        let (mut entries, mut pending, mut seen) =
            (entries.clone(), vec![self.owner(request)], HashSet::new());
        while let Some(mapping) = pending.pop() {
            let merged = mapping.merge_entries().map(|entry| entry.value.node());
            let sources = merged
                .flat_map(|value| value.items().chain([value]))
                .map(|source| source.written().resolved());
            for source in sources.filter(|source| source.kind() == Kind::Mapping && seen.insert(source.id)) {
                for other in direct.get(&source.id).into_iter().flatten() {
                    if let Action::Add { entries: theirs, .. } = &other.action {
                        entries.retain(|entry| !theirs.contains(entry));
                    }
                }
                pending.push(source);
            }
        }
        Cow::Owned(Request { way: request.way.clone(), action: Action::Add { entries, blends: true } })
    }

    /// The written node that a request changes.
    fn owner(&self, request: &Request) -> Written<'a> {
        let node = self.document.written(request.node());
        if matches!(request.action, Action::Add { .. }) { node.resolved() } else { node }
    }

    /// The requests that change something and are not inside what another replaces or removes.
    fn effective<'r>(&self, requests: &'r [Request]) -> Result<Vec<&'r Request>> {
        let mut keys = requests.iter().flat_map(|request| &request.way).filter_map(|link| link.key);
        if let Some(key) = keys
            .find(|&key| self.document.written(key).is_duplicate_key())
            .map(|key| self.document.written(key))
        {
            let message =
                format!("the key {} stands twice in its mapping", quoted(key.scalar().unwrap_or_default()));
            return Err(key.blame(
                Error::new(ErrorKind::DuplicateKey, message).with_help("remove one of them by hand first"),
            ));
        }
        let is_idle = |request: &Request| match &request.action {
            Action::Set(part) => is_already(self.document.written(request.node()), part, self.keeps_tags),
            _ => false,
        };
        let idle: Vec<bool> = requests.iter().map(is_idle).collect();
        let takes_all =
            |request: &&Request| request.action.replacement().is_some() || request.action == Action::Remove;
        let mut outermost: HashMap<NodeId, Vec<&[Link]>> = HashMap::new();
        for request in requests
            .iter()
            .filter(takes_all)
            .filter(|request| self.document.written(request.node()).kind().is_collection())
        {
            outermost.entry(request.node()).or_default().push(&request.way);
        }
        let is_inside = |way: &[Link]| {
            let is_taken = |way: &[Link]| {
                outermost
                    .get(&way.last().map_or(0, |link| link.value))
                    .is_some_and(|ways| ways.contains(&way))
            };
            !outermost.is_empty() && (0..way.len()).any(|length| is_taken(&way[..length]))
        };
        // What is already there must still be written if another request changes the same node.
        let busy = requests
            .iter()
            .zip(&idle)
            .filter(|(request, idle)| !**idle && request.action.replacement().is_some());
        let busy: HashSet<NodeId> = if idle.contains(&true) {
            busy.map(|(request, _)| request.node()).collect()
        } else {
            HashSet::new()
        };
        let counts = |request: &Request, idle: bool| {
            !idle || busy.contains(&self.document.written(request.node()).resolved().id)
        };
        let kept = requests
            .iter()
            .zip(idle.iter().copied())
            .filter(|&(request, idle)| counts(request, idle) && !is_inside(&request.way));
        Ok(kept.map(|(request, _)| request).collect())
    }

    fn crossing(&self, request: &Request) -> Option<Crossing> {
        let mut holder = self.document.written(0);
        for (index, link) in request.way.iter().enumerate() {
            if holder.style() == Style::Alias {
                return Some(Crossing::Alias(holder.id));
            }
            if let Some(key) = link.key.filter(|&key| is_inherited(holder, self.document.written(key))) {
                let is_about_entry =
                    index + 1 == request.way.len() && !matches!(request.action, Action::Add { .. });
                return Some(if is_about_entry {
                    Crossing::Merge { mapping: holder.id }
                } else {
                    Crossing::Inherited { mapping: holder.id, key }
                });
            }
            holder = self.document.written(link.value);
        }
        (self.owner(request).id != holder.id).then_some(Crossing::Alias(holder.id))
    }

    fn record(
        &self,
        request: &Request,
        changes: &mut Changes,
        places: &mut HashMap<NodeId, HashMap<String, usize>>,
    ) {
        let node = self.owner(request);
        let new = |old: Written<'_>, part: &Arc<Part>| New::replacing(old, Arc::clone(part), self.keeps_tags);
        match &request.action {
            Action::Set(part) => changes.entry(node.id).new = Some(new(node, part)),
            Action::Respell(respelling) => {
                let new = New::replacing(node, Arc::clone(&respelling.part), true);
                changes.entry(node.id).new = Some(New { respelling: Some(Arc::clone(respelling)), ..new });
            }
            Action::Remove => changes.entry(node.id).is_removed = true,
            Action::Rename(part) => {
                let key =
                    self.document.written(request.way.last().and_then(|link| link.key).unwrap_or_default());
                changes.entry(key.id).new = Some(new(key, part));
            }
            Action::Add { entries, blends: false } => {
                changes.entry(node.id).appended.extend_from_slice(entries)
            }
            Action::Add { entries, blends: true } => {
                let (appended, places) =
                    (&mut changes.entry(node.id).appended, places.entry(node.id).or_default());
                entries.iter().for_each(|entry| blend(appended, places, entry.clone()));
            }
            Action::Insert { after: true, entries } => {
                changes.entry(node.id).after.extend_from_slice(entries)
            }
            Action::Insert { after: false, entries } => {
                changes.entry(node.id).before.extend_from_slice(entries)
            }
            Action::Comment { above: true, lines } => changes.entry(node.id).above = Some(lines.clone()),
            Action::Comment { above: false, lines } => changes.entry(node.id).comment = Some(lines.clone()),
        }
    }

    fn refusal(&self, request: &Request, crossing: Crossing) -> Error {
        let (entrance, inside) = match crossing {
            Crossing::Alias(alias) => (alias, self.document.written(alias).resolved().id),
            Crossing::Inherited { mapping, key } => (mapping, key),
            Crossing::Merge { mapping } => (mapping, request.node()),
        };
        let (entrance, inside) = (self.document.written(entrance), self.document.written(inside));
        let outward = std::iter::successors(Some(inside), |node| node.parent())
            .skip(usize::from(entrance.alias().is_none()));
        let anchor = outward.filter_map(Written::anchor).next().unwrap_or_default();
        let target = Target { document: self.document, way: request.way.clone() };
        let error = target
            .error(ErrorKind::SharedNode, format!("is part of what the anchor {} shares", quoted(anchor)));
        entrance.merge_entries().next().map_or(entrance, |merge| merge.value).blame(error)
    }

    fn copier(&self, links: Links<'a>) -> Copier<'a> {
        Copier::exact(self.document.written(0), links)
    }

    fn detach(&self, mut crossings: Vec<Crossing>) -> Result<Changes> {
        let mut seen = HashSet::new();
        let anchors = self.document.written(0).descendants().filter_map(Written::anchor);
        let copier = self.copier(Links::Detached(anchors.filter(|&name| !seen.insert(name)).collect()));
        crossings.sort_unstable();
        crossings.dedup();
        let mut changes = Changes::default();
        for &crossing in &crossings {
            match crossing {
                Crossing::Alias(alias) => changes.expand_alias(self.document.written(alias), &copier)?,
                Crossing::Merge { mapping } => {
                    changes.expand_merges(self.document.written(mapping), &copier)?
                }
                Crossing::Inherited { mapping, .. }
                    if crossings.binary_search(&Crossing::Merge { mapping }).is_ok() => {}
                Crossing::Inherited { mapping, key } => {
                    let key = self.document.written(key);
                    changes
                        .entry(mapping)
                        .appended
                        .push(copier.entry(key.node(), key.entry_of_key().value.node())?);
                }
            }
        }
        Ok(changes)
    }
}

impl Changes {
    /// Puts a copy of the anchored node in an alias's place.
    pub(crate) fn expand_alias<'a>(&mut self, alias: Written<'a>, copier: &Copier<'a>) -> Result<()> {
        let copy = Part { comment: None, ..copier.part(alias.node().resolved())? };
        self.entry(alias.id).new = Some(New::replacing(alias, Arc::new(copy), false));
        Ok(())
    }

    /// Puts copies of the entries that a mapping inherits in the place of its merge keys.
    pub(crate) fn expand_merges<'a>(&mut self, mapping: Written<'a>, copier: &Copier<'a>) -> Result<()> {
        let inherited = mapping
            .node()
            .entries()
            .filter(|(key, _)| key.written().parent().is_none_or(|parent| parent.id != mapping.id));
        let mut copies =
            inherited.map(|(key, value)| copier.entry(key, value)).collect::<Result<Vec<_>>>()?;
        for merge in mapping.merge_entries() {
            let change = self.entry(merge.value.id);
            (change.is_removed, change.before) = (true, std::mem::take(&mut copies));
        }
        Ok(())
    }
}

/// Whether `key` comes into `mapping` through an alias. The entries of `<<: {a: 1}` do not.
fn is_inherited(mapping: Written<'_>, key: Written<'_>) -> bool {
    let mut holder = key.parent();
    while let Some(source) = holder.filter(|holder| holder.id > mapping.id) {
        let Some(value) = source.merging_value() else { return true };
        holder = value.parent();
    }
    holder.is_none_or(|holder| holder.id != mapping.id)
}

/// Whether setting `part` would say nothing that `node` does not: strings compare by value, other
/// scalars by spelling.
fn is_already(node: Written<'_>, part: &Part, keeps_tags: bool) -> bool {
    let (old, comment) = (node.resolved(), node.comment().map(|comment| node.text()[comment].trim_end()));
    let same_trim = (part.tag.is_none() && (keeps_tags || old.tag().is_none())
        || part.tag.as_deref() == old.tag())
        && (part.anchor.is_none() || part.anchor.as_deref() == node.anchor())
        && (part.comment.is_none() || part.comment.as_deref() == comment);
    same_trim
        && match &part.body {
            Body::Alias(name, _) => node.alias() == Some(name),
            Body::Scalar(scalar) => {
                let same_style = match scalar.form {
                    Form::Free | Form::Plain => true,
                    Form::Quoted(style, _) => style == old.style(),
                    Form::Literal | Form::Folded(_) => old.style().is_block_scalar(),
                };
                let same_null = scalar.form == Form::Free && scalar.kind == Kind::Null;
                scalar.kind == old.kind() && same_style && (same_null || old.scalar() == Some(&scalar.text))
            }
            Body::Collection(new) => {
                let same = |old: Written<'_>, new: &Part| deeper(|| is_already(old, new, false));
                let same_entry = |(old, new): (crate::yaml::Entry<'_>, &NewEntry)| {
                    old.key.zip(new.key.as_ref()).is_none_or(|(old, new)| same(old, new))
                        && same(old.value, &new.value)
                };
                (new.kind, new.entries.len()) == (old.kind(), old.entry_count())
                    && old.entries().zip(&new.entries).all(same_entry)
            }
        }
}
