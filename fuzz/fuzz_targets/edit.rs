//! Edits to any YAML: the data is the intended one, and the self-check never has to refuse.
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
    laws::editing::check_some_edit(&text, &mut Dice(choices));
});
