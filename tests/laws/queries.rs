//! Laws of queries, and generators for RFC 9535 queries and JSON documents.

use serde_json::{Value, json};
use yaml_jsonpath::{Dialect, Limits, Query, QueryBuilder, Queryable, Stream, SyntaxNode};

use super::dice::Dice;

const NAMES: [&str; 4] = ["a", "b", "c", "é"];

pub fn json(dice: &mut Dice<'_>, depth: usize) -> Value {
    match if depth == 0 { 2 + dice.roll(2) } else { dice.roll(if depth < 4 { 4 } else { 2 }) } {
        0 | 1 => dice.pick(&[
            json!(0),
            json!(1),
            json!(2.5),
            json!(-3),
            json!("a"),
            json!("ab"),
            json!(""),
            json!(true),
            json!(null),
        ]),
        2 => (0..dice.roll(5)).map(|_| json(dice, depth + 1)).collect(),
        _ => (0..dice.roll(5)).map(|_| (dice.pick(&NAMES), json(dice, depth + 1))).collect(),
    }
}

pub fn query(dice: &mut Dice<'_>) -> String {
    format!("${}{}", segment(dice, 0), segments(dice, 0))
}

fn segments(dice: &mut Dice<'_>, depth: usize) -> String {
    (0..dice.roll(3)).map(|_| segment(dice, depth)).collect()
}

fn segment(dice: &mut Dice<'_>, depth: usize) -> String {
    let dots = dice.pick(&["", "", ".."]);
    match dice.roll(4) {
        0 => format!("{}{}", if dots.is_empty() { "." } else { dots }, dice.pick(&["*", "a", "b", "é"])),
        1 => format!("{dots}[{}, {}]", selector(dice, depth), selector(dice, depth)),
        _ => format!("{dots}[{}]", selector(dice, depth)),
    }
}

fn selector(dice: &mut Dice<'_>, depth: usize) -> String {
    let bound = |dice: &mut Dice<'_>| dice.pick(&["", "0", "1", "2", "-1", "-2", "9", "-9"]);
    match dice.roll(if depth < 2 { 7 } else { 4 }) {
        0 => "*".to_owned(),
        1 => format!("'{}'", dice.pick(&NAMES)),
        2 => dice.pick(&["0", "1", "-1", "3"]).to_owned(),
        3 => format!("{}:{}:{}", bound(dice), bound(dice), bound(dice)),
        _ => format!("?{}", condition(dice, depth + 1)),
    }
}

fn condition(dice: &mut Dice<'_>, depth: usize) -> String {
    match dice.roll(if depth < 3 { 8 } else { 5 }) {
        0 => format!("{}{}{}", dice.pick(&["", "!"]), dice.pick(&["@", "@", "$"]), segments(dice, depth)),
        1..=3 => format!(
            "{} {} {}",
            comparable(dice, depth),
            dice.pick(&["==", "!=", "<", ">"]),
            comparable(dice, depth)
        ),
        4 => format!(
            "{}(@{}, '{}')",
            dice.pick(&["match", "search"]),
            dice.pick(&["", ".a"]),
            dice.pick(&["a", "a.*", "[a-c]+", "b|"])
        ),
        5 => format!("!({})", condition(dice, depth + 1)),
        _ => format!(
            "{} {} {}",
            condition(dice, depth + 1),
            dice.pick(&["&&", "||"]),
            condition(dice, depth + 1)
        ),
    }
}

fn comparable(dice: &mut Dice<'_>, depth: usize) -> String {
    match dice.roll(6) {
        0 | 1 => dice.pick(&["@", "@.a", "@[0]", "@.b['a']", "$.a", "$[1]"]).to_owned(),
        2 | 3 => dice.pick(&["0", "1", "2.5", "'a'", "''", "true", "null"]).to_owned(),
        4 => format!("length({})", dice.pick(&["@", "@.a", "$"])),
        _ => format!("{}(@{})", dice.pick(&["count", "value"]), segments(dice, depth)),
    }
}

/// A builder whose queries end soon, whatever they ask.
pub fn bounded(dialect: Dialect) -> QueryBuilder {
    let mut limits = Limits::default();
    (limits.steps, limits.regex_bytes) = (Some(20_000), 100_000);
    Query::builder().dialect(dialect).limits(limits)
}

/// Each match as its location and its value, after checking that all ways of asking agree.
pub fn answers(query: &Query, root: impl Queryable) -> Option<Vec<(String, Value)>> {
    let matches = query.find(root).ok()?;
    assert_eq!(query.count(root).unwrap(), matches.len());
    assert_eq!(query.exists(root).unwrap(), !matches.is_empty());
    assert_eq!(
        query.first(root).unwrap().map(|first| first.location()),
        matches.first().map(|first| first.location())
    );
    matches.iter().map(|found| Some((found.location().to_string(), found.deserialize().ok()?))).collect()
}

/// Our tree and serde_json's give the same answers.
pub fn check_trees_agree(query: &Query, value: &Value) {
    let text = value.to_string();
    let stream = Stream::parse(&text).unwrap();
    assert_eq!(
        answers(query, stream.documents().next().unwrap()),
        answers(query, value),
        "{query} on {text}"
    );
}

pub fn leaves(node: &SyntaxNode) -> String {
    if node.children().next().is_none() {
        node.text().to_owned()
    } else {
        node.children().map(leaves).collect()
    }
}

/// Prints the tree of an RFC query in one spelling: every selector in brackets, and no blanks.
fn print(node: &SyntaxNode) -> String {
    let parts: Vec<_> = node.children().collect();
    match (node.rule(), &parts[..]) {
        ("text", _) => node.text().trim().to_owned(),
        ("child-segment" | "name-segment" | "descendant-segment", [dots, selector]) => {
            let dots = if dots.text() == ".." { ".." } else { "" };
            match selector.rule() {
                "member-name-shorthand" => format!("{dots}['{}']", selector.text()),
                "wildcard-selector" => format!("{dots}[*]"),
                _ => format!("{dots}{}", print(selector)),
            }
        }
        (_, []) => node.text().to_owned(),
        _ => parts.into_iter().map(print).collect(),
    }
}

/// An RFC query, printed from its tree, parses to the same query: one that prints alike and selects
/// the same nodes. Gives whether the printed text differs from `text`.
pub fn check_printed(text: &str, value: &Value) -> bool {
    let builder = bounded(Dialect::Rfc9535);
    let printed = print(&builder.syntax_tree(text).unwrap());
    let again = builder.parse(&printed).unwrap_or_else(|error| panic!("{text:?} as {printed:?}: {error}"));
    assert_eq!(print(&builder.syntax_tree(&printed).unwrap()), printed);
    assert_eq!(
        answers(&again, value),
        answers(&builder.parse(text).unwrap(), value),
        "{text:?} as {printed:?}"
    );
    printed != text
}

/// A query displays as its text, and a valid RFC query keeps its meaning when extended.
pub fn check_query(text: &str, dialect: Dialect) {
    let sample = json!({"a": [1, "ab", {"a": null, "b": 2.5}], "b": {"c": [[], {}], "length": true}});
    let (parsed, tree) = (bounded(dialect).parse(text), bounded(dialect).syntax_tree(text));
    let (query, tree) = match (parsed, tree) {
        (Ok(query), Ok(tree)) => (query, tree),
        (Err(error), tree) => {
            return assert!(tree.is_err() && error.span().is_none_or(|span| text.get(span).is_some()));
        }
        (Ok(_), Err(error)) => panic!("{text:?} has no tree: {error}"),
    };
    assert_eq!(query.to_string(), text);
    if !text.contains("line") {
        check_trees_agree(&query, &sample);
    }
    drop((query.hint(&sample), query.vacancies(&sample)));
    if dialect == Dialect::Rfc9535 {
        assert_eq!(leaves(&tree), text);
        check_printed(text, &sample);
        let extended =
            bounded(Dialect::Extended).parse(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(answers(&extended, &sample), answers(&query, &sample), "{text:?}");
    }
}
