//! JSON Pointer, RFC 6901.

use chumsky::prelude::*;

use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::plan::{Matcher, Path, PlanStep, Selection, Selector, Start};
use crate::syntax::combinators::{Grammar, alt, called, character, many, punctuation, record, rule, seq};
use crate::syntax::pieces::{any_of, exactly};
use crate::syntax::rule::Rule;
use crate::syntax::tape::Syntax;

pub(in crate::syntax) fn grammar<'q>() -> Grammar<'q> {
    let escape = seq![exactly('~'), called("`0` or `1` after `~`", any_of("01"))];
    let token = rule(Rule::Token, many(alt![character(|next| next != '/' && next != '~'), escape]));
    rule(Rule::Pointer, many(seq![punctuation("/"), token]))
}

fn decode(token: Syntax<'_>) -> String {
    token.text().replace("~1", "/").replace("~0", "~")
}

pub(in crate::syntax) fn path(pointer: Syntax<'_>) -> Path {
    let step = |token: Syntax<'_>| {
        let matcher = Matcher::Children(Selection::of(Selector::Token(decode(token))));
        PlanStep { matcher, span: token.span().start - 1..token.span().end }
    };
    Path::new(Start::Root, pointer.parts().into_iter().map(step).collect())
}

/// The unescaped tokens of a pointer.
pub(crate) fn pointer_tokens(pointer: &str) -> Result<Vec<String>> {
    Ok(record(grammar(), pointer, &Limits::default())?.root().parts().into_iter().map(decode).collect())
}
