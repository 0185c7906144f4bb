//! The array form of a brunerd query, respelled as its text.

use serde_json::Value;

use super::pointer::pointer_tokens;
use crate::base::error::{Error, ErrorKind, Result, quoted};

/// `steps` is a JSON array of steps, or a JSON Pointer, which stands for the array of its tokens.
pub(crate) fn steps_to_query(steps: &str) -> Result<String> {
    let steps: Vec<Value> = if steps.is_empty() || steps.starts_with('/') {
        pointer_tokens(steps)?.into_iter().map(Value::String).collect()
    } else {
        serde_json::from_str(steps).map_err(|error| {
            Error::new(ErrorKind::Query, format!("the steps are not a JSON array: {error}"))
        })?
    };
    let segment = |step: &Value| match step {
        _ if expression(step).is_some_and(|expression| expression == "..") => Ok("..".to_owned()),
        Value::Array(union) => {
            Ok(format!("[{}]", union.iter().map(selector).collect::<Result<Vec<_>>>()?.join(",")))
        }
        _ => Ok(format!("[{}]", selector(step)?)),
    };
    std::iter::once(Ok("$".to_owned())).chain(steps.iter().map(segment)).collect()
}

fn expression(step: &Value) -> Option<&Value> {
    step.as_object().filter(|object| object.len() == 1)?.get("expression")
}

fn script(step: &Value) -> Option<&str> {
    expression(step)?
        .as_str()
        .filter(|text| text.trim_start_matches('?').starts_with('(') && text.ends_with(')'))
}

fn selector(step: &Value) -> Result<String> {
    let slice_part = |part: &Value| match part {
        Value::Null => Ok(String::new()),
        Value::Number(number) => Ok(number.to_string()),
        _ => script(part).map(str::to_owned).ok_or_else(|| unknown(part)),
    };
    match (step, expression(step)) {
        _ if step.is_string() || step.is_i64() => Ok(step.to_string()),
        (_, Some(Value::String(sign))) if sign == "*" || sign == "-" => Ok(sign.clone()),
        (_, Some(Value::Array(parts))) if parts.len() <= 3 => {
            let part = |index| slice_part(parts.get(index).unwrap_or(&Value::Null));
            Ok([part(0)?, part(1)?, part(2)?].join(":"))
        }
        _ => script(step).map(str::to_owned).ok_or_else(|| unknown(step)),
    }
}

fn unknown(step: &Value) -> Error {
    Error::new(ErrorKind::Query, format!("{} is not a step", quoted(&step.to_string())))
        .with_help(r#"a step is a name, an index, an array of steps, or {"expression": …}"#)
}
