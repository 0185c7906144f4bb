//! JSON Patch, RFC 6902.

use super::{Progress, malformed, required, text_field};
use crate::edit::{Copier, Edit, Fragment, Links, NewEntry, Part, Target, comment_lines};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::eval::equal;
use crate::lines::Lines;
use crate::location::token_index;
use crate::node::{Handle, Item, budget_of};
use crate::scalar::Kind;
use crate::syntax::pointer_tokens;
use crate::yaml::{Document, Entry, Node, Style};

type Pointer = Vec<String>;

#[derive(Clone, Debug)]
pub(super) struct Operation {
    /// How errors name it.
    name: String,
    path: Pointer,
    effect: Effect,
}

#[derive(Clone, Debug)]
enum Effect {
    Add(Fragment),
    Remove,
    Replace(Fragment),
    Move(Pointer),
    Copy(Pointer),
    Test(Fragment),
}

/// A node on its way to another place.
struct Cargo {
    value: Fragment,
    /// The comment lines over its entry.
    above: Vec<String>,
}

fn failed(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Script, message)
}

impl Operation {
    pub(super) fn parse((index, operation): (usize, Node<'_>)) -> Result<Self> {
        let text = |name: &str| required(text_field(operation, name)?, operation, name);
        let pointer = |name: &str| {
            let (field, text) = text(name)?;
            pointer_tokens(text).map_err(|error| {
                malformed(field, format!("{} is not a JSON Pointer: {}", quoted(name), error.message()))
            })
        };
        let value =
            || Fragment::adapted(required(operation.get("value"), operation, "value")?, Links::Expanded);
        let parse = || {
            let (field, verb) = text("op")?;
            let effect = match verb {
                "add" => Effect::Add(value()?),
                "remove" => Effect::Remove,
                "replace" => Effect::Replace(value()?),
                "move" => Effect::Move(pointer("from")?),
                "copy" => Effect::Copy(pointer("from")?),
                "test" => Effect::Test(value()?),
                _ => return Err(malformed(field, format!("there is no operation {}", quoted(verb)))),
            };
            Ok(Self {
                name: format!("operation {} ({verb} {})", index + 1, quoted(text("path")?.1)),
                path: pointer("path")?,
                effect,
            })
        };
        parse().map_err(|error: Error| error.in_context(format!("operation {}", index + 1)))
    }

    pub(super) fn run(&self, progress: &mut Progress<'_>) -> Result<()> {
        let path = &self.path;
        let outcome = match &self.effect {
            Effect::Add(value) => progress.step(|document, edit| {
                add(document, edit, path, Cargo { value: value.clone(), above: Vec::new() })
            }),
            Effect::Remove => progress.step(|document, edit| remove(document, edit, path)),
            Effect::Replace(value) => {
                progress.step(|document, edit| edit.set_at(&find(document, path)?, value))
            }
            Effect::Copy(from) => progress
                .step(|document, edit| add(document, edit, path, cargo(document, from, Links::Expanded)?)),
            Effect::Move(from) => move_node(progress, from, path),
            Effect::Test(value) => test(progress.current(), path, value),
        };
        outcome.map_err(|error| error.in_context(&self.name))
    }
}

fn find<'d>(document: &'d Document<'d>, pointer: &[String]) -> Result<Target<'d>> {
    pointer.iter().try_fold(Target::root(document), |target, token| {
        let node = target.node();
        let child = if node.kind() == Kind::Sequence {
            token_index(token).and_then(|index| node.item(index))
        } else {
            node.get(token)
        };
        child
            .map(|child| target.child(child))
            .ok_or_else(|| target.error(ErrorKind::Script, format!("has no {}", quoted(token))))
    })
}

fn add<'d>(
    document: &'d Document<'d>,
    edit: &mut Edit<'d>,
    path: &[String],
    Cargo { value, above }: Cargo,
) -> Result<()> {
    let Some((token, parent)) = path.split_last() else {
        return edit.set_at(&Target::root(document), &value);
    };
    let parent = find(document, parent)?;
    let (node, entry) =
        (parent.node(), |key| vec![NewEntry { above: above.clone(), key, value: Part::clone(&value.part) }]);
    match (node.kind(), node.get(token), token_index(token).and_then(|index| node.item(index))) {
        (Kind::Mapping, Some(old), _) => {
            edit.set_at(&parent.child(old), &value)?;
            edit.carry_comments(&parent.child(old), &above)
        }
        (Kind::Mapping, None, _) => edit.add_at(&parent, &value, entry(Some(Part::text(token)))),
        (Kind::Sequence, _, Some(next)) => {
            edit.insert_entries(&parent.child(next), &value, entry(None), false)
        }
        (Kind::Sequence, ..) if token == "-" || token_index(token) == Some(node.child_count()) => {
            edit.add_at(&parent, &value, entry(None))
        }
        (Kind::Sequence, ..) => Err(parent.error(
            ErrorKind::Script,
            format!("has {} items, so {} is no place in it", node.child_count(), quoted(token)),
        )),
        _ => Err(parent.error(ErrorKind::Script, "is not a collection")),
    }
}

fn remove<'d>(document: &'d Document<'d>, edit: &mut Edit<'d>, path: &[String]) -> Result<()> {
    if path.is_empty() {
        Err(failed("the root is in no collection, so it cannot be removed"))
    } else {
        edit.delete_at(&find(document, path)?)
    }
}

fn cargo<'d>(document: &'d Document<'d>, from: &[String], links: Links<'d>) -> Result<Cargo> {
    let source = find(document, from)?.written();
    let (text, entry) = (source.text(), source.entry());
    // A block collection takes the comments below it along. For any other node they join those above.
    let below = entry
        .zip(source.parent_column())
        .filter(|_| source.style() != Style::Block && !source.in_flow())
        .map(|(entry, column)| text.line_end(source.end())..entry.end_of_comments_below(column));
    let ranges = entry.map(Entry::own_comments_above).into_iter().chain(below);
    let above = ranges.flat_map(|range| comment_lines(text, range)).collect();
    Ok(Cargo { value: Fragment::copied(source.node(), &Copier::exact(source, links))?, above })
}

fn move_node(progress: &mut Progress<'_>, from: &[String], path: &[String]) -> Result<()> {
    let source = find(progress.current(), from)?;
    if path.starts_with(from) {
        return if path.len() == from.len() {
            Ok(())
        } else {
            Err(failed("a node cannot be moved into itself"))
        };
    }
    // Within one mapping a move is a new name, and the entry stays where it is.
    if let (Some((name, parent)), Some(mapping)) = (path.split_last(), source.parent())
        && from[..from.len() - 1] == *parent
        && mapping.node().kind() == Kind::Mapping
        && mapping.node().get(name).is_none()
    {
        return progress.step(|document, edit| edit.rename_to(&find(document, from)?, Part::text(name)));
    }
    // The aliases in it stay, as long as they can only mean what they meant.
    let is_unambiguous = |name: &str| {
        source.written().document.written(0).descendants().filter(|node| node.anchor() == Some(name)).count()
            == 1
    };
    let keeps_links = source.written().descendants().filter_map(|node| node.alias()).all(is_unambiguous);
    let (expanded, linked) =
        (cargo(progress.current(), from, Links::Expanded)?, cargo(progress.current(), from, Links::Kept)?);
    progress.step(|document, edit| remove(document, edit, from))?;
    if keeps_links && progress.step(|document, edit| add(document, edit, path, linked)).is_ok() {
        return Ok(());
    }
    progress.step(|document, edit| add(document, edit, path, expanded))
}

fn test(document: &Document<'_>, path: &[String], wanted: &Fragment) -> Result<()> {
    let target = find(document, path)?;
    if equal(Item::Node(target.node()), Item::Node(&*wanted.data), &budget_of(target.node()))? {
        return Ok(());
    }
    Err(target.error(ErrorKind::Script, format!("is not {}", quoted(&wanted.data.to_string()))))
}
