//! Notices an empty query, and a union that was meant as the pipe of yq and jq.

use std::sync::Arc;

use super::{Compiled, Query};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::plan::{Matcher, Path, Plan, PlanStep, Start};
use crate::syntax::Dialect;
use crate::yaml::Document;

impl Query {
    /// A warning if this query for an edit is probably not what was meant.
    pub(crate) fn slip_warning(&self, root: &Document<'_>) -> Option<Error> {
        // A shell variable that is not set gives this.
        if self.dialect() == Dialect::Extended && self.as_str().trim().is_empty() {
            let warning =
                Error::new(ErrorKind::Query, "the query is empty, and so selects the whole document");
            return Some(root.written(0).locate_error(warning.with_help("if that is meant, write `$`")));
        }
        self.pipe_warning(root)
    }

    /// A warning if a side of a `|` selects nothing at the root, but would under the side ahead of it.
    fn pipe_warning(&self, root: &Document<'_>) -> Option<Error> {
        let [PlanStep { matcher: Matcher::Branch(sides), .. }] = &self.compiled.plan.path.steps[..] else {
            return None;
        };
        if self.dialect() != Dialect::Extended {
            return None;
        }
        let start = sides.windows(2).position(|pair| self.pipes(pair, root))?;
        let mut end = start + 2;
        while end < sides.len() && self.pipes(&sides[start..=end], root) {
            end += 1;
        }
        let joined = self.spell_joined(&sides[start..end]);
        let meant = self.joined(&sides[start..end]).first(root).ok()??;
        let query = quoted(self.as_str());
        let message =
            format!("in {query}, `|` is a union, not a pipe: what its left side selects is edited whole");
        let warning = Error::new(ErrorKind::Query, message).with_help(format!(
            "its right side selects nothing from the root; to reach this node, write {joined}"
        ));
        Some(meant.item().locate_error(warning))
    }

    /// Whether the last of `sides` selects something only when they are joined.
    fn pipes(&self, sides: &[Path], root: &Document<'_>) -> bool {
        let last = &sides[sides.len() - 1..];
        // A warning is a courtesy, so passing a limit while looking for one is no error.
        !self.has_dollar(&last[0])
            && self.joined(last).exists(root) == Ok(false)
            && self.joined(sides).exists(root) == Ok(true)
    }

    fn joined(&self, sides: &[Path]) -> Self {
        let steps = sides.iter().flat_map(|side| side.steps.iter().cloned()).collect();
        let Compiled { dialect, limits, ref plan, .. } = *self.compiled;
        let plan = Plan {
            path: Path::new(Start::Root, steps),
            variables: plan.variables.clone(),
            warnings: Vec::new(),
        };
        let compiled = Compiled { text: String::new(), dialect, limits, plan };
        Self { compiled: Arc::new(compiled), variables: self.variables.clone() }
    }

    /// Whether the side is written with `$`, which says that the root is meant.
    fn has_dollar(&self, side: &Path) -> bool {
        side.steps.first().is_none_or(|first| self.as_str()[..first.span.start].trim_end().ends_with('$'))
    }

    fn spell_joined(&self, sides: &[Path]) -> String {
        let mut text = String::from(if self.has_dollar(&sides[0]) { "$" } else { "" });
        let mut after = "";
        for step in sides.iter().flat_map(|side| &side.steps) {
            let segment = &self.as_str()[step.span.clone()];
            if !text.is_empty() && !segment.starts_with(['.', '[', '^']) {
                text.push('.');
            }
            text += segment;
            after = &self.as_str()[step.span.end..];
        }
        if after.trim_start().starts_with('~') {
            text.push('~');
        }
        text
    }
}
