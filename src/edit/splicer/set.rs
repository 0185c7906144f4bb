//! Replacing one node.

use std::ops::Range;

use super::speller::SourceEdit;
use super::{SpliceOrder, Splicer};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::Lines;
use crate::edit::changes::ReplacementNode;
use crate::edit::new_node::{Body, NewNode, properties};
use crate::edit::request::{Purpose, Respelling};
use crate::edit::template::keep_margins;
use crate::edit::write::{Context, FlowStyle, LONGEST_IMPLICIT_KEY, Rows, Under, spell_inline, spell_json};
use crate::yaml::{CommentSlot, Style, Written};

fn is_implicit_key(node: Written<'_>) -> bool {
    node.is_key() && node.indicator().is_none()
}

pub(super) fn under(node: Written<'_>) -> Under {
    match node.entry() {
        None => Under::Document,
        Some(entry) if entry.key.is_some_and(is_implicit_key) => Under::Key,
        Some(_) => Under::Dash,
    }
}

impl Splicer<'_> {
    pub(super) fn set(
        &mut self,
        node: Written<'_>,
        new: &ReplacementNode,
        comment: Option<&[String]>,
    ) -> Result<()> {
        let typed =
            if self.options.is_json { None } else { new.value.comment.as_ref().map(std::slice::from_ref) };
        let comment = comment.or(typed);
        let spelling = new.respelling.as_ref().and_then(|respelling| {
            self.edits_among_actions(node, respelling).or_else(|| self.respell(node, respelling))
        });
        let keeps_flow =
            node.style() == Style::Flow && node.entry_count() > 0 && new.value.kind().is_collection();
        let first_line_end = if let Some(edits) = spelling {
            let holds_lines = node.style().is_block_scalar()
                && new.respelling.as_ref().is_some_and(|own| own.purpose == Purpose::InnerDocument);
            for (span, text) in edits {
                let text = if holds_lines { keep_margins(self.document, text) } else { text };
                self.splice(SpliceOrder::Content, span, text);
            }
            None
        } else if node.id == 0 && self.document.is_empty() {
            return self.fill_document(node, &new.value);
        } else if comment == typed && self.set_excerpt(node, new) {
            return Ok(());
        } else if self.options.is_json || node.in_flow() || is_implicit_key(node) || keeps_flow {
            self.set_inline(node, new)?;
            None
        } else {
            self.set_in_block(node, new)?
        };
        match (comment, first_line_end.and_then(|end| CommentSlot::after(self.text, end))) {
            (Some(lines), Some(slot)) => self.fill_slot(node, slot, lines),
            // The only places that a block collection has for it went with its entries.
            (Some(_), None) if node.style() == Style::Block => {}
            (Some(lines), None) => self.comment(node, lines),
            (None, _) => {}
        }
        Ok(())
    }

    /// The edits to a plain scalar that holds actions, which may neither be written anew nor put in quotes.
    fn edits_among_actions(&self, node: Written<'_>, respelling: &Respelling) -> Option<Vec<SourceEdit>> {
        let content = node.content();
        let actions = self.document.actions_in(content.clone());
        if node.style() != Style::Plain || actions.is_empty() || node.scalar()? != &self.text[content.clone()]
        {
            return None;
        }
        let in_source = |(span, text): &(Range<usize>, String)| {
            (content.start + span.start..content.start + span.end, text.clone())
        };
        Some(respelling.edits.iter().map(in_source).collect())
    }

    /// Writes a moved node's own bytes over `node`, unless something of that must stay. Says whether it did.
    fn set_excerpt(&mut self, node: Written<'_>, new: &ReplacementNode) -> bool {
        let value = &new.value;
        if value.excerpt.is_none() || node.in_flow() {
            return false;
        }
        let leaves_something = (&new.anchor, &new.tag) != (&value.anchor, &value.tag)
            || (node.comment().is_some() && value.comment.is_none());
        if leaves_something {
            return false;
        }
        let Some((indicator, parent)) = node.indicator().zip(node.parent_column()) else { return false };
        let end = self.text.line_end(node.end());
        let mut writer = self.writer(node, Some(end));
        let Some(text) = writer.excerpt(value, parent, under(node), true) else { return false };
        let text = keep_margins(self.document, text);
        self.splice(SpliceOrder::Content, indicator.end..end, text + self.final_break(&writer, end));
        true
    }

    /// Writes the root of an empty document, after its comments.
    fn fill_document(&mut self, root: Written<'_>, value: &NewNode) -> Result<()> {
        let end = self.text.len();
        let mut writer = self.writer(root, None);
        let body = if self.options.is_json {
            FlowStyle::new(true).content(value, None)?
        } else {
            writer.value(value, 0, Under::Document, true)?
        };
        let text = if self.text.line_start(end) == end {
            body + "\n"
        } else {
            format!("\n{body}{}", self.final_break(&writer, end))
        };
        self.splice(SpliceOrder::Content, end..end, text);
        Ok(())
    }

    /// Changes the anchor and the tag. What the node had no place for is given back, to go ahead of the
    /// content.
    pub(super) fn set_properties(&mut self, node: Written<'_>, new: &ReplacementNode) -> String {
        let wanted = if self.options.is_json {
            String::new()
        } else {
            properties(new.anchor.as_deref(), new.tag.as_deref())
        };
        let Some(old) = node.properties() else { return wanted };
        if (node.anchor(), node.tag()) == (new.anchor.as_deref(), new.tag.as_deref()) {
            return String::new();
        }
        let Range { start, end } = old.span;
        match node.indicator().filter(|indicator| !self.text.spans_lines(indicator.end..start)) {
            _ if !wanted.is_empty() => self.splice(SpliceOrder::Content, start..end, wanted),
            Some(indicator) if self.text.byte(indicator.end) == b' ' => self.delete(indicator.end..end),
            _ if node.is_empty() => self.delete(start..end),
            _ => self.delete(start..self.text.skip_blanks(end)),
        }
        String::new()
    }

    /// What must stand between an empty node's lead and its new content.
    pub(super) fn opening(&self, node: Written<'_>) -> String {
        if !node.is_empty() {
            return String::new();
        }
        let key = node.entry().and_then(|entry| entry.key).filter(|key| key.id != node.id);
        let opening = match (node.lead_end(), key) {
            (Some(_), _) => " ",
            // A colon right after an alias, an anchor or a tag would be part of it.
            (None, Some(key)) if key.alias().is_some() || key.is_empty() => " : ",
            (None, Some(_)) => ": ",
            (None, None) => "",
        };
        opening.to_owned()
    }

    /// Sets a node that must stay in flow style: in a flow collection, in JSON, or as an implicit key.
    fn set_inline(&mut self, node: Written<'_>, new: &ReplacementNode) -> Result<()> {
        let json = self.options.is_json;
        let value = &*new.value;
        // `{"a":1}` needs no space after its colon only as long as the key is in quotes or brackets.
        let colon = node.is_key().then(|| node.entry_of_key().value.indicator()).flatten();
        let is_adjacent =
            colon.is_some_and(|colon| node.in_flow() && !b" \t\r\n,]}".contains(&self.text.byte(colon.end)));
        let old = Some(if is_adjacent && node.style() != Style::SingleQuoted {
            Style::DoubleQuoted
        } else {
            node.style()
        });
        let mut content = match &value.body {
            Body::Scalar(scalar) if json => spell_json(scalar, node.is_key())?,
            Body::Scalar(_) if value.is_bare_tag() => String::new(),
            Body::Scalar(scalar) => {
                spell_inline(scalar, if node.in_flow() { Context::Flow } else { Context::Block }, old)
            }
            _ if node.is_key() => {
                FlowStyle::new(json).key(&NewNode::from(value.body.clone()), Context::Flow)?
            }
            _ => {
                let mut style = FlowStyle::around(node, json).with_rows(self.rows_for(node));
                style.margin = style.rows.as_ref().map(|rows| rows.margin.clone());
                style.content(value, old)?
            }
        };
        let in_braces =
            node.parent().is_some_and(|parent| parent.style() == Style::Flow && !parent.is_bare_pair());
        if is_implicit_key(node) && !in_braces && content.len() > LONGEST_IMPLICIT_KEY {
            return Err(Error::new(
                ErrorKind::Value,
                format!("a key outside braces cannot be longer than {LONGEST_IMPLICIT_KEY} bytes"),
            ));
        }
        if let Some(pair) = node.parent()
            && pair.is_bare_pair()
            && value.kind().is_collection()
        {
            self.brace(pair);
        }
        let properties = self.set_properties(node, new);
        if !properties.is_empty() {
            content = format!("{properties} {content}");
        }
        let loses_lead = node.properties().is_some()
            && node.indicator().is_none()
            && new.anchor.is_none()
            && new.tag.is_none();
        let mut span = node.content();
        // The comments in an empty collection stay, and so does its closing bracket after them.
        if node.is_collection()
            && node.entry_count() == 0
            && matches!(&value.body, Body::Collection(new) if new.kind == node.kind())
            && !node.comments_inside().is_empty()
        {
            span.end = span.start + 1;
            content.truncate(content[..content.len() - 1].trim_end().len());
        }
        self.splice(
            SpliceOrder::Content,
            span,
            if loses_lead { content } else { self.opening(node) + &content },
        );
        Ok(())
    }

    /// The line-by-line layout for a collection that takes the place of `node`, if it is to have one.
    fn rows_for(&self, node: Written<'_>) -> Option<Rows> {
        match node.parent().filter(|parent| parent.style() == Style::Flow) {
            Some(parent) if node.entry_count() == 0 => {
                Some(self.inner_rows(parent)?.at(self.text, node.content().start))
            }
            _ => Rows::of(node),
        }
    }

    /// Gives a node that has no anchor one.
    pub(super) fn add_anchor(&mut self, node: Written<'_>, name: &str) {
        let start = node.span().start;
        let (at, text) = match node.lead_end() {
            _ if node.properties().is_some() => (start, format!("&{name} ")),
            // Ahead of `key: value` the anchor would be the key's, so the pair gets braces.
            _ if node.is_bare_pair() => {
                self.brace(node);
                (start, format!("&{name} "))
            }
            _ if node.is_empty() => (start, format!("{}&{name} ", self.opening(node)).trim_end().to_owned()),
            _ if node.style() != Style::Block => (start, format!("&{name} ")),
            Some(lead) if !node.follows_lead() => (lead, format!(" &{name}")),
            // On the line of the first key, the anchor would be that key's.
            _ => (start, format!("&{name}\n{}", " ".repeat(node.column()))),
        };
        self.splice(SpliceOrder::Anchor, at..at, text);
    }
}
