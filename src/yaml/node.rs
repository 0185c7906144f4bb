//! A node as queries and users see it: through aliases and merge keys.

use std::fmt;
use std::ops::Range;

use super::arena::{Children, NodeId, Style};
use super::comments::{comment_lines_above, words};
use super::document::Document;
use super::index::find_key;
use super::written::Written;
use crate::error::Error;
use crate::limits::Limits;
use crate::lines::lines_from;
use crate::node::{Handle, Item, View};
use crate::number::Number;
use crate::scalar::{Kind, to_bool, to_number};
use crate::span::Position;

/// A node of a [`Document`], which knows its place in the source.
///
/// An alias has the value, tag and anchor of the node that it stands for, and its own span and
/// comments. Spans are byte ranges of the whole stream.
///
/// ```
/// use yaml_jsonpath::{Stream, Style};
///
/// let text = "# which build\nimage: 'app:2' # pinned\n";
/// let stream = Stream::parse(text)?;
/// let root = stream.documents().next().unwrap().root();
/// let image = root.get("image").unwrap();
///
/// assert_eq!(image.as_str(), Some("app:2"));
/// assert_eq!(image.style(), Style::SingleQuoted);
/// assert_eq!(&text[image.span()], "'app:2'");
/// assert_eq!(&text[image.entry_span()], "image: 'app:2'");
/// assert_eq!(image.comment(), Some("pinned"));
/// assert_eq!(image.comments_above(), ["which build"]);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    document: &'a Document<'a>,
    id: NodeId,
    /// Whether an alias or a merge key led here.
    shared: bool,
}

impl Document<'_> {
    /// The document's top node.
    pub fn root(&self) -> Node<'_> {
        self.written(0).node()
    }
}

impl<'a> Written<'a> {
    pub(crate) fn node(self) -> Node<'a> {
        Node { document: self.document, id: self.id, shared: false }
    }
}

impl<'a> Node<'a> {
    /// The document that holds this node.
    pub fn document(self) -> &'a Document<'a> {
        self.document
    }

    /// The node's type, by the YAML 1.2 core schema.
    #[inline]
    pub fn kind(self) -> Kind {
        self.written().kind()
    }

    /// The decoded text, if this is a string.
    pub fn as_str(self) -> Option<&'a str> {
        self.written().scalar().filter(|_| self.kind() == Kind::String)
    }

    /// The value, if this is a boolean.
    pub fn as_bool(self) -> Option<bool> {
        self.written().scalar().filter(|_| self.kind() == Kind::Boolean).map(to_bool)
    }

    /// The value, if this is a number.
    pub fn to_number(self) -> Option<Number> {
        self.written().scalar().filter(|_| self.kind() == Kind::Number).map(to_number)
    }

    /// The value of the entry whose key has this text, if this is a mapping.
    pub fn get(self, name: &str) -> Option<Self> {
        self.member(name).map(|(_, value)| value)
    }

    /// The items, if this is a sequence.
    #[inline]
    pub fn items(self) -> impl Iterator<Item = Self> {
        let sequence = self.target();
        let documents = if sequence.written().is_documents() { &self.document.members[..] } else { &[] };
        let items = sequence.children(Kind::Sequence).map(move |id| sequence.child(id));
        items.chain(documents.iter().map(|document| document.root()))
    }

    /// The keys and values, if this is a mapping. Merged entries come where the `<<` stands.
    #[inline]
    pub fn entries(self) -> impl Iterator<Item = (Self, Self)> {
        let mapping = self.target();
        mapping.children(Kind::Mapping).map(move |key| mapping.pair(key))
    }

    /// The key under which this node is written, if it is a mapping's value.
    pub fn key(self) -> Option<Self> {
        self.written().entry()?.key.filter(|key| key.id != self.id).map(Written::node)
    }

    /// The node's bytes, from its anchor or tag on. A span ends ahead of its last line's break.
    pub fn span(self) -> Range<usize> {
        self.in_stream(self.written().span())
    }

    /// The bytes from the key or the dash to the end of the value. For the root, its span.
    pub fn entry_span(self) -> Range<usize> {
        self.written().entry().map_or_else(|| self.span(), |entry| self.in_stream(entry.span()))
    }

    /// Where the span starts.
    pub fn start(self) -> Position {
        self.document.locate(self.written().span().start)
    }

    /// Where the span ends.
    pub fn end(self) -> Position {
        self.document.locate(self.written().end())
    }

    /// The text of the span.
    pub fn source(self) -> &'a str {
        &self.written().text()[self.written().span()]
    }

    /// How the node is written.
    pub fn style(self) -> Style {
        self.written().style()
    }

    /// The tag as it is spelled, such as `!Ref` or `!!str`.
    pub fn tag(self) -> Option<&'a str> {
        self.written().resolved().tag()
    }

    /// The anchor's name, without the `&`.
    pub fn anchor(self) -> Option<&'a str> {
        self.written().resolved().anchor()
    }

    /// The anchored node if this is an alias, else this node.
    pub fn resolved(self) -> Self {
        self.target()
    }

    /// The end-of-line comment, without its `# `. That of a block collection stands after its key.
    pub fn comment(self) -> Option<&'a str> {
        self.written().comment().map(|comment| words(&self.written().text()[comment]))
    }

    /// The comment lines directly above this node's entry, each without its `# `.
    pub fn comments_above(self) -> Vec<&'a str> {
        let (written, text) = (self.written(), self.written().text());
        let above = match written.entry() {
            Some(entry) => entry.comments_above(),
            None => comment_lines_above(text, written.span().start, 0),
        };
        lines_from(&text[..above.end], above.start).map(|line| words(&text[line])).collect()
    }

    #[inline]
    pub(crate) fn written(self) -> Written<'a> {
        self.document.written(self.id)
    }

    /// A node written within this one, reached the same way.
    pub(crate) fn inner(self, inner: Written<'a>) -> Self {
        self.child(inner.id)
    }

    /// Whether an alias or a merge key led to the collection that holds this node.
    pub(crate) fn is_inside_shared(self) -> bool {
        self.shared
    }

    fn in_stream(self, span: Range<usize>) -> Range<usize> {
        let base = self.document.cut.origin.byte;
        base + span.start..base + span.end
    }

    #[inline]
    fn target(self) -> Self {
        let id = self.document.arena.resolve(self.id);
        Self { id, shared: self.shared || id != self.id, ..self }
    }

    #[inline]
    fn children(self, kind: Kind) -> Children<'a> {
        if self.kind() == kind { self.document.arena.children(self.id) } else { Children::Listed([].iter()) }
    }

    #[inline]
    fn child(self, id: NodeId) -> Self {
        // A key that comes ahead of its mapping is inherited.
        Self { id, shared: self.shared || id < self.id, ..self }
    }

    #[inline]
    fn pair(self, key: NodeId) -> (Self, Self) {
        (self.child(key), self.child(self.document.arena.after(key)))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Node").field("kind", &self.kind()).field("span", &self.span()).finish()
    }
}

impl Handle for Node<'_> {
    #[inline(always)]
    fn view<'v>(self) -> View<'v>
    where
        Self: 'v,
    {
        let text = || self.written().scalar().unwrap_or_default();
        match self.kind() {
            Kind::Null => View::Null,
            Kind::Boolean => View::Boolean(to_bool(text())),
            Kind::Number => View::Number(to_number(text())),
            Kind::String => View::String(text()),
            Kind::Sequence => View::Sequence,
            Kind::Mapping => View::Mapping,
        }
    }

    fn child_count(self) -> usize {
        let collection = self.written().resolved();
        let table = self.document.arena.table(collection.id);
        table.map_or(collection.entry_count(), |table| table.children.len())
    }

    #[inline]
    fn item(self, index: usize) -> Option<Self> {
        let sequence = self.target();
        if sequence.written().is_documents() {
            return self.document.members.get(index).map(|document| document.root());
        }
        let id = match sequence.children(Kind::Sequence) {
            Children::Listed(mut items) => *items.nth(index)?,
            Children::Written(mut items) => items.nth(index)?,
        };
        Some(sequence.child(id))
    }

    #[inline(always)]
    fn member<'v>(self, name: &'v str) -> Option<(Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        let mapping = (self.kind() == Kind::Mapping).then(|| self.target())?;
        let (key, value) =
            mapping.pair(find_key(&self.document.arena, &self.document.text, mapping.id, name)?);
        Some((Item::Node(key), value))
    }

    #[inline]
    fn items(self) -> impl Iterator<Item = Self> {
        Node::items(self)
    }

    #[inline]
    fn entries<'v>(self) -> impl Iterator<Item = (Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        Node::entries(self).map(|(key, value)| (Item::Node(key), value))
    }

    fn identity(self) -> usize {
        std::ptr::from_ref(self.written().slot()).addr()
    }

    #[inline]
    fn kind(self) -> Kind {
        Node::kind(self)
    }

    /// One scan of the arena answers for a whole descent. Aliases lead elsewhere, so they rule that out.
    fn key_radar(self, name: &str) -> impl FnMut(Self) -> bool {
        let Document { arena, text, members, .. } = self.document;
        let (is_blind, end) = (arena.has_aliases || !members.is_empty(), arena.after(self.id));
        let mut next_key = self.id;
        move |node| {
            if !is_blind && next_key <= node.id {
                next_key = arena.next_key(text, node.id + 1..end, name);
            }
            is_blind || next_key < arena.after(node.id)
        }
    }

    fn spelling<'v>(self) -> Option<&'v str>
    where
        Self: 'v,
    {
        self.written().scalar()
    }

    #[inline]
    fn is_shared(self) -> bool {
        self.shared || self.style() == Style::Alias
    }

    fn bounds(self) -> (Limits, usize) {
        (self.document.options.limits, self.document.node_count())
    }

    fn tag(self) -> Option<String> {
        Node::tag(self).map(str::to_owned)
    }

    fn anchor(self) -> Option<String> {
        Node::anchor(self).map(str::to_owned)
    }

    fn comment(self) -> Option<String> {
        Node::comment(self).map(str::to_owned)
    }

    fn line(self) -> Option<usize> {
        Some(self.start().line)
    }

    fn span(self) -> Option<Range<usize>> {
        Some(Node::span(self))
    }

    fn blame(self, error: Error) -> Error {
        self.written().blame(error)
    }
}
