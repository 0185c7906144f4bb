//! The templates of `kubectl -o jsonpath`.

use std::fmt;
use std::str::FromStr;

use super::PrintTally;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, with_stack};
use crate::base::number::Number;
use crate::base::value::Value;
use crate::eval::{Evaluator, StackRoute};
use crate::node::{Handle, Item, JsonWriter, View};
use crate::query::{Binding, Bindings, QueryBuilder, Queryable, values_of};
use crate::syntax::{Piece, TemplatePlan, parse_template};

/// A template as `kubectl -o jsonpath` takes it, whose filters also have `&&`, `||`, `!` and `=~`.
///
/// ```
/// use yaml_jsonpath::{Stream, Template};
///
/// let template = Template::parse(r#"{range .items[*]}{.name}={.cpu}{"\n"}{end}"#)?;
/// let stream = Stream::parse("items: [{name: api, cpu: 1}, {name: db, cpu: 4}]")?;
/// assert_eq!(template.render(stream.documents().next().unwrap())?, "api=1\ndb=4\n");
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Template {
    text: String,
    plan: TemplatePlan,
    variables: Bindings,
    limits: Limits,
}

impl QueryBuilder {
    /// Parses a [`Template`] under this builder's limits.
    pub fn parse_template(&self, text: &str) -> Result<Template> {
        Ok(Template {
            text: text.to_owned(),
            plan: parse_template(text, &self.settings)?,
            variables: Bindings::new(),
            limits: self.settings.limits,
        })
    }
}

impl Template {
    /// Parses a template.
    ///
    /// # Errors
    ///
    /// If it is not valid or passes a limit.
    pub fn parse(text: &str) -> Result<Self> {
        QueryBuilder::default().parse_template(text)
    }

    /// The same template with `$name` standing for `value`.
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
        values_of(&self.plan.variables, &self.variables, &self.text).map(drop)
    }

    /// The template's output for one document. What is missing prints nothing.
    ///
    /// # Errors
    ///
    /// If a variable has no value, a limit is passed, or a printed collection holds `.inf` or `.nan`.
    pub fn render(&self, root: impl Queryable) -> Result<String> {
        let values = values_of(&self.plan.variables, &self.variables, &self.text)?;
        let evaluator = Evaluator::new(root.root(), &values, &self.limits);
        let mut out = Output::default();
        render(&self.plan.pieces, &evaluator, &evaluator.root_trail(), &mut out)?;
        Ok(out.text)
    }
}

#[derive(Default)]
struct Output {
    text: String,
    tally: PrintTally,
}

fn render<N: Handle>(
    pieces: &[Piece],
    evaluator: &Evaluator<'_, N>,
    at: &StackRoute<'_, N>,
    out: &mut Output,
) -> Result<()> {
    pieces.iter().try_for_each(|piece| match piece {
        Piece::Literal(value) => print(Item::Node(value), out),
        Piece::Range(path, body) => {
            evaluator.run_from(path, at, &mut |each| Ok(with_stack(|| render(body, evaluator, each, out))?))
        }
        Piece::Path(path) => {
            let mut gap = "";
            evaluator.run_from(path, at, &mut |found| {
                out.text.push_str(std::mem::replace(&mut gap, " "));
                Ok(print(found.item, out)?)
            })
        }
    })
}

fn print<N: Handle>(item: Item<'_, N>, out: &mut Output) -> Result<()> {
    let start = out.text.len();
    match item.view() {
        View::String(text) => out.text.push_str(text),
        View::Number(number) => out.text += &like_go_printf(&number),
        _ => out.text += &JsonWriter::like_go(item, like_go_json)?,
    }
    out.tally.add_item(item, &out.text[start..])
}

/// Go's `%v`.
fn like_go_printf(number: &Number) -> String {
    let float = number.as_f64();
    match float.abs() {
        _ if number.is_integer() => number.to_string(),
        f64::INFINITY => if float > 0.0 { "+Inf" } else { "-Inf" }.to_owned(),
        size if size >= 1e6 || (size > 0.0 && size < 1e-4) => with_exponent(float, 2),
        _ => float.to_string(),
    }
}

/// Go's `encoding/json`.
fn like_go_json(number: &Number) -> String {
    let float = number.as_f64();
    match float.abs() {
        _ if number.is_integer() => number.to_string(),
        size if size >= 1e21 || (size > 0.0 && size < 1e-6) => with_exponent(float, 1),
        _ => float.to_string(),
    }
}

/// The exponent has a sign and at least `digits` digits.
fn with_exponent(float: f64, digits: usize) -> String {
    let text = format!("{float:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{mantissa}e{:+0width$}", exponent.parse::<i32>().unwrap_or(0), width = digits + 1)
}

impl FromStr for Template {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

impl fmt::Display for Template {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(formatter)
    }
}
