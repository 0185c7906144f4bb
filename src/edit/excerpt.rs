//! The bytes that a value owns, cut loose from their indentation so that they can stand elsewhere.

use std::ops::Range;

use super::provenance::Provenance;
use crate::base::lines::Lines;
use crate::yaml::{Chomping, Entry, Style, Written};

#[derive(Debug, PartialEq)]
pub(crate) struct Excerpt {
    /// If the value stands in block context.
    pub(crate) block: Option<BlockExcerpt>,
    /// The content, if it is valid in a flow collection. Later lines count from the first one's margin.
    pub(crate) flow_lines: Option<Vec<String>>,
    /// Every comment that goes with the value, short of those above its entry.
    pub(crate) comments: Vec<String>,
    /// If the value stands in a template.
    pub(crate) provenance: Option<Provenance>,
}

/// All that follows a colon or a dash.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BlockExcerpt {
    /// The first is the rest of the indicator's line. The others count from the entry's column.
    pub(crate) lines: Vec<String>,
    pub(crate) was_under_key: bool,
    /// If the value is a block collection, how far it is indented from the entry.
    pub(crate) offset: Option<usize>,
    /// Whether that collection starts on the first line, as in `- a: 1`.
    pub(crate) is_compact: bool,
    /// If a block scalar ends the text: how far its content is indented from the entry, and its chomping.
    pub(crate) final_block: Option<(usize, Chomping)>,
}

impl Excerpt {
    pub(crate) fn of(entry: Entry<'_>, drops_anchors: bool) -> Self {
        let value = entry.value;
        let text = value.text();
        let mut dropped = Vec::new();
        if drops_anchors {
            dropped.extend(value.descendants().filter_map(anchor_with_gap));
        }
        let end = entry.extent().end;
        let owned = value.document.trivia().comments_in(entry.span().start..end);
        Self {
            block: block_excerpt(entry, end, &dropped),
            flow_lines: flow_lines(entry, &dropped),
            provenance: Provenance::of(entry, !drops_anchors),
            comments: owned.iter().map(|comment| text[comment.clone()].trim_end().to_owned()).collect(),
        }
    }
}

/// A node's anchor, with the blanks that set it off.
fn anchor_with_gap(node: Written<'_>) -> Option<Range<usize>> {
    let text = node.text();
    let anchor = node.properties()?.anchor.clone()?;
    let after = text.skip_blanks(anchor.end);
    let ends_code = text.ends_line(after) || node.document.trivia().is_comment_at(after);
    Some(if ends_code { text.skip_blanks_back(anchor.start)..anchor.end } else { anchor.start..after })
}

fn block_excerpt(entry: Entry<'_>, end: usize, dropped: &[Range<usize>]) -> Option<BlockExcerpt> {
    let value = entry.value;
    if value.in_flow() || entry.key.is_some_and(|key| key.indicator().is_some()) {
        return None;
    }
    let column = value.parent_column()?;
    let is_block = value.style() == Style::Block;
    let ends_with_value = end == value.text().line_end(value.end());
    let final_block = if ends_with_value { value.final_block_scalar() } else { None };
    Some(BlockExcerpt {
        lines: lines_of(value.text(), value.indicator()?.end..end, dropped, column),
        was_under_key: entry.key.is_some(),
        offset: is_block.then(|| value.column().saturating_sub(column)),
        is_compact: is_block && value.follows_lead(),
        final_block: final_block.map(|block| (block.indent.saturating_sub(column), block.chomping)),
    })
}

fn flow_lines(entry: Entry<'_>, dropped: &[Range<usize>]) -> Option<Vec<String>> {
    let value = entry.value;
    let text = value.text();
    let fits = match value.style() {
        Style::Flow => !value.is_bare_pair(),
        Style::SingleQuoted | Style::DoubleQuoted => true,
        Style::Plain => value.in_flow(),
        Style::Literal | Style::Folded | Style::Block | Style::Alias => false,
    };
    // One line is kept as it is by any copy.
    if !fits || !text.spans_lines(value.content()) {
        return None;
    }
    let line = text.line_start(value.content().start);
    Some(lines_of(text, value.content(), dropped, text.skip_blanks(line) - line))
}

/// The lines of `range` without the `dropped` parts, and after the first, without `margin` blanks.
fn lines_of(text: &str, range: Range<usize>, dropped: &[Range<usize>], margin: usize) -> Vec<String> {
    let mut kept = String::new();
    let mut at = range.start;
    for span in dropped.iter().filter(|span| range.contains(&span.start)) {
        kept += &text[at..span.start.max(at)];
        at = span.end.min(range.end);
    }
    kept += &text[at..range.end];
    let kept = kept.replace("\r\n", "\n");
    let mut lines = kept.split(['\n', '\r']);
    let first = lines.next().map(str::to_owned);
    first.into_iter().chain(lines.map(|line| line[line.skip_blanks(0).min(margin)..].to_owned())).collect()
}

impl BlockExcerpt {
    /// Moves a block collection to stand `offset` columns from its entry. With `compact` it starts on
    /// the indicator's line, if nothing else stands there.
    pub(crate) fn with_offset(&self, offset: usize, compact: bool) -> Self {
        let Some(old) = self.offset else { return self.clone() };
        let mut lines = self.lines.clone();
        if self.is_compact {
            let first = std::mem::take(&mut lines[0]);
            lines.insert(1, " ".repeat(old) + first.trim_start());
        }
        for line in lines.iter_mut().skip(1).filter(|line| !line.is_empty()) {
            let spaces = line.spaces_at(0);
            line.replace_range(..spaces, &" ".repeat((spaces + offset).saturating_sub(old)));
        }
        let is_compact = compact
            && lines[0].trim().is_empty()
            && lines.get(1).is_some_and(|line| line.spaces_at(0) == offset);
        if is_compact {
            lines.remove(0);
            lines[0].remove(0);
        }
        let final_block =
            self.final_block.map(|(indent, chomping)| ((indent + offset).saturating_sub(old), chomping));
        Self { lines, offset: Some(offset), is_compact, final_block, ..*self }
    }
}
