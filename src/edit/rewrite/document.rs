//! Carries out the requests for one document.

use std::collections::BTreeMap;

use super::anchor_order::AnchorMoves;
use super::draft::{Draft, Revision};
use super::planning::plan;
use super::prune::prune;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::with_stack;
use crate::edit::aliases::{Resolved, Resolver};
use crate::edit::emit::{Emitted, Emitter};
use crate::edit::model::changes::Changes;
use crate::edit::model::input_style::InputStyle;
use crate::edit::model::list::NewSlot;
use crate::edit::model::options::EditOptions;
use crate::edit::model::plan::Plan;
use crate::edit::model::request::{Operation, Request, Target};
use crate::edit::template;
use crate::edit::verify::{self, unfaithful};
use crate::yaml::{Certainty, Document, Entry, Neighbours, Pins};

pub(crate) struct Rewriter<'a> {
    pub(crate) style: &'a InputStyle<'a>,
    pub(crate) options: EditOptions,
    pub(crate) is_json: bool,
    /// Whether more edits may follow, for which the owners of comments must be pinned.
    pub(crate) has_sequel: bool,
}

impl Rewriter<'_> {
    pub(crate) fn rewrite(&self, document: &Document<'_>, requests: Vec<Request>) -> Result<Revision> {
        match (Resolver { document, options: self.options }).resolve(&requests)? {
            Resolved::Changes(changes) if changes.is_empty() => Ok(Revision::default()),
            Resolved::Changes(changes) => self.plan_and_carry_out(document, changes, requests),
            Resolved::Detaching(copies) => {
                let detached = self.with_sequel().carry_out(document, &plan(copies, document.written(0))?)?;
                self.go_on_after(detached, document, &requests)
            }
        }
    }

    fn with_sequel(&self) -> Self {
        Self { has_sequel: true, ..*self }
    }

    fn plan_and_carry_out(
        &self,
        document: &Document<'_>,
        mut changes: Changes,
        requests: Vec<Request>,
    ) -> Result<Revision> {
        if self.options.prunes {
            prune(&mut changes, document, self.options.removal());
        }
        let mut plan = plan(changes, document.written(0))?;
        let anchors = AnchorMoves::of(&plan, document)?;
        // A node that goes ahead with its anchor is copied as it is written, so edits within it come first.
        let is_within_moved = |request: &Request| {
            let node = document.written(request.node());
            let first = match &request.operation {
                operation if operation.goes_inside() => Some(node.resolved()),
                operation if operation.replacement().is_some() => Some(node),
                _ => node.parent(),
            };
            std::iter::successors(first, |node| node.parent()).any(|node| anchors.is_moved(node))
        };
        if anchors.has_any() && requests.iter().any(is_within_moved) {
            let (inner, outer): (Vec<Request>, Vec<Request>) =
                requests.into_iter().partition(is_within_moved);
            let first = with_stack(|| self.with_sequel().rewrite(document, inner))?;
            return self.go_on_after(first, document, &outer);
        }
        // There can be one for every node, and the new tree needs the room.
        drop(requests);
        anchors.add_to(&mut plan);
        self.carry_out(document, &plan)
    }

    /// Makes `requests`, which are about `document`, in what `first` has made of that.
    fn go_on_after(
        &self,
        first: Revision,
        document: &Document<'_>,
        requests: &[Request],
    ) -> Result<Revision> {
        let mut draft = Draft::new(document);
        draft.advance(first);
        let follow = |request: &Request| {
            let request = &without_merge_key(document, request);
            let found = Target { document, route: request.route.clone() }.location().select(draft.current());
            let target = found.map(|found| Target::of(&found.route)).transpose()?.flatten();
            let lost = || unfaithful("its target was not found after a first round of changes");
            Ok(Request { route: target.ok_or_else(lost)?.route, ..request.clone() })
        };
        let requests = requests.iter().map(follow).collect::<Result<Vec<_>>>()?;
        let revision = with_stack(|| self.rewrite(draft.current(), requests));
        draft.advance(revision.map_err(|error| draft.cite_original(error))?);
        Ok(draft.finish())
    }

    fn carry_out(&self, document: &Document<'_>, plan: &Plan) -> Result<Revision> {
        template::check_plan(document, plan)?;
        self.emit_and_verify(document, plan).map_err(|error| match error.kind() {
            ErrorKind::Unfaithful => explained(error, document, plan),
            _ => error,
        })
    }

    fn emit_and_verify(&self, document: &Document<'_>, plan: &Plan) -> Result<Revision> {
        let of_input = || self.style.indentation();
        let neighbours = Neighbours::new(&of_input);
        let mut emitted =
            Emitter::document(document, plan, &neighbours, self.is_json, self.style.line_break)?;
        template::check_actions(document, plan, &emitted.offsets, &emitted.text)?;
        let mut edited = verify::reread(document, std::mem::take(&mut emitted.text), &emitted.offsets)
            .map(Box::new)
            .map_err(|error| plan.first_changed(document.written(0)).locate_error(error))?;
        verify::check_data(document, plan, &edited, self.is_json)?;
        template::check_values_end(document, plan, &emitted.offsets, &edited)?;
        let mut warnings = verify::lost_comments(document, plan, &edited, self.is_json);
        warnings.extend(verify::other_readers(document, plan, &emitted.offsets, &edited)?);
        if self.has_sequel && edited.text.contains('#') {
            edited.pins = pins(document, plan, &emitted, &edited);
        }
        Ok(Revision { splices: emitted.splices, edited: Some(edited), warnings })
    }
}

/// No location leads to a `<<`, which may be gone too. So what was to go beside one goes last.
fn without_merge_key(document: &Document<'_>, request: &Request) -> Request {
    match (&request.operation, request.route.split_last()) {
        (Operation::Insert { entries, .. }, Some((last, parent)))
            if last.key.is_some_and(|key| document.written(key).is_merge_key()) =>
        {
            let operation = Operation::Add { entries: entries.clone(), joins_keys: false };
            Request { route: parent.to_vec(), operation, ..request.clone() }
        }
        _ => request.clone(),
    }
}

/// Who owned the comments of the lists that have changed, so that a new neighbour does not inherit one.
fn pins(old: &Document<'_>, plan: &Plan, emitted: &Emitted, new: &Document<'_>) -> Pins {
    let mut owners: BTreeMap<_, _> = old.pins.iter().copied().collect();
    for (&id, list) in &plan.lists {
        let keeps_first = matches!(list.slots.first(), Some(NewSlot::Keep(_)));
        for (at, certainty) in old.written(id).entries().flat_map(Entry::claims) {
            let has_new_neighbour = certainty == Certainty::Header && !keeps_first;
            owners.insert(at, if has_new_neighbour { Certainty::Unowned } else { certainty });
        }
        let below_last = old.written(id).entries().last().map(|last| last.sure_slot().trailing);
        let leaving = list
            .slots
            .iter()
            .filter_map(NewSlot::leaving)
            .map(|(head, _)| old.entry_at(head).likely_slot().span());
        for span in leaving.chain(below_last) {
            owners.extend(
                old.trivia().comments_in(span).iter().map(|comment| (comment.start, Certainty::Unowned)),
            );
        }
    }
    let carried =
        owners.into_iter().filter_map(|(at, certainty)| Some((emitted.offsets.kept(at)?, certainty)));
    let mut pins: BTreeMap<_, _> = carried.collect();
    for pin in &emitted.new_pins {
        let comments = new.trivia().comments_in(pin.at..new.text.len()).iter().take(pin.count);
        pins.extend(comments.map(|comment| (comment.start, pin.certainty)));
    }
    pins.into_iter().collect()
}

/// Names the likely cause of a result that did not read back.
fn explained(error: Error, document: &Document<'_>, plan: &Plan) -> Error {
    if document.has_aliases() && plan.new_nodes().any(|node| node.origin.is_some()) {
        return error
            .with_kind(ErrorKind::DanglingAlias)
            .with_help("an anchor must stay ahead of its aliases");
    }
    if reshapes_stripped_root(document, plan) {
        let error = Error::new(ErrorKind::Target, "a `stripped` document must stay a mapping with entries");
        return document.written(0).locate_error(error.with_help("to remove the document, delete `$`"));
    }
    template::explained(error, document)
}

/// Ahead of anything but a block mapping, the last word of Unity's header would be read as text.
fn reshapes_stripped_root(document: &Document<'_>, plan: &Plan) -> bool {
    let properties = document.written(0).properties().map_or("", |own| &document.text[own.span.clone()]);
    properties.split_whitespace().last() == Some("stripped")
        && (plan.new_for(0).is_some() || plan.lists.contains_key(&0))
}
