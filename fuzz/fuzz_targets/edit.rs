//! Edits to any YAML: the data is the intended one, and the self-check never has to refuse.
//! On generated documents, independent edits also commute, and a sort can be undone.
//!
//! The first bytes choose the edit. The rest is the YAML, or steers the generator of documents.
#![no_main]

#[path = "../../tests/laws/mod.rs"]
mod laws;

use crate::laws::dice::Dice;

const CHOICES: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, rest)) = bytes.split_at_checked(CHOICES) else { return };
    let text =
        str::from_utf8(rest).map_or_else(|_| laws::documents::document(&mut Dice(rest)), str::to_owned);
    laws::editing::check_some_edit(&laws::without_kubernetes_objects(&text), &mut Dice(choices));
    let generated = laws::documents::document(&mut Dice(rest));
    laws::slots::check_sort_and_back(&generated, &mut Dice(choices));
    laws::slots::check_edits_commute(&generated, &mut Dice(choices));
});
