//! A second reading of some places in a document, by yaml-rust2.
//!
//! It reads an excerpt: the text without the entries that are far from those places. What is left has the
//! places, their neighbours, and all the keys and dashes that lead there, each at its own column.

use std::ops::Range;

use crate::base::limits::with_stack;
use crate::base::lines::Lines;
use crate::yaml::tree::arena::{NodeId, Style};
use crate::yaml::tree::document::Document;
use crate::yaml::tree::document_span::DocumentSpan;
use crate::yaml::tree::written::{Entry, Written};

/// How many nodes on each side of a place are its neighbours: a key and a value.
const REACH: NodeId = 2;
/// The excerpt for one place seldom has more.
const USUAL_NODES: usize = 32;
const USUAL_BYTES: usize = 512;

struct Excerpt<'a> {
    /// The nodes that must be in it, in order. The next to come is the last.
    wanted: Vec<Range<NodeId>>,
    /// The text that is left out, in order.
    cuts: Vec<Range<usize>>,
    kept: Vec<Kept<'a>>,
}

/// What the excerpt has for a node.
#[derive(Clone, Copy)]
enum Kept<'a> {
    /// The node, with so many of its entries.
    Node(Written<'a>, usize),
    /// An empty value after its key.
    Nothing,
}

impl Document<'_> {
    /// Whether yaml-rust2 reads the text at `places`, which are in order, as this tree has it. A cut can change
    /// the reading too, as by taking an anchor away. So `false` only means that the whole must be read.
    pub(crate) fn is_confirmed_at(&self, places: impl Iterator<Item = Range<usize>>) -> bool {
        let id_at = |at: usize| self.last_node_ahead_of(at).map_or(0, |node| node.id);
        let around =
            |place: Range<usize>| id_at(place.start).saturating_sub(REACH)..id_at(place.end) + REACH + 1;
        let kept = Vec::with_capacity(USUAL_NODES);
        let mut excerpt = Excerpt { wanted: places.map(around).collect(), cuts: Vec::new(), kept };
        excerpt.wanted.reverse();
        excerpt.keep(self.written(0));

        let mut text = String::with_capacity(self.text.len().min(USUAL_BYTES));
        let mut at = 0;
        for cut in &excerpt.cuts {
            text += &self.text[at..cut.start.max(at)];
            at = cut.end.max(at);
        }
        text += &self.text[at..];
        let Some(body_end) = (self.piece.body_end + text.len()).checked_sub(self.text.len()) else {
            return false;
        };
        let piece = DocumentSpan { length: text.len(), body_end, ..self.piece.clone() };
        let Ok(again) = Document::load_for_check(text.into(), piece, self.options) else { return false };
        again.node_count() == excerpt.kept.len()
            && again.written(0).descendants().zip(&excerpt.kept).all(|(found, &kept)| match kept {
                Kept::Node(own, count) => is_alike(found, own, count),
                Kept::Nothing => found.is_empty(),
            })
    }
}

/// The type of a scalar is left aside, since it depends on the schema, and that on keys that may be cut.
fn is_alike(found: Written<'_>, own: Written<'_>, entry_count: usize) -> bool {
    let has_properties = found.properties().is_some() || own.properties().is_some();
    (found.style(), found.scalar()) == (own.style(), own.scalar())
        && (!has_properties || (found.anchor(), found.tag()) == (own.anchor(), own.tag()))
        && (!own.is_collection() || (found.kind(), found.entry_count()) == (own.kind(), entry_count))
}

impl<'a> Excerpt<'a> {
    fn keep(&mut self, node: Written<'a>) {
        let place = self.kept.len();
        self.kept.push(Kept::Node(node, 0));
        let mut count = 0;
        let mut cut_start = None;
        let mut entries = node.entries().peekable();
        while let Some(entry) = entries.next() {
            let has_none = count == 0;
            let is_past_all = !self.wants(entry.ids().start..node.ids().end);
            if is_past_all && !has_none && node.style() == Style::Block {
                let text = node.text();
                let start = cut_start.unwrap_or(entry.span().start);
                return self.cuts.push(text.line_start(start)..text.next_line(node.end()));
            }
            // No collection may be left empty, and no comma without an entry after it.
            if self.wants(entry.ids()) || (is_past_all && has_none) || entries.peek().is_none() {
                self.cuts.extend(cut_start.take().map(|start| start..entry.span().start));
                count += 1;
                self.kept[place] = Kept::Node(node, count);
                self.keep_entry(entry);
            } else if cut_start.is_none() {
                cut_start = Some(entry.span().start);
            }
        }
    }

    fn keep_entry(&mut self, entry: Entry<'a>) {
        let value = entry.value;
        let Some(key) = entry.key else { return self.keep_child(value) };
        self.keep_child(key);
        // How a block collection is read depends only on the column of its key.
        let is_bare_block = value.style() == Style::Block && value.properties().is_none();
        match value.indicator().filter(|_| is_bare_block && !self.wants(value.id + 1..value.ids().end)) {
            Some(colon) => {
                self.cuts.push(colon.end..value.end());
                self.kept.push(Kept::Nothing);
            }
            None => self.keep_child(value),
        }
    }

    fn keep_child(&mut self, node: Written<'a>) {
        if node.is_collection() {
            with_stack(|| self.keep(node));
        } else {
            self.kept.push(Kept::Node(node, 0));
        }
    }

    /// Whether any of these nodes is wanted. None ahead of them is asked about later.
    fn wants(&mut self, ids: Range<NodeId>) -> bool {
        while self.wanted.pop_if(|next| next.end <= ids.start).is_some() {}
        self.wanted.last().is_some_and(|next| next.start < ids.end)
    }
}

#[cfg(test)]
mod tests {
    use crate::Stream;

    const TEXT: &str = "a: 1\nb: 2\nlist:\n- c: 3\n  d: 4\n  e: [5, 6, 7, 8, 9, 10]\n  f: |\n    text\n- g: 1\n  h: 2\ny: 1\nz: 2\n";

    #[test]
    fn every_place_of_a_true_tree_is_confirmed() {
        let stream = Stream::parse(TEXT).unwrap();
        for at in 0..TEXT.len() {
            assert!(stream.documents[0].is_confirmed_at(std::iter::once(at..at + 1)), "{at}");
        }
    }

    #[test]
    fn a_tree_that_the_text_does_not_give_is_found_out_at_that_place() {
        for (old, new) in
            [("d: 4", "d- 4"), ("  d: 4", "- d: 4"), ("7, 8", "7: 8"), ("f: |", "f: >"), ("  h", "# h")]
        {
            let mut document = Stream::parse(TEXT).unwrap().documents[0].clone();
            document.text = TEXT.replace(old, new).into();
            let at = TEXT.find(old).unwrap();
            assert!(!document.is_confirmed_at(std::iter::once(at..at + old.len())), "{new}");
            assert!(document.is_confirmed_at(std::iter::once(0..1)), "{new}");
        }
    }
}
