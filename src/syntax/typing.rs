//! Lowers RFC 9535 and the extended dialect, checking expressions against the RFC's three types.

use super::dialect::Dialect;
use super::javascript::JavaScript;
use super::lower::{Context, Lower, arithmetic, compare, negate, operator_of, relation};
use super::rule::Rule;
use super::tape::Syntax;
use crate::error::{Error, Result, quoted};
use crate::function::ParameterType::{self, Logical, Nodes};
use crate::limits::deeper;
use crate::pattern::compile_interoperable;
use crate::plan::{Builtin, Expr, Matcher, NumberRules, Pairs, Path, Relation, ScalarRules, Selector, Step};
use crate::value::Value;

const VALUE: ParameterType = ParameterType::Value;

/// Name, parameters and result. The first five are the RFC's.
const FUNCTIONS: [(&str, &[ParameterType], ParameterType); 13] = [
    ("length", &[VALUE], VALUE),
    ("count", &[Nodes], VALUE),
    ("match", &[VALUE, VALUE], Logical),
    ("search", &[VALUE, VALUE], Logical),
    ("value", &[Nodes], VALUE),
    ("starts_with", &[VALUE, VALUE], Logical),
    ("ends_with", &[VALUE, VALUE], Logical),
    ("contains", &[VALUE, VALUE], Logical),
    ("type", &[VALUE], VALUE),
    ("tag", &[VALUE], VALUE),
    ("anchor", &[VALUE], VALUE),
    ("comment", &[VALUE], VALUE),
    ("line", &[VALUE], VALUE),
];

pub(super) struct Standard<'c>(pub(super) &'c Context<'c>);

impl Lower for Standard<'_> {
    const ZERO_STEP_FAILS: bool = false;

    fn context(&self) -> &Context<'_> {
        self.0
    }

    fn script(&self, expression: Syntax<'_>) -> Result<Expr> {
        JavaScript(self.0).value(expression)
    }

    fn dotted(&self, name: &str) -> Selector {
        Selector::Name(name.replace("\\.", "."))
    }

    fn integer(&self, integer: Syntax<'_>) -> Result<i64> {
        let exact = integer.text().parse().ok().filter(|integer: &i64| integer.unsigned_abs() < 1 << 53);
        exact.ok_or_else(|| integer.error("this integer is too large").with_help("indices stay below 2^53"))
    }

    fn test(&self, expression: Syntax<'_>) -> Result<Expr> {
        let (operator, left, right) = (operator_of(expression), expression.first(), expression.last());
        if expression.rule() == Rule::Operation {
            if let Some(relation) = relation(operator) {
                let sides = [self.side(left)?, self.side(right)?];
                let pairs = if sides.iter().all(is_single) { Pairs::Single } else { Pairs::All };
                return Ok(compare(relation, ScalarRules::Standard, pairs, sides));
            } else if operator == "=~" {
                let regex = self.0.regex(right, "imsx", |pattern, _| Ok(pattern.to_owned()))?;
                return Ok(Expr::Search(Box::new(self.side(left)?), regex));
            } else if operator.ends_with("in") {
                let membership = Expr::In(Box::new([self.side(left)?, self.members(right)?]));
                return Ok(if operator == "in" { membership } else { Expr::Not(Box::new(membership)) });
            }
        }
        match self.typed(expression)? {
            (test, Logical) => Ok(test),
            (nodes, Nodes) => Ok(Expr::Exists(Box::new(nodes))),
            _ => {
                let message =
                    format!("{} is a value, but a condition is wanted here", quoted(expression.text()));
                Err(expression
                    .error(message)
                    .with_help("compare it with something, using `==` or another operator"))
            }
        }
    }
}

fn is_single(expression: &Expr) -> bool {
    match expression {
        Expr::Query(path) => path.steps.iter().all(selects_one),
        Expr::Custom(function, _) => function.result != Nodes,
        _ => true,
    }
}

fn selects_one(step: &Step) -> bool {
    let one =
        matches!(step.only_selector(), Some(Selector::Name(_) | Selector::Index(_) | Selector::Computed(_)));
    one || matches!(step.matcher, Matcher::Parent)
}

impl Standard<'_> {
    fn is_extended(&self) -> bool {
        self.0.settings.dialect == Dialect::Extended
    }

    /// Lowers an expression, and tells which type it has by itself.
    fn typed(&self, expression: Syntax<'_>) -> Result<(Expr, ParameterType)> {
        let value = |operand: Syntax<'_>| self.value(operand);
        deeper(|| {
            Ok(match (expression.rule(), operator_of(expression)) {
                (Rule::Paren, _) if self.is_extended() => self.typed(expression.first())?,
                (Rule::Prefixed, "-") => (negate(value(expression.last())?, NumberRules::Exact), VALUE),
                (Rule::Operation, "+" | "-" | "*" | "/" | "%") => {
                    let join = |left, sign: Syntax<'_>, right| {
                        Ok(arithmetic(sign.text(), NumberRules::Exact, [left, right]))
                    };
                    (self.0.fold(expression, value, join)?, VALUE)
                }
                (Rule::Paren | Rule::Prefixed | Rule::Operation, _) => (self.condition(expression)?, Logical),
                (Rule::Call, _) => self.call(expression)?,
                (Rule::CurrentKey, _) => (Expr::CurrentKey, VALUE),
                (Rule::Query | Rule::RelativeQuery, _) => (self.operand(expression)?, Nodes),
                _ => (self.operand(expression)?, VALUE),
            })
        })
    }

    fn value(&self, expression: Syntax<'_>) -> Result<Expr> {
        match self.list_or_value(expression)? {
            value if is_single(&value) => Ok(value),
            _ => {
                let message = format!(
                    "{} can select several nodes, but one value is wanted here",
                    quoted(expression.text())
                );
                Err(expression
                    .error(message)
                    .with_help("use only names and indices in it, or wrap it in value(…)"))
            }
        }
    }

    fn list_or_value(&self, expression: Syntax<'_>) -> Result<Expr> {
        match self.typed(expression)? {
            (_, Logical) => Err(expression
                .error(format!("{} is a condition, but a value is wanted here", quoted(expression.text())))),
            (value, _) => Ok(value),
        }
    }

    /// One side of a comparison.
    fn side(&self, side: Syntax<'_>) -> Result<Expr> {
        if self.is_extended() {
            return self.list_or_value(side);
        }
        let value = self.value(side)?;
        let segments = side.part(Rule::Segments).map(Syntax::parts).unwrap_or_default();
        let mut inside_brackets = segments.into_iter().flat_map(|segment| segment.first().first().children());
        match inside_brackets.find(|part| part.rule() == Rule::Blanks && !part.text().is_empty()) {
            Some(blank) => {
                Err(blank.error("RFC 9535 allows no blanks inside the brackets of a compared query"))
            }
            None => Ok(value),
        }
    }

    /// The right side of `in`, as a node list.
    fn members(&self, members: Syntax<'_>) -> Result<Expr> {
        if members.rule() == Rule::List {
            return members
                .parts()
                .into_iter()
                .map(|member| self.value(member))
                .collect::<Result<_>>()
                .map(Expr::List);
        }
        let list = self.list_or_value(members)?;
        let is_one_node = is_single(&list);
        Ok(match list {
            Expr::Query(Path { start, mut steps, .. }) if is_one_node => {
                steps.push(Step { matcher: Matcher::Flatten { under_key: false }, span: members.span() });
                Expr::Query(Path::new(start, steps))
            }
            other => other,
        })
    }

    fn builtins(&self) -> &'static [(&'static str, &'static [ParameterType], ParameterType)] {
        if self.is_extended() { &FUNCTIONS } else { &FUNCTIONS[..5] }
    }

    fn call(&self, call: Syntax<'_>) -> Result<(Expr, ParameterType)> {
        let (name, parts) = (call.first().text(), call.parts());
        let custom = self.0.settings.functions.get(name);
        let builtin =
            || self.builtins().iter().find(|builtin| builtin.0 == name).map(|builtin| (builtin.1, builtin.2));
        let signature = custom.map(|custom| (&custom.parameters[..], custom.result)).or_else(builtin);
        let (parameters, result) = signature.ok_or_else(|| self.unknown_function(call.first()))?;
        if parts.len() - 1 != parameters.len() {
            let (wanted, plural) = (parameters.len(), if parameters.len() == 1 { "" } else { "s" });
            return Err(
                call.error(format!("{name}() takes {wanted} argument{plural}, not {}", parts.len() - 1))
            );
        }
        let arguments =
            parts[1..].iter().zip(parameters).map(|(&argument, &wanted)| self.argument(argument, wanted));
        let arguments = arguments.collect::<Result<_>>()?;
        let lowered = match custom {
            Some(custom) => Expr::Custom(custom.clone(), arguments),
            None => self.builtin(name, arguments).map_err(|error| call.last().blame(error))?,
        };
        Ok((lowered, result))
    }

    fn argument(&self, argument: Syntax<'_>, wanted: ParameterType) -> Result<Expr> {
        match wanted {
            ParameterType::Value => self.value(argument),
            Logical => self.condition(argument),
            Nodes => match self.typed(argument)? {
                (nodes, Nodes) => Ok(nodes),
                _ => Err(argument.error(format!("a query is wanted here, not {}", quoted(argument.text())))),
            },
        }
    }

    fn builtin(&self, name: &str, mut arguments: Vec<Expr>) -> Result<Expr> {
        let mut relate = |relation| {
            let mut sides = arguments.drain(..);
            let sides = std::array::from_fn(|_| sides.next().unwrap_or(Expr::Nothing));
            Ok(compare(relation, ScalarRules::Standard, Pairs::Single, sides))
        };
        let builtin = match name {
            "starts_with" => return relate(Relation::StartsWith),
            "ends_with" => return relate(Relation::EndsWith),
            "contains" => return relate(Relation::Contains),
            "length" => Builtin::Length,
            "count" => Builtin::Count,
            "value" => Builtin::Value,
            "type" => Builtin::Type,
            "tag" => Builtin::Tag,
            "anchor" => Builtin::Anchor,
            "comment" => Builtin::Comment,
            "line" => Builtin::Line,
            _ => {
                let whole = name == "match";
                let compiled = match arguments.last() {
                    Some(Expr::Literal(Value::String(pattern))) => {
                        Some(compile_interoperable(pattern, whole, &self.0.settings.limits)?)
                    }
                    _ => None,
                };
                Builtin::Pattern { whole, compiled }
            }
        };
        Ok(Expr::Call(builtin, arguments))
    }

    fn unknown_function(&self, name: Syntax<'_>) -> Error {
        let custom = self.0.settings.functions.keys().map(String::as_str);
        let known: Vec<_> = self.builtins().iter().map(|builtin| builtin.0).chain(custom).collect();
        let error = name.error(format!("there is no function {}", quoted(name.text())));
        error.with_help(format!("the functions are {}", known.join(", ")))
    }
}
