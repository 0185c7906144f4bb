//! What other crates' trees have in common, and merge keys on top of it.

use hashbrown::HashSet;

use crate::base::limits::with_stack;
use crate::base::scalar::{Kind, plain_kind};
use crate::node::{Handle, Item, View, scalar_text};

/// A tree as its own crate holds it. A reference to one is a [`Handle`].
pub trait Tree: Sized {
    /// Whether `<<` merges, as it does in YAML.
    const MERGES: bool;

    fn view(&self) -> View<'_>;

    fn items(&self) -> &[Self];

    /// A mapping's own entries.
    fn pairs(&self) -> impl ExactSizeIterator<Item = (Item<'_, &Self>, &Self)>;

    /// The own entry whose key is this string.
    fn pair<'t: 'k, 'k>(&'t self, name: &'k str) -> Option<(Item<'k, &'t Self>, &'t Self)>;

    fn spelling(&self) -> Option<&str> {
        None
    }

    fn tag(&self) -> Option<String> {
        None
    }
}

/// Iterates over a mapping that may not be there.
pub(super) struct OrEmpty<I>(pub(super) Option<I>);

impl<I: ExactSizeIterator> Iterator for OrEmpty<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.0.as_mut()?.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.as_ref().map_or((0, Some(0)), Iterator::size_hint)
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for OrEmpty<I> {}

/// The mappings that `<<` merges into this one, if it has a merge key.
pub(super) fn merge_sources<T: Tree>(mapping: &T) -> Option<&[T]> {
    let (_, value) = mapping.pair(T::MERGES.then_some("<<")?)?;
    let sources =
        if value.view() == View::Sequence { Tree::items(value) } else { std::slice::from_ref(value) };
    sources.iter().all(|source| source.view() == View::Mapping).then_some(sources)
}

pub(super) fn own_member<'t: 'k, 'k, T: Tree>(
    mapping: &'t T,
    name: &'k str,
) -> Option<(Item<'k, &'t T>, &'t T)> {
    let has_text =
        |(key, _): &(Item<'_, &T>, &T)| key.node().and_then(scalar_text).is_some_and(|text| text == name);
    mapping.pair(name).or_else(|| {
        (T::MERGES && plain_kind(name) != Kind::String).then(|| mapping.pairs().find(has_text))?
    })
}

/// Adds the entries of `mapping` whose names are not `taken`, the merged ones where the `<<` stands.
fn push_merged<'t, T: Tree>(
    mapping: &'t T,
    taken: &mut HashSet<String>,
    out: &mut Vec<(Item<'t, &'t T>, &'t T)>,
) {
    let sources = merge_sources(mapping);
    let is_merge_key = |key: Item<'_, &T>| sources.is_some() && key.as_str() == Some("<<");
    let wins: Vec<bool> =
        mapping.pairs().map(|(key, _)| !is_merge_key(key) && taken.insert(key.key_name().into())).collect();
    for ((key, value), wins) in mapping.pairs().zip(wins) {
        out.extend(wins.then_some((key, value)));
        for source in sources.filter(|_| is_merge_key(key)).unwrap_or_default() {
            with_stack(|| push_merged(source, taken, out));
        }
    }
}

impl<T: Tree> Handle for &T {
    #[inline]
    fn view<'v>(self) -> View<'v>
    where
        Self: 'v,
    {
        Tree::view(self)
    }

    fn child_count(self) -> usize {
        if merge_sources(self).is_some() {
            self.entries().count()
        } else {
            Tree::items(self).len() + self.pairs().len()
        }
    }

    #[inline]
    fn item(self, index: usize) -> Option<Self> {
        Tree::items(self).get(index)
    }

    #[inline]
    fn member<'v>(self, name: &'v str) -> Option<(Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        let Some(sources) = merge_sources(self) else { return own_member(self, name) };
        let own = if name == "<<" { None } else { own_member(self, name) };
        own.or_else(|| sources.iter().find_map(|source| with_stack(|| source.member(name))))
    }

    #[inline]
    fn items(self) -> impl Iterator<Item = Self> {
        Tree::items(self).iter()
    }

    #[inline]
    fn entries<'v>(self) -> impl Iterator<Item = (Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        let merges = merge_sources(self).is_some();
        let mut merged = Vec::new();
        if merges {
            push_merged(self, &mut HashSet::new(), &mut merged);
        }
        OrEmpty((!merges).then(|| self.pairs()))
            .chain(merged)
            .map(|(key, value)| -> (Item<'v, Self>, Self) { (key, value) })
    }

    fn identity(self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn spelling<'v>(self) -> Option<&'v str>
    where
        Self: 'v,
    {
        Tree::spelling(self)
    }

    fn tag(self) -> Option<String> {
        Tree::tag(self)
    }
}
