//! The dialect of vmware-labs/yaml-jsonpath.

use chumsky::prelude::*;

use crate::base::error::Result;
use crate::base::pattern::{Flavor, translate};
use crate::plan::{Expr, Matcher, Pairs, PlanStep, Relation, ScalarRules, Selection, Selector};
use crate::syntax::combinators::{
    Grammar, alt, called, character, many, not_before, optional, punctuation, rule, seq, some, token,
};
use crate::syntax::lower::{
    Context, Lower, compare, descends, drop_backslashes, operator_of, relation, select, unquoted,
};
use crate::syntax::pieces::{
    any_of, bracketed, constants, decimal, digits, exactly, exponent, index_or_slice, logic, parenthesized,
    parenthesized_filter, regex, string, subquery, wildcard,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

const ENDS_NAME: &str = ".[)&|=!<>~";

/// A dotted name, which `also_ends` ends as well.
fn name<'q>(also_ends: &'static str) -> Grammar<'q> {
    let is_written_as = move |next| !ENDS_NAME.contains(next) && !also_ends.contains(next);
    let unit = alt![
        seq![exactly('\\'), called("a second `\\`", exactly('\\'))],
        character(move |next| is_written_as(next) && next != '\\')
    ];
    called("a name", alt![seq![wildcard(), not_before(is_written_as)], rule(Rule::Shorthand, some(unit))])
}

fn segment<'q>(expression: Grammar<'q>, ends_descendant_name: &'static str) -> Grammar<'q> {
    let integer = called("an integer", seq![optional(any_of("+-")), digits(10)]);
    let quoted = rule(Rule::Name, string(Some(|quote| alt![exactly(quote), exactly('\\')]), true));
    let brackets =
        bracketed(alt![quoted, wildcard(), index_or_slice(integer, None), parenthesized_filter(expression)]);
    let descendant =
        rule(Rule::Descendant, seq![punctuation(".."), alt![brackets, name(ends_descendant_name)]]);
    let child = rule(Rule::Child, alt![brackets, seq![punctuation("."), name(" ")]]);
    called("a segment", rule(Rule::Segment, alt![child, descendant]))
}

pub(in crate::syntax) fn grammar<'q>() -> Grammar<'q> {
    let expression = recursive(|expression| {
        let query = subquery(rule(Rule::Segments, many(segment(expression.clone().boxed(), " "))));
        let number = rule(Rule::Number, seq![optional(exactly('-')), decimal(), exponent()]);
        let operand =
            alt![query, number, string(None, true), constants(), parenthesized(Rule::Paren, expression)];
        logic(called("a value", operand), regex(false), None)
    });
    let rest = many(segment(expression.boxed(), ""));
    let undotted = rule(Rule::Segment, rule(Rule::Child, seq![not_before(|first| first == '$'), name(" ]")]));
    let rooted = seq![token(Rule::Root, "$"), rule(Rule::Segments, rest.clone())];
    let rootless = rule(Rule::Segments, seq![optional(undotted), rest]);
    let keys = token(Rule::Keys, "~");
    rule(Rule::Query, seq![alt![rooted, rootless], optional(keys)])
}

pub(in crate::syntax) struct Vmware<'c>(pub(in crate::syntax) &'c Context<'c>);

impl Vmware<'_> {
    fn side(&self, side: Syntax<'_>) -> Result<Expr> {
        if side.rule() == Rule::String {
            Ok(Expr::Literal(unquoted(side).into()))
        } else {
            self.operand(side)
        }
    }
}

impl Lower for Vmware<'_> {
    fn context(&self) -> &Context<'_> {
        self.0
    }

    fn dotted(&self, name: &str) -> Selector {
        Selector::Name(drop_backslashes(name))
    }

    fn quoted(&self, string: Syntax<'_>) -> Selector {
        self.dotted(unquoted(string))
    }

    fn push(&self, segment: Syntax<'_>, mut selection: Selection, steps: &mut Vec<PlanStep>) -> Result<()> {
        let is_named = |selector: &Selector| matches!(selector, Selector::Name(_) | Selector::Wildcard);
        if segment.source()[segment.span().end..].starts_with('~')
            && !selection.selectors.iter().all(is_named)
        {
            return Err(segment.error("in this dialect `~` cannot follow an index, a slice or a filter"));
        }
        let mut push = |matcher| steps.push(PlanStep { matcher, span: segment.span() });
        match selection.selectors.pop_if(|last| matches!(last, Selector::Filter(_))) {
            Some(Selector::Filter(test)) if selection.selectors.is_empty() && descends(segment) => {
                push(Matcher::Subtree { flattened: false });
                push(Matcher::Keep(test));
            }
            Some(Selector::Filter(test)) if selection.selectors.is_empty() => {
                push(Matcher::KeepItemsOrSelf(test))
            }
            None if !selection.selectors.iter().any(|selector| matches!(selector, Selector::Filter(_))) => {
                push(select(segment, selection).matcher);
            }
            _ => return Err(segment.error("in this dialect a filter stands alone in its brackets")),
        }
        Ok(())
    }

    fn test(&self, expression: Syntax<'_>) -> Result<Expr> {
        let left = expression.first();
        let right = expression.last();
        match (expression.rule(), relation(operator_of(expression))) {
            (Rule::Operation, Some(relation)) => {
                let orders = !matches!(relation, Relation::Equal | Relation::NotEqual);
                if let Some(string) =
                    [left, right].into_iter().find(|side| orders && side.rule() == Rule::String)
                {
                    return Err(string
                        .error("in this dialect strings have no order")
                        .with_help("use `==`, `!=` or `=~`"));
                }
                Ok(compare(
                    relation,
                    ScalarRules::ScalarsOnly,
                    Pairs::All,
                    [self.side(left)?, self.side(right)?],
                ))
            }
            (Rule::Operation, None) => match self.side(left)? {
                Expr::Literal(_) => Err(left.error("`=~` needs a query on its left")),
                subject => {
                    let regex = self.0.regex(right, "", |pattern, _| translate(pattern, Flavor::Go))?;
                    Ok(Expr::Search(Box::new(subject), regex))
                }
            },
            (Rule::Query | Rule::RelativeQuery, _) => Ok(Expr::Exists(Box::new(self.operand(expression)?))),
            (rule, _) => Ok(Expr::Literal((rule == Rule::True).into())),
        }
    }
}
