//! A short cut for the usual filter: members of `@` compared with strings or numbers, joined by `&&` or `||`.
//!
//! It needs no route, budget or choice of branches. For whatever does, it gives `None`, and the filter
//! is evaluated in full.

use std::cmp::Ordering;

use super::compare::holds;
use crate::base::value::Value;
use crate::node::{Handle, View};
use crate::plan::{Comparison, Expr, Matcher, Pairs, PlanStep, Relation, ScalarRules, Selector, Start};

/// A filter with more is evaluated in full.
const MOST_TESTS: usize = 4;

pub(super) struct UsualFilter<'p> {
    tests: [Option<Test<'p>>; MOST_TESTS],
    /// The outcome of a test that decides the whole: `true` for `||`.
    decisive: bool,
}

#[derive(Clone, Copy)]
struct Test<'p> {
    steps: &'p [PlanStep],
    relation: Relation,
    literal: &'p Value,
}

impl<'p> UsualFilter<'p> {
    #[inline]
    pub(super) fn of(filter: &'p Expr) -> Option<Self> {
        let (comparisons, decisive) = match filter {
            Expr::All(tests) => (&tests[..], false),
            Expr::Any(tests) => (&tests[..], true),
            _ => (std::slice::from_ref(filter), true),
        };
        let mut tests = [None; MOST_TESTS];
        for (place, comparison) in comparisons.iter().enumerate() {
            *tests.get_mut(place)? = Some(Test::of(comparison)?);
        }
        Some(Self { tests, decisive })
    }

    /// Whether the filter holds with `@` at `node`.
    #[inline(always)]
    pub(super) fn decide<N: Handle>(&self, node: N) -> Option<bool> {
        if node.is_shared() {
            return None;
        }
        for test in self.tests.iter().map_while(Option::as_ref) {
            if test.decide(node)? == self.decisive {
                return Some(self.decisive);
            }
        }
        Some(!self.decisive)
    }
}

impl<'p> Test<'p> {
    #[inline]
    fn of(test: &'p Expr) -> Option<Self> {
        let Expr::Compare(Comparison { relation, rules: ScalarRules::Standard, pairs: Pairs::Single }, sides) =
            test
        else {
            return None;
        };
        let [Expr::Query(path), Expr::Literal(literal @ (Value::String(_) | Value::Number(_)))] = &**sides
        else {
            return None;
        };
        (path.singular && path.start == Start::Current).then_some(Self {
            steps: &path.steps,
            relation: *relation,
            literal,
        })
    }

    #[inline(always)]
    fn decide<N: Handle>(&self, mut node: N) -> Option<bool> {
        for step in self.steps {
            // In a singular path, each step has one selector and does nothing more with it.
            let Matcher::Children(selection) = &step.matcher else { return None };
            let Selector::Name(name) = selection.selectors.first()? else { return None };
            let Some(value) = node.simple_member(name)? else { return holds(self.relation, None) };
            node = value;
        }
        match self.literal {
            // Most strings differ in length, which tells nothing of their order.
            Value::String(text) if self.relation == Relation::Equal => Some(node.is_string(text)),
            literal => holds(self.relation, order(node, literal)),
        }
    }
}

#[inline(never)]
fn order<N: Handle>(node: N, literal: &Value) -> Option<Ordering> {
    match (node.view(), literal) {
        (View::String(own), Value::String(other)) => Some(own.cmp(other)),
        (View::Number(own), Value::Number(other)) => own.partial_cmp(other),
        _ => None,
    }
}
