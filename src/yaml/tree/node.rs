//! A node as queries and users see it: through aliases and merge keys.

use std::fmt;
use std::ops::Range;

use super::arena::{Child, Children, NodeId, Style, flag};
use super::document::Document;
use super::merge::{deferred_children, find_deferred};
use super::written::{Entry, Written};
use crate::base::error::Error;
use crate::base::limits::Limits;
use crate::base::location::{Location, PathSegment};
use crate::base::number::Number;
use crate::base::scalar::{Kind, to_bool};
use crate::base::schema::Schema;
use crate::base::span::Position;
use crate::node::{BYTES_PER_NODE, Handle, Item, View};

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
    /// Whether an alias led here, be it as the value of a merge key.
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

    /// The node's type, by the [`Schema`] that it was read with.
    #[inline]
    pub fn kind(self) -> Kind {
        self.written().kind()
    }

    /// The decoded text, if this is a string.
    pub fn as_str(self) -> Option<&'a str> {
        self.text_of(Kind::String)
    }

    /// The value, if this is a boolean.
    pub fn as_bool(self) -> Option<bool> {
        self.text_of(Kind::Boolean).map(to_bool)
    }

    /// The value, if this is a number.
    pub fn to_number(self) -> Option<Number> {
        self.text_of(Kind::Number).map(|text| self.schema().to_number(text))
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
        let items = sequence.children(Kind::Sequence).map(move |item| sequence.child(item));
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

    /// The collection in which this node is written. The root has none.
    ///
    /// For a node that was reached through an alias, that is the collection under the anchor. The entries
    /// of a mapping that is written out after `<<` belong to the mapping that merges them.
    pub fn parent(self) -> Option<Self> {
        let mut parent = self.written().parent()?;
        while let Some(value) = parent.merging_value() {
            parent = value.parent()?;
        }
        Some(Self { id: parent.id, ..self })
    }

    /// The steps from the root of its document to where this node is written, along its
    /// [parents](Self::parent). A key, and anything inside one, has its entry's location.
    ///
    /// [`Match::location`](crate::Match::location) gives the way that a query took instead, which differs
    /// behind an alias. If the entry is overridden, the location leads to the one that wins.
    ///
    /// ```
    /// use yaml_jsonpath::{Query, Stream};
    ///
    /// let stream = Stream::parse("base: &base {ports: [80]}\nweb: *base\n")?;
    /// let port = Query::parse("web.ports[0]")?.exactly_one(stream.documents().next().unwrap())?;
    /// assert_eq!(port.location().to_pointer(), "/web/ports/0");
    /// assert_eq!(port.node().unwrap().location().to_pointer(), "/base/ports/0");
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn location(self) -> Location {
        let mut steps = Vec::new();
        for node in std::iter::successors(Some(self), |node| node.parent()) {
            let written = node.written();
            let written = written.merging_value().unwrap_or(written);
            let Some(entry) = written.entry() else { break };
            if written.is_key() {
                steps.clear();
            }
            steps.push(match entry.key {
                Some(key) => PathSegment::Name(Item::Node(key.node()).key_name().into_owned()),
                None => PathSegment::Index(written.index()),
            });
        }
        steps.into_iter().rev().collect()
    }

    /// The node's bytes, from its anchor or tag on. A span ends ahead of its last line's break.
    pub fn span(self) -> Range<usize> {
        self.document.in_input(self.written().span())
    }

    /// The bytes from the key or the dash to the end of the value. For the root, its span.
    pub fn entry_span(self) -> Range<usize> {
        self.written().entry().map_or_else(|| self.span(), |entry| self.document.in_input(entry.span()))
    }

    /// Where the span starts.
    pub fn start(self) -> Position {
        self.document.locate(self.written().span().start)
    }

    /// Where the span ends.
    pub fn end(self) -> Position {
        self.document.locate_end(self.written().span())
    }

    /// The text of the span.
    pub fn source(self) -> &'a str {
        &self.written().text()[self.written().span()]
    }

    /// How the node is written.
    #[inline]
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
        self.written().comment_words()
    }

    /// The comment lines directly above this node's entry, each without its `# `.
    pub fn comments_above(self) -> Vec<&'a str> {
        self.written().words_above()
    }

    /// Whether an action of an [unrendered](crate::ReadOptions::unrendered) template stands in this node,
    /// or fills it.
    pub fn holds_action(self) -> bool {
        let mut members = self.document.members.iter();
        !self.written().resolved().actions().is_empty() || members.any(|member| member.root().holds_action())
    }

    /// Whether this node stands in an `if`, `with`, `range` or `for` block of an
    /// [unrendered](crate::ReadOptions::unrendered) template, and so may not be rendered.
    pub fn is_conditional(self) -> bool {
        self.written().home_branch() != 0
    }

    #[inline]
    pub(crate) fn written(self) -> Written<'a> {
        self.document.written(self.id)
    }

    /// Whether both are one node of one document, however they were reached.
    pub(crate) fn is_same(self, other: Node<'_>) -> bool {
        self.identity() == other.identity()
    }

    /// A node written within this one, reached the same way.
    pub(crate) fn inner(self, inner: Written<'a>) -> Self {
        self.child(Child::own(inner.id))
    }

    /// Whether an alias, merged or not, led to the collection that holds this node.
    pub(crate) fn is_inside_shared(self) -> bool {
        self.shared
    }

    /// The schema that typed this node.
    #[inline]
    pub(super) fn schema(self) -> Schema {
        if self.written().resolved().is_key() { Schema::Core } else { self.document.schema() }
    }

    fn text_of(self, kind: Kind) -> Option<&'a str> {
        if self.kind() == kind { self.written().scalar() } else { None }
    }

    #[inline]
    fn is_deferred(self) -> bool {
        self.written().record().has(flag::DEFERRED)
    }

    #[inline]
    fn target(self) -> Self {
        let id = self.document.arena.resolve(self.id);
        Self { id, shared: self.shared || id != self.id, ..self }
    }

    #[inline]
    fn children(self, kind: Kind) -> Children<'a> {
        let Document { arena, text, .. } = self.document;
        if self.kind() != kind {
            Children::Listed([].iter())
        } else if self.is_deferred() {
            Children::Listed(deferred_children(arena, text, self.id).iter())
        } else {
            arena.children(self.id)
        }
    }

    #[inline]
    fn child(self, child: Child) -> Self {
        Self { id: child.id, shared: self.shared || child.is_shared, ..self }
    }

    #[inline]
    fn pair(self, key: Child) -> (Self, Self) {
        let value = Child { id: self.document.arena.after(key.id), ..key };
        (self.child(key), self.child(value))
    }
}

impl<'a> Node<'a> {
    /// The value under `name`, and in a template that of each later branch too.
    pub(crate) fn get_all(self, name: &str) -> impl Iterator<Item = Self> + use<'a> {
        std::iter::successors(self.get(name), |value| Some(value.key()?.next_alternative()?.1))
    }
}

impl Entry<'_> {
    /// Whether this merge key's sources have a key with this name.
    pub(crate) fn brings(self, name: &str) -> bool {
        let merged = self.value.node();
        merged.items().chain([merged]).any(|source| source.get(name).is_some())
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
            Kind::Number => View::Number(self.schema().to_number(text())),
            Kind::String => View::String(text()),
            Kind::Sequence => View::Sequence,
            Kind::Mapping => View::Mapping,
        }
    }

    fn child_count(self) -> usize {
        let collection = self.written().resolved();
        if collection.node().is_deferred() {
            return deferred_children(&self.document.arena, collection.text(), collection.id).len();
        }
        let table = self.document.arena.table(collection.id);
        table.map_or(collection.entry_count(), |table| table.children.len())
    }

    #[inline]
    fn item(self, index: usize) -> Option<Self> {
        let sequence = self.target();
        if sequence.written().is_documents() {
            return self.document.members.get(index).map(|document| document.root());
        }
        let item = match sequence.children(Kind::Sequence) {
            Children::Listed(mut items) => *items.nth(index)?,
            Children::Written(mut items) => Child::own(items.nth(index)?),
        };
        Some(sequence.child(item))
    }

    #[inline(always)]
    fn member<'v>(self, name: &'v str) -> Option<(Item<'v, Self>, Self)>
    where
        Self: 'v,
    {
        if self.kind() != Kind::Mapping {
            return None;
        }
        let Document { arena, text, .. } = self.document;
        let mapping = self.target();
        let key = if mapping.is_deferred() {
            find_deferred(arena, text, mapping.id, name)?
        } else {
            arena.find_key(text, mapping.id, name)?
        };
        let (key, value) = mapping.pair(key);
        Some((Item::Node(key), value))
    }

    #[inline(always)]
    fn simple_member(self, name: &str) -> Option<Option<Self>> {
        let Document { arena, text, .. } = self.document;
        if self.kind() != Kind::Mapping {
            return Some(None);
        }
        let Some(key) = arena.find_key(text, self.id, name) else { return Some(None) };
        // A key with a name is one node.
        let value = self.child(Child { id: key.id + 1, ..key });
        let has_alternative = self.document.written(key.id).next_alternative().is_some();
        (!value.is_shared() && !has_alternative).then_some(Some(value))
    }

    #[inline(always)]
    fn is_string(self, text: &str) -> bool {
        self.kind() == Kind::String && self.document.arena.is_named(&self.document.text, self.id, text)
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

    #[inline]
    fn next_alternative(self) -> Option<(Self, Self)> {
        Some(self.pair(Child::own(self.written().next_alternative()?)))
    }

    #[inline]
    fn is_alternative(self) -> bool {
        self.written().record().has(flag::ALTERNATIVE)
    }

    fn excludes(self, other: Self) -> bool {
        self.written().excludes(other.written())
    }

    fn identity(self) -> usize {
        std::ptr::from_ref(self.written().record()).addr()
    }

    #[inline]
    fn kind(self) -> Kind {
        Node::kind(self)
    }

    /// One scan of the arena answers for a whole descent. That needs a descent in the order of the
    /// text, which aliases and merge keys both leave.
    fn key_prefilter(self, name: &str) -> impl FnMut(Self) -> bool {
        let Document { arena, text, members, .. } = self.document;
        let is_in_text_order = !arena.has_aliases && arena.merges.is_empty() && members.is_empty();
        let end = arena.after(self.id);
        let mut next_key = self.id;
        move |node| {
            if !is_in_text_order {
                return true;
            }
            if next_key <= node.id {
                next_key = arena.next_key(text, node.id + 1..end, name);
            }
            next_key < arena.after(node.id)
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
        self.shared || self.style() == Style::Alias || self.is_deferred()
    }

    fn may_have_aliases(self) -> bool {
        self.document.has_aliases() || self.written().is_documents()
    }

    fn merge_cost(self) -> usize {
        let mapping = self.target();
        if !mapping.is_deferred() {
            return 0;
        }
        self.document.arena.merges.get(&mapping.id).map_or(0, |merges| merges.cost)
    }

    fn weight(self) -> usize {
        let written = self.written().resolved();
        if written.is_documents() {
            return Node::items(self).map(Handle::weight).sum();
        }
        written.ids().len() + written.span().len() / BYTES_PER_NODE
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

    fn file(self) -> Option<String> {
        self.document.input_name().map(str::to_owned)
    }

    fn is_decoded(self) -> bool {
        self.document.piece.host.as_ref().is_some_and(|host| host.secret.is_some())
    }

    fn is_placeholder(self) -> bool {
        let written = self.written().resolved();
        let text = written.text();
        let inner = written.content();
        written.style() == Style::Flow
            && text[..inner.start].ends_with('{')
            && text[inner.end..].starts_with('}')
    }

    fn line(self) -> Option<usize> {
        Some(self.start().line)
    }

    fn span(self) -> Option<Range<usize>> {
        Some(Node::span(self))
    }

    fn locate_error(self, error: Error) -> Error {
        self.written().locate_error(error)
    }
}
