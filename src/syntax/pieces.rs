//! Syntax that several dialects share.

use chumsky::prelude::*;

use super::combinators::{
    Grammar, QueryParser, alt, blanks, called, character, decided_rule, many, nested, not_before, optional,
    punctuation, rule, seq, some, token, with_tail,
};
use super::rule::Rule;

pub(super) const COMPARISONS: [&str; 6] = ["==", "!=", "<=", ">=", "<", ">"];

pub(super) fn is_word_character(next: char) -> bool {
    next.is_ascii_alphanumeric() || next == '_'
}

/// The RFC's `name-char`.
pub(super) fn is_name_character(next: char) -> bool {
    is_word_character(next) || !next.is_ascii()
}

pub(super) fn exactly<'q>(wanted: char) -> Grammar<'q> {
    character(move |next| next == wanted)
}

pub(super) fn any_of<'q>(wanted: &'static str) -> Grammar<'q> {
    character(move |next| wanted.contains(next))
}

pub(super) fn digits<'q>(radix: u32) -> Grammar<'q> {
    some(called("a digit", character(move |next| next.is_digit(radix))))
}

/// Characters that pass `test`, the first of them no digit.
pub(super) fn identifier<'q>(test: fn(char) -> bool) -> Grammar<'q> {
    seq![character(move |first| test(first) && !first.is_ascii_digit()), many(character(test))]
}

pub(super) fn keyword<'q>(name: Rule, word: &'static str) -> Grammar<'q> {
    seq![token(name, word), not_before(is_word_character)]
}

/// `true`, `false` and `null`.
pub(super) fn constants<'q>() -> Grammar<'q> {
    alt![keyword(Rule::True, "true"), keyword(Rule::False, "false"), keyword(Rule::Null, "null")]
}

fn natural<'q>() -> Grammar<'q> {
    called(
        "a digit",
        seq![character(|first| matches!(first, '1'..='9')), many(character(|next| next.is_ascii_digit()))],
    )
}

/// The RFC's `int`: no leading zeros and no `-0`.
pub(super) fn integer<'q>() -> Grammar<'q> {
    called("an integer", alt![exactly('0'), seq![optional(exactly('-')), natural()]])
}

pub(super) fn exponent<'q>() -> Grammar<'q> {
    optional(seq![any_of("eE"), optional(any_of("+-")), digits(10)])
}

/// A number as JSON has it.
pub(super) fn number<'q>() -> Grammar<'q> {
    let fraction = optional(seq![exactly('.'), digits(10)]);
    rule(Rule::Number, seq![optional(exactly('-')), alt![exactly('0'), natural()], fraction, exponent()])
}

/// Digits with a point anywhere or nowhere: `4`, `4.`, `4.5`, `.5`.
pub(super) fn decimal<'q>() -> Grammar<'q> {
    let point = exactly('.');
    alt![seq![digits(10), optional(seq![point, optional(digits(10))])], seq![point, digits(10)]]
}

/// A string in either quote. `escape` gives what may follow a backslash between the given quotes;
/// without it, a backslash is a character like any other.
pub(super) fn string<'q>(escape: Option<fn(char) -> Grammar<'q>>, allow_controls: bool) -> Grammar<'q> {
    let quoted = |name: Rule, mark: &'static str, quote: char| {
        let is_plain = move |next| {
            next != quote && (next != '\\' || escape.is_none()) && (next >= ' ' || allow_controls)
        };
        let unit = match escape {
            Some(escape) => {
                alt![character(is_plain), seq![exactly('\\'), called("a valid escape", escape(quote))]]
            }
            None => character(is_plain),
        };
        seq![punctuation(mark), many(rule(name, unit)), called("the closing quote", punctuation(mark))]
    };
    let either = alt![quoted(Rule::DoubleQuoted, "\"", '"'), quoted(Rule::SingleQuoted, "'", '\'')];
    called("a quoted string", rule(Rule::String, either))
}

/// JSON's escapes, with the enclosing quote. A surrogate must come in a pair.
pub(super) fn json_escape<'q>(quote: char) -> Grammar<'q> {
    let hex = called("a hexadecimal digit", character(|next| next.is_ascii_hexdigit()));
    let high = seq![any_of("dD"), any_of("89abAB"), hex, hex];
    let low = called(
        "a low surrogate",
        seq![exactly('\\'), exactly('u'), any_of("dD"), any_of("cdefCDEF"), hex, hex],
    );
    let other = alt![
        seq![any_of("dD"), any_of("01234567")],
        seq![not_before(|first| "dD".contains(first)), hex, hex]
    ];
    alt![exactly(quote), any_of("bfnrt/\\"), seq![exactly('u'), alt![seq![high, low], seq![other, hex, hex]]]]
}

pub(super) fn any_escape<'q>(_quote: char) -> Grammar<'q> {
    character(|_| true)
}

/// `/pattern/flags`. With `classes`, a slash inside `[…]` does not end it.
pub(super) fn regex<'q>(classes: bool) -> Grammar<'q> {
    let escape = seq![exactly('\\'), character(|_| true)];
    let class =
        seq![exactly('['), many(alt![escape, character(|next| next != ']')]), called("`]`", exactly(']'))];
    let other = character(move |next| next != '/' && !(classes && next == '['));
    let unit = if classes { alt![escape, class, other] } else { alt![escape, other] };
    let flags = many(character(|flag| flag.is_ascii_alphabetic()));
    called(
        "a /pattern/",
        rule(Rule::Regex, seq![exactly('/'), many(unit), called("the closing `/`", exactly('/')), flags]),
    )
}

pub(super) fn wildcard<'q>() -> Grammar<'q> {
    token(Rule::Wildcard, "*")
}

/// `1` or `1:5:2`. Each number is an `integer`, or a `script` in dialects that have them.
pub(super) fn index_or_slice<'q>(integer: Grammar<'q>, script: Option<Grammar<'q>>) -> Grammar<'q> {
    let bound = script.map_or(integer.clone(), |script| alt![integer, script]);
    let s = blanks();
    let colon = punctuation(":");
    let end = optional(seq![rule(Rule::End, bound.clone()), s]);
    let rest = seq![colon, s, end, optional(seq![colon, optional(seq![s, rule(Rule::Step, bound.clone())])])];
    // Looking ahead does not rewind the tape, so this must record nothing.
    let before_colon = seq![many(any_of(" \t\n\r")), exactly(':')].rewind().to(Rule::Start).or_not();
    let first = decided_rule(bound.ignore_then(before_colon).map(|start| start.or(Some(Rule::Index))));
    alt![with_tail(Rule::Slice, first, seq![s, rest]), rule(Rule::Slice, rest)]
}

/// `[a, b]`
pub(super) fn bracketed<'q>(selector: Grammar<'q>) -> Grammar<'q> {
    let selector = called("a selector", rule(Rule::Selector, selector));
    rule(Rule::Bracketed, seq![punctuation("["), blanks(), separated(selector), blanks(), punctuation("]")])
}

/// One or more, with commas between them.
pub(super) fn separated<'q>(part: Grammar<'q>) -> Grammar<'q> {
    seq![part, many(seq![blanks(), punctuation(","), blanks(), part])]
}

/// `.name`, `[…]`, `..name` or `..[…]`.
pub(super) fn segment<'q>(name: Grammar<'q>, brackets: Grammar<'q>) -> Grammar<'q> {
    let descendant = rule(Rule::Descendant, seq![punctuation(".."), alt![brackets, name]]);
    let child = rule(Rule::Child, alt![brackets, seq![punctuation("."), name]]);
    called("a segment", rule(Rule::Segment, alt![child, descendant]))
}

/// `*`, or a name without quotes.
pub(super) fn dotted_name<'q>(name: Grammar<'q>) -> Grammar<'q> {
    alt![wildcard(), called("a name", rule(Rule::Shorthand, name))]
}

/// `@…` or `$…` inside an expression.
pub(super) fn subquery<'q>(segments: Grammar<'q>) -> Grammar<'q> {
    let relative = rule(Rule::RelativeQuery, seq![token(Rule::Current, "@"), segments]);
    alt![relative, rule(Rule::Query, seq![token(Rule::Root, "$"), segments])]
}

pub(super) fn parenthesized<'q>(name: Rule, inner: impl QueryParser<'q>) -> Grammar<'q> {
    rule(name, seq![punctuation("("), blanks(), nested(inner), blanks(), punctuation(")")])
}

/// `?(…)`, as most older dialects write a filter.
pub(super) fn parenthesized_filter<'q>(expression: impl QueryParser<'q>) -> Grammar<'q> {
    let body = seq![punctuation("("), blanks(), nested(expression), blanks(), punctuation(")")];
    rule(Rule::Filter, seq![punctuation("?"), blanks(), body])
}

/// One of the operators, which must be listed longest first.
pub(super) fn operator<'q>(operators: &[&'static str]) -> Grammar<'q> {
    let one = |text: &'static str| match text.as_bytes() {
        [b'a'..=b'z', ..] => keyword(Rule::Operator, text),
        // These are the first half of an operator of another level.
        [b'&' | b'|' | b'*'] => {
            seq![token(Rule::Operator, text), not_before(move |next| text.contains(next))]
        }
        _ => token(Rule::Operator, text),
    };
    called("an operator", choice(operators.iter().copied().map(one).collect::<Vec<_>>()))
}

/// `a op b op c`, for each level of precedence in turn, tightest first.
pub(super) fn infix<'q>(operand: Grammar<'q>, levels: &[&[&'static str]]) -> Grammar<'q> {
    levels.iter().fold(operand, |operand, operators| {
        let tail = some(seq![blanks(), operator(operators), blanks(), operand]);
        with_tail(Rule::Operation, operand, tail)
    })
}

/// An operand after any number of the operators.
pub(super) fn prefix<'q>(operators: &[&'static str], operand: Grammar<'q>) -> Grammar<'q> {
    let operator = operator(operators);
    let prefixed =
        recursive(|itself| alt![operand, rule(Rule::Prefixed, seq![operator, blanks(), nested(itself)])]);
    called("an expression", prefixed)
}

/// Comparisons and `=~` under `!`, `&&` and `||`. `more` is another operator with its right side.
pub(super) fn logic<'q>(operand: Grammar<'q>, search: Grammar<'q>, more: Option<Grammar<'q>>) -> Grammar<'q> {
    let s = blanks();
    let tail = alt![seq![operator(&COMPARISONS), s, operand], seq![operator(&["=~"]), s, search]];
    let tail = seq![s, more.map_or(tail.clone(), |more| alt![tail, more])];
    infix(prefix(&["!"], with_tail(Rule::Operation, operand, tail)), &[&["&&"], &["||"]])
}
