//! Words for a grammar's refusal: what was found, what was expected, and the usual slips.

use chumsky::error::{Rich, RichPattern};

use crate::error::{Error, ErrorKind, quoted};

pub(super) fn explain(refusal: &Rich<'_, char>, text: &str) -> Error {
    let at = text.floor_char_boundary(refusal.span().start);
    let (before, rest) = text.split_at(at);
    let mut expected: Vec<String> = Vec::new();
    for name in refusal.expected().filter_map(describe) {
        if !expected.contains(&name) {
            expected.push(name);
        }
    }
    let word = &before[before.trim_end_matches(is_word).len()..];
    if expected == ["`(`"] && !word.is_empty() {
        let error = Error::new(ErrorKind::Query, format!("the word {} means nothing here", quoted(word)));
        let help = format!("write '{word}' for the text, or @.{word} for the key");
        return error.with_help(help).at(text, at - word.len()..at);
    }
    let found = match rest.chars().next() {
        None => "",
        Some(first) if is_word(first) => &rest[..rest.len() - rest.trim_start_matches(is_word).len()],
        Some(first) => &rest[..first.len_utf8()],
    };
    let sight =
        if found.is_empty() { "the query ends".to_owned() } else { format!("found {}", quoted(found)) };
    let message = match expected.split_last() {
        None if found.is_empty() => "the query ends too early".to_owned(),
        None => format!("{} is not expected here", quoted(found)),
        Some((only, [])) => format!("expected {only}, but {sight}"),
        Some((last, others)) => format!("expected {} or {last}, but {sight}", others.join(", ")),
    };
    Error::new(ErrorKind::Query, message).at(text, at..at + found.len())
}

/// Adds the help for a slip that people make in JSONPath. Other languages have other spellings.
pub(super) fn with_usual_slip(error: Error, text: &str) -> Error {
    let span = error.span().filter(|_| error.help().is_none());
    match span.and_then(|span| usual_slip(text.get(..span.start)?, text.get(span)?)) {
        Some(help) => error.with_help(help),
        None => error,
    }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn describe(pattern: &RichPattern<'_, char>) -> Option<String> {
    match pattern {
        RichPattern::Label(label) => Some(label.to_string()),
        RichPattern::Identifier(token) => Some(quoted(token)),
        RichPattern::EndOfInput => Some("the end".to_owned()),
        _ => None,
    }
}

fn usual_slip(before: &str, found: &str) -> Option<&'static str> {
    let in_brackets = before.matches('[').count() > before.matches(']').count();
    Some(match (before.chars().next_back(), found) {
        (_, "“" | "”" | "‘" | "’") => "use straight quotes: ' or \"",
        (Some('='), "=") => "equality is `==`",
        (_, "=") if in_brackets => "equality is `==`",
        (_, "=") => "a query only selects; a condition goes in a filter, as in [?@.name == 'web']",
        (_, "and" | "or") => "join conditions with `&&` and `||`",
        (Some('['), "]") => "all children are [*]",
        (Some('.'), "") if before == "." => "the whole document is `$`",
        (Some('.'), "[") => "brackets take no dot ahead of them",
        (Some('.'), "\"" | "'") => "a quoted name goes in brackets: ['name']",
        (Some('['), "@") => "a filter starts with a question mark: [?@.name == 'web']",
        (Some('['), _) if found.starts_with(char::is_alphabetic) => {
            "a name in brackets needs quotes: ['name']"
        }
        (Some('~'), _) if !in_brackets => "`~` gives keys, and must end the query",
        (Some('$'), _) if before == "$" && !found.is_empty() => {
            "a name after `$` needs a dot or brackets: $.name"
        }
        (None, "@") => "a query starts with `$`; `@` is for the inside of a filter",
        (_, "(") if before.ends_with("select") => "a filter is written [?@.name == 'web']",
        (_, "(") => "functions are called inside a filter, as in [?length(@.ports) > 1]",
        (Some(last), _) if is_word(last) && !in_brackets && !found.is_empty() => {
            "a name with other characters goes in brackets and quotes: ['my key']"
        }
        _ => return None,
    })
}
