//! From any `Serialize` to a [`Value`], and from a [`Value`] to any serializer.
//!
//! `serde_json::to_value` would not do: it turns NaN into null and keys into strings, and sorts them.

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::ser::{self, Serialize};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::{Limits, too_deep, with_stack};
use crate::base::scalar::{Kind, plain_kind, to_number};
use crate::base::value::Value;

impl Value {
    /// The data of any serializable value, such as a typed Kubernetes object, so that it can be queried.
    ///
    /// An enum's variant is its name, or a mapping from its name to its content. The tags of a
    /// `serde_yaml::Value` are dropped, and `<<` is a key like any other.
    ///
    /// # Errors
    ///
    /// If the value's `Serialize` fails, or it nests deeper than the default limit.
    pub fn from_serialize<T: Serialize + ?Sized>(value: &T) -> Result<Self> {
        serialize_with_tags(value).map(|(value, _)| value)
    }
}

/// A tag, with the way to its node. Each step counts children, a mapping's keys and values alike.
pub(crate) type PlacedTag = (Vec<usize>, String);

pub(crate) fn serialize_with_tags<T: Serialize + ?Sized>(value: &T) -> Result<(Value, Vec<PlacedTag>)> {
    let notes = Notes::default();
    let value = value.serialize(Writing { depth: 0, notes: &notes }).map_err(|Failure(error)| error)?;
    Ok((value, notes.tags.take()))
}

impl Serialize for Value {
    fn serialize<S: ser::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        with_stack(|| match self {
            Self::Null => serializer.serialize_unit(),
            Self::Boolean(boolean) => serializer.serialize_bool(*boolean),
            Self::Number(number) => {
                match (number.as_i64(), number.to_integer(), number.to_integer(), number.to_integer()) {
                    (Some(integer), ..) => serializer.serialize_i64(integer),
                    (_, Some(integer), ..) => serializer.serialize_u64(integer),
                    (.., Some(integer), _) => serializer.serialize_i128(integer),
                    (.., Some(integer)) => serializer.serialize_u128(integer),
                    _ if number.is_integer() => {
                        Err(ser::Error::custom("serde has no integer of more than 128 bits"))
                    }
                    _ => serializer.serialize_f64(number.as_f64()),
                }
            }
            Self::String(text) => serializer.serialize_str(text),
            Self::Sequence(items) => serializer.collect_seq(items),
            Self::Mapping(entries) => serializer.collect_map(entries.iter().map(|(key, value)| (key, value))),
        })
    }
}

/// Keeps the public error type free of serde's traits.
#[derive(Debug)]
struct Failure(Error);

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Failure {}

impl ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Error::new(ErrorKind::Conversion, message.to_string()))
    }
}

type Wrote<T = Value> = Result<T, Failure>;

/// serde has no tags. serde_yaml passes one as a map of one entry, whose key is displayed as `!Name`.
#[derive(Default)]
struct Notes {
    /// Whether the last thing written came through `collect_str`.
    was_displayed: Cell<bool>,
    way: RefCell<Vec<usize>>,
    tags: RefCell<Vec<PlacedTag>>,
}

#[derive(Clone, Copy)]
struct Writing<'n> {
    depth: usize,
    notes: &'n Notes,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Sequence,
    Mapping,
    OneEntry,
    Tagged,
}

impl<'n> Writing<'n> {
    fn open(self, shape: Shape, variant: Option<&'static str>) -> Wrote<Collection<'n>> {
        let limit = Limits::default().document_depth;
        if self.depth >= limit {
            return Err(Failure(too_deep(limit)));
        }
        Ok(Collection { inner: Self { depth: self.depth + 1, ..self }, shape, variant, children: Vec::new() })
    }
}

macro_rules! scalars {
    ($($method:ident($from:ty);)*) => {$(
        fn $method(self, value: $from) -> Wrote {
            Ok(value.into())
        }
    )*};
}

macro_rules! collections {
    ($($method:ident($($argument:tt: $type:ty),*) => ($shape:expr, $variant:expr);)*) => {$(
        fn $method(self, $($argument: $type),*) -> Wrote<Collection<'n>> {
            self.open($shape, $variant)
        }
    )*};
}

impl<'n> ser::Serializer for Writing<'n> {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Collection<'n>;
    type SerializeTuple = Collection<'n>;
    type SerializeTupleStruct = Collection<'n>;
    type SerializeTupleVariant = Collection<'n>;
    type SerializeMap = Collection<'n>;
    type SerializeStruct = Collection<'n>;
    type SerializeStructVariant = Collection<'n>;

    scalars! {
        serialize_bool(bool);
        serialize_i8(i8);
        serialize_i16(i16);
        serialize_i32(i32);
        serialize_i64(i64);
        serialize_i128(i128);
        serialize_u8(u8);
        serialize_u16(u16);
        serialize_u32(u32);
        serialize_u64(u64);
        serialize_u128(u128);
        serialize_f64(f64);
        serialize_str(&str);
    }

    collections! {
        serialize_seq(_: Option<usize>) => (Shape::Sequence, None);
        serialize_tuple(_: usize) => (Shape::Sequence, None);
        serialize_tuple_struct(_: &'static str, _: usize) => (Shape::Sequence, None);
        serialize_tuple_variant(_: &'static str, _: u32, variant: &'static str, _: usize) => (Shape::Sequence, Some(variant));
        serialize_map(length: Option<usize>) => (if length == Some(1) { Shape::OneEntry } else { Shape::Mapping }, None);
        serialize_struct(_: &'static str, _: usize) => (Shape::Mapping, None);
        serialize_struct_variant(_: &'static str, _: u32, variant: &'static str, _: usize) => (Shape::Mapping, Some(variant));
    }

    /// By way of its text, or 0.1 would become 0.10000000149011612.
    fn serialize_f32(self, value: f32) -> Wrote {
        Ok(to_number(&format!("{value:?}")).into())
    }

    fn serialize_char(self, value: char) -> Wrote {
        Ok(value.to_string().into())
    }

    fn collect_str<T: fmt::Display + ?Sized>(self, value: &T) -> Wrote {
        self.notes.was_displayed.set(true);
        Ok(value.to_string().into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Wrote {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Wrote {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Wrote {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Wrote {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Wrote {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Wrote {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Wrote {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Wrote {
        self.collect_map([(variant, value)])
    }
}

struct Collection<'n> {
    inner: Writing<'n>,
    shape: Shape,
    variant: Option<&'static str>,
    /// A mapping's keys and values alternate.
    children: Vec<Value>,
}

impl Collection<'_> {
    fn push<T: Serialize + ?Sized>(&mut self, child: &T) -> Wrote<()> {
        let Notes { was_displayed, way, tags } = self.inner.notes;
        let depth = way.borrow().len();
        if self.shape != Shape::Tagged {
            way.borrow_mut().extend(self.variant.map(|_| 1).into_iter().chain([self.children.len()]));
        }
        was_displayed.set(false);
        let child = with_stack(|| child.serialize(self.inner))?;
        way.borrow_mut().truncate(depth);
        let may_be_tag = self.shape == Shape::OneEntry && self.children.is_empty() && was_displayed.get();
        match child {
            Value::String(tag)
                if may_be_tag
                    && tag.strip_prefix('!').is_some_and(|name| name.starts_with(char::is_alphabetic)) =>
            {
                tags.borrow_mut().push((way.borrow().clone(), tag));
                self.shape = Shape::Tagged;
            }
            child => self.children.push(child),
        }
        Ok(())
    }

    fn finish(self) -> Wrote {
        /// How serde_json passes a number, if any crate of the build turns on `arbitrary_precision`.
        const JSON_NUMBER: &str = "$serde_json::private::Number";
        if let [Value::String(key), Value::String(digits)] = &self.children[..]
            && (self.shape, key.as_str()) == (Shape::Mapping, JSON_NUMBER)
            && plain_kind(digits) == Kind::Number
        {
            return Ok(to_number(digits).into());
        }
        let mut children = self.children.into_iter();
        let content = match self.shape {
            Shape::Sequence => Value::Sequence(children.collect()),
            Shape::Tagged => children.next().unwrap_or_default(),
            _ => Value::Mapping(std::iter::from_fn(|| children.next().zip(children.next())).collect()),
        };
        Ok(match self.variant {
            Some(variant) => Value::Mapping(vec![(variant.into(), content)]),
            None => content,
        })
    }
}

macro_rules! compound {
    ($($trait:ident { $($method:ident($($key:ident)?))* })*) => {$(
        impl ser::$trait for Collection<'_> {
            type Ok = Value;
            type Error = Failure;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: &'static str,)? child: &T) -> Wrote<()> {
                $(self.push($key)?;)?
                self.push(child)
            })*

            fn end(self) -> Wrote {
                self.finish()
            }
        }
    )*};
}

compound! {
    SerializeSeq { serialize_element() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeStruct { serialize_field(key) }
    SerializeStructVariant { serialize_field(key) }
}
