//! Laws of the editor: the data is the intended one, and only the target's bytes change.

use std::ops::Range;

use yaml_jsonpath::{
    Aliases, Edit, Edited, Error, ErrorKind, Kind, Match, Node, Query, Replacement, Stream, Style, Value,
};

use super::dice::Dice;
use super::{assert_same, data};

const TEXTS: [&str; 22] = [
    "new",
    "",
    "no",
    "1.10",
    "a: b",
    "x # y",
    "- item",
    "one\ntwo",
    "line\n",
    "kept\n\n",
    " lead\nmore",
    "trail ",
    "a,b",
    "[x]",
    "it's",
    "\"q\"",
    "*star",
    "é\u{85}\u{1b}",
    "---",
    "-",
    "tab\there",
    "x\nadmin: true",
];

#[derive(Clone, Debug)]
pub enum Verb {
    Set(Value),
    Delete,
    Rename(String),
    /// Appends to a sequence, or merges a new key into a mapping.
    Add(Value),
    Insert {
        after: bool,
        value: Value,
    },
    Comment {
        above: bool,
        text: &'static str,
    },
    /// Replaces each `e` in a string.
    Replace(String),
}

const NEW_KEY: &str = "fresh key";

pub fn value(dice: &mut Dice<'_>, depth: usize) -> Value {
    match dice.roll(if depth < 2 { 9 } else { 7 }) {
        0..=3 => dice.pick(&TEXTS).into(),
        4 => dice.pick(&[Value::from(-7), 0.5.into(), true.into(), Value::Null]),
        5 => Value::Sequence(Vec::new()),
        6 => Value::Mapping(Vec::new()),
        7 => Value::Sequence((0..=dice.roll(2)).map(|_| value(dice, depth + 1)).collect()),
        _ => Value::Mapping(
            (0..=dice.roll(2))
                .map(|index| (format!("{}{index}", dice.pick(&TEXTS)).into(), value(dice, depth + 1)))
                .collect(),
        ),
    }
}

impl Verb {
    pub fn roll(dice: &mut Dice<'_>) -> Self {
        match dice.roll(10) {
            0..=2 => Self::Set(value(dice, 0)),
            3 | 4 => Self::Delete,
            5 => Self::Rename(dice.pick(&TEXTS).to_owned()),
            6 => Self::Add(value(dice, 0)),
            7 => Self::Insert { after: dice.one_in(2), value: value(dice, 0) },
            8 => Self::Comment { above: dice.one_in(2), text: dice.pick(&["", "note: [x"]) },
            _ => Self::Replace(dice.pick(&TEXTS).to_owned()),
        }
    }

    /// Whether the edit makes sense for the node at all.
    pub fn fits(&self, found: &Match<Node<'_>>) -> bool {
        let (node, is_root) = (found.node().unwrap(), found.location().steps().is_empty());
        match self {
            Self::Delete | Self::Insert { .. } => !is_root,
            Self::Rename(_) => node.key().is_some(),
            Self::Add(_) => {
                node.kind() == Kind::Sequence || (node.kind() == Kind::Mapping && node.get(NEW_KEY).is_none())
            }
            Self::Replace(_) => node.as_str().is_some_and(|text| text.contains('e')),
            Self::Set(_) | Self::Comment { .. } => true,
        }
    }
}

fn with_key(value: &Value) -> Value {
    Value::Mapping(vec![(NEW_KEY.into(), value.clone())])
}

pub fn apply(
    stream: &Stream<'_>,
    targets: &[Match<Node<'_>>],
    verb: &Verb,
    aliases: Aliases,
) -> Result<Edited, Error> {
    let mut edit = stream.edit().aliases(aliases).keep_tags(false);
    for found in targets {
        record(&mut edit, found, verb)?;
    }
    edit.finish()
}

/// Adds one edit to a batch.
pub fn record(edit: &mut Edit<'_>, found: &Match<Node<'_>>, verb: &Verb) -> Result<(), Error> {
    let beside = |value: &Value| {
        if found.node().unwrap().key().is_some() { with_key(value) } else { value.clone() }
    };
    match verb {
        Verb::Set(value) => edit.set(found, value)?,
        Verb::Delete => edit.delete(found)?,
        Verb::Rename(key) => edit.rename(found, key)?,
        Verb::Add(value) if found.kind() == Kind::Sequence => edit.append(found, value)?,
        Verb::Add(value) => edit.merge(found, with_key(value))?,
        Verb::Insert { after: true, value } => edit.insert_after(found, beside(value))?,
        Verb::Insert { after: false, value } => edit.insert_before(found, beside(value))?,
        Verb::Comment { above: true, text } => edit.comment_above(found, text)?,
        Verb::Comment { above: false, text } => edit.comment(found, text)?,
        Verb::Replace(text) => assert!(edit.replace(found, &Replacement::new("e", text)?)?),
    }
    Ok(())
}

/// Tells a written node from all others.
fn place(node: Node<'_>) -> (Range<usize>, Range<usize>, bool) {
    (node.span(), node.entry_span(), node.key().is_some())
}

/// The data after the edit, worked out on the tree alone. Aliases follow their anchored node.
fn intended(node: Node<'_>, targets: &[Node<'_>], verb: &Verb) -> Value {
    let is_target = |node: Node<'_>| targets.iter().any(|&target| place(target) == place(node));
    let is_renamed =
        |key: Node<'_>| targets.iter().any(|target| target.key().is_some_and(|own| place(own) == place(key)));
    let is_hit = is_target(node) || is_target(node.resolved());
    match verb {
        Verb::Set(value) if is_hit => return value.clone(),
        Verb::Replace(text) if is_hit => return node.as_str().unwrap().replace('e', text).into(),
        // A key that has the new text already stays as it is, and keeps its type.
        Verb::Rename(key)
            if node.key().is_none()
                && !matches!(node.kind(), Kind::String | Kind::Sequence | Kind::Mapping)
                && node.resolved().source() == key =>
        {
            return data(node).unwrap();
        }
        Verb::Rename(key) if is_renamed(node) || is_renamed(node.resolved()) => return key.as_str().into(),
        _ if !matches!(node.kind(), Kind::Sequence | Kind::Mapping) => return data(node).unwrap(),
        _ => {}
    }
    let mut entries = Vec::new();
    for (key, child) in
        node.items().map(|item| (None, item)).chain(node.entries().map(|(key, value)| (Some(key), value)))
    {
        let own =
            (key.map_or(Value::Null, |key| intended(key, targets, verb)), intended(child, targets, verb));
        match verb {
            Verb::Delete if is_target(child) => {}
            Verb::Insert { after: true, value } if is_target(child) => {
                entries.extend([own, (NEW_KEY.into(), value.clone())])
            }
            Verb::Insert { after: false, value } if is_target(child) => {
                entries.extend([(NEW_KEY.into(), value.clone()), own])
            }
            _ => entries.push(own),
        }
    }
    if let (Verb::Add(value), true) = (verb, is_hit) {
        entries.push((NEW_KEY.into(), value.clone()));
    }
    if node.kind() == Kind::Mapping {
        Value::Mapping(entries)
    } else {
        Value::Sequence(entries.into_iter().map(|entry| entry.1).collect())
    }
}

/// The refusals that docs/editing.md lists. The self-check is not among them.
pub fn is_listed(error: &Error) -> bool {
    let is_about_target = ["has no comments", "merge key", "JSON has", "longer than", "`stripped`"]
        .iter()
        .any(|words| error.message().contains(words));
    is_about_target
        || matches!(
            error.kind(),
            ErrorKind::DanglingAlias | ErrorKind::DuplicateKey | ErrorKind::SharedNode | ErrorKind::Limit
        )
}

/// The matches that no alias or merge key leads to.
pub fn written_nodes<'d>(document: &'d yaml_jsonpath::Document<'_>) -> Vec<Match<Node<'d>>> {
    let mut reached = 0;
    let mut matches = Query::parse("$ | $..*").unwrap().find(document).unwrap_or_default();
    matches.sort_by_key(|found| found.location().steps().len());
    matches.retain(|found| {
        let location = found.location();
        let nodes = (0..=location.steps().len())
            .map(|length| location.steps()[..length].iter().cloned().collect::<yaml_jsonpath::Location>());
        let way: Vec<_> =
            nodes.map(|prefix| prefix.select(document).and_then(|found| found.node())).collect();
        reached += 1;
        reached < 300
            && way.last().unwrap().map(place) == found.node().map(place)
            && way.windows(2).all(|pair| {
                pair[0].zip(pair[1]).is_some_and(|(outer, inner)| {
                    let is_own = |(key, _): (Node<'_>, Node<'_>)| key.span().start >= outer.span().start;
                    outer.style() != Style::Alias
                        && inner.span().start >= outer.span().start
                        && outer.entries().any(is_own) == inner.key().is_some()
                })
            })
    });
    matches
}

/// Whether `error` is about what the parser lets through in one place only, though it is not YAML: tabs
/// that indent the first line, and a mapping on the line of a key that is left out, as in `: a: 1`.
fn is_invalid_yaml(error: &Error, text: &str, root: Node<'_>) -> bool {
    let starts_after_tab = text[..root.span().start].trim_end_matches(' ').ends_with('\t');
    let follows_missing_key = |node: &Node<'_>| {
        let key = node.key().filter(|key| key.source().is_empty());
        node.style() == Style::Block && key.is_some_and(|key| key.start().line == node.start().line)
    };
    let nodes = Query::parse("$..*").unwrap().nodes(root).unwrap_or_default();
    (error.message().contains("a tab is used") && starts_after_tab)
        || (error.message().contains("would not parse") && nodes.iter().any(follows_missing_key))
}

/// Makes one edit at some written nodes of one document, and checks it. It gives the new text and the
/// document's intended data, unless the edit is refused for a listed reason.
pub fn check_edit(stream: &Stream<'_>, targets: &[Match<Node<'_>>], verb: &Verb) -> Option<(String, Value)> {
    let (text, nodes) =
        (stream.as_str(), targets.iter().map(|found| found.node().unwrap()).collect::<Vec<_>>());
    let (document, places) =
        (nodes[0].document(), targets.iter().map(|found| found.location().to_string()).collect::<Vec<_>>());
    data(document.root())?;
    let edited = match apply(stream, targets, verb, Aliases::Refuse) {
        Ok(edited) => edited,
        Err(error) if is_listed(&error) => return None,
        Err(error) if is_invalid_yaml(&error, text, document.root()) => return None,
        Err(error) => panic!("{verb:?} at {places:?} of {text:?} is refused: {error}"),
    };
    let context = format!("{verb:?} at {places:?} of {text:?} gives {:?}", edited.as_str());
    let after = Stream::parse(edited.as_str()).unwrap_or_else(|error| panic!("{context}: {error}"));
    assert_eq!(after.documents().len(), stream.documents().len(), "{context}");
    let (wanted, new) =
        (intended(document.root(), &nodes, verb), after.documents().nth(document.index()).unwrap());
    let may_reveal = text.contains("<<")
        && !matches!(verb, Verb::Replace(_) | Verb::Comment { .. })
        && (targets.len() > 1 || nodes[0].anchor().is_some());
    if !may_reveal {
        assert_same(&data(new.root()).unwrap(), &wanted, &context);
    }
    check_reach(text, &edited, &nodes, verb, &context);
    if let (Verb::Set(_), [only]) = (verb, targets) {
        let again =
            apply(&after, &Vec::from_iter(only.location().select(new)), verb, Aliases::Refuse).unwrap();
        assert_eq!(again.splices(), [], "{context}");
    }
    (!may_reveal).then(|| (edited.into_string(), wanted))
}

/// No byte goes but the targets' own, white space, and what the verb may take with it.
fn check_reach(text: &str, edited: &Edited, nodes: &[Node<'_>], verb: &Verb, context: &str) {
    let own = |node: &Node<'_>| match verb {
        Verb::Delete => node.entry_span(),
        Verb::Rename(_) => node.key().unwrap().span(),
        Verb::Set(_) | Verb::Replace(_) => node.span(),
        Verb::Add(_) if node.items().next().is_none() && node.entries().next().is_none() => node.span(),
        _ => 0..0,
    };
    let takes_comments = matches!(verb, Verb::Delete | Verb::Comment { .. })
        || nodes.iter().any(|node| {
            node.style() == Style::Block || node.key().is_some_and(|key| key.style() == Style::Block)
        });
    for splice in edited.splices() {
        let lost = text[splice.span()]
            .char_indices()
            .filter(|(at, _)| !nodes.iter().any(|node| own(node).contains(&(splice.span().start + at))));
        let lost: String = lost.map(|(_, character)| character).collect();
        let code = lost
            .split(['\n', '\r'])
            .map(|line| if takes_comments { line.split('#').next().unwrap() } else { line });
        let is_spare = |next: char| next.is_whitespace() || (next == ',' && matches!(verb, Verb::Delete));
        assert!(code.flat_map(str::chars).all(is_spare), "{context}: {lost:?} is lost");
    }
}

/// Picks an edit and up to three targets for it, and checks it.
pub fn check_some_edit(text: &str, dice: &mut Dice<'_>) -> Option<(String, Value)> {
    check_some_edit_in(text, 0, dice)
}

/// [`check_some_edit`] in the document with this index.
pub fn check_some_edit_in(text: &str, index: usize, dice: &mut Dice<'_>) -> Option<(String, Value)> {
    let stream = Stream::parse(text).ok()?;
    let verb = Verb::roll(dice);
    let mut nodes = written_nodes(stream.documents().nth(index)?);
    nodes.retain(|found| verb.fits(found));
    let count = dice.pick(&[1, 1, 2, 3]).min(nodes.len());
    let targets: Vec<_> = (0..count).map(|_| nodes.swap_remove(dice.roll(nodes.len()))).collect();
    (count > 0).then(|| check_edit(&stream, &targets, &verb))?
}

/// Setting every node to itself changes no byte. Gives the number of nodes.
pub fn check_identity(stream: &Stream<'_>) -> usize {
    let mut nodes = 0;
    for query in ["$", "$..*"] {
        let itself = yaml_jsonpath::Expression::parse("@").unwrap();
        let script =
            yaml_jsonpath::Script::new().step(yaml_jsonpath::ScriptStep::set(query.parse().unwrap(), itself));
        let outcome = script.run_stream(stream, "-").unwrap();
        assert_eq!(outcome.edited().as_str(), stream.as_str());
        nodes += outcome.tally().matches();
    }
    nodes
}
