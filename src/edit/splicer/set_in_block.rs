//! Replacing a value in block context, where the new one may have other lines than the old.

use std::ops::Range;

use super::set::under;
use super::{SpliceOrder, Splicer};
use crate::base::error::Result;
use crate::base::lines::Lines;
use crate::edit::changes::ReplacementNode;
use crate::edit::new_node::{Collection, Form, Scalar};
use crate::edit::request::Purpose;
use crate::edit::template::keep_margins;
use crate::edit::write::{BlockWriter, Content, Context, Under, spell_inline};
use crate::yaml::{Style, Written};

/// Where a node stands in block context.
struct BlockSite<'a> {
    node: Written<'a>,
    under: Under,
    /// The column of the collection that holds it.
    parent: usize,
    /// Whether the new node has an anchor or a tag.
    has_properties: bool,
    /// Whether the old entries are deleted, and take their comments along.
    loses_comments: bool,
}

/// Where the first entry of a new block collection goes.
enum EntriesStart {
    /// `? key` becomes `? key⏎:⏎  a: 1`. It holds the text up to the colon.
    AfterNewColon(String),
    /// `key:⏎  old` becomes `key:⏎  a: 1`.
    OwnLine,
    /// `- old` becomes `- a: 1`.
    AfterDash,
    /// `key: old` becomes `key:⏎  a: 1`.
    NextLine,
}

impl Splicer<'_> {
    /// Sets a value in block context, and tells where the code on its first line ends.
    pub(super) fn set_in_block(&mut self, node: Written<'_>, new: &ReplacementNode) -> Result<Option<usize>> {
        let parent = node.parent_column().unwrap_or(0);
        let properties = self.set_properties(node, new);
        let site = BlockSite {
            node,
            under: under(node),
            parent,
            has_properties: new.anchor.is_some() || new.tag.is_some(),
            loses_comments: new.follows_deletion && !self.options.keeps_comments,
        };
        if new.value.is_bare_tag() {
            return Ok(Some(self.place_bare_tag(&site, properties)));
        }
        let is_one_line = |scalar: &Scalar| {
            let is_block =
                node.style().is_block_scalar() || matches!(scalar.form, Form::Literal | Form::Folded(_));
            !is_block && !scalar.text.contains('\n')
        };
        // `replace` keeps a style that is not a block scalar's, even if the text gains a line break.
        let stays_inline = new.respelling.as_ref().is_some_and(|own| own.purpose == Purpose::Replacing)
            && !node.style().is_block_scalar();
        if let Some(scalar) = new.value.scalar().filter(|scalar| stays_inline || is_one_line(scalar)) {
            let first = spell_inline(scalar, Context::Block, Some(node.style()));
            return Ok(Some(self.place_text(&site, join(&properties, &first), String::new())));
        }
        let mut writer = self.writer(node, Some(node.end()));
        let kept_column = node.block_scalar().filter(|block| block.has_content).map(|block| block.indent);
        let column = kept_column.unwrap_or(parent + writer.layout.indent);
        match writer.content(&new.value, parent, (Some(node.style()), column), true)? {
            Content::Text { first, rest } => {
                let rest = rest + self.final_break(&writer, self.text.line_end(node.end()));
                Ok(Some(self.place_text(&site, join(&properties, &first), rest)))
            }
            Content::Entries(collection) => self.place_entries(&site, &properties, collection, &mut writer),
        }
    }

    /// Removes the content, and tells where the code on its first line ends. `properties` are those that
    /// have no place yet.
    fn place_bare_tag(&mut self, site: &BlockSite<'_>, properties: String) -> usize {
        let Some(old) = site.node.properties() else {
            return self.place_text(site, properties, String::new());
        };
        let [head, tail] = self.halves(site.node);
        if !site.node.follows_lead() {
            self.delete(self.text.line_end(old.span.end)..tail.end);
            return old.span.end;
        }
        self.delete(old.span.end..head.end);
        self.splice(SpliceOrder::Rest, tail, "");
        head.end
    }

    /// The old text as the part on its first line, and the later lines from the break ahead of them.
    /// A comment between the two stays.
    fn halves(&self, node: Written<'_>) -> [Range<usize>; 2] {
        let content = node.content();
        let end = self.text.line_end(node.end());
        match node.block_scalar() {
            Some(block) => {
                // An action on the header's line prints the first of the text.
                let header_line = block.header.end..self.text.line_end(block.header.end);
                match self.document.actions_in(header_line.clone()).iter().any(|action| action.is_hidden) {
                    true => [block.header.start..end, end..end],
                    false => [block.header.clone(), header_line.end..end],
                }
            }
            None if node.style() == Style::Block => [content.start..end, end..end],
            None => [content, end..end],
        }
    }

    /// The indicator that the value of a lone `? key` lacks.
    fn missing_colon(&self, site: &BlockSite<'_>) -> Option<String> {
        let is_absent = site.under == Under::Dash && site.node.indicator().is_none();
        is_absent.then(|| format!("\n{}:", " ".repeat(site.parent)))
    }

    fn place_text(&mut self, site: &BlockSite<'_>, mut first: String, rest: String) -> usize {
        let node = site.node;
        let [mut head, mut tail] = self.halves(node);
        if let Some(colon) = self.missing_colon(site) {
            self.splice(SpliceOrder::Rest, tail.clone(), format!("{colon} {first}{rest}"));
            return tail.end;
        }
        // A collection on lines of its own gives way to a value on the line of its key.
        if let Some(lead) = node.lead_end()
            && (node.style() == Style::Block || node.is_filled_by_actions())
            && !node.follows_lead()
            && node.id > 0
        {
            head = lead..lead;
            tail.start = self.text.line_end(lead);
            if node.actions().first().is_some_and(|first| first.is_hidden && first.span.start < tail.start) {
                tail.start = lead;
            }
            first.insert(0, ' ');
        }
        // A block scalar's header goes on the line of its key, too.
        if let Some(lead) = node.lead_end()
            && !rest.is_empty()
            && node.id > 0
            && node.style() != Style::Block
            && !node.is_filled_by_actions()
            && !node.style().is_block_scalar()
            && !node.follows_lead()
            && self.text[lead..head.start].trim().is_empty()
        {
            head.start = lead;
            first.insert(0, ' ');
        }
        let end = head.end;
        self.splice(SpliceOrder::Content, head, self.opening(node) + &first);
        self.splice(SpliceOrder::Rest, tail, rest);
        end
    }

    /// Writes a block collection in the node's place, and tells where the code on its first line ends.
    fn place_entries(
        &mut self,
        site: &BlockSite<'_>,
        properties: &str,
        collection: &Collection,
        writer: &mut BlockWriter,
    ) -> Result<Option<usize>> {
        let node = site.node;
        let start = self.entries_start(site, collection);
        let keeps_column = match start {
            EntriesStart::AfterDash => true,
            EntriesStart::OwnLine => node.kind() == collection.kind,
            EntriesStart::NextLine | EntriesStart::AfterNewColon(_) => false,
        };
        let column = if keeps_column && node.style() == Style::Block {
            node.column()
        } else {
            writer.column_below(collection.kind, site.under, site.parent)
        };
        let margin = " ".repeat(column);
        let [mut head, mut tail] = self.halves(node);
        if site.loses_comments && node.style() == Style::Block {
            let extents = || node.entries().map(|entry| entry.extent());
            if matches!(start, EntriesStart::OwnLine) {
                head.start = extents().next().map_or(head.start, |first| first.start.min(head.start));
            }
            tail.end = extents().last().map_or(tail.end, |last| last.end.max(tail.end));
        }
        let lines = self.comments_of_empty(node, &margin)
            + &writer.collection(collection, column, true)?
            + self.final_break(writer, tail.end);
        let on_new_line = || keep_margins(self.document, format!("\n{margin}{lines}"));
        let from_lead = node.lead_end().unwrap_or(head.start)..head.end;
        let first_line_end = Some(head.end);
        let spaced_properties = if properties.is_empty() { String::new() } else { format!(" {properties}") };
        match start {
            EntriesStart::AfterNewColon(colon) => {
                self.delete(head);
                self.splice(SpliceOrder::Rest, tail, colon + &spaced_properties + &on_new_line());
                Ok(first_line_end)
            }
            EntriesStart::NextLine => {
                self.splice(SpliceOrder::Content, from_lead, spaced_properties);
                self.splice(SpliceOrder::Rest, tail, on_new_line());
                Ok(first_line_end)
            }
            EntriesStart::AfterDash => {
                let gap = " ".repeat(column - site.parent - 1);
                self.splice_halves([from_lead, tail], &keep_margins(self.document, gap + &lines));
                Ok(first_line_end)
            }
            EntriesStart::OwnLine => {
                let first_action = node.actions().first().map(|first| first.span.start);
                let own_line =
                    first_action.filter(|&at| node.style() == Style::Block && self.text.starts_line(at));
                let line_start = self.text.line_start(own_line.map_or(head.start, |at| at.min(head.start)));
                self.add_properties_above(node, line_start, properties);
                self.splice_halves([line_start..head.end, tail], &on_new_line()[1..]);
                Ok(node.lead_end())
            }
        }
    }

    fn entries_start(&self, site: &BlockSite<'_>, new: &Collection) -> EntriesStart {
        if let Some(colon) = self.missing_colon(site) {
            EntriesStart::AfterNewColon(colon)
        } else if site.node.has_output_on_lead_line() && !site.has_properties {
            EntriesStart::NextLine
        } else if !site.node.follows_lead() {
            EntriesStart::OwnLine
        } else if site.under == Under::Dash && !site.has_properties && !new.starts_with_action() {
            EntriesStart::AfterDash
        } else {
            EntriesStart::NextLine
        }
    }

    /// The comments in an empty flow collection, as lines to stand over the entries that replace it.
    fn comments_of_empty(&self, node: Written<'_>, margin: &str) -> String {
        let mut lines = String::new();
        if node.is_collection() && node.entry_count() == 0 {
            for comment in node.comments_inside() {
                lines.extend([&self.text[comment], "\n", margin]);
            }
        }
        lines
    }

    /// Puts an anchor and a tag ahead of a collection that starts the line at `line_start`.
    fn add_properties_above(&mut self, node: Written<'_>, line_start: usize, properties: &str) {
        if properties.is_empty() {
            return;
        }
        match node.lead_end() {
            Some(lead) => self.splice(SpliceOrder::Content, lead..lead, format!(" {properties}")),
            None => self.splice(SpliceOrder::Content, line_start..line_start, format!("{properties}\n")),
        }
    }

    /// Writes the first of `lines` over `head` and the others over `tail`, so a comment between them stays.
    fn splice_halves(&mut self, [head, tail]: [Range<usize>; 2], lines: &str) {
        let (first, rest) = lines.split_at(lines.find('\n').unwrap_or(lines.len()));
        self.splice(SpliceOrder::Content, head, first);
        self.splice(SpliceOrder::Rest, tail, rest);
    }
}

fn join(properties: &str, content: &str) -> String {
    if properties.is_empty() { content.to_owned() } else { format!("{properties} {content}") }
}
