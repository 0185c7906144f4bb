//! From query text to a plan.
//!
//! Each dialect has a chumsky grammar, built from the pieces in `kit` and `pieces`, that records a
//! concrete syntax tree. It then lowers that tree: `lower` does what the dialects share, and asks the
//! dialect for the rest.

mod brunerd;
mod dialect;
mod evilmonkey;
mod explain;
mod javascript;
mod jspath;
mod kit;
mod kubectl;
mod lower;
mod outline;
mod pieces;
mod pointer;
mod rule;
mod standard;
mod steps;
mod syntax_tree;
mod tape;
mod typing;
mod vmware;

pub(crate) use self::dialect::Settings;
pub use self::dialect::{Dialect, Indexing};
use self::kit::{Grammar, record};
pub(crate) use self::kubectl::{Piece, parse_template};
use self::lower::{Context, Lower};
pub(crate) use self::pointer::pointer_tokens;
pub(crate) use self::steps::steps_to_query;
pub use self::syntax_tree::SyntaxNode;
use self::tape::{Syntax, Tape};
use crate::error::Result;
use crate::plan::{Matcher, Path, Plan, Start, Step};

fn grammar<'q>(dialect: Dialect) -> Grammar<'q> {
    match dialect {
        Dialect::Extended => standard::grammar(true).query,
        Dialect::Rfc9535 => standard::grammar(false).query,
        Dialect::Vmware => vmware::grammar(),
        Dialect::Brunerd => brunerd::grammar(),
        Dialect::Evilmonkey => evilmonkey::grammar(),
        Dialect::Jspath => jspath::grammar(),
        Dialect::Pointer => pointer::grammar(),
    }
}

fn lower(root: Syntax<'_>, settings: &Settings) -> Result<Plan> {
    let context = Context::new(settings);
    let path = match settings.dialect {
        Dialect::Extended | Dialect::Rfc9535 => typing::Standard(&context).path(root),
        Dialect::Vmware => vmware::Vmware(&context).path(root),
        Dialect::Brunerd => brunerd::Brunerd(&context).path(root),
        Dialect::Evilmonkey => evilmonkey::Evilmonkey(&context).path(root),
        Dialect::Jspath => jspath::Jspath(&context).query(root),
        Dialect::Pointer => Ok(pointer::path(root)),
    }?;
    Ok(context.into_plan(path))
}

pub(crate) fn parse(text: &str, settings: &Settings) -> Result<Plan> {
    lower(tape(text, settings)?.root(), settings)
}

fn tape<'q>(text: &'q str, settings: &Settings) -> Result<Tape<'q>> {
    record(grammar(settings.dialect), text, &settings.limits).map_err(|error| match settings.dialect {
        Dialect::Jspath | Dialect::Pointer => error,
        _ => explain::with_usual_slip(error, text),
    })
}

/// Parses a filter's expression into a plan that selects the root if the expression holds for it.
pub(crate) fn parse_condition(text: &str, settings: &Settings) -> Result<Plan> {
    let settings = &Settings { dialect: Dialect::Extended, ..settings.clone() };
    let (tape, context) =
        (record(standard::grammar(true).condition, text, &settings.limits)?, Context::new(settings));
    let matcher = Matcher::Keep(typing::Standard(&context).condition(tape.root().first())?);
    Ok(context.into_plan(Path::new(Start::Root, vec![Step { matcher, span: 0..text.len() }])))
}

/// The syntax tree of a query that is valid, its types included.
pub(crate) fn parse_tree(text: &str, settings: &Settings) -> Result<SyntaxNode> {
    let tape = tape(text, settings)?;
    lower(tape.root(), settings)?;
    Ok(outline::outline(tape.root(), settings.dialect == Dialect::Rfc9535))
}
