//! Writes the changes to a document back into the string that holds it.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Edit;
use super::new_node::NewNode;
use super::request::{Action, Purpose, Respelling};
use super::sharing::Aliases;
use super::splice::{Splice, apply};
use super::verbs::target_of;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::lines::Lines;
use crate::node::Handle;
use crate::query::Match;
use crate::yaml::{self, Node, Written, lex};

impl Edit<'_> {
    /// Makes `splices` in the value of a string.
    pub(crate) fn splice_string(
        &mut self,
        found: &Match<Node<'_>>,
        splices: Vec<Splice>,
        purpose: Purpose,
    ) -> Result<()> {
        let target = target_of(found)?;
        // Setting an alias replaces it, but this edit lands inside the text that it shares.
        let is_shared = found.node().is_some_and(Handle::is_shared);
        if is_shared && self.options.aliases == Aliases::Refuse {
            let line = target.written().resolved().node().start().line;
            let predicate = format!("is shared by way of an alias: its text stands on line {line}");
            return Err(target.error(ErrorKind::SharedNode, predicate));
        }
        check_outdented_actions(target.written().resolved(), &splices)?;
        let new = apply(found.as_str().unwrap_or_default(), 0, &splices);
        let splices = match target.document.piece.template {
            Some(template) if purpose == Purpose::InnerDocument => {
                let old = found.as_str().unwrap_or_default();
                over_whole_actions(splices, old, &lex(old, template.language).unwrap_or_default())
            }
            _ => splices,
        };
        let edits = splices.into_iter().map(|splice| (splice.span, splice.text)).collect();
        let respelling = Respelling { edits, part: Arc::new(NewNode::text(&new)), purpose };
        self.request(&target, Action::Respell(Arc::new(respelling)))
    }
}

/// Widens splices that start or end within an action, as those of a sort do where lines start alike.
fn over_whole_actions(mut splices: Vec<Splice>, old: &str, actions: &[yaml::Action]) -> Vec<Splice> {
    let around = |at: usize| {
        let action = actions.get(actions.partition_point(|action| action.span.end <= at))?;
        (action.span.start < at).then(|| action.span.clone())
    };
    let mut floor = 0;
    for index in 0..splices.len() {
        let ceiling = splices.get(index + 1).map_or(old.len(), |next| next.span.start);
        let Splice { span, text } = &mut splices[index];
        let start = around(span.start).map_or(span.start, |action| action.start.max(floor));
        let end = around(span.end).map_or(span.end, |action| action.end.min(ceiling));
        *text = [&old[start..span.start], text, &old[span.end..end]].concat();
        *span = start..end;
        floor = end;
    }
    splices
}

/// Refuses to write anew a line of a template that stands left of its block scalar. It would gain the
/// scalar's indentation, and so would what it prints.
fn check_outdented_actions(string: Written<'_>, splices: &[Splice]) -> Result<()> {
    let Some(block) = string.block_scalar() else { return Ok(()) };
    let text = string.text();
    let mut outdented = HashMap::new();
    for action in string.actions() {
        let start = action.span.start;
        let prints_in_place = !action.is_control() && !action.trims_before(text);
        if prints_in_place && text.starts_line(start) && text.column(start) < block.indent {
            outdented.insert(text[start..text.line_end(start)].trim_end(), action.span.clone());
        }
    }
    let mut lines = splices.iter().flat_map(|splice| splice.text.lines());
    let Some(span) = lines.find_map(|line| outdented.get(line.trim())) else { return Ok(()) };
    let error =
        Error::new(ErrorKind::Target, "this action would be indented as its string is, and print elsewhere");
    Err(string.document.locate_error(error, span.clone()))
}
