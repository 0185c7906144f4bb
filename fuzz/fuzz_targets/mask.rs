//! Any text as a Go and as a Jinja template: nothing panics, and an edit keeps the other actions.
//!
//! The first bytes choose the edit. The rest is the template.
#![no_main]

#[path = "../../tests/laws/mod.rs"]
mod laws;

use std::ops::Range;

use yaml_jsonpath::{Aliases, Document, Query, ReadOptions, Stream, TemplateSyntax};

use crate::laws::dice::Dice;
use crate::laws::editing::{Verb, apply};

const CHOICES: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, rest)) = bytes.split_at_checked(CHOICES) else { return };
    let Ok(text) = str::from_utf8(rest) else { return };
    for syntax in [TemplateSyntax::Go, TemplateSyntax::Jinja] {
        let options = ReadOptions::new().unrendered(syntax);
        match options.parse(text) {
            Ok(stream) => {
                assert_eq!(stream.edit().finish().unwrap().as_str(), text);
                for document in stream.documents().take(3) {
                    check_some_edit(&stream, document, syntax, &mut Dice(choices));
                }
            }
            Err(error) => assert!(text.get(error.span().unwrap()).is_some(), "{error}"),
        }
    }
});

fn check_some_edit(
    stream: &Stream<'_>,
    document: &Document<'_>,
    syntax: TemplateSyntax,
    dice: &mut Dice<'_>,
) {
    let text = stream.as_str();
    let Ok(matches) = Query::parse("$..*").unwrap().find(document.root()) else { return };
    for node in matches.iter().filter_map(|found| found.node()) {
        assert_eq!(text.get(node.span()), Some(node.source()));
        assert!(text.get(node.entry_span()).is_some());
    }
    if matches.is_empty() {
        return;
    }
    let found = &matches[dice.roll(matches.len())];
    let verb = Verb::roll(dice);
    if !verb.fits(found) {
        return;
    }
    let Ok(edited) = apply(stream, std::slice::from_ref(found), &verb, Aliases::default()) else { return };
    // A text that is read as plain YAML, since its braces do not balance, may come to balance.
    let stays_plain = Stream::parse(text).is_ok() && Stream::parse(edited.as_str()).is_ok();
    if !stays_plain && let Err(error) = ReadOptions::new().unrendered(syntax).parse(edited.as_str()) {
        panic!("{verb:?} gave {:?}: {error}", edited.as_str());
    }
    // With anchors, an edit may rightly reach other nodes.
    if matches.iter().any(|other| other.node().is_some_and(|node| node.anchor().is_some())) {
        return;
    }
    let node = found.node().unwrap();
    let target = match verb {
        Verb::Add(_) | Verb::Insert { .. } => 0..0,
        Verb::Set(_) | Verb::Delete | Verb::Rename(_) | Verb::Comment { .. } | Verb::Replace(_) => {
            node.entry_span()
        }
    };
    let mut rest = edited.as_str();
    for action in
        simple_actions(text).filter(|action| action.end <= target.start || target.end <= action.start)
    {
        let Some((_, after)) = rest.split_once(&text[action.clone()]) else {
            panic!("{verb:?} lost the action at {action:?}: {:?}", edited.as_str());
        };
        rest = after;
    }
}

/// The `{{ … }}` that can be told without a lexer. Those after a `#` may go with a node's comments.
fn simple_actions(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices("{{").filter_map(|(start, _)| {
        let (code, _) = text[start + 2..].split_once("}}")?;
        let is_simple = code.chars().all(|next| next.is_ascii_alphanumeric() || " .$|-".contains(next));
        let is_comment = text[..start].rsplit(['\n', '\r']).next()?.contains('#');
        (is_simple && !is_comment).then_some(start..start + code.len() + 4)
    })
}
