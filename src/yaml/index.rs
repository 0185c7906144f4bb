//! Tables for collections that cannot simply be walked: large ones, and mappings with merge keys or
//! duplicate keys.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::arena::{Arena, NodeId, Style, Table, flag};
use super::cursor::CORE_TAG_PREFIX;
use super::doubt::Doubt;
use crate::error::Error;
use crate::limits::{Budget, Limits};
use crate::scalar::Kind;

/// Up to this many children, a scan is as quick as a look-up.
const SMALL: usize = 24;

/// Tells, for most mappings, that no key repeats or merges, without comparing their keys.
#[derive(Clone, Copy, Default)]
pub(super) struct KeyFilter {
    /// A bit for each key, chosen by its text.
    seen: u64,
    is_unsure: bool,
}

impl KeyFilter {
    /// `None` is a key whose text is not at hand.
    #[inline]
    pub(super) fn add(&mut self, key: Option<&str>) {
        let Some(bytes @ [first, .., last]) = key.filter(|&key| key != "<<").map(str::as_bytes) else {
            self.is_unsure = true;
            return;
        };
        let bit = 1 << ((bytes.len() + usize::from(*first) * 3 + usize::from(*last) * 7) % 64);
        self.is_unsure |= self.seen & bit != 0;
        self.seen |= bit;
    }
}

#[inline]
pub(super) fn needs_table(arena: &Arena, source: &str, id: NodeId, keys: KeyFilter) -> bool {
    arena.slot(id).size as usize > SMALL || (keys.is_unsure && repeats_or_merges(arena, source, id))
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
pub(super) fn build_tables(
    arena: &mut Arena,
    source: &str,
    collections: &[NodeId],
    limits: &Limits,
) -> Result<(), (Error, NodeId)> {
    let budget = Budget::new(limits, arena.slots.len());
    for &id in collections {
        let table = if arena.slot(id).kind == Kind::Mapping {
            mapping_table(arena, source, id, &budget).map_err(|error| (error, id))?
        } else {
            Table { children: arena.written_children(id).collect(), by_name: HashTable::new() }
        };
        arena.tables.insert(id, table);
        arena.slot_mut(id).flags |= flag::TABLE;
    }
    arena.doubts.sort_unstable();
    Ok(())
}

fn is_merge_spelling(arena: &Arena, source: &str, key: NodeId) -> bool {
    arena.is_named(source, key, "<<")
        && match arena.properties(key).filter(|properties| properties.tag.is_some()) {
            Some(properties) => properties.full_tag.strip_prefix(CORE_TAG_PREFIX) == Some("merge"),
            None => arena.slot(key).style == Style::Plain,
        }
}

/// The mappings that the entry with this key merges in, if it is a merge key. A `<<` with any other
/// value is an ordinary key.
fn merge_sources(arena: &Arena, source: &str, key: NodeId) -> Option<Vec<NodeId>> {
    let value = arena.resolve(is_merge_spelling(arena, source, key).then(|| arena.after(key))?);
    let sources = match arena.slot(value).kind {
        Kind::Sequence => arena.written_children(value).map(|item| arena.resolve(item)).collect(),
        _ => vec![value],
    };
    sources.iter().all(|&id| arena.slot(id).kind == Kind::Mapping).then_some(sources)
}

fn mapping_table(arena: &mut Arena, source: &str, id: NodeId, budget: &Budget) -> Result<Table, Error> {
    let tree = &*arena;
    let mut by_name = HashTable::with_capacity(tree.slot(id).size as usize);
    let (mut duplicates, mut merge_keys, mut bad_merges) = (Vec::new(), Vec::new(), Vec::new());
    // In the order in which they win. Of several merge keys that is the last first, as of any duplicates.
    let mut sources = VecDeque::new();
    for key in tree.written_children(id) {
        if let Some(mappings) = merge_sources(tree, source, key) {
            merge_keys.push(key);
            mappings.into_iter().rev().for_each(|mapping| sources.push_front(mapping));
            continue;
        }
        bad_merges.extend(is_merge_spelling(tree, source, key).then_some(key));
        if let Some(Entry::Occupied(mut earlier)) = claim(tree, source, &mut by_name, key) {
            duplicates.push((std::mem::replace(earlier.get_mut(), key), key));
        }
    }
    duplicates.sort_unstable();
    budget.spend(sources.len())?;
    let mut children = Vec::with_capacity(by_name.len());
    for key in tree.written_children(id) {
        if merge_keys.binary_search(&key).is_err() {
            children.extend(duplicates.binary_search_by_key(&key, |pair| pair.0).is_err().then_some(key));
            continue;
        }
        // The first merge key stands for them all.
        for inherited in sources.drain(..).flat_map(|mapping| tree.children(mapping)) {
            budget.spend(1)?;
            children.extend(claim(tree, source, &mut by_name, inherited).is_none().then_some(inherited));
        }
    }
    arena.doubts.extend(merge_keys.iter().skip(1).map(|&key| (key, Doubt::SecondMerge)));
    for key in merge_keys {
        arena.slot_mut(key).flags |= flag::MERGE_KEY;
    }
    for key in duplicates.iter().flat_map(|&(earlier, later)| [earlier, later]) {
        arena.slot_mut(key).flags |= flag::DUPLICATE;
    }
    arena.doubts.extend(duplicates.into_iter().map(|(earlier, later)| (later, Doubt::Duplicate(earlier))));
    arena.doubts.extend(bad_merges.into_iter().map(|key| (key, Doubt::BadMerge)));
    Ok(Table { children: children.into(), by_name })
}

/// Enters `key` under its name, unless another key has that name: then it gives that key's entry.
fn claim<'t>(
    arena: &Arena,
    source: &str,
    by_name: &'t mut HashTable<NodeId>,
    key: NodeId,
) -> Option<Entry<'t, NodeId>> {
    let hash = |&key: &NodeId| arena.hasher.hash_one(arena.text(source, key).unwrap_or_default());
    let name = arena.text(source, key)?;
    match by_name.entry(hash(&key), |&other| arena.is_named(source, other, name), hash) {
        Entry::Vacant(place) => {
            place.insert(key);
            None
        }
        occupied => Some(occupied),
    }
}

/// The key with this text among those that queries see in the mapping `id`.
#[inline(always)]
pub(super) fn find_key(arena: &Arena, source: &str, id: NodeId, name: &str) -> Option<NodeId> {
    match arena.table(id) {
        Some(table) => look_up(arena, source, table, name),
        None => arena.written_children(id).find(|&key| arena.is_named(source, key, name)),
    }
}

/// Kept apart, so that the scan of a small mapping is inlined.
#[inline(never)]
fn look_up(arena: &Arena, source: &str, table: &Table, name: &str) -> Option<NodeId> {
    table.by_name.find(arena.hasher.hash_one(name), |&key| arena.is_named(source, key, name)).copied()
}
