//! Finds a rule's matches and documents again after a step of its fix.

use hashbrown::HashMap;

use crate::edit::Splice;
use crate::script::{DocumentKey, Origin};
use crate::yaml::{Stream, Written};

/// A match that the next step of a fix starts from.
pub(super) struct Start {
    pub(super) document: DocumentKey,
    /// `None` once its parent is deleted. Steps from the root still run in its document.
    pub(super) origin: Option<Origin>,
    /// The place of its entry in the stream, by which it is found again if its location changes.
    pub(super) mark: Option<usize>,
    /// The same for its parent, unless that is the root.
    pub(super) parent_mark: Option<usize>,
}

/// Where the colon or the dash of a value is in the stream. An item of a flow sequence has only itself.
pub(super) fn mark_of(value: Written<'_>) -> usize {
    value.document.span().start + value.indicator().unwrap_or(value.span()).start
}

/// Tells where the splices of a step take an offset.
pub(super) struct Shift<'s> {
    splices: &'s [Splice],
    growth_before: Vec<isize>,
}

enum Fate {
    At(usize),
    /// Other text stands in its place.
    Rewritten,
    Deleted,
}

impl<'s> Shift<'s> {
    pub(super) fn by(splices: &'s [Splice]) -> Self {
        let mut growth_before = vec![0];
        for splice in splices {
            growth_before.push(growth_before[growth_before.len() - 1] + splice.growth());
        }
        Self { splices, growth_before }
    }

    /// The new offset of `at`, or of the splice that covers it; and that splice.
    fn of(&self, at: usize) -> (usize, Option<&Splice>) {
        let passed = self.splices.partition_point(|splice| splice.span.end <= at);
        let over = self.splices.get(passed).filter(|splice| splice.span.start <= at);
        (over.map_or(at, |over| over.span.start).saturating_add_signed(self.growth_before[passed]), over)
    }

    /// Moves a mark along, or takes it away if its text has not stayed.
    fn follow(&self, mark: &mut Option<usize>) -> Option<Fate> {
        Some(match self.of(mark.take()?) {
            (at, None) => Fate::At(*mark.insert(at)),
            (_, Some(over)) if over.text.is_empty() => Fate::Deleted,
            (_, Some(_)) => Fate::Rewritten,
        })
    }
}

/// Finds the same matches in `stream`. What is written anew is looked for at its old location.
pub(super) fn follow(starts: &mut [Start], shift: &Shift<'_>, stream: &Stream<'_>) {
    let nodes = stream.documents().flat_map(|document| document.written(0).descendants().rev());
    let values: HashMap<_, _> =
        nodes.filter(|node| node.id > 0 && !node.is_key()).map(|node| (mark_of(node), node)).collect();
    for start in starts {
        let Some(origin) = &mut start.origin else { continue };
        match (shift.follow(&mut start.mark), shift.follow(&mut start.parent_mark)) {
            (Some(Fate::At(mark)), _) => {
                if let Some(value) = values.get(&mark) {
                    start.document = DocumentKey::of(value.document);
                    origin.location = value.node().location();
                }
            }
            (_, Some(Fate::Deleted)) => start.origin = None,
            (own, parent) => {
                origin.is_gone |= matches!(own, Some(Fate::Deleted));
                if let Some(Fate::At(mark)) = parent
                    && let Some(parent) = values.get(&mark)
                {
                    let own_step = origin.location.steps().last().cloned();
                    origin.location =
                        parent.node().location().steps().iter().cloned().chain(own_step).collect();
                }
            }
        }
    }
}

/// For each document of `old` that stays, by its index, that in `new`.
pub(super) fn follow_documents(
    old: &Stream<'_>,
    shift: &Shift<'_>,
    new: &Stream<'_>,
) -> HashMap<usize, usize> {
    let new = new.documents().as_slice();
    let mut followed = HashMap::new();
    for document in old.documents() {
        let root = document.root().span();
        let (at, over) = shift.of(root.start);
        let is_deleted = over.is_some_and(|over| over.text.is_empty() && over.span.end >= root.end);
        let holder = new.get(new.partition_point(|other| other.span().end <= at));
        followed.extend(holder.filter(|_| !is_deleted).map(|holder| (document.index(), holder.index())));
    }
    followed
}
