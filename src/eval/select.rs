//! What the selectors of a segment take from one node.

use super::route::StackRoute;
use super::usual_filter::UsualFilter;
use super::{Evaluator, Flow, Sink};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::location::token_index;
use crate::base::scalar::Kind;
use crate::base::value::Value;
use crate::node::{Edge, Handle, Item, View};
use crate::plan::{ComputedName, Expr, IndexStrings, Selection, Selector, Slice};

/// Evenly spaced indices, all in range.
#[derive(Clone, Copy)]
pub(super) struct Positions {
    next: i128,
    /// Not reached.
    end: i128,
    step: i128,
}

impl Positions {
    fn one(index: i64, length: usize) -> Self {
        let next = i128::from(index) + if index < 0 { length as i128 } else { 0 };
        Self { next, end: if (0..length as i128).contains(&next) { next + 1 } else { next }, step: 1 }
    }

    /// RFC 9535, section 2.3.4.2.2.
    fn slice([start, end]: [Option<i64>; 2], step: i64, length: usize, forward_bounds: bool) -> Self {
        let length = length as i128;
        let step = i128::from(step);
        let bound = |bound: Option<i64>, default: i128, shift: i128| match bound.map(i128::from) {
            Some(bound) => (if bound < 0 { bound + length } else { bound }).clamp(shift, length + shift),
            None => default,
        };
        let low = bound(start, 0, 0);
        let high = bound(end, length, 0);
        match step {
            0.. => Self { next: low, end: high, step },
            _ if forward_bounds => Self { next: high - 1, end: low - 1, step },
            _ => Self { next: bound(start, length - 1, -1), end: bound(end, -1, -1), step },
        }
    }
}

impl Iterator for Positions {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let position = ((self.end - self.next).signum() * self.step.signum() > 0).then_some(self.next)?;
        self.next += self.step;
        Some(position as usize)
    }
}

/// A number as an index: rounded down, and at the nearest end of the range if it is beyond it.
pub(super) fn to_index(value: &View<'_>) -> Option<i64> {
    let View::Number(number) = value else { return None };
    number
        .as_i64()
        .or_else(|| Some(number.as_f64()).filter(|float| !float.is_nan()).map(|float| float.floor() as i64))
}

impl<'q, N: Handle + 'q> Evaluator<'q, N> {
    #[inline]
    pub(super) fn select(
        &self,
        selection: &Selection,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        if selection.keys || selection.pick.is_some() || selection.index_strings == IndexStrings::Joined {
            return self.select_further(selection, trail, next);
        }
        selection.selectors.iter().try_for_each(|selector| self.select_one(selector, selection, trail, next))
    }

    /// [`Self::select`] where something more is done with what the selectors give.
    fn select_further(
        &self,
        selection: &Selection,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        let all = |sink: &mut Sink<'_, N>| {
            selection
                .selectors
                .iter()
                .try_for_each(|selector| self.select_one(selector, selection, trail, sink))
        };
        if selection.keys {
            return all(&mut |child| match child.edge {
                Edge::Key(key) => {
                    next(&StackRoute { item: key_node(trail.item, key), is_key: true, ..*child })
                }
                _ => Ok(()),
            });
        }
        if selection.index_strings == IndexStrings::Joined && trail.item.kind() == Kind::String {
            let mut joined: Option<String> = None;
            all(&mut |part| {
                joined.get_or_insert_default().push_str(part.item.as_str().unwrap_or_default());
                Ok(())
            })?;
            let picked = joined.and_then(|text| match selection.pick {
                Some(index) => {
                    Some(text.chars().nth(Positions::one(index, text.chars().count()).next()?)?.into())
                }
                None => Some(text),
            });
            return picked.map_or(Ok(()), |text| next(&trail.child(Edge::None, Item::Text(&text))));
        }
        let Some(index) = selection.pick else { return all(next) };
        let mut selected = Vec::new();
        all(&mut |child| {
            selected.push(child.to_route());
            Ok(self.check_buffer(selected.len())?)
        })?;
        Positions::one(index, selected.len()).try_for_each(|position| selected[position].replay(next))
    }

    #[inline]
    pub(super) fn select_one(
        &self,
        selector: &Selector,
        selection: &Selection,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        match selector {
            Selector::Name(name) => self.member(name, trail, next),
            Selector::Wildcard => self.children(trail, next),
            Selector::Filter(test) => self.filter(test, trail, next),
            _ => self.select_other(selector, selection, trail, next),
        }
    }

    fn filter(&self, test: &Expr, trail: &StackRoute<'_, N>, next: &mut Sink<'_, N>) -> Flow {
        let is_short_cut_open =
            trail.item.kind().is_collection() && self.is_free(trail.item, trail.depth + 1);
        let usual = if is_short_cut_open { UsualFilter::of(test) } else { None };
        let (Some(usual), Item::Node(node)) = (usual, trail.item) else {
            return trail
                .item
                .each_child(|edge, item| self.filter_child(test, None, &trail.child(edge, item), next));
        };
        for (index, item) in node.items().enumerate() {
            let decided = usual.decide(item);
            if decided != Some(false) {
                self.filter_child(test, decided, &trail.child(Edge::Index(index), Item::Node(item)), next)?;
            }
        }
        node.entries().try_for_each(|(key, value)| {
            self.filter_child(
                test,
                usual.decide(value),
                &trail.child(Edge::Key(key), Item::Node(value)),
                next,
            )
        })
    }

    /// `decided` is the outcome of the test, if a short cut has found it.
    #[inline]
    fn filter_child(
        &self,
        test: &Expr,
        decided: Option<bool>,
        child: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        let passes = match decided {
            Some(passes) => passes,
            None => self.arrive(child).and_then(|()| self.passes(test, child))?,
        };
        if passes { next(child) } else { Ok(()) }
    }

    fn select_other(
        &self,
        selector: &Selector,
        selection: &Selection,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        let is_mapping = trail.item.kind() == Kind::Mapping;
        match selector {
            Selector::Lookup(query) => match self.looked_up(query, trail.item.kind()) {
                Some(selector) => self.select_one(&selector, selection, trail, next),
                None => Ok(()),
            },
            Selector::Token(name) if is_mapping => self.member(name, trail, next),
            Selector::NameOrPath(name, _) if trail.item.member(name).is_some() => {
                self.member(name, trail, next)
            }
            Selector::NameOrPath(_, names) => self.members(names, trail, next),
            Selector::Length { .. } if trail.item.member("length").is_some() => {
                self.member("length", trail, next)
            }
            Selector::Length { of_mappings } => {
                match length(trail.item).filter(|_| *of_mappings || !is_mapping) {
                    Some(length) => {
                        next(&trail.child(Edge::Key(Item::Text("length")), Item::Value(&Value::from(length))))
                    }
                    None => Ok(()),
                }
            }
            Selector::Computed(script, names) => {
                let Some(result) = self.value(script, trail)? else { return Ok(()) };
                let computed = match (result.item().view(), names) {
                    (View::String(name), ComputedName::Key) => return self.member(name, trail, next),
                    (View::String("length"), ComputedName::Property) => {
                        Selector::Length { of_mappings: false }
                    }
                    (View::String(name), ComputedName::Property) => Selector::Token(name.into()),
                    (view, _) => match to_index(&view) {
                        Some(index) => Selector::Index(index),
                        None => return Ok(()),
                    },
                };
                self.select_other(&computed, selection, trail, next)
            }
            _ => self.select_by_position(selector, selection, trail, next),
        }
    }

    #[inline]
    fn member(&self, name: &str, trail: &StackRoute<'_, N>, next: &mut Sink<'_, N>) -> Flow {
        let member = match trail.item {
            Item::Node(mapping) => return self.member_of_node(mapping, name, trail, next),
            Item::Value(mapping) => self.member_of_value(mapping, name),
            item => item.member(name),
        };
        let Some((key, value)) = member else { return Ok(()) };
        self.emit(&trail.child(Edge::Key(key), value), next)?;
        self.alternatives(key, trail, next)
    }

    /// The usual case has code of its own, which builds the child's route in place.
    #[inline(always)]
    fn member_of_node(
        &self,
        mapping: N,
        name: &str,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        let Some((key, value)) = mapping.member(name) else { return Ok(()) };
        self.emit(&trail.child(Edge::Key(key), Item::Node(value)), next)?;
        self.alternatives(key, trail, next)
    }

    /// The entries of a template that have the name of `key`, in later branches.
    #[inline(always)]
    fn alternatives(&self, key: Item<'_, N>, trail: &StackRoute<'_, N>, next: &mut Sink<'_, N>) -> Flow {
        let mut alternative = key.node().and_then(Handle::next_alternative);
        while let Some((key, value)) = alternative {
            self.emit(&trail.child(Edge::Key(Item::Node(key)), Item::Node(value)), next)?;
            alternative = key.next_alternative();
        }
        Ok(())
    }

    fn member_of_value<'v>(&self, mapping: &'v Value, name: &'v str) -> Option<(Item<'v, N>, Item<'v, N>)>
    where
        N: 'v,
    {
        let Some(places) = self.variables.iter().find_map(|variable| variable.places_in(mapping)) else {
            return Item::Value(mapping).member(name);
        };
        let (key, value) = mapping.as_mapping()?.get(*places.get(name)?)?;
        Some((Item::Value(key), Item::Value(value)))
    }

    fn members(&self, names: &[String], trail: &StackRoute<'_, N>, next: &mut Sink<'_, N>) -> Flow {
        let Some((name, rest)) = names.split_first() else { return next(trail) };
        crate::base::limits::with_stack(|| {
            self.member(name, trail, &mut |child| self.members(rest, child, next))
        })
    }

    #[inline]
    fn emit(&self, child: &StackRoute<'_, N>, next: &mut Sink<'_, N>) -> Flow {
        self.arrive(child)?;
        next(child)
    }

    fn select_by_position(
        &self,
        selector: &Selector,
        selection: &Selection,
        trail: &StackRoute<'_, N>,
        next: &mut Sink<'_, N>,
    ) -> Flow {
        let item = trail.item;
        let positions =
            |length| Ok::<_, Error>(self.positions(selector, length, trail)?.into_iter().flatten());
        match item.view() {
            View::Sequence => positions(item.child_count())?.try_for_each(|index| match item.item(index) {
                Some(child) => self.emit(&trail.child(Edge::Index(index), child), next),
                None => Ok(()),
            }),
            View::Mapping if selection.index_mappings => {
                let mut entries: Vec<_> = item.entries().collect();
                entries.sort_by_cached_key(|(key, _)| key.key_name());
                let entries = positions(entries.len())?.map(|index| entries[index]);
                entries
                    .into_iter()
                    .try_for_each(|(key, value)| self.emit(&trail.child(Edge::Key(key), value), next))
            }
            View::String(text) if selection.index_strings != IndexStrings::Nothing => {
                let characters: Vec<char> = text.chars().collect();
                let mut picked = positions(characters.len())?.peekable();
                let edge = match (selector, picked.peek()) {
                    (Selector::Slice(_), _) => Edge::None,
                    (_, Some(&index)) => Edge::Index(index),
                    (_, None) => return Ok(()),
                };
                next(
                    &trail
                        .child(edge, Item::Text(&picked.map(|index| characters[index]).collect::<String>())),
                )
            }
            _ => Ok(()),
        }
    }

    /// The indices that a selector picks out of `length` things. Its scripts have `trail` as `@`.
    pub(super) fn positions(
        &self,
        selector: &Selector,
        length: usize,
        trail: &StackRoute<'_, N>,
    ) -> Result<Option<Positions>> {
        let index = match selector {
            Selector::Slice(slice) => return self.slice(slice, length, trail),
            Selector::Index(index) => Some(*index),
            Selector::Token(token) => token_index(token).and_then(|index| index.try_into().ok()),
            Selector::Computed(script, _) => self.index(script, trail)?,
            _ => None,
        };
        Ok(index.map(|index| Positions::one(index, length)))
    }

    fn index(&self, script: &Expr, trail: &StackRoute<'_, N>) -> Result<Option<i64>> {
        Ok(self.value(script, trail)?.and_then(|result| to_index(&result.item().view())))
    }

    /// A script that gives no number selects nothing.
    fn slice(&self, slice: &Slice, length: usize, trail: &StackRoute<'_, N>) -> Result<Option<Positions>> {
        let mut parts = [None; 3];
        for (part, script) in parts.iter_mut().zip(&slice.parts) {
            let Some(script) = script else { continue };
            *part = self.index(script, trail)?;
            if part.is_none() {
                return Ok(None);
            }
        }
        let [start, end, step] = parts;
        if step == Some(0) && slice.zero_step_fails {
            return Err(trail
                .item
                .locate_error(Error::new(ErrorKind::Evaluation, "a slice's step came out as 0")));
        }
        Ok(Some(Positions::slice([start, end], step.unwrap_or(1), length, slice.forward_bounds)))
    }
}

/// The number of characters, items or entries.
pub(super) fn length<N: Handle>(item: Item<'_, N>) -> Option<usize> {
    match item.view() {
        View::String(text) => Some(text.chars().count()),
        View::Sequence | View::Mapping => Some(item.child_count()),
        _ => None,
    }
}

/// A look-up may give only the text of a key that the tree holds as a node.
fn key_node<'v, N: Handle + 'v>(mapping: Item<'v, N>, key: Item<'v, N>) -> Item<'v, N> {
    let Item::Text(name) = key else { return key };
    let mut nodes = mapping.entries().map(|(key, _)| key).take_while(|key| key.node().is_some());
    nodes.find(|node| node.as_str() == Some(name)).unwrap_or(key)
}
