//! Owned data: variables, literals, computed results and the arguments of custom functions.

use crate::number::Number;

/// Data with no place in a document.
///
/// It implements [`Serialize`](serde::Serialize), can be queried like any other tree, and displays
/// as compact JSON. There `.nan` and `.inf` are as in YAML, and a value past the depth limit is `…`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `null`.
    #[default]
    Null,
    /// `true` or `false`.
    Boolean(bool),
    /// An integer or a floating-point number.
    Number(Number),
    /// Text.
    String(String),
    /// Items, in order.
    Sequence(Vec<Value>),
    /// Keys with their values, in order.
    Mapping(Vec<(Value, Value)>),
}

impl Value {
    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }
}

impl From<bool> for Value {
    fn from(boolean: bool) -> Self {
        Self::Boolean(boolean)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.to_owned())
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        Self::String(text.clone())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text)
    }
}

impl<T: Into<Self>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::Sequence(items.into_iter().map(Into::into).collect())
    }
}

macro_rules! from_numbers {
    ($($number:ty)*) => {$(
        impl From<$number> for Value {
            fn from(number: $number) -> Self {
                Self::Number(number.into())
            }
        }
    )*};
}
from_numbers!(Number f64 i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 usize);
