//! JSPath, whose steps map a whole list to a new one.

use chumsky::prelude::*;

use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::plan::{
    ComputedName, Expr, Matcher, NumberRules, Pairs, Path, PlanStep, Relation, ScalarRules, Selection,
    Selector, Slice, Start, Truth,
};
use crate::syntax::combinators::{
    Grammar, alt, blanks, called, many, nested, not_before, optional, punctuation, rule, seq, some, token,
    with_tail,
};
use crate::syntax::lower::{
    Context, arithmetic, compare, drop_backslashes, literal, negate, operator_of, relation, unquoted,
};
use crate::syntax::pieces::{
    any_escape, constants, digits, exactly, identifier, infix, is_word_character, parenthesized, prefix,
    string, wildcard,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

const EQUALITIES: [&str; 16] =
    ["===", "!==", "^==", "$==", "*==", "==^", "==$", "==*", "==", "!=", "^=", "$=", "*=", "=^", "=$", "=*"];

fn name<'q>() -> Grammar<'q> {
    // In `.a$=='x'` and `. $= 'x'` the dollar sign is the operator's.
    let dollar = seq![exactly('$'), not_before(|next| next == '=')];
    let letter = identifier(|next| is_word_character(next) || next == '@');
    seq![alt![letter, dollar], many(alt![letter, dollar, digits(10)])]
}

/// A path, given what it may hold.
fn path<'q>(predicate: Grammar<'q>) -> Grammar<'q> {
    let s = blanks();
    let star = seq![wildcard(), not_before(|next| next == '=')];
    let member =
        alt![seq![constants().not(), rule(Rule::Shorthand, name())], string(Some(any_escape), true), star];
    let member = optional(seq![s, called("a name", member)]);
    let dot = seq![punctuation("."), not_before(|next| next.is_ascii_digit())];
    let step =
        alt![rule(Rule::Descendant, seq![punctuation(".."), member]), rule(Rule::Child, seq![dot, member])];
    let root = seq![token(Rule::Root, "^"), not_before(|next| next == '=')];
    let start = alt![root, rule(Rule::Variable, seq![exactly('$'), name()]), step];
    called("a path", rule(Rule::Query, seq![start, many(seq![s, called("a step", alt![step, predicate])])]))
}

pub(in crate::syntax) fn grammar<'q>() -> Grammar<'q> {
    let s = blanks();
    let query = recursive(|query| {
        let group = parenthesized(Rule::Group, query);
        let predicate = recursive(|predicate| {
            let operand = |expression: Grammar<'q>| {
                let fraction = seq![exactly('.'), digits(10)];
                let number = rule(Rule::Number, alt![seq![digits(10), optional(fraction.clone())], fraction]);
                let paren = parenthesized(Rule::Paren, expression);
                let atom = alt![
                    number,
                    string(Some(any_escape), true),
                    constants(),
                    path(predicate.clone().boxed()),
                    paren
                ];
                prefix(&["!", "-"], atom)
            };
            let levels: [&[&str]; 6] =
                [&["*", "/", "%"], &["+", "-"], &["<=", ">=", "<", ">"], &EQUALITIES, &["&&"], &["||"]];
            let expression = recursive(|expression| infix(operand(expression.boxed()), &levels)).boxed();
            let object = rule(
                Rule::Predicate,
                seq![punctuation("{"), s, nested(expression.clone()), s, punctuation("}")],
            );
            let bound = nested(operand(expression));
            let colon = punctuation(":");
            let end = seq![s, rule(Rule::End, bound.clone())];
            let from =
                with_tail(Rule::Slice, rule(Rule::Start, bound), seq![s, colon, optional(end.clone())]);
            let inside = alt![from, rule(Rule::Slice, seq![colon, end])];
            alt![object, rule(Rule::Position, seq![punctuation("["), s, inside, s, punctuation("]")]), group]
        })
        .boxed();
        let part = alt![path(predicate.clone()), rule(Rule::Query, seq![group, many(seq![s, predicate])])];
        with_tail(Rule::Union, part.clone(), some(seq![s, punctuation("|"), s, part]))
    });
    rule(Rule::Group, seq![s, query, s])
}

pub(in crate::syntax) struct Jspath<'c>(pub(in crate::syntax) &'c Context<'c>);

impl Jspath<'_> {
    pub(in crate::syntax) fn query(&self, root: Syntax<'_>) -> Result<Path> {
        match root.first() {
            path if path.rule() == Rule::Query => self.path(path, true),
            _ => Ok(Path::new(
                Start::Root,
                vec![PlanStep { matcher: self.group(root, true)?, span: root.span() }],
            )),
        }
    }

    fn group(&self, group: Syntax<'_>, from_item: bool) -> Result<Matcher> {
        let parts = if group.first().rule() == Rule::Union { group.first().parts() } else { group.parts() };
        let paths = parts.into_iter().map(|part| with_stack(|| self.path(part, from_item)));
        paths.collect::<Result<_>>().map(Matcher::Branch)
    }

    /// `from_item` says that the path starts from one item, and not from a list that is already flat.
    fn path(&self, path: Syntax<'_>, from_item: bool) -> Result<Path> {
        let start = match path.first().rule() {
            Rule::Root => Start::Root,
            Rule::Variable => self.0.variable(path.first()),
            _ => Start::Current,
        };
        let mut steps = Vec::new();
        if from_item || start != Start::Current {
            steps
                .push(PlanStep { matcher: Matcher::Flatten { under_key: false }, span: path.first().span() });
        }
        for part in path.parts() {
            let mut push = |matcher| steps.push(PlanStep { matcher, span: part.span() });
            if part.rule() == Rule::Descendant {
                push(Matcher::Subtree { flattened: true });
            }
            match (part.rule(), part.parts().first()) {
                (Rule::Child | Rule::Descendant, Some(&member)) => {
                    push(Matcher::Children(Selection::of(selector(member))));
                    push(Matcher::Flatten { under_key: true });
                }
                (Rule::Predicate, Some(&test)) => push(Matcher::Keep(self.condition(test)?.hoisted())),
                (Rule::Position, Some(&position)) => push(Matcher::Pick(self.position(position)?)),
                (Rule::Group, _) => push(self.group(part, false)?),
                _ => {}
            }
        }
        Ok(Path::new(start, steps))
    }

    fn position(&self, position: Syntax<'_>) -> Result<Selector> {
        if position.rule() == Rule::Start {
            return Ok(Selector::Computed(self.value(position.first())?, ComputedName::Key));
        }
        let bound = |rule| position.part(rule).map(|bound| self.value(bound.first())).transpose();
        Ok(Selector::Slice(Box::new(Slice {
            parts: [bound(Rule::Start)?, bound(Rule::End)?, None],
            ..Slice::default()
        })))
    }

    fn condition(&self, expression: Syntax<'_>) -> Result<Expr> {
        Ok(match self.value(expression)? {
            path @ Expr::Query(_) => Expr::Exists(Box::new(path)),
            value => Expr::Truthy(Truth::ZeroIsFalse, Box::new(value)),
        })
    }

    fn value(&self, expression: Syntax<'_>) -> Result<Expr> {
        let each = || self.0.each(expression, |operand| self.condition(operand));
        with_stack(|| match (expression.rule(), operator_of(expression)) {
            (Rule::Paren, _) => self.value(expression.first()),
            (Rule::Query, _) => self.path(expression, true).map(Expr::Query),
            (Rule::String, _) => Ok(Expr::Literal(drop_backslashes(unquoted(expression)).into())),
            (Rule::Prefixed, "!") => Ok(Expr::Not(Box::new(self.condition(expression.last())?))),
            (Rule::Prefixed, _) => Ok(negate(self.value(expression.last())?, NumberRules::Converting)),
            (Rule::Operation, "&&") => each().map(Expr::All),
            (Rule::Operation, "||") => each().map(Expr::Any),
            (Rule::Operation, _) => {
                let join = |left, operator: Syntax<'_>, right| binary(operator, [left, right]);
                self.0.fold(expression, |operand| self.value(operand), join)
            }
            _ => Ok(literal(expression).map_or(Expr::Nothing, Expr::Literal)),
        })
    }
}

fn selector(member: Syntax<'_>) -> Selector {
    let name = match member.rule() {
        Rule::Wildcard => return Selector::Wildcard,
        Rule::String => drop_backslashes(unquoted(member)),
        _ => member.text().to_owned(),
    };
    if name == "length" { Selector::Length { of_mappings: false } } else { Selector::Name(name) }
}

fn binary(sign: Syntax<'_>, mut sides: [Expr; 2]) -> Result<Expr> {
    let operator = sign.text();
    let text_relation = match operator.trim_matches('=') {
        _ if !operator.contains('=') => None,
        "^" => Some(Relation::StartsWith),
        "$" => Some(Relation::EndsWith),
        "*" => Some(Relation::Contains),
        _ => None,
    };
    let Some(relation) = text_relation.or(relation(operator)) else {
        return arithmetic(sign, NumberRules::Converting, sides);
    };
    if text_relation.is_some() && operator.starts_with('=') {
        sides.reverse();
    }
    let rules = match operator.len() {
        3 => ScalarRules::Strict,
        _ if text_relation.is_some() || operator == "==" => ScalarRules::IgnoringCase,
        _ => ScalarRules::Converting,
    };
    Ok(compare(relation, rules, Pairs::Any, sides))
}
