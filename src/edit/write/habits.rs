//! What the neighbours of a node do, so that new text can do the same.

use std::cell::{OnceCell, RefCell};

use hashbrown::HashMap;

use crate::limits::deeper;
use crate::lines::Lines;
use crate::scalar::Kind;
use crate::yaml::{Document, NodeId, Style, Written};

/// What some nodes show.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Habits {
    indent: Option<usize>,
    sequence_indent: Option<usize>,
    dash_gap: Option<usize>,
    comment_gap: Option<usize>,
}

/// How new block text is laid out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// Of a mapping under a key.
    pub(crate) indent: usize,
    /// Of a sequence under a key, which may be 0.
    pub(crate) sequence_indent: usize,
    /// The spaces after a dash.
    pub(crate) dash_gap: usize,
    /// The spaces ahead of an end-of-line comment.
    pub(crate) comment_gap: usize,
}

impl Habits {
    fn or(self, other: Self) -> Self {
        Self {
            indent: self.indent.or(other.indent),
            sequence_indent: self.sequence_indent.or(other.sequence_indent),
            dash_gap: self.dash_gap.or(other.dash_gap),
            comment_gap: self.comment_gap.or(other.comment_gap),
        }
    }

    /// What one node shows by where it stands.
    fn of(node: Written<'_>) -> Self {
        let (text, mut habits) = (node.text(), Self::default());
        if let Some(slot) = node.comment_slot().filter(|_| !node.is_key()) {
            habits.comment_gap =
                slot.comment.map(|comment| comment.start - slot.code_end).filter(|&gap| gap > 0);
        }
        let Some((parent, indicator)) =
            node.parent().filter(|parent| parent.style() == Style::Block).zip(node.indicator())
        else {
            return habits;
        };
        if parent.kind() == Kind::Sequence && !text.ends_line(indicator.end) && !node.is_empty() {
            habits.dash_gap = Some(text.spaces_at(indicator.end))
                .filter(|&gap| gap > 0 && indicator.end + gap == node.span().start);
        } else if parent.kind() == Kind::Mapping && node.style() == Style::Block && !node.follows_lead() {
            let step = node.column().checked_sub(parent.column());
            if node.kind() == Kind::Mapping { habits.indent = step } else { habits.sequence_indent = step }
        }
        habits
    }

    /// What the first nodes that show anything show.
    fn among<'a>(nodes: impl Iterator<Item = Written<'a>>) -> Self {
        /// Enough to see a habit, without going through all of a large file.
        const SAMPLE: usize = 20_000;
        nodes.take(SAMPLE).fold(Self::default(), |habits, node| habits.or(Self::of(node)))
    }

    pub(crate) fn of_documents(documents: &[Document<'_>]) -> Self {
        Self::among(documents.iter().flat_map(|document| document.written(0).descendants()))
    }

    pub(crate) fn layout(self) -> Layout {
        let indent = self.indent.or(self.sequence_indent).filter(|&indent| indent > 0).unwrap_or(2);
        let sequence_indent = self.sequence_indent.unwrap_or(indent);
        Layout {
            indent,
            sequence_indent,
            dash_gap: self.dash_gap.unwrap_or(1),
            comment_gap: self.comment_gap.unwrap_or(1),
        }
    }
}

/// Finds the nearest example of each habit: among a node's children, its siblings, theirs further out,
/// anywhere in its document, and last in the rest of the stream.
pub(crate) struct Neighbours<'a> {
    stream: &'a [Document<'a>],
    of_stream: &'a OnceCell<Habits>,
    known: RefCell<HashMap<NodeId, Habits>>,
}

impl<'a> Neighbours<'a> {
    pub(crate) fn new(stream: &'a [Document<'a>], of_stream: &'a OnceCell<Habits>) -> Self {
        Self { stream, of_stream, known: RefCell::default() }
    }

    pub(crate) fn layout(&self, node: Written<'_>) -> Layout {
        self.habits(node).layout()
    }

    fn habits(&self, node: Written<'_>) -> Habits {
        if let Some(&known) = self.known.borrow().get(&node.id) {
            return known;
        }
        let outer = match node.parent() {
            Some(parent) => deeper(|| self.habits(parent)),
            None => Habits::among(node.descendants())
                .or(*self.of_stream.get_or_init(|| Habits::of_documents(self.stream))),
        };
        let habits = Habits::of(node).or(Habits::among(node.entries().map(|entry| entry.value))).or(outer);
        if node.is_collection() {
            self.known.borrow_mut().insert(node.id, habits);
        }
        habits
    }
}
