//! Go's `indent` also indents its first line, so its action must stand at the margin.

use crate::base::lines::Lines;
use crate::yaml::{Action, Document, lex};

/// New text for `document`, without the blanks ahead of each action that must stand at the margin.
pub(in crate::edit) fn keep_margins(document: &Document<'_>, text: String) -> String {
    let Some(surroundings) = document.piece.template else { return text };
    let mut kept = String::new();
    let mut at = 0;
    for action in lex(&text, surroundings.language).unwrap_or_default() {
        let start = action.span.start;
        let margin = text.skip_blanks_back(start);
        if action.needs_margin(&text, surroundings.language) && text[..margin].ends_with('\n') {
            kept += &text[at..margin];
            at = start;
        }
    }
    kept + &text[at..]
}

/// Whether an action that must stand at the margin follows a key or a dash.
pub(super) fn is_off_margin(document: &Document<'_>, action: &Action, text: &str) -> bool {
    let ahead = text[text.line_start(action.span.start)..action.span.start].trim_end();
    let needs_margin =
        document.piece.template.is_some_and(|around| action.needs_margin(text, around.language));
    needs_margin && ahead.ends_with([':', '-'])
}
