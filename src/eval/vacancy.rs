//! Finds the places that a path names but the document lacks.

use super::chain::Input;
use super::route::{Route, StackRoute};
use super::select::to_index;
use super::{Evaluator, Flow, stopped};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::location::token_index;
use crate::base::scalar::Kind;
use crate::node::Handle;
use crate::plan::{Matcher, Path, PlanStep, Selector};

/// One step of the part of a path that is not there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Missing {
    Name(String),
    Index(i64),
    /// The place after the last item.
    End,
}

/// Each route that ends early, with the steps that it lacks.
type Vacancies<N> = Vec<(Route<N>, Vec<Missing>)>;

/// Whether a step spells out where it leads, so that it can be made up.
fn is_definite(step: &PlanStep) -> bool {
    let searches = |selector: &Selector| {
        matches!(selector, Selector::Wildcard | Selector::Slice(_) | Selector::Filter(_))
    };
    match &step.matcher {
        Matcher::Children(selection) => !selection.keys && !selection.selectors.iter().any(searches),
        Matcher::Flatten { .. } => true,
        _ => false,
    }
}

impl<'q, N: Handle + 'q> Evaluator<'q, N> {
    pub(crate) fn vacancies(&self, path: &Path) -> Result<Vacancies<N>> {
        self.vacancies_from(path, &self.root_trail())
    }

    pub(crate) fn vacancies_from(&self, path: &Path, current: &StackRoute<'_, N>) -> Result<Vacancies<N>> {
        if let [PlanStep { matcher: Matcher::Branch(paths), .. }] = &path.steps[..] {
            let each = paths.iter().map(|path| self.vacancies_from(path, current));
            return each.collect::<Result<Vec<_>>>().map(|all| all.into_iter().flatten().collect());
        }
        let (head, tail) = path
            .steps
            .split_at(path.steps.iter().rposition(|step| !is_definite(step)).map_or(0, |last| last + 1));
        self.look_up(path, current)?;
        let mut found = Vec::new();
        let sink = &mut |trail: &StackRoute<'_, N>| self.follow_while_there(tail, trail, &mut found);
        stopped(self.steps_from(path.start, head, Input::One(current), sink))?;
        Ok(found)
    }

    fn follow_while_there(
        &self,
        steps: &[PlanStep],
        trail: &StackRoute<'_, N>,
        found: &mut Vacancies<N>,
    ) -> Flow {
        let Some((step, rest)) = steps.split_first() else { return Ok(()) };
        let Matcher::Children(selection) = &step.matcher else {
            return self.apply(&step.matcher, trail, &mut |next| self.follow_while_there(rest, next, found));
        };
        for selector in &selection.selectors {
            let mut is_there = false;
            self.select_one(selector, selection, trail, &mut |child| {
                is_there = true;
                with_stack(|| self.follow_while_there(rest, child, found))
            })?;
            if !is_there && let Some(first) = self.missing(selector, trail.item.kind(), trail)? {
                for tail in self.spell_out(first, rest, trail)? {
                    found.push((trail.to_route(), tail));
                    self.check_buffer(found.len())?;
                }
            }
        }
        Ok(())
    }

    /// Every way on from `first`. A union makes several.
    fn spell_out(
        &self,
        first: Missing,
        rest: &[PlanStep],
        trail: &StackRoute<'_, N>,
    ) -> Result<Vec<Vec<Missing>>> {
        let mut tails = vec![vec![first]];
        for step in rest {
            let Matcher::Children(selection) = &step.matcher else { continue };
            let options =
                selection.selectors.iter().map(|selector| self.missing(selector, Kind::Null, trail));
            let options: Vec<_> = options.filter_map(Result::transpose).collect::<Result<_>>()?;
            let length = tails.first().map_or(0, Vec::len);
            self.check_buffer(tails.len().saturating_mul(options.len()).saturating_mul(length))?;
            if let [only] = &options[..] {
                tails.iter_mut().for_each(|tail| tail.push(only.clone()));
                continue;
            }
            let longer = |tail: &Vec<Missing>, next: &Missing| tail.iter().chain([next]).cloned().collect();
            tails =
                tails.iter().flat_map(|tail| options.iter().map(move |next| longer(tail, next))).collect();
        }
        Ok(tails)
    }

    /// The step that `selector` stands for, below a node of this kind.
    fn missing(
        &self,
        selector: &Selector,
        parent: Kind,
        trail: &StackRoute<'_, N>,
    ) -> Result<Option<Missing>> {
        Ok(match selector {
            Selector::Token(token) if token == "-" && parent != Kind::Mapping => Some(Missing::End),
            Selector::Token(token) if parent == Kind::Sequence && token_index(token).is_some() => {
                Some(Missing::Index(token.parse().unwrap_or(i64::MAX)))
            }
            Selector::Name(name) | Selector::Token(name) => Some(Missing::Name(name.clone())),
            Selector::Length { .. } => Some(Missing::Name("length".to_owned())),
            Selector::Index(index) => Some(Missing::Index(*index)),
            Selector::Lookup(query) => match self.looked_up(query, parent) {
                Some(selector) => self.missing(&selector, parent, trail)?,
                None => None,
            },
            Selector::AfterEnd => Some(Missing::End),
            Selector::Computed(script, _) => {
                self.value(script, trail)?.and_then(|result| match result.item().as_str() {
                    Some(name) => Some(Missing::Name(name.to_owned())),
                    None => to_index(&result.item().view()).map(Missing::Index),
                })
            }
            _ => None,
        })
    }
}
