//! A query as text: `Display`, `FromStr` and serde.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::Query;
use crate::base::error::Error;
use crate::syntax::Dialect;

impl fmt::Display for Query {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut query = formatter.debug_struct("Query");
        query
            .field("text", &self.as_str())
            .field("dialect", &self.dialect())
            .field("variables", &self.variables)
            .finish()
    }
}

impl FromStr for Query {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

impl Serialize for Query {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.dialect() {
            Dialect::Extended | Dialect::Rfc9535 => serializer.serialize_str(self.as_str()),
            // The text alone would be read back with another meaning.
            other if serializer.is_human_readable() => {
                serializer.collect_map([("dialect", other.name()), ("query", self.as_str())])
            }
            other => Err(ser::Error::custom(format!(
                "a compact format cannot say that a query is in the dialect {other}"
            ))),
        }
    }
}

impl<'de> Deserialize<'de> for Query {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(Forms)
        } else {
            deserializer.deserialize_str(Forms)
        }
    }
}

struct Forms;

impl<'de> Visitor<'de> for Forms {
    type Value = Query;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSONPath query")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Query, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Query, A::Error> {
        let mut dialect = Dialect::default();
        let mut text = None;
        while let Some((field, value)) = fields.next_entry::<String, String>()? {
            match field.as_str() {
                "dialect" => dialect = value.parse().map_err(de::Error::custom)?,
                "query" => text = Some(value),
                other => return Err(de::Error::unknown_field(other, &["dialect", "query"])),
            }
        }
        let text = text.ok_or_else(|| de::Error::missing_field("query"))?;
        Query::builder().dialect(dialect).parse(&text).map_err(de::Error::custom)
    }
}
