//! Functions that users add to the query language.

use std::fmt;
use std::sync::Arc;

use crate::base::value::Value;

/// The types of RFC 9535, section 2.4.1, for the parameters of a [`Function`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ParameterType {
    /// A literal, a singular query or a function that gives a value.
    Value,
    /// A condition.
    Logical,
    /// A query of any kind.
    Nodes,
}

/// What a [`Function`] is called with. Each argument has its parameter's type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Argument {
    /// A value, or `None` where a query selected nothing.
    Value(Option<Value>),
    /// Whether the condition holds.
    Logical(bool),
    /// The values of the selected nodes.
    Nodes(Vec<Value>),
}

impl Argument {
    /// The value, if this is a value argument and there is one.
    pub fn as_value(&self) -> Option<&Value> {
        if let Self::Value(value) = self { value.as_ref() } else { None }
    }
}

/// A custom function, for [`QueryBuilder::function`](crate::QueryBuilder::function).
///
/// Calls are checked against the types when a query is parsed. The function should depend on its
/// arguments alone: a call that does not involve `@` is made once for each document.
///
/// ```
/// use yaml_jsonpath::{Function, ParameterType, Query, Value};
///
/// let lower = Function::value([ParameterType::Value], |arguments| {
///     Some(arguments[0].as_value()?.as_str()?.to_lowercase().into())
/// });
/// let query = Query::builder().function("lower", lower).parse("$[?lower(@) == 'job']")?;
/// assert_eq!(query.count(&Value::from(vec!["Job", "Pod", "JOB"]))?, 2);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone)]
pub struct Function {
    pub(crate) parameters: Vec<ParameterType>,
    pub(crate) result: ParameterType,
    pub(crate) body: Arc<Body>,
}

/// A result is a list of values: none or one for a value, one boolean for a condition.
type Body = dyn Fn(&[Argument]) -> Vec<Value> + Send + Sync;

impl Function {
    /// A function that gives a value, or `None` for the RFC's Nothing.
    pub fn value(
        parameters: impl IntoIterator<Item = ParameterType>,
        body: impl Fn(&[Argument]) -> Option<Value> + Send + Sync + 'static,
    ) -> Self {
        Self { result: ParameterType::Value, ..Self::nodes(parameters, move |all| Vec::from_iter(body(all))) }
    }

    /// A function that stands as a condition.
    pub fn logical(
        parameters: impl IntoIterator<Item = ParameterType>,
        body: impl Fn(&[Argument]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { result: ParameterType::Logical, ..Self::nodes(parameters, move |all| vec![body(all).into()]) }
    }

    /// A function that gives a node list, as its values.
    pub fn nodes(
        parameters: impl IntoIterator<Item = ParameterType>,
        body: impl Fn(&[Argument]) -> Vec<Value> + Send + Sync + 'static,
    ) -> Self {
        Self {
            parameters: parameters.into_iter().collect(),
            result: ParameterType::Nodes,
            body: Arc::new(body),
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut function = formatter.debug_struct("Function");
        function.field("parameters", &self.parameters).field("result", &self.result).finish_non_exhaustive()
    }
}
