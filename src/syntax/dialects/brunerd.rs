//! The dialect of brunerd/jsonpath.

use chumsky::prelude::*;

use super::javascript::{self, JavaScript};
use crate::base::error::Result;
use crate::plan::{ComputedName, Expr, IndexStrings, PlanStep, Selection, Selector};
use crate::syntax::combinators::{Grammar, alt, blanks, many, rule, seq, token};
use crate::syntax::lower::{Context, Lower, select, unescape};
use crate::syntax::pieces::{
    any_of, bracketed, dotted_name, index_or_slice, integer, json_escape, parenthesized_filter, segment,
    string, wildcard,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

pub(in crate::syntax) fn grammar<'q>() -> Grammar<'q> {
    let s = blanks();
    let selector = alt![
        rule(Rule::Name, string(Some(|quote| alt![json_escape(quote), any_of("'\"")]), false)),
        wildcard(),
        index_or_slice(integer(), Some(javascript::script())),
        token(Rule::AfterEnd, "-"),
        parenthesized_filter(javascript::expression()),
    ];
    let segments = many(seq![s, segment(dotted_name(javascript::name()), bracketed(selector))]);
    rule(Rule::Query, seq![s, token(Rule::Root, "$"), rule(Rule::Segments, segments), s])
}

pub(in crate::syntax) struct Brunerd<'c>(pub(in crate::syntax) &'c Context<'c>);

impl Lower for Brunerd<'_> {
    const COMPUTED_NAME: ComputedName = ComputedName::Property;

    fn context(&self) -> &Context<'_> {
        self.0
    }

    fn condition(&self, expression: Syntax<'_>) -> Result<Expr> {
        self.test(expression)
    }

    fn test(&self, expression: Syntax<'_>) -> Result<Expr> {
        JavaScript(self.0).condition(expression)
    }

    fn script(&self, expression: Syntax<'_>) -> Result<Expr> {
        JavaScript(self.0).value(expression)
    }

    fn dotted(&self, name: &str) -> Selector {
        if name == "length" {
            Selector::Length { of_mappings: false }
        } else {
            Selector::Token(name.to_owned())
        }
    }

    fn quoted(&self, string: Syntax<'_>) -> Selector {
        self.dotted(&unescape(string))
    }

    fn push(&self, segment: Syntax<'_>, selection: Selection, steps: &mut Vec<PlanStep>) -> Result<()> {
        steps.push(select(segment, Selection { index_strings: IndexStrings::Apart, ..selection }));
        Ok(())
    }
}
