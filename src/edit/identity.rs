//! Data in a form that can be looked up, so that no list is scanned for an item.

use std::collections::BTreeMap;

use crate::base::limits::with_stack;
use crate::base::number::Number;
use crate::base::value::Value;
use crate::node::Item;

/// Equal for equal data, whatever the spelling and the order of keys.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    Null,
    Boolean(bool),
    Number(String),
    Text(String),
    Sequence(Vec<Identity>),
    Mapping(BTreeMap<String, Identity>),
}

impl Identity {
    pub(super) fn of(value: &Value) -> Self {
        with_stack(|| match value {
            Value::Null => Self::Null,
            Value::Boolean(boolean) => Self::Boolean(*boolean),
            Value::Number(number) => Self::Number(digits(number)),
            Value::String(text) => Self::Text(text.clone()),
            Value::Sequence(items) => Self::Sequence(items.iter().map(Self::of).collect()),
            Value::Mapping(pairs) => {
                let pairs = pairs.iter().map(|(key, value)| (name_of(key), Self::of(value)));
                Self::Mapping(pairs.collect())
            }
        })
    }
}

pub(super) fn name_of(key: &Value) -> String {
    Item::Node(key).key_name().into_owned()
}

/// One spelling for each number, so that `1` is `1.0`.
fn digits(number: &Number) -> String {
    let float = number.as_f64();
    if float == 0.0 {
        "0".to_owned()
    } else if number.is_integer() {
        number.to_string()
    } else if float.fract() == 0.0 {
        format!("{float:.0}")
    } else {
        float.to_string()
    }
}
