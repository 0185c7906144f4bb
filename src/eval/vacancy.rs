//! Finds the places that a path names but the document lacks.

use super::chain::Input;
use super::select::to_index;
use super::trail::{Route, Trail};
use super::{Evaluator, Flow, stopped};
use crate::error::Result;
use crate::limits::deeper;
use crate::location::token_index;
use crate::node::Handle;
use crate::plan::{Matcher, Path, Selector, Step};
use crate::scalar::Kind;

/// One step of the part of a path that is not there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Missing {
    Name(String),
    Index(i64),
    /// The place after the last item.
    End,
}

/// Each route that ends early, with the steps that it lacks.
type Vacancies<N> = Vec<(Route<N>, Vec<Missing>)>;

/// Whether a step spells out where it leads, so that it can be made up.
fn is_definite(step: &Step) -> bool {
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
        if let [Step { matcher: Matcher::Branch(paths), .. }] = &path.steps[..] {
            let each = paths.iter().map(|path| self.vacancies(path));
            return each.collect::<Result<Vec<_>>>().map(|all| all.into_iter().flatten().collect());
        }
        let (head, tail) = path
            .steps
            .split_at(path.steps.iter().rposition(|step| !is_definite(step)).map_or(0, |last| last + 1));
        let mut found = Vec::new();
        let sink = &mut |trail: &Trail<'_, N>| self.follow_while_there(tail, trail, &mut found);
        stopped(self.steps_from(path.start, head, Input::One(&self.root_trail()), sink))?;
        Ok(found)
    }

    fn follow_while_there(&self, steps: &[Step], trail: &Trail<'_, N>, found: &mut Vacancies<N>) -> Flow {
        let Some((step, rest)) = steps.split_first() else { return Ok(()) };
        let Matcher::Children(selection) = &step.matcher else {
            return self.apply(&step.matcher, trail, &mut |next| self.follow_while_there(rest, next, found));
        };
        for selector in &selection.selectors {
            let mut is_there = false;
            self.select_one(selector, selection, trail, &mut |child| {
                is_there = true;
                deeper(|| self.follow_while_there(rest, child, found))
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
    fn spell_out(&self, first: Missing, rest: &[Step], trail: &Trail<'_, N>) -> Result<Vec<Vec<Missing>>> {
        let mut tails = vec![vec![first]];
        for step in rest {
            let Matcher::Children(selection) = &step.matcher else { continue };
            let options =
                selection.selectors.iter().map(|selector| self.missing(selector, Kind::Null, trail));
            let options: Vec<_> = options.filter_map(Result::transpose).collect::<Result<_>>()?;
            let length = tails.first().map_or(0, Vec::len);
            self.check_buffer(tails.len().saturating_mul(options.len()).saturating_mul(length))?;
            let longer = |tail: &Vec<Missing>, next: &Missing| tail.iter().chain([next]).cloned().collect();
            tails =
                tails.iter().flat_map(|tail| options.iter().map(move |next| longer(tail, next))).collect();
        }
        Ok(tails)
    }

    /// The step that `selector` stands for, below a node of this kind.
    fn missing(&self, selector: &Selector, parent: Kind, trail: &Trail<'_, N>) -> Result<Option<Missing>> {
        Ok(match selector {
            Selector::Token(token) if token == "-" && parent != Kind::Mapping => Some(Missing::End),
            Selector::Token(token) if parent == Kind::Sequence && token_index(token).is_some() => {
                Some(Missing::Index(token.parse().unwrap_or(i64::MAX)))
            }
            Selector::Name(name) | Selector::Token(name) => Some(Missing::Name(name.clone())),
            Selector::Length { .. } => Some(Missing::Name("length".to_owned())),
            Selector::Index(index) => Some(Missing::Index(*index)),
            Selector::AfterEnd => Some(Missing::End),
            Selector::Computed(script) => {
                self.value(script, trail)?.and_then(|result| match result.item().as_str() {
                    Some(name) => Some(Missing::Name(name.to_owned())),
                    None => to_index(&result.item().view()).map(Missing::Index),
                })
            }
            _ => None,
        })
    }
}
