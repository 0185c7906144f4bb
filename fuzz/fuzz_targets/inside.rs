//! Documents inside strings: an edit gives the text that it gives on a file, and places are the file's.
//!
//! The first bytes choose the edit. The rest is the YAML, or steers the generator of documents. It is tried as
//! the inner text, and as a file whose own strings are entered.
#![no_main]

#[path = "../../tests/laws/mod.rs"]
mod laws;

use crate::laws::dice::Dice;
use crate::laws::inside::{WRAPPINGS, check_edit, check_own_strings, check_places, some_step};

const CHOICES: usize = 12;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choices, rest)) = bytes.split_at_checked(CHOICES) else { return };
    let text =
        str::from_utf8(rest).map_or_else(|_| laws::documents::document(&mut Dice(rest)), str::to_owned);
    let mut dice = Dice(choices);
    let wrapping = dice.pick(&WRAPPINGS);
    check_places(&text, wrapping);
    check_own_strings(&text, &mut Dice(choices));
    if let Some(step) = some_step(&text, &mut dice) {
        check_edit(&text, wrapping, &step);
    }
});
