//! The dialect of evilmonkeyinc/jsonpath.

use chumsky::prelude::*;

use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::plan::{
    Expr, IndexStrings, Matcher, NumberRules, Pairs, PlanStep, ScalarRules, Selection, Selector, Truth,
};
use crate::syntax::combinators::{Grammar, alt, blanks, character, many, rule, seq, some, token};
use crate::syntax::dialect::Indexing;
use crate::syntax::lower::{
    Context, Lower, arithmetic, compare, descends, negate, operator_of, relation, select,
};
use crate::syntax::pieces::{
    COMPARISONS, any_of, bracketed, constants, dotted_name, index_or_slice, infix, integer,
    is_name_character, json_escape, number, parenthesized, parenthesized_filter, prefix, segment, string,
    subquery, wildcard,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

fn quoted<'q>() -> Grammar<'q> {
    string(Some(|quote| alt![json_escape(quote), any_of("'\"")]), false)
}

fn segments<'q>(expression: Grammar<'q>, allow_dash: bool) -> Grammar<'q> {
    let name = some(character(move |next| is_name_character(next) || (allow_dash && next == '-')));
    let positions = index_or_slice(integer(), Some(parenthesized(Rule::Script, expression.clone())));
    let selector = alt![rule(Rule::Name, quoted()), wildcard(), positions, parenthesized_filter(expression)];
    rule(Rule::Segments, many(seq![blanks(), segment(dotted_name(name), bracketed(selector))]))
}

pub(in crate::syntax) fn grammar<'q>() -> Grammar<'q> {
    let expression = recursive(|expression| {
        let query = subquery(segments(expression.clone().boxed(), false));
        let operand = alt![query, number(), quoted(), constants(), parenthesized(Rule::Paren, expression)];
        infix(prefix(&["!", "-"], operand), &[&["*", "/", "%"], &["+", "-"], &COMPARISONS, &["&&"], &["||"]])
    });
    rule(Rule::Query, seq![token(Rule::Root, "$"), segments(expression.boxed(), true)])
}

pub(in crate::syntax) struct Evilmonkey<'c>(pub(in crate::syntax) &'c Context<'c>);

impl Lower for Evilmonkey<'_> {
    fn context(&self) -> &Context<'_> {
        self.0
    }

    fn dotted(&self, name: &str) -> Selector {
        if name == "length" {
            Selector::Length { of_mappings: true }
        } else {
            Selector::Name(name.to_owned())
        }
    }

    fn test(&self, expression: Syntax<'_>) -> Result<Expr> {
        Ok(Expr::Truthy(Truth::ZeroIsTrue, Box::new(self.script(expression)?)))
    }

    fn script(&self, expression: Syntax<'_>) -> Result<Expr> {
        let join = |left, operator: Syntax<'_>, right| match relation(operator.text()) {
            Some(relation) => Ok(compare(relation, ScalarRules::OrderNumbersOnly, Pairs::All, [left, right])),
            None => arithmetic(operator, NumberRules::Truncating, [left, right]),
        };
        with_stack(|| match (expression.rule(), operator_of(expression)) {
            (Rule::Paren, _) => self.script(expression.first()),
            (Rule::Prefixed, "-") => Ok(negate(self.script(expression.last())?, NumberRules::Truncating)),
            (Rule::Prefixed, _) | (Rule::Operation, "&&" | "||") => self.condition(expression),
            (Rule::Operation, _) => self.0.fold(expression, |operand| self.script(operand), join),
            _ => self.operand(expression),
        })
    }

    fn push(&self, segment: Syntax<'_>, mut selection: Selection, steps: &mut Vec<PlanStep>) -> Result<()> {
        if !descends(segment)
            && let Some(&Selector::Index(index)) = selection.only()
            && let Some(PlanStep { matcher: Matcher::Children(earlier) | Matcher::Descent(earlier), span }) =
                steps.last_mut()
            && earlier.pick.is_none()
            && matches!(earlier.only(), None | Some(Selector::Slice(_) | Selector::Filter(_)))
        {
            (earlier.pick, span.end) = (Some(index), segment.span().end);
            return Ok(());
        }
        let is_on = |indexing: Indexing| match selection.only() {
            None => indexing.unions,
            Some(Selector::Slice(_)) => indexing.slices,
            Some(Selector::Index(_) | Selector::Computed(..)) => indexing.indices,
            Some(_) => false,
        };
        let maps = is_on(self.0.settings.index_maps);
        let strings = is_on(self.0.settings.index_strings);
        selection.index_mappings = maps;
        selection.index_strings = if strings { IndexStrings::Joined } else { IndexStrings::Nothing };
        for selector in &mut selection.selectors {
            if let Selector::Slice(slice) = selector {
                slice.forward_bounds = true;
            }
        }
        steps.push(select(segment, selection));
        Ok(())
    }
}
