//! An expression on its own, evaluated at a match or at a place that is about to be made.

use super::route::{ABSENT, Route, StackRoute};
use super::vacancy::Missing;
use super::{Evaluator, Flow, Sink, stopped};
use crate::base::error::Result;
use crate::base::limits::with_stack;
use crate::base::scalar::Kind;
use crate::node::{Edge, Handle, Item};
use crate::plan::{Builtin, Expr, Start};

/// One result of an expression.
#[derive(Clone)]
pub(crate) struct Evaluated<N> {
    pub(crate) route: Route<N>,
    /// The variable that the route starts at, if it does.
    pub(crate) variable: Option<usize>,
}

impl<'q, N: Handle + 'q> Evaluator<'q, N> {
    /// What `expression` gives with `@` at the end of `route`, and past the `missing` steps from there.
    pub(crate) fn results(
        &self,
        expression: &Expr,
        route: &Route<N>,
        missing: &[Missing],
    ) -> Result<Vec<Evaluated<N>>> {
        let mut results = Vec::new();
        stopped(route.replay(&mut |end| {
            past(missing, end, &mut |at| self.add_results(expression, at, &mut results))
        }))?;
        Ok(results)
    }

    fn add_results(
        &self,
        expression: &Expr,
        at: &StackRoute<'_, N>,
        results: &mut Vec<Evaluated<N>>,
    ) -> Flow {
        match expression {
            Expr::Query(path) => self.follow(path, at, &mut |found| {
                let variable = if let Start::Variable(index) = path.start { Some(index) } else { None };
                results.push(Evaluated { route: found.to_route(), variable });
                Ok(self.check_buffer(results.len())?)
            }),
            Expr::Call(Builtin::Default, options) => {
                with_stack(|| self.add_results(&options[0], at, results))?;
                if results.iter().any(|result| result.route.end().item().kind() != Kind::Null) {
                    return Ok(());
                }
                results.clear();
                with_stack(|| self.add_results(&options[1], at, results))
            }
            _ => self.each(expression, at, &mut |item| {
                results.push(Evaluated { route: StackRoute::root(item).to_route(), variable: None });
                Ok(())
            }),
        }
    }
}

/// Extends a route by steps that are not there.
fn past<N: Handle>(missing: &[Missing], route: &StackRoute<'_, N>, sink: &mut Sink<'_, N>) -> Flow {
    let Some((step, rest)) = missing.split_first() else { return sink(route) };
    let edge = match step {
        Missing::Name(name) => Edge::Key(Item::Text(name)),
        Missing::Index(_) | Missing::End => Edge::Index(route.item.child_count()),
    };
    with_stack(|| past(rest, &route.child(edge, Item::Value(&ABSENT)), sink))
}
