//! Replacing one node.

use std::ops::Range;

use super::{Planner, Turn};
use crate::edit::changes::New;
use crate::edit::part::{Body, Collection, Form, Part, Scalar, properties};
use crate::edit::write::{
    BlockWriter, Content, Context, FlowStyle, LONGEST_IMPLICIT_KEY, Rows, Under, spell_inline, spell_json,
};
use crate::error::{Error, ErrorKind, Result};
use crate::lines::Lines;
use crate::yaml::{CommentSlot, Style, Written};

/// Where a node stands in block context.
struct Place<'a> {
    node: Written<'a>,
    under: Under,
    /// The column of the collection that holds it.
    parent: usize,
    /// Whether the new node has an anchor or a tag.
    has_properties: bool,
}

fn is_implicit_key(node: Written<'_>) -> bool {
    node.is_key() && node.indicator().is_none()
}

impl Planner<'_> {
    pub(super) fn set(&mut self, node: Written<'_>, new: &New, comment: Option<&[String]>) -> Result<()> {
        let typed = new.part.comment.as_ref().filter(|_| !self.options.is_json).map(std::slice::from_ref);
        let comment = comment.or(typed);
        let spelling = new.respelling.as_ref().and_then(|respelling| self.respell(node, respelling));
        let keeps_flow =
            node.style() == Style::Flow && node.entry_count() > 0 && new.part.kind().is_collection();
        let first_line_end = if let Some(edits) = spelling {
            edits.into_iter().for_each(|(span, text)| self.splice(Turn::Content, span, text));
            None
        } else if node.id == 0 && self.document.is_empty() {
            return self.fill_document(node, &new.part);
        } else if self.options.is_json || node.in_flow() || is_implicit_key(node) || keeps_flow {
            self.set_inline(node, new)?;
            None
        } else {
            self.set_in_block(node, new)?
        };
        match (comment, first_line_end.and_then(|end| CommentSlot::after(self.text, end))) {
            (Some(lines), Some(slot)) => self.fill_slot(node, slot, lines),
            (Some(lines), None) => self.comment(node, lines),
            (None, _) => {}
        }
        Ok(())
    }

    /// Writes the root of an empty document, after its comments.
    fn fill_document(&mut self, root: Written<'_>, part: &Part) -> Result<()> {
        let end = self.text.len();
        let mut writer = self.writer(root, None);
        let body = if self.options.is_json {
            FlowStyle::new(true).content(part, None)?
        } else {
            writer.value(part, 0, Under::Document, true)?
        };
        let text = if self.text.line_start(end) == end {
            body + "\n"
        } else {
            format!("\n{body}{}", self.final_break(&writer, end))
        };
        self.splice(Turn::Content, end..end, text);
        Ok(())
    }

    /// Changes the anchor and the tag. What the node had no place for is given back, to go ahead of the
    /// content.
    fn set_properties(&mut self, node: Written<'_>, new: &New) -> String {
        let wanted = if self.options.is_json {
            String::new()
        } else {
            properties(new.anchor.as_deref(), new.tag.as_deref())
        };
        let Some(old) = node.properties() else { return wanted };
        if (node.anchor(), node.tag()) == (new.anchor.as_deref(), new.tag.as_deref()) {
            return String::new();
        }
        let (start, end) = (old.span.start, old.span.end);
        match node.indicator().filter(|indicator| !self.text.spans_lines(indicator.end..start)) {
            _ if !wanted.is_empty() => self.splice(Turn::Content, start..end, wanted),
            Some(indicator) if self.text.byte(indicator.end) == b' ' => self.delete(indicator.end..end),
            _ if node.is_empty() => self.delete(start..end),
            _ => self.delete(start..self.text.skip_blanks(end)),
        }
        String::new()
    }

    /// What must stand between an empty node's lead and its new content.
    fn opening(&self, node: Written<'_>) -> String {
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
    fn set_inline(&mut self, node: Written<'_>, new: &New) -> Result<()> {
        let (json, part) = (self.options.is_json, &*new.part);
        // `{"a":1}` needs no space after its colon only as long as the key is in quotes or brackets.
        let colon = node.is_key().then(|| node.entry_of_key().value.indicator()).flatten();
        let is_adjacent =
            colon.is_some_and(|colon| node.in_flow() && !b" \t\r\n,]}".contains(&self.text.byte(colon.end)));
        let old = Some(if is_adjacent && node.style() != Style::SingleQuoted {
            Style::DoubleQuoted
        } else {
            node.style()
        });
        let mut content = match &part.body {
            Body::Scalar(scalar) if json => spell_json(scalar, node.is_key())?,
            Body::Scalar(scalar) => {
                spell_inline(scalar, if node.in_flow() { Context::Flow } else { Context::Block }, old)
            }
            _ if node.is_key() => FlowStyle::new(json).key(&Part::from(part.body.clone()), Context::Flow)?,
            _ => FlowStyle::around(node, json).with_rows(self.rows_for(node)).content(part, old)?,
        };
        let in_braces =
            node.parent().is_some_and(|parent| parent.style() == Style::Flow && !parent.is_bare_pair());
        if is_implicit_key(node) && !in_braces && content.len() > LONGEST_IMPLICIT_KEY {
            return Err(Error::new(
                ErrorKind::Value,
                format!("a key outside braces cannot be longer than {LONGEST_IMPLICIT_KEY} bytes"),
            ));
        }
        if let Some(pair) =
            node.parent().filter(|parent| parent.is_bare_pair() && part.kind().is_collection())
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
            && part.kind() == node.kind()
            && !node.comments_inside().is_empty()
        {
            span.end = span.start + 1;
            content.truncate(content[..content.len() - 1].trim_end().len());
        }
        self.splice(Turn::Content, span, if loses_lead { content } else { self.opening(node) + &content });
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

    /// Sets a value in block context, and tells where the code on its first line ends.
    fn set_in_block(&mut self, node: Written<'_>, new: &New) -> Result<Option<usize>> {
        let parent = node.parent_column().unwrap_or(0);
        let under = match node.entry() {
            None => Under::Document,
            Some(entry) if entry.key.is_some_and(is_implicit_key) => Under::Key,
            Some(_) => Under::Dash,
        };
        let properties = self.set_properties(node, new);
        let place = Place { node, under, parent, has_properties: new.anchor.is_some() || new.tag.is_some() };
        // `!GetAZs null` would not be `!GetAZs`.
        let is_bare_tag = new.part.tag.is_some()
            && new.part.scalar().is_some_and(|scalar| scalar.text.is_empty() && scalar.form == Form::Plain);
        match node.properties() {
            None if is_bare_tag => return Ok(Some(self.place_text(&place, properties, String::new()))),
            Some(old) if is_bare_tag && !self.text.spans_lines(old.span.end..node.end()) => {
                self.delete(old.span.end..node.end());
                return Ok(Some(node.end()));
            }
            _ => {}
        }
        let is_one_line = |scalar: &Scalar| {
            let is_block =
                node.style().is_block_scalar() || matches!(scalar.form, Form::Literal | Form::Folded(_));
            !is_block && !scalar.text.contains('\n')
        };
        // `replace` keeps a style that is not a block scalar's, even if the text gains a line break.
        let stays_inline = new.respelling.is_some() && !node.style().is_block_scalar();
        if let Some(scalar) = new.part.scalar().filter(|scalar| stays_inline || is_one_line(scalar)) {
            let first = spell_inline(scalar, Context::Block, Some(node.style()));
            return Ok(Some(self.place_text(&place, join(&properties, &first), String::new())));
        }
        let mut writer = self.writer(node, Some(node.end()));
        let kept_column = node.block_scalar().filter(|block| block.has_content).map(|block| block.indent);
        let column = kept_column.unwrap_or(parent + writer.layout.indent);
        match writer.content(&new.part, parent, (Some(node.style()), column), true)? {
            Content::Text { first, rest } => {
                let rest = rest + self.final_break(&writer, self.text.line_end(node.end()));
                Ok(Some(self.place_text(&place, join(&properties, &first), rest)))
            }
            Content::Entries(collection) => self.place_entries(&place, &properties, collection, &mut writer),
        }
    }

    /// The old text as the part on its first line, and the later lines from the break ahead of them.
    /// A comment between the two stays.
    fn halves(&self, node: Written<'_>) -> [Range<usize>; 2] {
        let (content, end) = (node.content(), self.text.line_end(node.end()));
        match node.block_scalar() {
            Some(block) => [block.header.clone(), self.text.line_end(block.header.end)..end],
            None if node.style() == Style::Block => [content.start..end, end..end],
            None => [content, end..end],
        }
    }

    /// The indicator that the value of a lone `? key` lacks.
    fn missing_colon(&self, place: &Place<'_>) -> Option<String> {
        let is_absent = place.under == Under::Dash && place.node.indicator().is_none();
        is_absent.then(|| format!("\n{}:", " ".repeat(place.parent)))
    }

    fn place_text(&mut self, place: &Place<'_>, mut first: String, rest: String) -> usize {
        let node = place.node;
        let [mut head, mut tail] = self.halves(node);
        if let Some(colon) = self.missing_colon(place) {
            self.splice(Turn::Rest, tail.clone(), format!("{colon} {first}{rest}"));
            return tail.end;
        }
        // A collection on lines of its own gives way to a value on the line of its key.
        if let Some(lead) =
            node.lead_end().filter(|_| node.style() == Style::Block && !node.follows_lead() && node.id > 0)
        {
            (head, tail) = (lead..lead, self.text.line_end(lead)..tail.end);
            first.insert(0, ' ');
        }
        // A block scalar's header goes on the line of its key, too.
        let is_bare = |lead: &usize| !node.follows_lead() && self.text[*lead..head.start].trim().is_empty();
        if let Some(lead) = node
            .lead_end()
            .filter(|_| !rest.is_empty() && node.id > 0 && node.style() != Style::Block)
            .filter(is_bare)
            && !node.style().is_block_scalar()
        {
            head.start = lead;
            first.insert(0, ' ');
        }
        let end = head.end;
        self.splice(Turn::Content, head, self.opening(node) + &first);
        self.splice(Turn::Rest, tail, rest);
        end
    }

    fn place_entries(
        &mut self,
        place: &Place<'_>,
        properties: &str,
        collection: &Collection,
        writer: &mut BlockWriter,
    ) -> Result<Option<usize>> {
        let (node, text) = (place.node, self.text);
        let [mut head, tail] = self.halves(node);
        let below = writer.column_below(collection.kind, place.under, place.parent);
        let lead = node.lead_end().unwrap_or(head.start);
        let colon = self.missing_colon(place);
        let on_own_line = colon.is_none() && !node.follows_lead();
        let is_compact =
            !on_own_line && place.under == Under::Dash && !place.has_properties && colon.is_none();
        let column = match node.style() {
            Style::Block if is_compact || (on_own_line && node.kind() == collection.kind) => node.column(),
            _ => below,
        };
        let margin = " ".repeat(column);
        // The comments in an empty flow collection now stand over the entries.
        let inside = if node.entry_count() == 0 { node.comments_inside() } else { Vec::new() };
        let lines =
            inside.into_iter().map(|comment| format!("{}\n{margin}", &text[comment])).collect::<String>();
        let lines =
            lines + &writer.collection(collection, column, true)? + self.final_break(writer, tail.end);
        let (first, rest) = if let Some(colon) = colon {
            (
                String::new(),
                format!(
                    "{colon}{}{properties}\n{margin}{lines}",
                    if properties.is_empty() { "" } else { " " }
                ),
            )
        } else if is_compact || on_own_line {
            head.start = if is_compact { lead } else { text.line_start(head.start) };
            let start = if is_compact { " ".repeat(column - place.parent - 1) } else { margin };
            let (first, rest) = lines.split_at(lines.find('\n').unwrap_or(lines.len()));
            match node.lead_end() {
                _ if properties.is_empty() => {}
                Some(lead) => self.splice(Turn::Content, lead..lead, format!(" {properties}")),
                None => self.splice(Turn::Content, head.start..head.start, format!("{properties}\n")),
            }
            (start + first, rest.to_owned())
        } else {
            head.start = lead;
            (
                if properties.is_empty() { String::new() } else { format!(" {properties}") },
                format!("\n{margin}{lines}"),
            )
        };
        let end = if on_own_line { node.lead_end() } else { Some(head.end) };
        self.splice(Turn::Content, head, first);
        self.splice(Turn::Rest, tail, rest);
        Ok(end)
    }
}

fn join(properties: &str, content: &str) -> String {
    if properties.is_empty() { content.to_owned() } else { format!("{properties} {content}") }
}
