//! Finds the actions of a text.

use std::ops::Range;

use super::action::{Action, Role, keyword, role_of};
use super::syntax::Language;
use crate::base::lines::{Lines, is_break};

/// The actions in order, or the place of the first that is never closed.
pub(crate) fn lex(text: &str, language: Language) -> Result<Vec<Action>, Range<usize>> {
    let mut actions = Vec::new();
    let mut at = 0;
    while let Some(start) = next_opener(text, at, language) {
        at = end_of_action(text, start, language).ok_or(start..start + 2)?;
        let source = &text[start..at];
        let mut action =
            Action { span: start..at, role: role_of(source, language), is_hidden: false, margin: 0 };
        if source.starts_with("{%") && keyword(source) == "raw" {
            let closer = end_of_raw(text, at).ok_or(start..at)?;
            if text.spans_lines(at..closer.start) {
                at = closer.start;
            } else {
                // On one line it is a way to spell text, and so a single piece of a scalar.
                at = closer.end;
                action = Action { span: start..at, role: Role::Output, ..action };
            }
        }
        actions.push(action);
    }
    Ok(actions)
}

fn next_opener(text: &str, from: usize, language: Language) -> Option<usize> {
    let braces = memchr::memchr_iter(b'{', &text.as_bytes()[from..]);
    braces.map(|offset| from + offset).find(|&at| match text.byte(at + 1) {
        b'{' => true,
        b'%' | b'#' => language == Language::Jinja,
        _ => false,
    })
}

fn end_of_action(text: &str, start: usize, language: Language) -> Option<usize> {
    let after = |from: usize, closer: &str| Some(from + text[from..].find(closer)? + closer.len());
    let code = start + 2;
    match text.byte(start + 1) {
        b'#' => after(code, "#}"),
        b'%' => end_of_code(text, code, b"%}", language),
        _ if language == Language::Go && text[code..].trim_start_matches(['-', ' ']).starts_with("/*") => {
            after(after(code, "*/")?, "}}")
        }
        _ => end_of_code(text, code, b"}}", language),
    }
}

/// The end of the first `closer` that is in no string, nor in a Jinja dictionary.
fn end_of_code(text: &str, mut at: usize, closer: &[u8], language: Language) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut braces = 0_usize;
    loop {
        if braces == 0 && bytes.get(at..)?.starts_with(closer) {
            return Some(at + closer.len());
        }
        at = match (*bytes.get(at)?, language) {
            (b'`', Language::Go) => at + 2 + memchr::memchr(b'`', &bytes[at + 1..])?,
            (b'"' | b'\'', _) => end_of_string(bytes, at, language)?,
            // Go has no braces of its own, so this opens the next action.
            (b'{', Language::Go) if text.byte(at + 1) == b'{' => return None,
            (b'{', Language::Jinja) => {
                braces += 1;
                at + 1
            }
            (b'}', Language::Jinja) => {
                braces = braces.saturating_sub(1);
                at + 1
            }
            _ => at + 1,
        };
    }
}

fn end_of_string(bytes: &[u8], start: usize, language: Language) -> Option<usize> {
    let mut at = start + 1;
    loop {
        match *bytes.get(at)? {
            b'\\' => at += 2,
            byte if byte == bytes[start] => return Some(at + 1),
            byte if is_break(byte) && language == Language::Go => return None,
            _ => at += 1,
        }
    }
}

/// The next `{% endraw %}`.
fn end_of_raw(text: &str, from: usize) -> Option<Range<usize>> {
    let is_end = |&start: &usize| text[start + 2..].trim_start_matches(['-', '+', ' ']).starts_with("endraw");
    let start = text[from..].match_indices("{%").map(|(offset, _)| from + offset).find(is_end)?;
    Some(start..end_of_action(text, start, Language::Jinja)?)
}
