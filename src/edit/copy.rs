//! A written node as new content, with its comments and style.

use std::ops::Range;

use hashbrown::HashSet;

use super::part::{Body, Collection, Form, NewEntry, Part, Scalar, Shape};
use crate::error::Result;
use crate::limits::{Budget, deeper};
use crate::lines::{Lines, lines_from};
use crate::node::{Item, budget_of};
use crate::scalar::Kind;
use crate::yaml::{CORE_TAG_PREFIX, Entry, Node, Style, Written, is_json};

/// What becomes of anchors and aliases in a copy.
pub(crate) enum Links<'a> {
    Kept,
    /// Anchors go. Aliases stay, but for these names, which stand for more than one node.
    Detached(HashSet<&'a str>),
    /// Anchors go, and aliases and merge keys give way to what they stand for.
    Expanded,
}

pub(crate) struct Copier<'a> {
    links: Links<'a>,
    /// Whether flow collections stay so in block context.
    keeps_flow: bool,
    /// Whether strings lose their quotes, which JSON only has because it must.
    unquotes: bool,
    budget: Budget,
}

impl<'a> Copier<'a> {
    /// For a node that moves within its document.
    pub(crate) fn exact(within: Written<'a>, links: Links<'a>) -> Self {
        Self { links, keeps_flow: true, unquotes: false, budget: budget_of(within.node()) }
    }

    /// For a node of another text, which is to look like its new neighbours.
    pub(crate) fn adapting(value: Written<'a>, links: Links<'a>) -> Self {
        let is_json =
            |node: Written<'_>| node.style() == Style::Flow && is_json(&node.text()[node.content()]);
        let unquotes = is_json(value) || value.parent().is_some_and(is_json);
        Self { keeps_flow: false, unquotes, ..Self::exact(value, links) }
    }

    pub(crate) fn part(&self, node: Node<'a>) -> Result<Part> {
        self.part_at(node, 0)
    }

    pub(crate) fn entry(&self, key: Node<'a>, value: Node<'a>) -> Result<NewEntry> {
        self.entry_at(Some(key), value, 0)
    }

    fn part_at(&self, node: Node<'a>, depth: usize) -> Result<Part> {
        Item::Node(node).pay(&self.budget, depth)?;
        let (written, source) = (node.written(), node.written().resolved());
        let comment = written.comment().map(|comment| written.text()[comment].trim_end().to_owned());
        let stays_alias = |name: &&str| match &self.links {
            Links::Kept => true,
            Links::Detached(ambiguous) => !ambiguous.contains(name),
            Links::Expanded => false,
        };
        if let Some(name) = written.alias().filter(stays_alias) {
            return Ok(Part { comment, ..Body::Alias(name.to_owned(), node.kind()).into() });
        }
        let body = match source.scalar() {
            Some(text) => {
                Body::Scalar(Scalar { text: text.to_owned(), kind: source.kind(), form: self.form(source) })
            }
            None => Body::Collection(deeper(|| self.collection(node.resolved(), depth))?),
        };
        // A comment after the opening bracket is part of a verbatim copy.
        let is_inside = written.comment().is_some_and(|comment| written.content().contains(&comment.start));
        let is_verbatim = matches!(body, Body::Collection(Collection { shape: Shape::Verbatim(_), .. }));
        let anchor = source.anchor().filter(|_| matches!(self.links, Links::Kept)).map(str::to_owned);
        Ok(Part {
            anchor,
            tag: portable_tag(source),
            comment: comment.filter(|_| !(is_inside && is_verbatim)),
            body,
        })
    }

    fn form(&self, scalar: Written<'_>) -> Form {
        let (text, source) = (scalar.text(), &scalar.text()[scalar.content()]);
        match (scalar.style(), scalar.block_scalar()) {
            (Style::Plain, _) => Form::Plain,
            _ if self.unquotes => Form::Free,
            (Style::Folded, Some(block)) => {
                let lines = lines_from(&text[..block.end], text.next_line(block.header.end));
                let mut lines: Vec<_> =
                    lines.map(|line| text[line].get(block.indent..).unwrap_or_default().to_owned()).collect();
                while lines.pop_if(|line| line.is_empty()).is_some() {}
                Form::Folded(lines)
            }
            (Style::Literal, _) => Form::Literal,
            (style, _) => Form::Quoted(style, (!source.contains(['\n', '\r'])).then(|| source.to_owned())),
        }
    }

    fn collection(&self, node: Node<'a>, depth: usize) -> Result<Collection> {
        let written = node.written();
        let entries: Vec<_> = match (&self.links, node.kind()) {
            (_, Kind::Sequence) => node.items().map(|item| (None, item)).collect(),
            (Links::Expanded, _) => node.entries().map(|(key, value)| (Some(key), value)).collect(),
            _ => written
                .entries()
                .map(|entry| (entry.key.map(|key| node.inner(key)), node.inner(entry.value)))
                .collect(),
        };
        let entries = entries
            .into_iter()
            .map(|(key, value)| self.entry_at(key, value, depth + 1))
            .collect::<Result<_>>()?;
        let shape = if self.keeps_flow && written.style() == Style::Flow {
            self.flow_shape(written)
        } else {
            Shape::Free
        };
        let below = match written.entries().last() {
            // Deeper in, these lines are the ones over the next entry.
            Some(last) if depth == 0 && written.style() == Style::Block => {
                let text = written.text();
                let end = match written.entry().zip(written.parent_column()) {
                    Some((entry, column)) => entry.end_of_comments_below(column),
                    None if self.keeps_flow => text.line_end(written.end()),
                    None => written.document.cut.body_end,
                };
                let mut lines = loose_lines(text, last.value.end()..end);
                lines.retain(|line| !line.is_empty());
                lines
            }
            _ => Vec::new(),
        };
        Ok(Collection { kind: node.kind(), entries, shape, below })
    }

    fn flow_shape(&self, flow: Written<'_>) -> Shape {
        let is_portable = |node: Written<'_>| {
            let links_fit =
                matches!(self.links, Links::Kept) || (node.alias().is_none() && node.anchor().is_none());
            links_fit && portable_tag(node).as_deref() == node.tag()
        };
        if flow.is_bare_pair() || !flow.descendants().skip(1).all(is_portable) {
            return Shape::Flow;
        }
        let (source, margin) = (&flow.text()[flow.content()], flow.parent_column().unwrap_or(0));
        let lines = lines_from(source, 0)
            .map(|line| source[line.start + source.spaces_at(line.start).min(margin)..line.end].to_owned());
        Shape::Verbatim(lines.collect())
    }

    fn entry_at(&self, key: Option<Node<'a>>, value: Node<'a>, depth: usize) -> Result<NewEntry> {
        let entry = Entry { key: key.map(Node::written), value: value.written() };
        let (text, start) = (entry.value.text(), entry.span().start);
        let above = match entry.head().previous_sibling() {
            _ if entry.head().id == 0 => Vec::new(),
            // At the top of a text of its own, all that stands over the first entry is the value's.
            None if entry.head().id == 1 && !self.keeps_flow => comment_lines(text, 0..start),
            None if entry.head().id == 1 => comment_lines(text, entry.own_comments_above()),
            _ => loose_lines(text, entry.floor()..text.skip_blanks_back(start)),
        };
        let key =
            key.map(|key| self.part_at(key, depth)).transpose()?.map(|key| Part { comment: None, ..key });
        Ok(NewEntry { above, key, value: self.part_at(value, depth)? })
    }
}

/// The tag in a spelling that does not depend on its document's `%TAG` directives.
pub(crate) fn portable_tag(node: Written<'_>) -> Option<String> {
    let (spelled, full) = node.tag().zip(node.full_tag())?;
    let means =
        spelled.strip_prefix("!!").map_or(spelled.to_owned(), |core| format!("{CORE_TAG_PREFIX}{core}"));
    let stands_alone =
        means == full || spelled.starts_with("!<") || (spelled.contains('%') && spelled.rfind('!') < Some(2));
    Some(if stands_alone { spelled.to_owned() } else { format!("!<{full}>") })
}

pub(crate) fn comment_lines(text: &str, range: Range<usize>) -> Vec<String> {
    let lines = lines_from(&text[..range.end], range.start).map(|line| text[line].trim());
    lines.filter(|line| line.starts_with('#')).map(str::to_owned).collect()
}

/// The whole lines within `range`, after the one that it starts in, that are comments or blank.
fn loose_lines(text: &str, range: Range<usize>) -> Vec<String> {
    let text = &text[..range.end.max(range.start)];
    let lines = lines_from(text, text.next_line(range.start)).map(|line| text[line].trim());
    lines.filter(|line| line.is_empty() || line.starts_with('#')).map(str::to_owned).collect()
}
