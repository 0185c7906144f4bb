//! Documents inside strings, in every style of scalar.

use std::time::Instant;

use yaml_jsonpath::{Inside, Query, Script, ScriptStep};

use crate::laws::dice::Dice;
use crate::laws::inside::{WRAPPINGS, Wrapping, check_edit, check_own_strings, check_places, some_step};
use crate::suites::corpus;
use crate::{run, split};

#[test]
fn an_edit_inside_a_string_is_that_edit_on_its_text() {
    let judged = run(600, |dice| {
        let (mut dice, text) = split(dice);
        let Some(step) = some_step(&text, &mut dice) else { return false };
        WRAPPINGS.into_iter().filter(|&wrapping| check_edit(&text, wrapping, &step)).count() >= 5
    });
    assert!(judged > 0.4, "only {judged} of the edits were made in most styles");
}

#[test]
fn so_it_is_in_the_styles_that_hold_no_indentation() {
    let texts =
        ["k1: one two three\n\nk2: [a, 'b c', d] # note\nk3: é\n", "a few words here\nand there", "x,y"];
    for wrapping in [Wrapping::Single, Wrapping::Plain] {
        let judged = run(300, |dice| {
            let text = dice.pick(&texts);
            some_step(text, dice).is_some_and(|step| check_edit(text, wrapping, &step))
        });
        assert!(judged > 0.1, "only {judged} of the edits were made in {wrapping:?}");
    }
}

#[test]
fn so_it_is_in_the_strings_of_a_generated_document() {
    let judged = run(1000, |dice| {
        let (mut dice, text) = split(dice);
        check_own_strings(&text, &mut dice)
    });
    assert!(judged > 0.2, "only {judged} of the edits were made");
}

#[test]
fn inner_nodes_have_their_places_in_the_file() {
    let judged = run(200, |dice| {
        let (_, text) = split(dice);
        WRAPPINGS.into_iter().map(|wrapping| check_places(&text, wrapping)).sum::<usize>() > 0
    });
    assert!(judged > 0.5, "only {judged} of the documents had words");
}

#[test]
fn the_cost_grows_with_the_size_of_the_string() {
    for wrapping in WRAPPINGS.into_iter().filter(|&wrapping| wrapping != Wrapping::Plain) {
        let inside = Inside::new(Query::parse("data.file").unwrap()).base64(wrapping == Wrapping::Base64);
        let script = Script::new().step(ScriptStep::set(Query::parse("$.*").unwrap(), "new").inside(inside));
        let seconds = |entries: usize| {
            let text: String = (0..entries).map(|index| format!("k{index}: some old words\n")).collect();
            let file = wrapping.around(&text).unwrap();
            let start = Instant::now();
            assert_eq!(script.run(&file).unwrap().tally().matches(), entries);
            start.elapsed().as_secs_f64()
        };
        // Another test may hold the processor during any one try.
        assert!((0..3).any(|_| seconds(4000) < 25.0 * seconds(400)), "{wrapping:?}");
    }
}

#[test]
#[ignore = "needs the real files"]
fn so_it_is_for_real_files() {
    let mut judged = 0;
    let files = corpus();
    for (index, (_, text)) in files.iter().enumerate() {
        let choices: Vec<_> =
            (1..25).map(|at| (index * 31 + at * at * (index + 7)).to_le_bytes()[0]).collect();
        let Some(step) = some_step(text, &mut Dice(&choices)) else { continue };
        judged += WRAPPINGS.into_iter().filter(|&wrapping| check_edit(text, wrapping, &step)).count();
    }
    assert!(judged > 3 * files.len(), "only {judged} edits were made in {} files", files.len());
}
