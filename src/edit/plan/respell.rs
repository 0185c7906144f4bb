//! Replacing parts of a string where they stand, so that its wrapping and its escapes stay.

use std::ops::Range;

use super::Planner;
use crate::edit::request::Respelling;
use crate::edit::write::{Context, fits_plain, is_printable};
use crate::lines::{Lines, is_break, is_space};
use crate::location::push_quoted;
use crate::scalar::{Kind, is_string_everywhere, plain_kind};
use crate::yaml::{Stream, Style, Written};

type Edit = (Range<usize>, String);

impl Planner<'_> {
    /// The edits to the source, if the scalar's style can hold the new text.
    pub(super) fn respell(&self, node: Written<'_>, respelling: &Respelling) -> Option<Vec<Edit>> {
        let (old, new) = (node.scalar().filter(|_| node.alias().is_none())?, &respelling.part.scalar()?.text);
        let source = &self.text[node.content()];
        if node.style() == Style::Plain {
            // What YAML 1.1 took for a date or a boolean before may go on being one.
            if !(is_string_everywhere(new) || (plain_kind(new) == Kind::String && !is_string_everywhere(old)))
            {
                return None;
            }
            if source == old {
                let context = if node.in_flow() { Context::Flow } else { Context::Block };
                return fits_plain(new, context).then(|| vec![(node.content(), new.clone())]);
            }
        }
        let boundaries = align(node, old)?;
        let in_source = |at: usize| {
            boundaries.binary_search_by_key(&at, |pair| pair.0).ok().map(|index| boundaries[index].1)
        };
        let indent = node.block_scalar().map(|block| block.indent);
        let words = respelling.edits.iter().flat_map(|(span, text)| narrowed(old, span.clone(), text));
        let edits = words.map(|(span, text)| {
            Some((in_source(span.start)?..in_source(span.end)?, escape(text, node.style(), indent)?))
        });
        let edits: Vec<Edit> = edits.collect::<Option<_>>()?;
        let (mut spelled, mut at) = (String::new(), node.content().start);
        for (span, text) in &edits {
            spelled.extend([&self.text[at..span.start], text]);
            at = span.end;
        }
        reads_as(node, &(spelled + &self.text[at..node.end()]), new).then_some(edits)
    }
}

/// Splits an edit into the least that changes: word by word if the white space stays the same.
fn narrowed<'t>(value: &str, span: Range<usize>, text: &'t str) -> Vec<(Range<usize>, &'t str)> {
    const SPACE: [char; 3] = [' ', '\t', '\n'];
    let old = &value[span.clone()];
    let pieces: Vec<_> = match old.matches(SPACE).eq(text.matches(SPACE)) {
        true => old.split(SPACE).zip(text.split(SPACE)).collect(),
        false => vec![(old, text)],
    };
    let common = |pairs: &mut dyn Iterator<Item = (char, char)>| {
        pairs.take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum::<usize>()
    };
    let mut start = span.start;
    let narrow = |(old, new): (&str, &'t str)| {
        let head = common(&mut old.chars().zip(new.chars()));
        let tail = common(&mut old[head..].chars().rev().zip(new[head..].chars().rev()));
        let span = start + head..start + old.len() - tail;
        start += old.len() + 1;
        (old != new).then(|| (span, &new[head..new.len() - tail]))
    };
    pieces.into_iter().filter_map(narrow).collect()
}

fn escape(text: &str, style: Style, block_indent: Option<usize>) -> Option<String> {
    if style == Style::DoubleQuoted {
        let mut quoted = String::new();
        push_quoted(&mut quoted, text, '"', |next| !is_printable(next));
        return Some(quoted[1..quoted.len() - 1].to_owned());
    }
    let fits = text
        .chars()
        .all(|next| is_printable(next) || next == '\t' || (next == '\n' && block_indent.is_some()));
    fits.then(|| match (style, block_indent) {
        (Style::SingleQuoted, _) => text.replace('\'', "''"),
        (_, Some(indent)) => {
            // To fold to one line break, it takes two.
            let line_break =
                format!("{}\n{}", if style == Style::Folded { "\n" } else { "" }, " ".repeat(indent));
            let blank_line = format!("\n{}\n", " ".repeat(indent));
            text.replace('\n', &line_break).replace(&blank_line, "\n\n").replace(&blank_line, "\n\n")
        }
        _ => text.to_owned(),
    })
}

/// Pairs of an offset in the value and the same place in the source, for each place where one can cut.
fn align(node: Written<'_>, value: &str) -> Option<Vec<(usize, usize)>> {
    let (text, style, block) = (node.text(), node.style(), node.block_scalar());
    let quote = usize::from(matches!(style, Style::SingleQuoted | Style::DoubleQuoted));
    let start = match &block {
        Some(block) => Some(text.next_line(block.header.end) + block.indent)
            .filter(|_| block.has_content && !value.starts_with('\n'))?,
        None => node.content().start + quote,
    };
    let (source, mut pairs) = (&text[..node.end() - quote], vec![(0, start)]);
    let run =
        |text: &str, at: usize| text.as_bytes()[at..].iter().take_while(|&&byte| is_space(byte)).count();
    let (mut read, mut at) = (0, start);
    while at < source.len() {
        let width = value.get(read..)?.chars().next().map_or(0, char::len_utf8);
        let blank = &source[at..at + run(source, at)];
        let (gives, takes) = match (source.byte(at), style) {
            (b'\\', Style::DoubleQuoted) if is_break(source.byte(at + 1)) => {
                (0, source.skip_blanks(source.next_line(at)) - at)
            }
            (b'\\', Style::DoubleQuoted) => match source.byte(at + 1) {
                b'x' => (width, 4),
                b'u' => (width, if width == 4 { 12 } else { 6 }),
                b'U' => (width, 10),
                _ => (width, 2),
            },
            (b'\'', Style::SingleQuoted) => (1, 2),
            _ if !blank.contains(['\n', '\r']) => (width, width.max(1)),
            // In a block scalar, blanks at the end of a line and beyond its indentation are content.
            (b' ' | b'\t', _) if block.is_some() => (1, 1),
            _ if block.is_some() => {
                let folded = &value[read..read + run(value, read)];
                let deeper = if folded.contains('\n') {
                    folded.len() - folded.trim_end_matches([' ', '\t']).len()
                } else {
                    0
                };
                (folded.len() - deeper, blank.len().checked_sub(deeper).filter(|&length| length > 0)?)
            }
            _ => ((blank.replace("\r\n", "\n").matches(['\n', '\r']).count() - 1).max(1), blank.len()),
        };
        (read, at) = (read + gives, at + takes);
        pairs.pop_if(|last| last.0 == read);
        pairs.push((read, at));
    }
    Some(pairs)
}

/// Whether `spelled`, standing where `node` does, is one scalar of that style with this value.
fn reads_as(node: Written<'_>, spelled: &str, value: &str) -> bool {
    let sample = match node.parent_column() {
        _ if node.in_flow() => format!("[{spelled}]"),
        Some(column) => format!("{}- {spelled}\n", " ".repeat(column)),
        None => format!("--- {spelled}\n"),
    };
    let holds = |stream: Stream<'_>| {
        let [document] = &stream.documents[..] else { return false };
        let scalar = document.written(document.written(0).ids().end - 1);
        let is_whole = scalar.id <= 1 && scalar.content().len() == spelled.len();
        is_whole && scalar.style() == node.style() && scalar.scalar() == Some(value)
    };
    Stream::parse(&sample).is_ok_and(holds)
}
