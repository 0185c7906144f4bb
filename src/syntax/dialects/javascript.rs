//! The JavaScript expressions of the brunerd dialect and of extended scripts.

use chumsky::prelude::*;
use regex::Regex;

use crate::base::error::{Result, quoted};
use crate::base::limits::with_stack;
use crate::base::number::Number;
use crate::base::pattern::{Flavor, translate};
use crate::base::scalar::to_number;
use crate::base::value::Value;
use crate::plan::{Builtin, Expr, NumberRules, Operator, Pairs, Path, Relation, ScalarRules, Start, Truth};
use crate::syntax::combinators::{
    Grammar, alt, blanks, called, decided_rule, nested, not_before, optional, punctuation, rule, seq, some,
    token, with_tail,
};
use crate::syntax::lower::{
    Context, arithmetic, compare, literal, negate, operator_of, relation, unknown_operator,
};
use crate::syntax::pieces::{
    any_escape, any_of, constants, decimal, digits, exactly, exponent, identifier, infix, is_word_character,
    keyword, operator, parenthesized, prefix, regex, string,
};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

const RULES: NumberRules = NumberRules::Converting;

pub(in crate::syntax) fn name<'q>() -> Grammar<'q> {
    identifier(|next| is_word_character(next) || next == '$')
}

/// `(expression)`
pub(in crate::syntax) fn script<'q>() -> Grammar<'q> {
    parenthesized(Rule::Script, expression())
}

pub(in crate::syntax) fn expression<'q>() -> Grammar<'q> {
    let s = blanks();
    let expression = recursive(|expression| {
        let expression = expression.boxed();
        let unary = prefix(&["!", "~", "-", "+", "typeof"], access(expression.clone()));
        let power = recursive(|power| {
            with_tail(Rule::Operation, unary, seq![s, operator(&["**"]), s, nested(power)])
        });
        let levels: [&[&str]; 10] = [
            &["*", "/", "%"],
            &["+", "-"],
            &["<<", ">>>", ">>"],
            &["<=", ">=", "<", ">", "instanceof", "in"],
            &["===", "!==", "==", "!=", "=~"],
            &["&"],
            &["^"],
            &["|"],
            &["&&"],
            &["||"],
        ];
        let branch = nested(expression);
        let branches =
            seq![s, called("an operator", punctuation("?")), s, branch, s, punctuation(":"), s, branch];
        with_tail(Rule::Conditional, infix(power.boxed(), &levels), branches)
    });
    expression.boxed()
}

/// An operand with its properties and method calls.
fn access<'q>(expression: Grammar<'q>) -> Grammar<'q> {
    let s = blanks();
    let based =
        alt![seq![any_of("xX"), digits(16)], seq![any_of("oO"), digits(8)], seq![any_of("bB"), digits(2)]];
    let number = rule(Rule::Number, alt![seq![exactly('0'), based], seq![decimal(), exponent()]]);
    let class =
        choice(["Array", "Object", "String", "Number", "Boolean"].map(|class| keyword(Rule::Class, class)));
    let operand = alt![
        keyword(Rule::CurrentKey, "@name"),
        token(Rule::Current, "@"),
        token(Rule::Root, "$"),
        seq![number, not_before(is_word_character)],
        string(Some(any_escape), true),
        regex(true),
        constants(),
        keyword(Rule::Undefined, "undefined"),
        class,
        parenthesized(Rule::Paren, expression.clone()),
    ];
    let argument = seq![s, punctuation("("), s, optional(nested(expression.clone())), s, punctuation(")")];
    let dotted = seq![punctuation("."), s, called("a name", rule(Rule::Shorthand, name()))];
    let dotted = decided_rule(
        dotted.ignore_then(argument.to(Rule::Method).or_not()).map(|call| call.or(Some(Rule::Property))),
    );
    let indexed = rule(Rule::Property, seq![punctuation("["), s, nested(expression), s, punctuation("]")]);
    with_tail(Rule::Access, operand, some(seq![s, called("a property", alt![dotted, indexed])]))
}

pub(in crate::syntax) struct JavaScript<'c>(pub(in crate::syntax) &'c Context<'c>);

impl JavaScript<'_> {
    pub(in crate::syntax) fn condition(&self, expression: Syntax<'_>) -> Result<Expr> {
        Ok(Expr::Truthy(Truth::ZeroIsFalse, Box::new(self.value(expression)?)))
    }

    pub(in crate::syntax) fn value(&self, expression: Syntax<'_>) -> Result<Expr> {
        let each = || self.0.each(expression, |operand| self.value(operand));
        with_stack(|| match (expression.rule(), operator_of(expression)) {
            (Rule::Paren, _) => self.value(expression.first()),
            (Rule::Current, _) => Ok(Expr::Query(Path::new(Start::Current, Vec::new()))),
            (Rule::Root, _) => Ok(Expr::Query(Path::new(Start::Root, Vec::new()))),
            (Rule::CurrentKey, _) => Ok(Expr::CurrentKey),
            (Rule::Undefined, _) => Ok(Expr::Nothing),
            (Rule::Number, _) => Ok(Expr::Literal(number(expression.text()).into())),
            (Rule::Shorthand, _) => Ok(Expr::Literal(expression.text().into())),
            // In JavaScript a pattern used as a value is an object with no keys.
            (Rule::Regex, _) => self.regex(expression).map(|_| Expr::Literal(Value::Mapping(Vec::new()))),
            (Rule::Prefixed, _) => self.prefixed(expression.first(), expression.last()),
            (Rule::Conditional, _) => {
                let test = self.condition(expression.first())?;
                let then = self.value(expression.parts()[1])?;
                Ok(Expr::Conditional(Box::new([test, then, self.value(expression.last())?])))
            }
            (Rule::Access, _) => self.0.operands(expression, |parts| self.access(parts)),
            (Rule::Operation, "&&") => Ok(Expr::FirstWith(false, each()?)),
            (Rule::Operation, "||") => Ok(Expr::FirstWith(true, each()?)),
            (Rule::Operation, _) => self.0.operands(expression, |parts| self.chain(parts)),
            _ => literal(expression).map(Expr::Literal).ok_or_else(|| {
                expression.error(format!("{} can only follow `instanceof`", quoted(expression.text())))
            }),
        })
    }

    fn prefixed(&self, operator: Syntax<'_>, operand: Syntax<'_>) -> Result<Expr> {
        let constant = |integer: i32| Expr::Literal(integer.into());
        Ok(match operator.text() {
            "!" => Expr::Not(Box::new(self.condition(operand)?)),
            "-" => negate(self.value(operand)?, RULES),
            "+" => Expr::Arithmetic(Operator::Multiply, RULES, Box::new([constant(1), self.value(operand)?])),
            "~" => Expr::Arithmetic(Operator::BitXor, RULES, Box::new([constant(-1), self.value(operand)?])),
            "typeof" => Expr::Call(Builtin::TypeOf, vec![self.value(operand)?]),
            _ => return Err(unknown_operator(operator)),
        })
    }

    /// Lowers `a op b op c`, whose last operator is applied last.
    fn chain(&self, parts: &[Syntax<'_>]) -> Result<Expr> {
        let &[ref before @ .., operator, right] = parts else { return self.value(parts[0]) };
        let left = || with_stack(|| self.chain(before));
        match (operator.text(), before) {
            ("=~", _) if right.rule() == Rule::Regex => self.search(left()?, right),
            ("=~", &[pattern]) if pattern.rule() == Rule::Regex => self.search(self.value(right)?, pattern),
            ("=~", _) => Err(operator.error("`=~` needs a /pattern/ on one side")),
            ("instanceof", _) => {
                let kinds: &[&str] = match (right.rule(), right.text()) {
                    (Rule::Class, "Array") => &["sequence"],
                    (Rule::Class, "Object") => &["sequence", "mapping"],
                    (Rule::Class, _) => &[],
                    _ => return Err(right.error("`instanceof` takes Array, Object or String")),
                };
                let kinds = Expr::List(kinds.iter().map(|&kind| Expr::Literal(kind.into())).collect());
                Ok(Expr::In(Box::new([Expr::Call(Builtin::Type, vec![left()?]), kinds])))
            }
            ("in", _) => {
                let property = Expr::Call(Builtin::Property, vec![self.value(right)?, left()?]);
                Ok(compare(Relation::NotEqual, ScalarRules::Strict, Pairs::Single, [property, Expr::Nothing]))
            }
            (sign, _) => {
                let sides = [left()?, self.value(right)?];
                Ok(match relation(sign) {
                    Some(relation) => compare(relation, ScalarRules::Strict, Pairs::Single, sides),
                    None => arithmetic(operator, RULES, sides)?,
                })
            }
        }
    }

    /// Lowers `a.b[c].d(e)`, whose last part is applied last.
    fn access(&self, parts: &[Syntax<'_>]) -> Result<Expr> {
        let &[ref before @ .., _, last] = parts else { return self.value(parts[0]) };
        let receiver = || with_stack(|| self.access(&parts[..parts.len() - 1]));
        if last.rule() == Rule::Property {
            return Ok(Expr::Call(Builtin::Property, vec![receiver()?, self.value(last.first())?]));
        }
        let is_on_pattern = before.is_empty() && parts[0].rule() == Rule::Regex;
        match (last.first().text(), &last.parts()[1..]) {
            ("match", &[pattern]) if pattern.rule() == Rule::Regex => {
                Ok(Expr::Call(Builtin::Captures(self.regex(pattern)?), vec![receiver()?]))
            }
            ("test", &[subject]) if is_on_pattern => self.search(self.value(subject)?, parts[0]),
            ("exec", &[subject]) if is_on_pattern => {
                Ok(Expr::Call(Builtin::Captures(self.regex(parts[0])?), vec![self.value(subject)?]))
            }
            (name, _) => {
                let error = last.error(format!("{} cannot be called here", quoted(name)));
                Err(error.with_help("the only calls are /re/.test(x), /re/.exec(x) and x.match(/re/)"))
            }
        }
    }

    fn search(&self, subject: Expr, pattern: Syntax<'_>) -> Result<Expr> {
        Ok(Expr::Search(Box::new(Expr::Call(Builtin::ToText, vec![subject])), self.regex(pattern)?))
    }

    fn regex(&self, pattern: Syntax<'_>) -> Result<Regex> {
        let respell = |pattern: &str, flags: &str| {
            let pattern = translate(pattern, Flavor::JavaScript { dot_all: flags.contains('s') })?;
            Ok(if flags.contains('y') { format!(r"\A(?:{pattern})") } else { pattern })
        };
        self.0.regex(pattern, "gimsuy", respell)
    }
}

fn number(text: &str) -> Number {
    match text.to_ascii_lowercase().as_bytes() {
        [b'0', b'x', ..] => Number::from_radix(&text[2..], 16),
        [b'0', b'o', ..] => Number::from_radix(&text[2..], 8),
        [b'0', b'b', ..] => Number::from_radix(&text[2..], 2),
        [b'0', ..] if text.chars().all(|digit| digit.is_digit(8)) => Number::from_radix(text, 8),
        _ => to_number(text),
    }
}
