//! An action that ends a value may take the line break after it, and so join the next line to the value.

use hashbrown::HashMap;

use super::refusal;
use crate::base::error::Result;
use crate::base::lines::Lines;
use crate::yaml::{Action, Document, lex};

/// Refuses a text in which such an action has come to stand ahead of a line, wherever it has been moved.
pub(in crate::edit) fn check_joins(document: &Document<'_>, new_text: &str) -> Result<()> {
    let Some((old, surroundings)) = document.actions().zip(document.piece.template) else { return Ok(()) };
    let text = &*document.text;
    let takes_break = |action: &&Action| {
        let ends_value = !action.is_hidden && text.ends_line(action.span.end);
        ends_value && (action.trims_after(text) || old.needs_blank_line(action.span.end, text))
    };
    // For the source of each, the first that has it, and how many lines it joins already.
    let mut known: HashMap<&str, (&Action, usize)> = HashMap::new();
    for action in old.list.iter().filter(takes_break) {
        known.entry(&text[action.span.clone()]).or_insert((action, 0));
    }
    if known.is_empty() {
        return Ok(());
    }
    for action in old.list.iter().filter(|action| joins(action, text)) {
        known.entry(&text[action.span.clone()]).and_modify(|(_, count)| *count += 1);
    }
    let new = lex(new_text, surroundings.language).unwrap_or_default();
    for action in new.iter().filter(|action| joins(action, new_text)) {
        match known.get_mut(&new_text[action.span.clone()]) {
            Some((first, 0)) => {
                return Err(refusal(document, first.span.start, |line| {
                    format!("the action on line {line} would take its line break, and run into the next line")
                }));
            }
            Some((_, count)) => *count -= 1,
            None => {}
        }
    }
    Ok(())
}

/// Whether the action ends a line that has more on it, and text follows in the white space that it takes.
fn joins(action: &Action, text: &str) -> bool {
    let end = action.span.end;
    let is_followed = match action.trims_after(text) {
        true => !text[end..].trim_start().is_empty(),
        false => !text.ends_line(text.next_line(end)),
    };
    !text.starts_line(action.span.start) && text.ends_line(end) && is_followed
}
