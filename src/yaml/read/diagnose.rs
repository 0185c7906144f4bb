//! Names the cause of a text that cannot be read, in the words of someone who has to mend it.

use std::ops::Range;

use yaml_rust2::scanner::ScanError;

use super::cursor::{property_end, quoted_end};
use super::repair::Repaired;
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limits::too_deep;
use crate::base::lines::{BOM, Lines, is_space, lines_from};
use crate::base::scalar::is_json;
use crate::yaml::tree::arena::{Arena, Style, flag};
use crate::yaml::tree::document_span::DocumentSpan;

/// An error, and the part of the document's text that it is about.
pub(super) type Fault = (Error, Range<usize>);

fn fault(message: impl Into<String>, help: &str, span: Range<usize>) -> Fault {
    (Error::new(ErrorKind::Yaml, message).with_help(help), span)
}

pub(super) fn binary_file() -> Error {
    Error::new(ErrorKind::Encoding, "the input holds a NUL byte")
        .with_help("this looks like a binary file, not YAML")
}

/// Finds a control character. YAML forbids them, and the parser would take a NUL for the end.
pub(super) fn control_character(text: &str) -> Option<Fault> {
    let is_control = |byte: u8| (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
    // With no early exit, this loop is vectorized.
    if text.bytes().fold(0, |found, byte| found | u8::from(is_control(byte))) == 0 {
        return None;
    }
    let at = text.bytes().position(is_control)?;
    Some(match text.byte(at) {
        0 => (binary_file(), at..at + 1),
        byte => fault(
            format!("the control character U+{byte:04X} is not allowed in YAML"),
            &format!("write it as \\x{byte:02x} inside double quotes"),
            at..at + 1,
        ),
    })
}

/// Finds the markers of a merge conflict, which can pass for a plain scalar.
pub(super) fn merge_conflict(text: &str) -> Option<Fault> {
    memchr::memchr(b'<', text.as_bytes())?;
    let at_margin = |marker: &str| {
        memchr::memmem::find_iter(text.as_bytes(), marker)
            .find(|&at| text.starts_line(at) && text.skip_blanks_back(at) == at)
    };
    let start = at_margin("<<<<<<<")?;
    let message = "the file has an unresolved merge conflict";
    at_margin("=======")
        .map(|_| fault(message, "resolve it and remove the markers", start..text.line_end(start)))
}

const IDEOGRAPHIC_SPACE: char = '\u{3000}';

fn is_false_space(character: char) -> bool {
    matches!(
        character,
        '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{205f}' | IDEOGRAPHIC_SPACE | '\u{feff}'
    )
}

fn false_space(text: &str, at: usize) -> Option<Fault> {
    let character = text[at..].chars().next().filter(|&first| is_false_space(first))?;
    let span = at..at + character.len_utf8();
    if text[at..].starts_with(BOM) {
        return Some(fault("a byte order mark (U+FEFF) stands inside the document", "remove it", span));
    }
    let name = if character == '\u{a0}' { "a no-break space" } else { "a Unicode space" };
    let message = format!("{name} (U+{:04X}) is used as indentation or as a separator", u32::from(character));
    Some(fault(message, "replace it with an ordinary space", span))
}

/// Whether a plain key would be refused for a look-alike of a space, if it were the first on its line.
pub(crate) fn is_misread_at_margin(key: &str) -> bool {
    false_space_in(key, true).is_some()
}

/// Where the first line of a plain scalar, which starts a line of the text, has a misleading space.
fn false_space_in(line: &str, is_key: bool) -> Option<usize> {
    // Chinese and Japanese paragraphs start with this space. Ahead of a key or a dash it is indentation.
    let words = line.trim_start_matches([IDEOGRAPHIC_SPACE, ' ']);
    if line.is_ascii() || (line.starts_with(IDEOGRAPHIC_SPACE) && !is_key && !words.starts_with("- ")) {
        return None;
    }
    let after_dash = line.starts_with('-').then_some(1);
    let after_key = line.find([':', ' ']).filter(|&at| line.byte(at) == b':').map(|colon| colon + 1);
    [Some(0), after_dash, after_key].into_iter().flatten().find(|&at| line[at..].starts_with(is_false_space))
}

/// Finds what parses, but surely not as its writer meant: a plain scalar that takes in a look-alike
/// of a space ahead of a line's text, or after the dash or colon that was to start a node.
pub(super) fn misread(arena: &Arena, text: &str) -> Option<Fault> {
    arena.records.iter().filter(|record| record.style == Style::Plain).find_map(|record| {
        let start = record.start as usize;
        if text[start..record.end as usize].is_ascii() {
            return None;
        }
        let line = text[start..record.end as usize].lines().next()?;
        let offset = false_space_in(line, record.has(flag::KEY))?;
        if text.starts_line(start) { false_space(text, start + offset) } else { None }
    })
}

/// Where the parser's error is in `feed`, which it was given after `lines_ahead` other lines. Only
/// its line and column can be trusted.
pub(super) fn offset_of(error: &ScanError, lines_ahead: usize, feed: &str) -> usize {
    let line = error.marker().line();
    let column = error.marker().col();
    match lines_from(feed, 0).nth(line.saturating_sub(1 + lines_ahead)) {
        Some(line) => {
            feed[line.clone()].char_indices().nth(column).map_or(line.end, |(at, _)| line.start + at)
        }
        None => feed.trim_end().len(),
    }
}

/// Explains why the parser gave up at `at`, saying `complaint`.
pub(super) fn refusal(
    text: &str,
    piece: &DocumentSpan,
    at: usize,
    complaint: &str,
    repaired: &Repaired,
) -> Fault {
    let at = text.floor_char_boundary(at);
    if complaint.contains("recursion limit") {
        return (too_deep(usize::from(u8::MAX)), at..at + 1);
    }
    let not_yaml = merge_conflict(text).or_else(|| template(text, at)).or_else(|| foreign_line(text, at));
    let not_yaml = not_yaml.or_else(|| {
        comment_above_json(text, text.skip_trivia(text.len() - text.trim_start_matches(BOM).len()))
    });
    if let Some(fault) = not_yaml.or_else(|| bad_space(text, at)) {
        return fault;
    }
    if complaint.contains("unknown anchor") {
        return missing_anchor(text, piece, at, repaired);
    }
    if let Some(spare) = repaired.spare.filter(|&spare| spare <= at) {
        let closer = char::from(text.byte(spare));
        let opener = if closer == ']' { '[' } else { '{' };
        let message = format!("this `{closer}` has no `{opener}` to close");
        return fault(message, "remove it, or put the value in quotes if it is text", spare..spare + 1);
    }
    if let Some(open) = repaired.unclosed.filter(|&open| open <= at) {
        let (opener, closer) = match text.byte(open) {
            b'[' => ('[', ']'),
            b'{' => ('{', '}'),
            quote => (char::from(quote), char::from(quote)),
        };
        return fault(
            format!("this `{opener}` is never closed"),
            &format!("add the missing `{closer}`"),
            open..open + 1,
        );
    }
    reworded(text, at, complaint)
}

fn missing_anchor(text: &str, piece: &DocumentSpan, at: usize, repaired: &Repaired) -> Fault {
    let span = at..property_end(text, at).min(text.len());
    let alias = &text[span.clone()];
    let name = alias.trim_start_matches('*');
    let below = repaired.anchors.get(name).or_else(|| repaired.anchors.get(name.strip_suffix(':')?));
    let help = if let Some(&anchor) = below {
        let line = piece.origin.advanced(text, 0, anchor).line;
        format!("its anchor is further down, on line {line}: move that above the alias")
    } else if let Some(stray) = piece.stray_aliases.iter().find(|stray| stray.at == at) {
        format!(
            "its anchor is in an earlier document, on line {}, and an anchor does not reach past `---`",
            stray.anchor_line
        )
    } else {
        "put the text in quotes if it is not meant as an alias".to_owned()
    };
    fault(format!("the alias {} has no anchor ahead of it in this document", quoted(alias)), &help, span)
}

/// Finds `//` or `/* */` lines at `start` with JSON under them. Together they can pass for one plain scalar.
pub(super) fn comment_above_json(text: &str, start: usize) -> Option<Fault> {
    let is_comment = |line: &str| line.starts_with("//") || (line.starts_with("/*") && line.ends_with("*/"));
    let first = start..text.line_end(start);
    if !is_comment(text[first.clone()].trim_end()) {
        return None;
    }
    let data = lines_from(text, start)
        .find(|line| !text.ends_line(line.start) && !is_comment(text[line.clone()].trim()))?;
    (is_json(&text[data.clone()]) || is_json(&text[data.start..])).then(|| foreign_comment(text, first))
}

fn foreign_comment(text: &str, line: Range<usize>) -> Fault {
    let opener = &text[line.start..line.start + 2];
    let message = format!("`{opener}` starts no comment: neither YAML nor JSON has comments of this kind");
    fault(message, "remove it, or in YAML start it with `#`", line)
}

/// Finds the first sign of a template, unless the error comes earlier and so has another cause.
fn template(text: &str, at: usize) -> Option<Fault> {
    let seen = &text[..text.line_end(at)];
    // `${{ … }}` is an expression of GitHub Actions, whose files are valid YAML.
    let is_template =
        |&start: &usize| matches!(seen.byte(start + 1), b'{' | b'%') && !seen[..start].ends_with('$');
    let on_line = text.line_start(at);
    let mut starts = memchr::memchr_iter(b'{', seen.as_bytes()).filter(is_template);
    let start = starts.find(|&start| {
        start >= on_line
            || !seen[..seen.skip_blanks_back(start)].ends_with(['"', '\'']) && stands_as_node(seen, start)
    })?;
    let message =
        format!("{} starts a template expression, which is not YAML", quoted(&text[start..start + 2]));
    Some(fault(
        message,
        "the file is a template: render it first, with `helm template` for example",
        start..start + 2,
    ))
}

/// Finds a line of another language, where the error is or just above it: such a line can pass for the
/// start of a plain scalar.
fn foreign_line(text: &str, at: usize) -> Option<Fault> {
    let start = text.line_start(at);
    let above = std::iter::successors(text.previous_line(start), |line| text.previous_line(line.start));
    let lines =
        lines_from(text, start).take(1).chain(above.filter(|line| !text.ends_line(line.start)).take(1));
    lines.map(|line| text.skip_blanks(line.start)..line.end).find_map(|line| {
        match text[line.clone()].as_bytes() {
            [b'`', b'`', b'`', ..] => Some(fault(
                "this is a Markdown code fence, not YAML",
                "remove the fences around the text",
                line,
            )),
            [b'/', b'/', ..] | [b'/', b'*', b' ' | b'*', ..] | b"/*" => Some(foreign_comment(text, line)),
            _ => None,
        }
    })
}

/// Whether what starts at `at` is where a key or a value would start.
fn stands_as_node(text: &str, at: usize) -> bool {
    text.starts_line(at) || text[..text.skip_blanks_back(at)].ends_with([':', '-'])
}

/// Finds a tab or a false space in the offending line or in its neighbours, where a scalar's error
/// is reported.
fn bad_space(text: &str, at: usize) -> Option<Fault> {
    let start = text.line_start(at);
    let lines = lines_from(text, start).take(2).chain(text.previous_line(start));
    lines.filter(|line| !text.ends_line(line.start)).find_map(|line| {
        let content = text.skip_blanks(line.start);
        if text.byte(content) != b'#'
            && let Some(tab) = text[line.start..content].find('\t')
        {
            let span = line.start + tab..line.start + tab + 1;
            return Some(fault("a tab is used as indentation", "YAML is indented with spaces only", span));
        }
        let separators = text[line.clone()].match_indices([':', '-']).map(|(at, _)| line.start + at + 1);
        std::iter::once(content).chain(separators).find_map(|at| false_space(text, at))
    })
}

/// The colon of a line such as `key:value` just above `at`, which starts a scalar that runs on.
fn tight_colon(text: &str, at: usize) -> Option<usize> {
    // After another `: ` on the same line, the fault is that line's own.
    let own = Some(text.line_start(at)).filter(|&start| !text[start..at].contains(": "))?;
    let line = text.previous_line(own).filter(|line| !text[line.clone()].contains(": "))?;
    let start = text.skip_blanks(line.start);
    let colon =
        start + text[start..line.end].find(|next: char| !next.is_alphanumeric() && !"-_.".contains(next))?;
    let is_tight = colon > start && text.byte(colon) == b':' && !is_space(text.byte(colon + 1));
    (is_tight && !text[colon..].starts_with("://")).then_some(colon)
}

fn long_key(span: Range<usize>) -> Fault {
    fault(
        "a key is longer than 1,024 characters",
        "write it as `? key`, with `: value` on the next line",
        span,
    )
}

fn stray_colon(text: &str, at: usize) -> Fault {
    if at - text.line_start(at) > 1024 {
        long_key(at..at + 1)
    } else if let Some(colon) = tight_colon(text, at) {
        fault(
            "this `:` has no space after it, so its line is read as text",
            "add the space",
            colon..colon + 1,
        )
    } else {
        let help = "check the indentation, or put the value in quotes if it holds `: `";
        fault("a `:` cannot start a value here", help, at..at + 1)
    }
}

fn reworded(text: &str, at: usize, complaint: &str) -> Fault {
    const ALIGN: &str = "line it up with the entries that it belongs to";
    let says = |phrase: &str| complaint.contains(phrase);
    let here = at..at + 1;
    if says("mapping values are not allowed") {
        stray_colon(text, at)
    } else if says("simple key") {
        let line = unfinished_key(text, at);
        if line.len() > 1024 {
            return long_key(line);
        }
        fault(
            "this line is neither `key: value` nor a list item",
            "add the missing `: `, or indent the line",
            line,
        )
    } else if says("did not find expected key") || says("expected '-' indicator") || says("indentation") {
        // For a key, the parser points at its colon.
        let start = if text.byte(at) == b':' { text.skip_blanks(text.line_start(at)) } else { at };
        fault("this does not fit the indentation of the lines above it", ALIGN, start..here.end)
    } else if says("escape") || says("hexadecimal") {
        let span = at..quoted_end(text, at.min(text.len().saturating_sub(1))).unwrap_or(at + 1);
        fault("this string has an invalid escape", "write a backslash as `\\\\`, or use single quotes", span)
    } else if says("<document start>") && !text[..at].contains('%') {
        fault(
            "more text follows the end of the document",
            "put a line `---` between documents, or each JSON value on one line",
            here,
        )
    } else if says("invalid trailing content") {
        fault(
            "text follows the closing quote",
            "quote the whole value, and escape the quotes inside it",
            here,
        )
    } else if says("unexpected character") {
        fault(
            format!("a plain scalar cannot start with `{}`", char::from(text.byte(at))),
            "put it in quotes",
            here,
        )
    } else {
        let cause = match complaint.split_once(", ") {
            Some((context, cause)) if context.starts_with("while") => cause,
            _ => complaint,
        };
        (Error::new(ErrorKind::Yaml, format!("invalid YAML: {cause}")), here)
    }
}

/// The parser notices a missing colon only at the next token, so the line at fault is the one before.
fn unfinished_key(text: &str, at: usize) -> Range<usize> {
    let mut line = text.line_start(at)..text.line_end(at);
    let mut passed = !text.starts_line(at);
    while !passed || text[..line.end].skip_trivia(line.start) == line.end {
        let Some(previous) = text.previous_line(line.start) else { break };
        (line, passed) = (previous, true);
    }
    line.start + text[line.clone()].bytes().take_while(|&byte| is_space(byte)).count()..line.end
}
