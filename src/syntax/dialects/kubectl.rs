//! The templates of `kubectl -o jsonpath`.

use std::ops::Range;

use chumsky::prelude::*;

use super::standard::variable;
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::pattern::{Flavor, translate};
use crate::base::value::Value;
use crate::plan::{Expr, Matcher, Pairs, Path, PlanStep, ScalarRules, Selection, Selector, Start};
use crate::syntax::combinators::{
    Grammar, alt, blanks, called, character, many, nested, not_before, optional, punctuation, record, rule,
    seq, some, token,
};
use crate::syntax::dialect::Settings;
use crate::syntax::lower::{
    Context, Lower, compare, descends, drop_backslashes, literal, operator_of, relation, select,
    unescape_bytes, unquoted,
};
use crate::syntax::pieces::{
    any_escape, any_of, bracketed, constants, decimal, digits, dotted_name, exactly, exponent,
    index_or_slice, keyword, logic, parenthesized, parenthesized_filter, regex, segment, string, wildcard,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    /// Text outside the braces, or a literal inside them.
    Literal(Value),
    Path(Path),
    Range(Path, Vec<Piece>),
}

#[derive(Clone, Debug)]
pub(crate) struct TemplatePlan {
    pub(crate) pieces: Vec<Piece>,
    /// Each variable's name and first use.
    pub(crate) variables: Vec<(String, Range<usize>)>,
}

fn go_escape<'q>(_quote: char) -> Grammar<'q> {
    let digits = |radix, count| character(move |next| next.is_digit(radix)).repeated().exactly(count);
    let hex = |letter, count| seq![exactly(letter), digits(16, count)];
    alt![any_of("abfnrtv\\'\""), hex('x', 2), hex('u', 4), hex('U', 8), digits(8, 3)]
}

/// A path, whose names `also_ends` ends as well.
fn path<'q>(expression: Grammar<'q>, also_ends: &'static str) -> Grammar<'q> {
    let is_written_as = move |next: char| !" \t\r\n.,[]$@{}\\".contains(next) && !also_ends.contains(next);
    let name = dotted_name(some(alt![character(is_written_as), seq![exactly('\\'), character(|_| true)]]));
    let integer = called("an integer", seq![optional(exactly('-')), digits(10)]);
    let quoted = rule(Rule::Name, string(Some(any_escape), true));
    let selector = alt![quoted, wildcard(), index_or_slice(integer, None), parenthesized_filter(expression)];
    let empty_brackets = rule(Rule::Bracketed, seq![punctuation("["), punctuation("]")]);
    let lone_dot = seq![punctuation("."), not_before(|next| next == '.')];
    let segment = alt![segment(name, alt![bracketed(selector), empty_brackets]), lone_dot];
    let start = alt![variable(), token(Rule::Current, "@"), token(Rule::Current, "$")];
    let rooted = seq![start, rule(Rule::Segments, many(segment.clone()))];
    called("a path", rule(Rule::RelativeQuery, alt![rooted, rule(Rule::Segments, some(segment))]))
}

fn grammar<'q>() -> Grammar<'q> {
    let s = blanks();
    let number = rule(
        Rule::Number,
        seq![optional(any_of("+-")), not_before(|first| first == '.'), decimal(), exponent()],
    );
    let literal = called("a literal", alt![number, string(Some(go_escape), true), constants()]);
    let expression = recursive(|expression| {
        let operand = alt![
            literal,
            path(expression.clone().boxed(), "()=!<>&|"),
            parenthesized(Rule::Paren, expression)
        ];
        logic(operand, regex(true), None)
    });
    let path = path(expression.boxed(), "");
    let braced = |inside: Grammar<'q>| seq![punctuation("{"), s, inside, s, punctuation("}")];
    let pieces = recursive(|pieces| {
        let open = braced(seq![keyword(Rule::Punctuation, "range"), s, path]);
        let close = called("`{end}`", braced(keyword(Rule::Punctuation, "end")));
        let range = rule(Rule::Range, seq![open, nested(pieces), close]);
        let whole = rule(Rule::RelativeQuery, empty());
        many(alt![
            rule(Rule::Text, some(character(|next| next != '{'))),
            range,
            braced(alt![literal, path, whole])
        ])
    });
    rule(Rule::Template, pieces)
}

pub(crate) fn parse_template(text: &str, settings: &Settings) -> Result<TemplatePlan> {
    let tape = record(grammar(), text, &settings.limits)?;
    let context = Context::new(settings);
    let pieces = Kubectl(&context).pieces(&tape.root().parts())?;
    Ok(TemplatePlan { pieces, variables: context.into_variables() })
}

struct Kubectl<'c>(&'c Context<'c>);

impl Kubectl<'_> {
    fn pieces(&self, pieces: &[Syntax<'_>]) -> Result<Vec<Piece>> {
        let lower = |&piece: &Syntax<'_>| {
            Ok(match piece.rule() {
                Rule::RelativeQuery => Piece::Path(self.path(piece)?),
                Rule::Range => {
                    Piece::Range(self.path(piece.first())?, with_stack(|| self.pieces(&piece.parts()[1..]))?)
                }
                Rule::String => Piece::Literal(unescape_bytes(piece).into()),
                _ => Piece::Literal(literal(piece).unwrap_or_else(|| piece.text().into())),
            })
        };
        pieces.iter().map(lower).collect()
    }
}

impl Lower for Kubectl<'_> {
    fn context(&self) -> &Context<'_> {
        self.0
    }

    fn dotted(&self, name: &str) -> Selector {
        Selector::Name(drop_backslashes(name))
    }

    fn quoted(&self, string: Syntax<'_>) -> Selector {
        if unquoted(string) == "*" {
            return Selector::Wildcard;
        }
        let mut names: Vec<String> = Vec::new();
        for part in unquoted(string).split('.') {
            match names.last_mut().filter(|last| last.ends_with('\\')) {
                Some(last) => last.extend([".", part]),
                None => names.push(part.to_owned()),
            }
        }
        let names = names.iter().map(|name| drop_backslashes(name)).collect();
        Selector::NameOrPath(drop_backslashes(unquoted(string)), names)
    }

    fn push(&self, segment: Syntax<'_>, mut selection: Selection, steps: &mut Vec<PlanStep>) -> Result<()> {
        if selection.selectors.len() < 2 {
            // kubectl reads `[]` as `[0]`.
            selection.selectors.resize(1, Selector::Index(0));
            steps.push(select(segment, selection));
            return Ok(());
        }
        let step = |matcher| PlanStep { matcher, span: segment.span() };
        let member =
            |selector| Path::new(Start::Current, vec![step(Matcher::Children(Selection::of(selector)))]);
        steps.extend(descends(segment).then(|| step(Matcher::Subtree { flattened: false })));
        steps.push(step(Matcher::Branch(selection.selectors.into_iter().map(member).collect())));
        Ok(())
    }

    fn test(&self, expression: Syntax<'_>) -> Result<Expr> {
        let left = expression.first();
        let right = expression.last();
        match (expression.rule(), relation(operator_of(expression))) {
            (Rule::Operation, Some(relation)) => Ok(compare(
                relation,
                ScalarRules::Standard,
                Pairs::All,
                [self.operand(left)?, self.operand(right)?],
            )),
            (Rule::Operation, None) => {
                let regex = self.0.regex(right, "imsx", |pattern, _| translate(pattern, Flavor::Go))?;
                Ok(Expr::Search(Box::new(self.operand(left)?), regex))
            }
            (Rule::RelativeQuery, _) => Ok(Expr::Exists(Box::new(self.operand(expression)?))),
            (rule, _) => Ok(Expr::Literal((rule == Rule::True).into())),
        }
    }
}
