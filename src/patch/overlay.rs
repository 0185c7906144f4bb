//! The OpenAPI Overlay Specification, versions 1.0 and 1.1.

use std::collections::BTreeSet;

use super::{Progress, malformed, required, text_field};
use crate::edit::{Copier, Edit, Fragment, Links, Merging, Target};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::location::Step;
use crate::query::{Query, QueryBuilder};
use crate::scalar::Kind;
use crate::yaml::{Document, Node};

#[derive(Clone, Debug)]
pub(super) struct Action {
    /// How errors name it.
    name: String,
    target: Query,
    effect: Effect,
}

#[derive(Clone, Debug)]
enum Effect {
    Nothing,
    Remove,
    Update(Fragment),
    Copy(Query),
}

pub(super) fn parse(overlay: Node<'_>, builder: &QueryBuilder) -> Result<Vec<Action>> {
    let version = required(overlay.get("overlay"), overlay, "overlay")?;
    let numbers: Vec<_> = version.written().scalar().unwrap_or_default().split('.').take(2).collect();
    if !matches!(numbers[..], ["1", "0" | "1"]) {
        return Err(
            malformed(version, "this version of Overlay is not known").with_help("versions 1.0 and 1.1 are")
        );
    }
    let actions = required(overlay.get("actions"), overlay, "actions")?;
    if actions.items().next().is_none() {
        return Err(malformed(actions, "`actions` must be a sequence of at least one action"));
    }
    let parse = |(index, action)| {
        Action::parse(index, action, builder)
            .map_err(|error| error.in_context(format!("action {}", index + 1)))
    };
    actions.items().enumerate().map(parse).collect()
}

impl Action {
    fn parse(index: usize, action: Node<'_>, builder: &QueryBuilder) -> Result<Self> {
        let query = |(field, text): (Node<'_>, &str)| {
            let query = builder.parse(text).and_then(|query| query.check_variables().map(|()| query));
            query.map_err(|error| field.written().blame(error.with_kind(ErrorKind::Script)))
        };
        let is_known = |key: &Node<'_>| {
            key.as_str().is_some_and(|name| {
                ["target", "description", "update", "copy", "remove"].contains(&name)
                    || name.starts_with("x-")
            })
        };
        if let Some(key) = action.entries().map(|(key, _)| key).find(|key| !is_known(key)) {
            return Err(malformed(key, format!("an action has no field {}", quoted(key.source())))
                .with_help("it takes `update`, `copy` or `remove`"));
        }
        let target = query(required(text_field(action, "target")?, action, "target")?)?;
        let removes = action
            .get("remove")
            .map(|field| field.as_bool().ok_or_else(|| malformed(field, "`remove` must be true or false")));
        let effect = match (removes.transpose()?, action.get("update"), text_field(action, "copy")?) {
            (Some(true), ..) => Effect::Remove,
            // By the specification each would cancel the other, which nobody means.
            (_, Some(_), Some(_)) => {
                return Err(malformed(action, "an action cannot have both `update` and `copy`"));
            }
            (_, Some(update), None) => Effect::Update(Fragment::adapted(update, Links::Expanded)?),
            (_, None, Some(source)) => Effect::Copy(query(source)?),
            (_, None, None) => Effect::Nothing,
        };
        Ok(Self { name: format!("action {} ({})", index + 1, quoted(target.as_str())), target, effect })
    }

    pub(super) fn no_match(&self) -> Error {
        Error::new(ErrorKind::MatchCount, format!("{} matches nothing", self.name))
    }

    /// Gives the number of matches.
    fn run<'d>(&self, document: &'d Document<'d>, edit: &mut Edit<'d>) -> Result<usize> {
        let matches = self.target.find_distinct(document)?;
        let mut targets = Vec::new();
        for found in &matches {
            targets.extend(Target::of(&found.route)?);
        }
        let value = match &self.effect {
            _ if targets.is_empty() => return Ok(0),
            Effect::Nothing => return Ok(targets.len()),
            Effect::Remove if targets.iter().any(|target| target.parent().is_none()) => {
                return Err(Error::new(
                    ErrorKind::Target,
                    "the root is in no collection, so it cannot be removed",
                ));
            }
            Effect::Remove => {
                return targets.iter().try_for_each(|target| edit.delete_at(target)).map(|()| targets.len());
            }
            Effect::Update(value) => value.clone(),
            Effect::Copy(source) => {
                let found = source.exactly_one(document)?;
                let node = found
                    .node()
                    .ok_or_else(|| Error::new(ErrorKind::Target, "`copy` selects a computed value"))?;
                Fragment::copied(node, &Copier::exact(node.written(), Links::Expanded))?
            }
        };
        let class = |target: &Target<'_>| Some(target.node().kind()).filter(|kind| kind.is_collection());
        if let Some(odd) = targets.iter().find(|target| class(target) != class(&targets[0])) {
            return Err(odd.error(
                ErrorKind::Target,
                "is of another kind than the first match: all must be mappings, all sequences or all scalars",
            ));
        }
        for (target, found) in targets.iter().zip(&matches) {
            match (target.node().kind(), value.part.kind()) {
                _ if found.is_key() => edit.set(found, &value)?,
                (Kind::Sequence, item) if item != Kind::Sequence => edit.append_at(target, &value)?,
                _ => edit.merge_at(target, &value, Merging::Concatenating)?,
            }
        }
        Ok(targets.len())
    }

    /// The part of the document outside which the action neither looks nor changes anything, if its
    /// target tells.
    fn reach(&self) -> Option<Vec<Step>> {
        let (location, is_all) = self.target.fixed_start();
        let mut steps = location.steps().to_vec();
        match self.effect {
            Effect::Copy(_) => return None,
            // Removing changes what is around: indices, separators, an emptied parent.
            Effect::Remove => drop(steps.pop()),
            Effect::Nothing | Effect::Update(_) => {}
        }
        is_all.then_some(steps)
    }
}

pub(super) fn run(actions: &[Action], progress: &mut Progress<'_>, matched: &mut [usize]) -> Result<()> {
    let mut done = 0;
    while done < actions.len() {
        let end = done + independent(&actions[done..], progress.current());
        let together = progress.step(|document, edit| {
            actions[done..end].iter().map(|action| action.run(document, edit)).collect::<Result<Vec<_>>>()
        });
        let outcomes = match together {
            Ok(outcomes) => outcomes,
            // One at a time, the error is found again, and with it the action to blame.
            Err(_) => {
                let alone = |action: &Action| {
                    progress
                        .step(|document, edit| action.run(document, edit))
                        .map_err(|error| error.in_context(&action.name))
                };
                actions[done..end].iter().map(alone).collect::<Result<_>>()?
            }
        };
        matched[done..end].iter_mut().zip(outcomes).for_each(|(total, count)| *total += count);
        done = end;
    }
    Ok(())
}

/// How many actions from the start on cannot see each other's work, and so can share one pass over the
/// document. It is at least one.
fn independent(actions: &[Action], document: &Document<'_>) -> usize {
    let mut taken = BTreeSet::<Vec<Step>>::new();
    let is_free = |action: &&Action| {
        let Some(reach) = action.reach().filter(|_| !document.has_aliases()) else { return false };
        let is_below_another = (0..=reach.len()).any(|length| taken.contains(&reach[..length]));
        let is_above_another =
            taken.range(reach.clone()..).next().is_some_and(|other| other.starts_with(&reach));
        !is_below_another && !is_above_another && taken.insert(reach)
    };
    actions.iter().take_while(is_free).count().max(1)
}
