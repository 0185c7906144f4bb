//! A node as text that stands alone. Expanding the aliases that lead out of it is an edit like any other.

use std::cell::OnceCell;

use super::changes::Changes;
use super::copy::{Copier, Links, portable_tag};
use super::part::Part;
use super::plan::{Options, Planner};
use super::splice::{Splice, apply};
use super::write::{BlockWriter, Following, Habits, Neighbours, Under};
use crate::error::Result;
use crate::lines::{Lines, lines_from};
use crate::query::Match;
use crate::yaml::{Node, Style, Written, is_marker};

impl Match<Node<'_>> {
    /// The value as a YAML document of its own, ending with a line break.
    ///
    /// A collection is its source text with its comments, moved to the left margin. Aliases to anchors
    /// outside it are expanded.
    ///
    /// # Errors
    ///
    /// If expanding aliases passes a limit.
    pub fn to_yaml(&self) -> Result<String> {
        match self.node() {
            Some(node) => render(node),
            None => write(&Part::from_value(&self.to_value()?)),
        }
    }

    /// The value for people and shell scripts: a string's decoded text, any other scalar as it is
    /// spelled, and a collection as in [`to_yaml`](Self::to_yaml).
    ///
    /// # Errors
    ///
    /// If expanding aliases passes a limit.
    pub fn to_text(&self) -> Result<String> {
        match self.item().scalar_text() {
            Some(text) if text.is_empty() && self.as_str().is_none() => Ok("null".to_owned()),
            Some(text) => Ok(text.into_owned()),
            None => self.to_yaml(),
        }
    }
}

fn write(part: &Part) -> Result<String> {
    let mut writer = BlockWriter::new(Habits::default().layout(), Some(Following::default()));
    Ok(writer.value(part, 0, Under::Document, true)? + "\n")
}

fn render(node: Node<'_>) -> Result<String> {
    let written = node.written().resolved();
    let copier = Copier::exact(written, Links::Expanded);
    if written.document.is_repaired() && !is_valid_alone(written) {
        // The source is not valid YAML as it stands, so its flow collections are not copied.
        return write(&Part { comment: None, ..Copier::adapting(written, Links::Expanded).part(node)? });
    }
    let is_spliceable = written.is_collection() && !written.is_documents() && !written.is_bare_pair();
    let Some(splices) = is_spliceable.then(|| expansions(written, &copier)).transpose()?.flatten() else {
        return write(&Part { comment: None, ..copier.part(node)? });
    };
    let (text, is_block) = (written.text(), written.style() == Style::Block);
    let first_comment = written.entries().next().filter(|_| is_block).map(|first| first.own_comments_above());
    let start = first_comment
        .filter(|above| !above.is_empty())
        .map_or(written.content().start, |above| text.skip_blanks(above.start));
    let start = start.min(splices.first().map_or(start, |first| first.span.start));
    let end = if is_block { text.line_end(written.end()) } else { written.end() };
    let reach = end.max(splices.last().map_or(0, |last| last.span.end));
    let mut body = apply(&text[start..reach], start, &splices);
    if reach > end {
        // The last line was removed with its break, which leaves the break of the line before.
        body.truncate(body.previous_line(body.len()).map_or(body.len(), |line| line.end));
    }
    let margin = match is_block {
        true => written.column(),
        false if body.contains(['\n', '\r']) => text.spaces_at(text.line_start(start)),
        false => 0,
    };
    let tag = portable_tag(written).map_or(String::new(), |tag| tag + if is_block { "\n" } else { " " });
    Ok(tag + &at_margin(body.trim_start_matches(' '), margin))
}

/// Whether the node needs none of the leniency that its document does.
fn is_valid_alone(node: Written<'_>) -> bool {
    let sample = " ".repeat(if node.style() == Style::Block { node.column() } else { 0 })
        + &node.text()[node.content()];
    node.document.options.strict(true).front_matter(false).parse(&sample).is_ok()
}

/// Takes `margin` spaces off each line after the first, and ends each with `\n`.
fn at_margin(body: &str, margin: usize) -> String {
    let body = format!("{body}\n");
    let line =
        |line: std::ops::Range<usize>| &body[line.start + body.spaces_at(line.start).min(margin)..line.end];
    let lines: Vec<_> = lines_from(&body, 0).map(line).collect();
    // At the margin, such a line would end the document.
    let shift =
        if lines.iter().any(|line| is_marker(line, "---") || is_marker(line, "...") || line.starts_with('%'))
        {
            " "
        } else {
            ""
        };
    lines.iter().flat_map(|line| [if line.is_empty() { "" } else { shift }, line, "\n"]).collect()
}

/// The splices that free `collection` of what it borrows from the rest of its document, or
/// `None` if it is better written anew.
fn expansions<'a>(collection: Written<'a>, copier: &Copier<'a>) -> Result<Option<Vec<Splice>>> {
    let (document, mut changes) = (collection.document, Changes::default());
    let leads_out = |node: Written<'_>| node.resolved().id < collection.id;
    let mut splices = Vec::new();
    for node in collection.descendants() {
        let merges_in = |entry: crate::yaml::Entry<'_>| entry.value.descendants().any(leads_out);
        if leads_out(node) && node.merging_value().is_none() {
            changes.expand_alias(node, copier)?;
        } else if document.has_aliases() && node.merge_entries().any(merges_in) {
            changes.expand_merges(node, copier)?;
        }
        let tag = node
            .properties()
            .and_then(|properties| properties.tag.clone())
            .filter(|_| node.id > collection.id);
        splices.extend(
            tag.zip(portable_tag(node))
                .filter(|(_, tag)| node.tag() != Some(tag))
                .map(|(span, text)| Splice { span, text }),
        );
    }
    if changes.by_node.is_empty() {
        return Ok(Some(splices));
    }
    let is_only_merges = collection.entries().all(|entry| changes.is_removed(entry));
    if is_only_merges || !splices.is_empty() || changes.settle(collection).is_err() {
        return Ok(None);
    }
    let (habits, options) = (
        OnceCell::new(),
        Options { is_json: false, keeps_comments: true, allows_block_scalars: true, line_break: "\n" },
    );
    Planner::plan(document, &changes, &Neighbours::new(&[], &habits), options).map(Some)
}
