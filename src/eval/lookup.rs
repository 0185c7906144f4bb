//! Queries that stand as selectors, as in `$tags[@.name]`.
//!
//! Their `@` is that of the path around them, which its steps do not carry. So they are worked out when
//! that path starts.

use super::Evaluator;
use super::route::StackRoute;
use crate::base::error::Result;
use crate::base::scalar::Kind;
use crate::node::{Handle, View};
use crate::plan::{Expr, Path, Selector};

/// A scalar, as the key and as the index that it can be.
pub(super) struct LookedUp {
    name: String,
    index: Option<i64>,
}

impl<'q, N: Handle + 'q> Evaluator<'q, N> {
    #[inline]
    pub(super) fn look_up(&self, path: &Path, current: &StackRoute<'_, N>) -> Result<()> {
        if !path.has_lookups {
            return Ok(());
        }
        for query in path.lookups() {
            let found = self.value(query, current)?.and_then(|value| {
                let index =
                    if let View::Number(number) = value.item().view() { number.as_i64() } else { None };
                Some(LookedUp { name: value.item().scalar_text()?.into_owned(), index })
            });
            self.lookups.borrow_mut().insert(query, found);
        }
        Ok(())
    }

    /// The selector that `query` comes to for a node of this kind.
    pub(super) fn looked_up(&self, query: &Expr, kind: Kind) -> Option<Selector> {
        let lookups = self.lookups.borrow();
        let found = lookups.get(&std::ptr::from_ref(query))?.as_ref()?;
        Some(match found.index {
            Some(index) if kind != Kind::Mapping => Selector::Index(index),
            _ => Selector::Name(found.name.clone()),
        })
    }
}
