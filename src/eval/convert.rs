//! JavaScript's conversions, for the dialects that borrow them. `None` is `undefined`.

use crate::base::error::Result;
use crate::base::limits::{Budget, with_stack};
use crate::base::number::Number;
use crate::base::scalar::Kind;
use crate::node::{Handle, Item, View};
use crate::plan::Truth;

pub(super) fn is_truthy<N: Handle>(item: Item<'_, N>, truth: Truth) -> bool {
    match item.view() {
        View::Null | View::Boolean(false) | View::String("") => false,
        View::Number(number) => truth == Truth::ZeroIsTrue || number.as_f64().abs() > 0.0,
        _ => true,
    }
}

pub(super) fn to_float<N: Handle>(item: Option<Item<'_, N>>, budget: &Budget) -> Result<f64> {
    Ok(match item.map(Item::view) {
        None | Some(View::Mapping) => f64::NAN,
        Some(View::Null) => 0.0,
        Some(View::Boolean(boolean)) => f64::from(boolean),
        Some(View::Number(number)) => number.as_f64(),
        Some(View::String(text)) => parse_float(text.trim()),
        Some(View::Sequence) => parse_float(to_text(item, budget)?.trim()),
    })
}

fn parse_float(text: &str) -> f64 {
    let radix = match text.as_bytes() {
        [] => return 0.0,
        [b'0', b'x' | b'X', _, ..] => 16,
        [b'0', b'o' | b'O', _, ..] => 8,
        [b'0', b'b' | b'B', _, ..] => 2,
        // Rust also reads `inf` and `nan`, in any case.
        _ if text.contains(['n', 'N']) && text.trim_start_matches(['+', '-']) != "Infinity" => {
            return f64::NAN;
        }
        _ => return text.parse().unwrap_or(f64::NAN),
    };
    let digit = |digit: char| digit.to_digit(radix).map_or(f64::NAN, f64::from);
    text[2..].chars().fold(0.0, |sum, next| sum * f64::from(radix) + digit(next))
}

pub(super) fn to_text<N: Handle>(item: Option<Item<'_, N>>, budget: &Budget) -> Result<String> {
    let Some(item) = item else { return Ok("undefined".to_owned()) };
    let mut text = String::new();
    push_text(item, budget, 0, &mut text).map(|()| text)
}

fn push_text<N: Handle>(item: Item<'_, N>, budget: &Budget, depth: usize, out: &mut String) -> Result<()> {
    item.charge(budget, depth)?;
    match item.view() {
        View::Null => out.push_str("null"),
        View::Boolean(boolean) => *out += &boolean.to_string(),
        View::Number(number) => *out += &number_text(&number),
        View::String(text) => out.push_str(text),
        View::Mapping => out.push_str("[object Object]"),
        View::Sequence => {
            for (index, child) in item.items().enumerate() {
                out.extend((index > 0).then_some(','));
                if child.kind() != Kind::Null {
                    with_stack(|| push_text(child, budget, depth + 1, out))?;
                }
            }
        }
    }
    Ok(())
}

fn number_text(number: &Number) -> String {
    let float = number.as_f64();
    match float.abs() {
        _ if number.is_integer() => number.to_string(),
        0.0 => "0".to_owned(),
        f64::INFINITY => float.to_string().replace("inf", "Infinity"),
        1e21.. => format!("{float:e}").replace('e', "e+"),
        ..1e-6 => format!("{float:e}"),
        _ => float.to_string(),
    }
}
