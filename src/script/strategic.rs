//! Kubernetes' strategic merge patches.

use super::claims::Claim;
use super::fields::{malformed, required, spelled};
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::limits::with_stack;
use crate::base::scalar::Kind;
use crate::edit::{DIRECTIVE, Directive, Edit, Field, Fragment, Links, Merging, Target};
use crate::yaml::{Document, Node};

#[derive(Clone, Debug)]
pub(super) struct StrategicPatch {
    api_version: String,
    kind: String,
    name: String,
    namespace: Option<String>,
    effect: Effect,
}

#[derive(Clone, Debug)]
enum Effect {
    Merge(Fragment),
    DeleteDocument,
}

/// Whether `root` is shaped like a Kubernetes object, and like no other script.
fn is_patch(root: Node<'_>) -> bool {
    let has = |name: &str| root.get(name).is_some();
    (has("apiVersion") || has("kind")) && !has("steps") && !has("overlay")
}

/// The patches, each with what errors call it, if the first root that is not empty is shaped like one.
pub(super) fn parse(roots: &[Node<'_>]) -> Option<Result<Vec<(StrategicPatch, String)>>> {
    let roots: Vec<_> = roots.iter().copied().filter(|root| !root.document().is_empty()).collect();
    if !is_patch(*roots.first()?) {
        return None;
    }
    let parse = |(index, &root): (usize, &Node<'_>)| {
        let number = index + 1;
        let patch =
            StrategicPatch::parse(root).map_err(|error| error.in_context(format!("patch {number}")))?;
        let name = match &patch.namespace {
            Some(namespace) => format!("{namespace}/{}", patch.name),
            None => patch.name.clone(),
        };
        let name = format!("patch {number} ({} {})", patch.kind.escape_debug(), quoted(&name));
        Ok((patch, name))
    };
    Some(roots.iter().enumerate().map(parse).collect())
}

impl StrategicPatch {
    fn parse(root: Node<'_>) -> Result<Self> {
        let text = |field: Option<Node<'_>>, name: &str| -> Result<String> {
            Ok(spelled(required(field, root, name)?, name)?.to_owned())
        };
        let api_version = text(root.get("apiVersion"), "apiVersion")?;
        let kind = text(root.get("kind"), "kind")?;
        let name = text(metadata(root, "name"), "metadata.name")?;
        let namespace = match metadata(root, "namespace") {
            Some(field) if field.kind() != Kind::Null => Some(text(Some(field), "metadata.namespace")?),
            _ => None,
        };
        // The copy comes first, since it bounds what aliases expand to.
        let value = Fragment::adapted(root, Links::Expanded)?;
        check(root, Field::root(&kind))?;
        let effect = match directive(root)? {
            Some(Directive::Delete) => Effect::DeleteDocument,
            Some(Directive::Replace) | None => Effect::Merge(value),
        };
        Ok(Self { api_version, kind, name, namespace, effect })
    }

    pub(super) fn deletes_document(&self) -> bool {
        matches!(self.effect, Effect::DeleteDocument)
    }

    fn is_for(&self, root: Node<'_>) -> bool {
        let is = |field: Option<Node<'_>>, wanted: &str| {
            field.is_some_and(|field| field.written().resolved().scalar() == Some(wanted))
        };
        is(root.get("kind"), &self.kind)
            && is(metadata(root, "name"), &self.name)
            && self.namespace.as_ref().is_none_or(|namespace| is(metadata(root, "namespace"), namespace))
    }

    /// No patch gives a document a kind, a name or a namespace that it lacks, so a miss stays a miss.
    pub(super) fn claim(&self, document: &Document<'_>) -> Claim {
        if self.is_for(document.root()) { Claim::everything() } else { Claim::default() }
    }

    /// Kinds of two API groups can share a name, and the patch's own `apiVersion` is merged like any field.
    fn warn_of_other_api(&self, root: Node<'_>, edit: &mut Edit<'_>) {
        let Some(own) = root.get("apiVersion").filter(|own| own.as_str() != Some(&self.api_version)) else {
            return;
        };
        let message = format!("the patch changes this `apiVersion` to {}", quoted(&self.api_version));
        let warning = Error::new(ErrorKind::Value, message)
            .with_help("a patch finds documents by kind and name, so pick among them with a condition");
        edit.add_warning(own.written().locate_error(warning));
    }

    /// Gives the number of matches.
    pub(super) fn request<'d>(&self, document: &'d Document<'d>, edit: &mut Edit<'d>) -> Result<usize> {
        if !self.is_for(document.root()) {
            return Ok(0);
        }
        let root = Target::root(document);
        match &self.effect {
            Effect::DeleteDocument => edit.delete_at(&root)?,
            Effect::Merge(value) => {
                self.warn_of_other_api(document.root(), edit);
                let value = edit.kubernetes_fragment_for(document, value);
                edit.merge_at(&root, &value, Merging::Strategic(Field::root(&self.kind)))?;
            }
        }
        Ok(1)
    }
}

fn metadata<'a>(root: Node<'a>, name: &str) -> Option<Node<'a>> {
    root.get("metadata")?.get(name)
}

fn directive(mapping: Node<'_>) -> Result<Option<Directive>> {
    let Some(value) = mapping.get(DIRECTIVE) else { return Ok(None) };
    match value.as_str().and_then(Directive::named) {
        Some(directive) => Ok(Some(directive)),
        None => Err(malformed(value, "`$patch` must be `delete` or `replace`")),
    }
}

/// Refuses unknown directives and items without their merge key, at and below `node`.
fn check(node: Node<'_>, field: Field) -> Result<()> {
    directive(node)?;
    for (key, value) in node.entries() {
        let name = key.as_str().unwrap_or_default();
        if name != DIRECTIVE && is_directive(name) {
            return Err(malformed(key, format!("the directive {} is not supported", quoted(name)))
                .with_help("`$patch: delete` and `$patch: replace` are"));
        }
        with_stack(|| check(value, field.member(name)))?;
    }
    for item in node.items() {
        check_item(item, field)?;
        with_stack(|| check(item, field.item()))?;
    }
    Ok(())
}

/// `$ref` and `$schema` are data, in the schemas that some objects hold.
fn is_directive(name: &str) -> bool {
    name.starts_with('$') && !matches!(name, "$ref" | "$schema")
}

fn check_item(item: Node<'_>, list: Field) -> Result<()> {
    match (directive(item)?, list.merge_key()) {
        (Some(Directive::Replace), _) if item.entries().count() == 1 => Ok(()),
        (_, Some(key)) if item.get(key).is_none_or(|value| value.kind() == Kind::Null) => {
            Err(malformed(item, format!("this item lacks its merge key {}", quoted(key))))
        }
        (Some(Directive::Delete), None) => {
            Err(malformed(item, "this list has no merge key, so an item cannot be deleted from it")
                .with_help("give the list as it is to be"))
        }
        _ => Ok(()),
    }
}
