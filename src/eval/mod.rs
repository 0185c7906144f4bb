//! Runs a plan on nodes.
//!
//! Each matcher pushes what it selects into a sink, which is the next matcher or the caller, and any
//! sink can stop the run. Nothing is collected between segments, except for a step that needs the
//! whole list.

mod arithmetic;
mod branches;
mod build;
mod chain;
mod compare;
mod convert;
mod expression;
mod functions;
mod hint;
mod kubernetes;
mod lookup;
mod membership;
mod memory;
mod results;
mod route;
mod select;
mod series;
mod text;
mod usual_filter;
mod vacancy;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;
use regex::Regex;

use self::branches::Branches;
pub(crate) use self::compare::equal;
pub use self::hint::Hint;
use self::lookup::LookedUp;
use self::memory::{Bound, Memory};
pub(crate) use self::route::{Route, StackRoute};
pub(crate) use self::text::decode_base64;
pub(crate) use self::vacancy::Missing;
use crate::base::error::{Error, Result};
use crate::base::limits::{Budget, Limits, exceeded, with_stack};
use crate::base::replacement::Replacement;
use crate::node::{Handle, IndexedValue, Item};
use crate::plan::{Expr, Local, Path};

/// Why a run ends early.
pub(crate) enum Stop {
    /// The sink has what it wants.
    Done,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Flow = Result<(), Stop>;
pub(crate) type Sink<'s, N> = dyn FnMut(&StackRoute<'_, N>) -> Flow + 's;

/// Whether a run was stopped by its sink.
pub(crate) fn stopped(flow: Flow) -> Result<bool> {
    match flow {
        Ok(()) => Ok(false),
        Err(Stop::Done) => Ok(true),
        Err(Stop::Failed(error)) => Err(error),
    }
}

/// One run of a query on one document.
pub(crate) struct Evaluator<'q, N> {
    root: N,
    variables: &'q [&'q IndexedValue],
    limits: &'q Limits,
    /// How many nodes the document has, if it can hold aliases.
    nodes: usize,
    budget: Budget,
    steps: Cell<u64>,
    branches: Branches<N>,
    /// How many nodes any tree has. Counted only when a buffer grows large.
    size: OnceCell<usize>,
    /// The weight of the tree. Worked out only when a built value grows large.
    weight: OnceCell<usize>,
    /// What has been worked out that uses no variable of a `let`.
    memory: OnceCell<Rc<Memory<N>>>,
    locals: RefCell<HashMap<Local, Bound<N>>>,
    /// What each [`Selector::Lookup`](crate::plan::Selector::Lookup) holds for now, by its address.
    lookups: RefCell<HashMap<*const Expr, Option<LookedUp>>>,
    /// The last pattern and text that `sub` had to compile.
    replacement: RefCell<Option<([String; 2], Replacement)>>,
    /// Patterns that came from the document, and whether they are anchored.
    patterns: RefCell<[HashMap<String, Option<Regex>>; 2]>,
}

impl<'q, N: Handle + 'q> Evaluator<'q, N> {
    pub(crate) fn new(root: N, variables: &'q [&'q IndexedValue], limits: &'q Limits) -> Self {
        let (_, nodes) = root.bounds();
        Self {
            root,
            variables,
            limits,
            nodes,
            budget: Budget::new(limits, nodes),
            steps: Cell::new(0),
            branches: Branches::new(),
            size: OnceCell::new(),
            weight: OnceCell::new(),
            memory: OnceCell::new(),
            locals: RefCell::default(),
            lookups: RefCell::default(),
            replacement: RefCell::default(),
            patterns: RefCell::default(),
        }
    }

    /// Gives `sink` what `path` selects, with `@` at the root.
    pub(crate) fn run(&self, path: &Path, sink: &mut Sink<'_, N>) -> Result<()> {
        self.run_from(path, &self.root_trail(), sink)
    }

    pub(crate) fn run_from(
        &self,
        path: &Path,
        current: &StackRoute<'_, N>,
        sink: &mut Sink<'_, N>,
    ) -> Result<()> {
        stopped(self.follow(path, current, sink)).map(drop)
    }

    pub(crate) fn root_trail(&self) -> StackRoute<'q, N> {
        StackRoute::root(Item::Node(self.root))
    }

    #[inline]
    fn tick(&self) -> Result<()> {
        self.spend_steps(1)
    }

    #[inline]
    fn spend_steps(&self, steps: u64) -> Result<()> {
        let Some(limit) = self.limits.steps else { return Ok(()) };
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > limit {
            Err(exceeded("the query takes too many steps", "steps", limit))
        } else {
            Ok(())
        }
    }

    /// Accounts for the step to `child`.
    #[inline]
    fn arrive(&self, child: &StackRoute<'_, N>) -> Result<()> {
        self.account(child.item, child.depth)
    }

    #[inline]
    fn account(&self, item: Item<'_, N>, depth: usize) -> Result<()> {
        if self.is_free(item, depth) { Ok(()) } else { self.account_slowly(item, depth) }
    }

    /// Whether no limit counts the step to `item`.
    #[inline]
    fn is_free(&self, item: Item<'_, N>, depth: usize) -> bool {
        self.limits.steps.is_none() && depth <= self.limits.document_depth && !item.is_shared()
    }

    /// Kept apart, so that the common case above is small enough to inline.
    #[inline(never)]
    fn account_slowly(&self, item: Item<'_, N>, depth: usize) -> Result<()> {
        self.tick()?;
        item.reach(&self.budget, depth).map_err(|error| item.locate_error(error))
    }

    /// Checks the length of a list that is being collected.
    fn check_buffer(&self, length: usize) -> Result<()> {
        if length <= self.limits.buffered_nodes {
            return Ok(());
        }
        let size = self
            .size
            .get_or_init(|| if self.nodes > 0 { self.nodes } else { count_nodes(Item::Node(self.root)) });
        let limit = self.limits.buffered_nodes.saturating_add(size * 4);
        if length > limit {
            Err(exceeded("the query holds back too many nodes", "buffered_nodes", limit))
        } else {
            Ok(())
        }
    }
}

fn count_nodes<N: Handle>(item: Item<'_, N>) -> usize {
    let children = item.items().chain(item.entries().map(|(_, value)| value));
    1 + children.map(|child| with_stack(|| count_nodes(child))).sum::<usize>()
}
