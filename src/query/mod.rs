//! The public face of queries.

mod builder;
mod empty_result;
mod entry;
mod expression;
mod footprint;
mod found;
mod key;
mod left_out;
mod locate;
mod mutate;
mod pipes;
mod queryable;
mod relative;
mod sole;
mod text_form;
mod unrendered;
mod variables;

use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;
use std::sync::Arc;

use hashbrown::HashSet;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::builder::{Condition, QueryBuilder};
use self::entry::Evaluate;
pub use self::expression::Expression;
pub(crate) use self::expression::Place;
pub(crate) use self::footprint::Footprint;
pub use self::found::{Match, Vacancy};
pub(crate) use self::key::{Key, Leg, Token};
pub use self::queryable::{Editable, Queryable};
pub(crate) use self::relative::Places;
pub(crate) use self::sole::{Sole, SoleEntry};
pub(crate) use self::variables::{Binding, Bindings, Variable, values_of};
use crate::base::error::{Error, ErrorKind, Result, quoted};
use crate::base::limits::Limits;
use crate::base::location::Location;
use crate::base::value::Value;
use crate::eval::{Flow, Hint, StackRoute, Stop};
use crate::plan::Plan;
use crate::syntax::Dialect;
use crate::yaml::Stream;

/// A parsed query. It is cheap to clone, can be shared between threads, and runs on any [`Queryable`].
///
/// It displays as, and parses from, its text. With serde it is that text too, or for a dialect that
/// the extended one does not include, a mapping of `dialect` and `query`. Bound variables, and the
/// builder's other settings, are not kept.
///
/// # Errors
///
/// Each way to run a query fails if a variable has no value, if one of the [`Limits`] is passed, or if
/// integer arithmetic overflows.
#[derive(Clone)]
pub struct Query {
    compiled: Arc<Compiled>,
    variables: Bindings,
}

struct Compiled {
    text: String,
    dialect: Dialect,
    limits: Limits,
    plan: Plan,
    possible_pipes: Vec<pipes::PossiblePipe>,
}

/// Runs an extended query on each document of `yaml`, and reads each match as a `T`.
///
/// ```
/// let ports: Vec<u16> = yaml_jsonpath::select("$..port", "web: {port: 80}\ndb: {port: 5432}")?;
/// assert_eq!(ports, [80, 5432]);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
///
/// # Errors
///
/// If the query or the YAML is invalid, or a match is not a `T`.
pub fn select<T: DeserializeOwned>(query: &str, yaml: &str) -> Result<Vec<T>> {
    let query = Query::parse(query)?;
    let mut values = Vec::new();
    for document in Stream::parse(yaml)?.documents() {
        for found in query.find(document)? {
            values.push(found.deserialize()?);
        }
    }
    Ok(values)
}

impl Query {
    /// Parses a query of the extended dialect, which includes all of RFC 9535.
    ///
    /// # Errors
    ///
    /// If the query is not valid or passes a limit.
    pub fn parse(text: &str) -> Result<Self> {
        Self::builder().parse(text)
    }

    /// A builder, for other dialects, limits and custom functions.
    pub fn builder() -> QueryBuilder {
        QueryBuilder::default()
    }

    /// The query's text.
    pub fn as_str(&self) -> &str {
        &self.compiled.text
    }

    /// The dialect that it was parsed in.
    pub fn dialect(&self) -> Dialect {
        self.compiled.dialect
    }

    /// The same query with `$name` standing for `value`. Nothing is parsed again.
    ///
    /// ```
    /// use yaml_jsonpath::{Query, Value};
    ///
    /// let above = Query::parse("$[?@ > $least]")?;
    /// let numbers = Value::from(vec![1, 5, 9]);
    /// assert_eq!(above.bind("least", 4).count(&numbers)?, 2);
    /// assert_eq!(above.bind("least", 8).count(&numbers)?, 1);
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    #[must_use]
    pub fn bind(&self, name: &str, value: impl Into<Value>) -> Self {
        let mut bound = self.clone();
        bound.variables.insert(name.to_owned(), Binding::of(value));
        bound
    }

    /// Checks, ahead of any run, that each variable has a value.
    ///
    /// # Errors
    ///
    /// At the first variable that has none.
    pub fn check_variables(&self) -> Result<()> {
        self.values().map(drop)
    }

    /// What [`Dialect::Rfc9535`] must take but cannot be meant: a literal pattern of `match` or `search` that
    /// is no I-Regexp, and so matches nothing. There are at most 20. In the extended dialect it is an error.
    ///
    /// ```
    /// use yaml_jsonpath::{Dialect, Query};
    ///
    /// let query = Query::builder().dialect(Dialect::Rfc9535).parse(r"$[?match(@, 'v\\d+')]")?;
    /// assert_eq!(query.warnings()[0].help(), Some(r#"write "v[0-9]+""#));
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Error] {
        &self.compiled.plan.warnings
    }

    /// All matches, in the order of RFC 9535. A node that the query selects twice comes twice.
    pub fn find<T: Queryable>(&self, root: T) -> Result<Vec<Match<T::Node>>> {
        self.take(root, usize::MAX)
    }

    /// The matches, each location only once.
    pub fn find_distinct<T: Queryable>(&self, root: T) -> Result<Vec<Match<T::Node>>> {
        if self.compiled.plan.path.singular {
            return self.find(root);
        }
        let mut matches = Vec::new();
        let mut seen = HashSet::new();
        // Routes would take several times the room. No input can make 128 bits collide, as it cannot know the keys.
        let keys = [RandomState::new(), RandomState::new()];
        let digest = |route: Vec<usize>| keys.each_ref().map(|key| key.hash_one(&route));
        self.run(root, |trail| {
            let is_computed = trail.item.node().is_none() && !trail.is_key;
            matches.extend((is_computed || seen.insert(digest(trail.identity()))).then(|| Match::new(trail)));
            Ok(())
        })?;
        Ok(matches)
    }

    /// The locations and values of the matches in any serializable value. To run several queries on
    /// one value, convert it once with [`Value::from_serialize`].
    pub fn find_in<T: Serialize + ?Sized>(&self, value: &T) -> Result<Vec<(Location, Value)>> {
        let value = Value::from_serialize(value)?;
        self.find(&value)?.iter().map(|found| Ok((found.location(), found.to_value()?))).collect()
    }

    /// The matched nodes without their locations, which is quicker.
    ///
    /// It also fails if the query gives something that is not a node of the tree: a computed value, or
    /// a key of a tree whose keys are plain strings.
    pub fn nodes<T: Queryable>(&self, root: T) -> Result<Vec<T::Node>> {
        let mut nodes = Vec::new();
        self.run(root, |trail| {
            let computed =
                || Error::new(ErrorKind::Conversion, "the query gives a computed value, which is not a node");
            nodes.push(trail.item.node().ok_or_else(computed)?);
            Ok(())
        })?;
        Ok(nodes)
    }

    /// Hands over each match as it is found, until `visitor` breaks. It gives what that broke with.
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    /// use yaml_jsonpath::{Query, Value};
    ///
    /// let tags = Value::from(vec!["1.0", "latest", "2.0"]);
    /// let latest = Query::parse("*")?.visit(&tags, |found| match found.as_str() {
    ///     Some("latest") => Break(found.location()),
    ///     _ => Continue(()),
    /// })?;
    /// assert_eq!(latest.unwrap().to_string(), "$[1]");
    /// # Ok::<(), yaml_jsonpath::Error>(())
    /// ```
    pub fn visit<T: Queryable, B>(
        &self,
        root: T,
        mut visitor: impl FnMut(Match<T::Node>) -> ControlFlow<B>,
    ) -> Result<Option<B>> {
        let mut outcome = None;
        self.run(root, |trail| {
            outcome = visitor(Match::new(trail)).break_value();
            if outcome.is_some() { Err(Stop::Done) } else { Ok(()) }
        })?;
        Ok(outcome)
    }

    /// The first match. The search ends there.
    pub fn first<T: Queryable>(&self, root: T) -> Result<Option<Match<T::Node>>> {
        self.visit(root, ControlFlow::Break)
    }

    /// Whether anything matches. The search ends at the first match.
    pub fn exists<T: Queryable>(&self, root: T) -> Result<bool> {
        let mut exists = false;
        self.run(root, |_| {
            exists = true;
            Err(Stop::Done)
        })?;
        Ok(exists)
    }

    /// The number of matches.
    pub fn count<T: Queryable>(&self, root: T) -> Result<usize> {
        let mut count = 0;
        self.run(root, |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// The match, if there is one. A second is an [`ErrorKind::MatchCount`].
    pub fn at_most_one<T: Queryable>(&self, root: T) -> Result<Option<Match<T::Node>>> {
        let mut matches = self.take(root, 2)?;
        let [first, second] = &matches[..] else { return Ok(matches.pop()) };
        let query = quoted(self.as_str());
        let places = format!("{} and {}", first.location(), second.location());
        Err(second.item().locate_error(Error::new(
            ErrorKind::MatchCount,
            format!("{query} matches more than one node: {places}"),
        )))
    }

    /// The only match. None, or a second, is an [`ErrorKind::MatchCount`].
    pub fn exactly_one<T: Queryable>(&self, root: T) -> Result<Match<T::Node>> {
        let none = || Error::new(ErrorKind::MatchCount, format!("{} matches nothing", quoted(self.as_str())));
        self.at_most_one(root)?.ok_or_else(none)
    }

    /// The places that the query names but the tree lacks, for [`Edit::create`](crate::Edit::create).
    ///
    /// Only the names and indices at the query's end can be lacking. What comes ahead of them, up to
    /// the last wildcard, slice, filter or descent, must match.
    pub fn vacancies<T: Queryable>(&self, root: T) -> Result<Vec<Vacancy<T::Node>>> {
        root.root().find_vacancies(self)
    }

    /// Why nothing matches, or `None` if something does.
    #[doc(hidden)]
    pub fn hint<T: Queryable>(&self, root: T) -> Result<Option<Hint>> {
        if self.exists(root)? { Ok(None) } else { root.root().find_hint(self) }
    }

    fn take<T: Queryable>(&self, root: T, most: usize) -> Result<Vec<Match<T::Node>>> {
        let mut matches = Vec::new();
        self.run(root, |trail| {
            matches.push(Match::new(trail));
            if matches.len() == most { Err(Stop::Done) } else { Ok(()) }
        })?;
        Ok(matches)
    }

    fn run<T: Queryable>(
        &self,
        root: T,
        mut sink: impl FnMut(&StackRoute<'_, T::Node>) -> Flow,
    ) -> Result<()> {
        root.root().run_query(self, &mut sink)
    }

    /// Whether it starts with `$..`, and so means the same at any depth.
    pub(crate) fn starts_with_descent(&self) -> bool {
        let first = self.compiled.plan.path.steps.first();
        first.is_some_and(|step| matches!(step.matcher, crate::plan::Matcher::Descent(_)))
    }

    /// The variables' values, in the plan's order.
    fn values(&self) -> Result<Vec<&crate::node::IndexedValue>> {
        values_of(&self.compiled.plan.variables, &self.variables, self.as_str())
    }
}
