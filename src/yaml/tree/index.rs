//! Tables for collections that cannot simply be walked: large ones, and mappings with merge keys or
//! duplicate keys.

use hashbrown::{HashMap, HashTable};

use super::arena::{Arena, Child, NodeId, ReadWarning, Table, flag};
use super::merge::{Merger, is_merge_spelling};
use crate::base::limits::Limits;
use crate::base::scalar::Kind;

/// Up to this many children, a scan is as quick as a look-up.
const SMALL: usize = 24;

/// Tells, for most mappings, that no key repeats or merges, without comparing their keys.
#[derive(Clone, Copy, Default)]
pub(in crate::yaml) struct KeyFilter {
    /// Two bits for each key, chosen by its text, or all of them once it is unsure.
    seen: u64,
}

impl KeyFilter {
    const UNSURE: u64 = u64::MAX;

    /// `None` is a key whose text is not at hand.
    #[inline(always)]
    pub(in crate::yaml) fn add(&mut self, key: Option<&[u8]>) {
        let bits = key.and_then(sample).map_or(Self::UNSURE, |sample| {
            let hash = sample.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            1 << (hash >> 58) | 1 << ((hash >> 52) % 64)
        });
        self.seen = if self.seen & bits == bits { Self::UNSURE } else { self.seen | bits };
    }
}

/// A number that equal keys share, and few others. A key that may merge has none.
#[inline(always)]
fn sample(key: &[u8]) -> Option<u64> {
    if let (Some(&first), Some(&last)) = (key.first_chunk(), key.last_chunk()) {
        return Some(u64::from(u32::from_le_bytes(first)) << 24 ^ u64::from(u32::from_le_bytes(last)));
    }
    (key != b"<<").then(|| key.iter().fold(1, |sample, &byte| sample << 8 | u64::from(byte)))
}

#[inline]
pub(in crate::yaml) fn needs_table(
    arena: &Arena,
    source: &str,
    id: NodeId,
    size: usize,
    keys: KeyFilter,
) -> bool {
    size > SMALL || (keys.seen == KeyFilter::UNSURE && repeats_or_merges(arena, source, id))
}

fn repeats_or_merges(arena: &Arena, source: &str, id: NodeId) -> bool {
    let mut names = [""; SMALL];
    let keys = arena.written_children(id).filter_map(|key| arena.text(source, key));
    for (seen, name) in keys.enumerate() {
        if name == "<<" || names[..seen].contains(&name) {
            return true;
        }
        names[seen] = name;
    }
    false
}

/// Builds the tables of `collections`, which come in the order of their ends. So a merged mapping's
/// table is ready before it is needed, and a chain of merges is followed once.
pub(in crate::yaml) fn build_tables(
    arena: &mut Arena,
    source: &str,
    collections: &[NodeId],
    limits: &Limits,
) {
    if collections.is_empty() {
        return;
    }
    let mut merger = Merger::new(limits, arena.records.len());
    for &id in collections {
        let table = if arena.record(id).kind == Kind::Mapping {
            let merge_keys = mark_merge_keys(arena, source, id, &mut merger);
            let own = own_table(arena, source, id);
            merger.inherit(arena, source, id, &merge_keys, own)
        } else {
            Table { children: arena.written_children(id).map(Child::own).collect(), ..Table::default() }
        };
        arena.tables.insert(id, Table { written: arena.written_count(id), ..table });
        arena.record_mut(id).flags |= flag::TABLE;
    }
}

/// Flags and lists the keys of a mapping that merge. A `<<` with any other value is an ordinary key.
fn mark_merge_keys(arena: &mut Arena, source: &str, id: NodeId, merger: &mut Merger) -> Vec<NodeId> {
    let spelled: Vec<_> =
        arena.written_children(id).filter(|&key| is_merge_spelling(arena, source, key)).collect();
    let mut merge_keys = Vec::new();
    for key in spelled {
        if merger.cost(arena, arena.after(key)).is_none() {
            arena.warnings.push((key, ReadWarning::BadMerge));
            continue;
        }
        if !merge_keys.is_empty() {
            arena.warnings.push((key, ReadWarning::SecondMerge));
        }
        arena.record_mut(key).flags |= flag::MERGE_KEY;
        merge_keys.push(key);
    }
    merge_keys
}

/// The table of a mapping's own entries. Of keys that repeat, which it flags, the last counts.
fn own_table(arena: &mut Arena, source: &str, id: NodeId) -> Table {
    let keys = arena.written_children(id).filter(|&key| !arena.record(key).has(flag::MERGE_KEY));
    let mut children: Vec<_> = keys.map(Child::own).collect();
    let mut table = Table { by_name: HashTable::with_capacity(children.len()), ..Table::default() };
    let mut overridden = Vec::new();
    let mut last_alternatives = HashMap::new();
    for &key in &children {
        if let Some(place) = table.claim(arena, source, key) {
            let last = last_alternatives.get(&place.id).copied().unwrap_or(place.id);
            if link_alternatives(arena, last, key.id) {
                last_alternatives.insert(place.id, key.id);
                continue;
            }
            let earlier = std::mem::replace(place, key).id;
            arena.record_mut(earlier).flags |= flag::DUPLICATE;
            arena.record_mut(key.id).flags |= flag::DUPLICATE;
            arena.warnings.push((key.id, ReadWarning::Duplicate(earlier)));
            overridden.push(earlier);
        }
    }
    overridden.sort_unstable();
    children.retain(|key| overridden.binary_search(&key.id).is_err());
    Table { children, ..table }
}

/// Links two keys of one text if a template has them in different branches, and says whether it does.
fn link_alternatives(arena: &mut Arena, earlier: NodeId, later: NodeId) -> bool {
    let [earlier_at, later_at] = [earlier, later].map(|key| arena.record(key).start as usize);
    let goes_on = arena.record(earlier).has(flag::ALTERNATIVE);
    let Some(template) = &mut arena.template else { return false };
    let is_other_branch = template.actions.branch_at(earlier_at) != template.actions.branch_at(later_at);
    if is_other_branch || goes_on {
        template.next_alternative.insert(earlier, later);
        arena.record_mut(later).flags |= flag::ALTERNATIVE;
        return true;
    }
    false
}
