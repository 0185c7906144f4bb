//! The grammar of RFC 9535, and of the extended dialect, which only adds what the RFC rejects.
//!
//! Blanks are recorded exactly where the ABNF has an `S`, since the syntax tree shows them.

use chumsky::prelude::*;

use super::javascript;
use crate::syntax::combinators::{
    Grammar, alt, blanks, called, character, many, nested, not_before, optional, punctuation, rule, seq,
    some, token, with_tail,
};
use crate::syntax::pieces::{
    COMPARISONS, any_of, bracketed, constants, dotted_name, exactly, identifier, index_or_slice, infix,
    integer, is_name_character, is_word_character, json_escape, keyword, logic, number, operator,
    parenthesized, prefix, regex, segment, separated, string, subquery, wildcard,
};
use crate::syntax::rule::Rule;

/// The grammar for `text` as a query.
pub(in crate::syntax) fn query(text: &str, extended: bool) -> Grammar<'_> {
    let condition = behind('?', text, || condition(text, extended));
    let segment = any_segment(text, condition, extended);
    if extended {
        extended_query(segment)
    } else {
        rule(Rule::Query, seq![token(Rule::Root, "$"), segments(segment)])
    }
}

/// The grammar for `text` as an extended filter's expression on its own.
pub(in crate::syntax) fn filter(text: &str) -> Grammar<'_> {
    rule(Rule::Filter, seq![blanks(), condition(text, true), blanks()])
}

fn condition(text: &str, extended: bool) -> Grammar<'_> {
    let condition = recursive(|condition| {
        let condition = condition.boxed();
        expression(segments(any_segment(text, condition.clone(), extended)), condition, extended)
    });
    condition.boxed()
}

/// A part that only ever follows `opener`. Building it costs more than parsing most queries, so that is
/// skipped for a text without that character.
fn behind<'q>(opener: char, text: &str, build: impl FnOnce() -> Grammar<'q>) -> Grammar<'q> {
    if text.contains(opener) { build() } else { empty().boxed() }
}

pub(super) fn variable<'q>() -> Grammar<'q> {
    rule(Rule::Variable, seq![exactly('$'), identifier(is_word_character)])
}

fn name<'q>(extended: bool) -> Grammar<'q> {
    if !extended {
        return dotted_name(identifier(is_name_character));
    }
    let escaped_dot = seq![exactly('\\'), called("`.`", exactly('.'))];
    dotted_name(some(alt![character(is_name_character), any_of("-/$"), escaped_dot]))
}

/// The selectors of the RFC. In the extended dialect a script may stand for a number.
fn selector<'q>(text: &str, condition: Grammar<'q>, extended: bool) -> Grammar<'q> {
    let quoted = rule(Rule::Name, string(Some(json_escape), false));
    let filter = rule(Rule::Filter, seq![punctuation("?"), blanks(), nested(condition)]);
    let script = extended.then(|| parenthesized(Rule::Script, behind('(', text, javascript::expression)));
    alt![quoted, wildcard(), index_or_slice(integer(), script), filter]
}

fn any_segment<'q>(text: &str, condition: Grammar<'q>, extended: bool) -> Grammar<'q> {
    let selector = behind('[', text, || selector(text, condition, extended));
    if !extended {
        return segment(name(false), bracketed(selector));
    }
    let with_lookups = recursive(move |itself| {
        let segments = rule(Rule::Segments, many(nested(itself)));
        let query = alt![
            keyword(Rule::CurrentKey, "@name"),
            rule(Rule::Query, seq![variable(), segments]),
            subquery(segments)
        ];
        let lone_variable = seq![variable(), not_before(|next| ".[^".contains(next))];
        let selector = alt![selector, token(Rule::AfterEnd, "-"), lone_variable, rule(Rule::Lookup, query)];
        called("a segment", alt![segment(name(true), bracketed(selector)), token(Rule::Parent, "^")])
    });
    with_lookups.boxed()
}

fn segments(segment: Grammar<'_>) -> Grammar<'_> {
    rule(Rule::Segments, many(seq![blanks(), segment]))
}

fn extended_query(segment: Grammar<'_>) -> Grammar<'_> {
    let s = blanks();
    let rest = many(seq![s, segment]);
    let undotted = rule(Rule::Segment, rule(Rule::Child, seq![not_before(|first| first == '$'), name(true)]));
    let rooted = seq![token(Rule::Root, "$"), rule(Rule::Segments, rest.clone())];
    let rootless = rule(Rule::Segments, seq![optional(undotted), rest]);
    let query = rule(Rule::Query, seq![s, alt![rooted, rootless], optional(token(Rule::Keys, "~")), s]);
    with_tail(Rule::Union, query.clone(), some(seq![punctuation("|"), query]))
}

fn expression<'q>(segments: Grammar<'q>, condition: Grammar<'q>, extended: bool) -> Grammar<'q> {
    let s = blanks();
    let literal = alt![number(), string(Some(json_escape), false), constants()];
    let lower_case = |first: char| first.is_ascii_lowercase();
    let name = seq![
        character(lower_case),
        many(character(|next| is_word_character(next) && !next.is_ascii_uppercase()))
    ];
    let arguments = nested(optional(separated(condition.clone())));
    let call = rule(
        Rule::Call,
        seq![rule(Rule::FunctionName, name), punctuation("("), s, arguments, s, punctuation(")")],
    );
    let paren = parenthesized(Rule::Paren, condition);
    let query = subquery(segments.clone());
    if !extended {
        // The ABNF tells a test from a comparison up front. Here both start as one operand, which is
        // parsed once; `typing` then refuses what the ABNF would have.
        let comparable = called("a value", alt![query, call, literal]);
        let comparison =
            with_tail(Rule::Operation, comparable.clone(), seq![s, operator(&COMPARISONS), s, comparable]);
        let negated = rule(Rule::Prefixed, seq![token(Rule::Operator, "!"), s, alt![paren, query, call]]);
        return infix(called("an expression", alt![paren, negated, comparison]), &[&["&&"], &["||"]]);
    }
    let from_variable = rule(Rule::Query, seq![variable(), segments]);
    let atom = alt![keyword(Rule::CurrentKey, "@name"), from_variable, query, call, literal, paren];
    let sum = infix(prefix(&["-"], atom), &[&["*", "/", "%"], &["+", "-"]]);
    let list =
        rule(Rule::List, seq![punctuation("["), s, optional(separated(sum.clone())), s, punctuation("]")]);
    let not_in = rule(
        Rule::Operator,
        seq![just("not"), some(any_of(" \t\n\r")), just("in"), not_before(is_word_character)],
    );
    let membership = seq![called("an operator", alt![operator(&["in"]), not_in]), s, alt![list, sum]];
    logic(sum, regex(true), Some(membership))
}
