//! Edits of several kinds in one batch, and edits past the first document.

use std::cmp::Reverse;

use yaml_jsonpath::{Edited, Error, Location, Stream};

use crate::laws::dice::Dice;
use crate::laws::documents;
use crate::laws::editing::{self, Verb};
use crate::{as_json, run, second_opinion, split};

/// The text after one batch, unless that is refused for a listed reason.
fn batch(text: &str, edits: &[(Location, Verb)]) -> Option<String> {
    let stream = Stream::parse(text).unwrap();
    let document = stream.documents().next().unwrap();
    let attempt = || -> Result<Edited, Error> {
        let mut edit = stream.edit().keep_tags(false);
        for (location, verb) in edits {
            editing::record(&mut edit, &location.select(document).unwrap(), verb)?;
        }
        edit.finish()
    };
    match attempt() {
        Ok(edited) => Some(edited.into_string()),
        Err(error) if editing::is_listed(&error) => None,
        Err(error) => panic!("{edits:?} of {text:?} is refused: {error}"),
    }
}

/// Edits of which none is inside another. The last in the text comes first, so that making them one
/// by one moves no target.
fn separate_edits(text: &str, dice: &mut Dice<'_>) -> Vec<(Location, Verb)> {
    let stream = Stream::parse(text).unwrap();
    let document = stream.documents().next().unwrap();
    let mut free = editing::written_nodes(document);
    free.retain(|found| !found.location().steps().is_empty());
    let mut edits = Vec::new();
    for _ in 0..4 {
        let verb = Verb::roll(dice);
        let fitting: Vec<_> = free.iter().filter(|found| verb.fits(found)).collect();
        if fitting.is_empty() {
            continue;
        }
        let chosen = dice.pick(&fitting).location();
        free.retain(|found| {
            found.location().steps().iter().zip(chosen.steps()).any(|(one, other)| one != other)
        });
        edits.push((chosen, verb));
    }
    edits.sort_by_key(|(location, _)| {
        Reverse(location.select(document).unwrap().node().unwrap().entry_span().start)
    });
    edits
}

#[test]
fn a_mixed_batch_gives_the_data_of_its_edits_one_by_one() {
    let judged = run(1500, |dice| {
        let (mut dice, text) = split(dice);
        let edits = separate_edits(&text, &mut dice);
        let together = batch(&text, &edits);
        let one_by_one = edits.chunks(1).try_fold(text.clone(), |text, edit| batch(&text, edit));
        let Some((together, one_by_one)) = together.zip(one_by_one) else { return false };
        // Compared as text, so that the order of keys counts.
        assert_eq!(
            second_opinion(&together).to_string(),
            second_opinion(&one_by_one).to_string(),
            "{edits:?} of {text:?} gives {together:?}"
        );
        edits.len() > 1
    });
    assert!(judged > 0.5, "only {judged} of the batches were judged");
}

#[test]
fn an_edit_of_a_later_document_leaves_the_others_alone() {
    let judged = run(1000, |dice| {
        let (mut choices, target) = split(dice);
        let reversed: Vec<_> = dice.0.iter().rev().copied().collect();
        let mut others = Dice(&reversed);
        let before = documents::join(&[documents::document(&mut others)]);
        let after = documents::join(&[documents::document(&mut others)]);
        let text = format!("{before}{}{after}", documents::join(&[target]));
        let Some((edited, intended)) = editing::check_some_edit_in(&text, 1, &mut choices) else {
            return false;
        };
        let middle = edited.strip_prefix(&before).and_then(|rest| rest.strip_suffix(&after));
        let middle = middle.unwrap_or_else(|| panic!("{text:?} became {edited:?}"));
        assert_eq!(second_opinion(middle), as_json(&intended), "{text:?} became {edited:?}");
        true
    });
    assert!(judged > 0.8, "only {judged} of the edits were made");
}
