//! Replacing a value in block context, where the new one may have other lines than the old.

use super::Emitter;
use super::set::opening;
use super::write::{BlockWriter, Content, Context, spell_inline};
use crate::base::error::Result;
use crate::edit::model::changes::ReplacementNode;
use crate::edit::model::new_node::{Collection, Form, Scalar};
use crate::edit::model::request::Purpose;
use crate::edit::template::{keep_margins, must_start_line};
use crate::yaml::{CommentSpot, Entry, Halves, OpenScalar, Style, Under, Written};

/// Where a node stands in block context.
struct Site<'a> {
    node: Written<'a>,
    /// The column of the collection that holds it.
    parent: usize,
    /// Whether the new node has an anchor or a tag.
    has_properties: bool,
    /// Those of them that have no place yet.
    properties: String,
}

/// New text for the two halves of an old value.
struct Placed {
    old: Halves,
    first: String,
    /// From the break ahead of its first line.
    rest: String,
    /// Where the code on the value's first line ends, in the old text.
    first_line_end: Option<usize>,
}

impl Placed {
    fn new(old: Halves, first: String, rest: String) -> Self {
        Self { first_line_end: Some(old.head.end), old, first, rest }
    }

    fn of_lines(old: Halves, lines: &str) -> Self {
        let (first, rest) = lines.split_at(lines.find('\n').unwrap_or(lines.len()));
        Self::new(old, first.to_owned(), rest.to_owned())
    }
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

impl Emitter<'_> {
    pub(super) fn set_in_block(
        &mut self,
        node: Written<'_>,
        new: &ReplacementNode,
        comment: Option<&[String]>,
    ) -> Result<()> {
        let site = Site {
            node,
            parent: node.parent_column().unwrap_or(0),
            has_properties: new.anchor.is_some() || new.tag.is_some(),
            properties: self.set_properties(node, new),
        };
        let (placed, final_scalar) = self.place(&site, new)?;
        match (comment, placed.first_line_end.and_then(|end| CommentSpot::after(node.text(), end))) {
            (Some(lines), Some(spot)) => self.fill_spot(node, &spot, lines),
            // The only places that a block collection has for it go with its entries.
            (Some(_), None) if node.style() == Style::Block => {}
            (Some(lines), None) => self.set_comment(node, lines),
            (None, _) => {}
        }
        self.out.advance(placed.old.head.start);
        self.out.write(&placed.first);
        self.out.skip(placed.old.head.end);
        self.out.advance_to_line_end(placed.old.tail.start);
        self.out.write(&placed.rest);
        self.out.ends_with(final_scalar);
        self.out.skip(placed.old.tail.end);
        Ok(())
    }

    /// The new text, and the block scalar that ends it.
    fn place(&mut self, site: &Site<'_>, new: &ReplacementNode) -> Result<(Placed, Option<OpenScalar>)> {
        let node = site.node;
        if new.value.is_bare_tag() {
            let placed = match node.halves_after_properties() {
                Some(old) => Placed::new(old, String::new(), String::new()),
                None => site.place_text("", String::new()),
            };
            return Ok((placed, None));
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
            return Ok((
                site.place_text(&spell_inline(scalar, Context::Block, Some(node.style())), String::new()),
                None,
            ));
        }
        let mut writer = self.writer(node, Some(node.end()));
        let kept_column = node.block_scalar().filter(|block| block.has_content).map(|block| block.indent);
        let column = kept_column.unwrap_or(site.parent + writer.indentation.indent);
        let placed = match writer.content(&new.value, site.parent, (Some(node.style()), column), true)? {
            Content::Text { first, rest } => site.place_text(&first, rest),
            Content::Entries(collection) => self.place_entries(site, collection, &mut writer)?,
        };
        Ok((placed, writer.final_scalar))
    }

    fn place_entries(
        &mut self,
        site: &Site<'_>,
        collection: &Collection,
        writer: &mut BlockWriter,
    ) -> Result<Placed> {
        let node = site.node;
        let start = site.entries_start(collection);
        let keeps_column = match start {
            EntriesStart::AfterDash => true,
            EntriesStart::OwnLine => node.kind() == collection.kind,
            EntriesStart::NextLine | EntriesStart::AfterNewColon(_) => false,
        };
        let column = if keeps_column && node.style() == Style::Block {
            node.column()
        } else {
            writer.column_below(collection.kind, node.under(), site.parent)
        };
        let margin = " ".repeat(column);
        let lines = comments_of_empty(node, &margin) + &writer.collection(collection, column, true)?;
        let on_new_line = || keep_margins(self.document, format!("\n{margin}{lines}"), false);
        let Halves { head, mut tail } = node.halves();
        let mut line_start = node.first_line_start();
        if collection.brings_old_comments && node.style() == Style::Block {
            let first = node.entries().next().map(Entry::sure_slot).filter(|slot| slot.opens_line());
            line_start = first.map_or(line_start, |slot| slot.start().min(line_start));
            tail.end = node.entries().last().map_or(tail.end, |last| last.sure_slot().end().max(tail.end));
        }
        let from_lead = Halves { head: node.lead_end().unwrap_or(head.start)..head.end, tail: tail.clone() };
        let properties =
            if site.properties.is_empty() { String::new() } else { format!(" {}", site.properties) };
        Ok(match start {
            EntriesStart::AfterNewColon(colon) => {
                Placed::new(Halves { head, tail }, String::new(), colon + &properties + &on_new_line())
            }
            EntriesStart::NextLine => Placed::new(from_lead, properties, on_new_line()),
            EntriesStart::AfterDash => {
                let gap = " ".repeat(column - site.parent - 1);
                Placed::of_lines(from_lead, &keep_margins(self.document, gap + &lines, false))
            }
            EntriesStart::OwnLine => {
                match node.lead_end() {
                    _ if properties.is_empty() => {}
                    Some(lead) => self.out.replace(lead..lead, &properties),
                    None => self.out.replace(line_start..line_start, &format!("{}\n", site.properties)),
                }
                let placed =
                    Placed::of_lines(Halves { head: line_start..head.end, tail }, &on_new_line()[1..]);
                Placed { first_line_end: node.lead_end(), ..placed }
            }
        })
    }
}

impl Site<'_> {
    /// The indicator that the value of a lone `? key` lacks.
    fn missing_colon(&self) -> Option<String> {
        let is_absent = self.node.indicator().is_none() && self.node.under() == Under::Dash;
        is_absent.then(|| format!("\n{}:", " ".repeat(self.parent)))
    }

    /// Places a value that starts with `content`, on the line of its key or dash.
    fn place_text(&self, content: &str, rest: String) -> Placed {
        let node = self.node;
        let gap = if self.properties.is_empty() || content.is_empty() { "" } else { " " };
        let first = [&self.properties, gap, content].concat();
        if let Some(colon) = self.missing_colon() {
            let tail = node.halves().tail;
            let old = Halves { head: tail.start..tail.start, tail };
            return Placed::new(old, String::new(), format!("{colon} {first}{rest}"));
        }
        match node.halves_from_lead(!rest.is_empty()) {
            Some(old) => Placed::new(old, [opening(node), " ", &first].concat(), rest),
            None => Placed::new(node.halves(), [opening(node), &first].concat(), rest),
        }
    }

    fn entries_start(&self, new: &Collection) -> EntriesStart {
        if let Some(colon) = self.missing_colon() {
            EntriesStart::AfterNewColon(colon)
        } else if self.node.starts_on_lead_line() && !self.has_properties {
            EntriesStart::NextLine
        } else if !self.node.follows_lead() {
            EntriesStart::OwnLine
        } else if self.node.under() == Under::Dash && !self.has_properties && !must_start_line(new) {
            EntriesStart::AfterDash
        } else {
            EntriesStart::NextLine
        }
    }
}

/// The comments in an empty flow collection, as lines to stand over the entries that replace it.
fn comments_of_empty(node: Written<'_>, margin: &str) -> String {
    let mut lines = String::new();
    if node.is_collection() && node.entry_count() == 0 {
        for comment in node.comments_inside() {
            lines.extend([&node.text()[comment], "\n", margin]);
        }
    }
    lines
}
