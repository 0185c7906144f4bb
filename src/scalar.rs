//! What a plain scalar means: by the YAML 1.2 core schema, and by YAML 1.1 for deciding on quotes.

use std::fmt;
use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use crate::number::Number;

/// The type of a node or value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `null`, `~` or nothing at all.
    Null,
    /// `true` or `false`.
    Boolean,
    /// An integer or a floating-point number.
    Number,
    /// Text.
    String,
    /// A list of items.
    Sequence,
    /// Keys with their values.
    Mapping,
}

impl Kind {
    pub(crate) fn is_collection(self) -> bool {
        matches!(self, Self::Sequence | Self::Mapping)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Sequence => "sequence",
            Self::Mapping => "mapping",
        }
    }
}

/// The name that the query function `type` gives.
impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(formatter)
    }
}

/// Changing base takes quadratic time, so a longer octal or hexadecimal literal counts as text.
const LONGEST_RADIX_LITERAL: usize = 4096;

/// The type of a plain scalar by the core schema.
#[inline]
pub(crate) fn plain_kind(text: &str) -> Kind {
    match text.as_bytes().first() {
        Some(b'0'..=b'9' | b'-' | b'+' | b'.') if is_integer(text) || is_float(text) => Kind::Number,
        None | Some(b'~' | b'n' | b'N') if matches!(text, "" | "~" | "null" | "Null" | "NULL") => Kind::Null,
        Some(b't' | b'T') if matches!(text, "true" | "True" | "TRUE") => Kind::Boolean,
        Some(b'f' | b'F') if matches!(text, "false" | "False" | "FALSE") => Kind::Boolean,
        _ => Kind::String,
    }
}

fn is_digits(text: &str, radix: u32) -> bool {
    !text.is_empty() && text.bytes().all(|byte| char::from(byte).is_digit(radix))
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['-', '+']).unwrap_or(text)
}

fn split_radix(text: &str) -> Option<(&str, u32)> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x', ..] => (&text[2..], 16),
        [b'0', b'o', ..] => (&text[2..], 8),
        _ => return None,
    };
    (digits.len() <= LONGEST_RADIX_LITERAL && is_digits(digits, radix)).then_some((digits, radix))
}

pub(crate) fn is_integer(text: &str) -> bool {
    is_digits(unsigned(text), 10) || split_radix(text).is_some()
}

fn is_float(text: &str) -> bool {
    let magnitude = unsigned(text);
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    let well_formed = match mantissa.split_once('.').unwrap_or((mantissa, "")) {
        ("", digits) | (digits, "") => is_digits(digits, 10),
        (whole, fraction) => is_digits(whole, 10) && is_digits(fraction, 10),
    };
    (well_formed && is_digits(unsigned(exponent), 10))
        || matches!(magnitude, ".inf" | ".Inf" | ".INF")
        || matches!(text, ".nan" | ".NaN" | ".NAN")
}

/// The value of a scalar whose kind is [`Kind::Number`].
pub(crate) fn to_number(text: &str) -> Number {
    if is_digits(unsigned(text), 10) {
        Number::from_decimal(text)
    } else if let Some((digits, radix)) = split_radix(text) {
        Number::from_radix(digits, radix)
    } else {
        // Rust spells `.inf` and `.nan` without the dot.
        text.parse().or_else(|_| text.replace('.', "").parse()).unwrap_or(f64::NAN).into()
    }
}

/// The value of a scalar whose kind is [`Kind::Boolean`].
pub(crate) fn to_bool(text: &str) -> bool {
    text.starts_with(['t', 'T'])
}

/// Whether JSON spells a number this way.
pub(crate) fn is_json_number(text: &str) -> bool {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    let mantissa = magnitude.split(['e', 'E']).next().unwrap_or_default();
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    is_float(text)
        && is_digits(whole, 10)
        && is_digits(fraction, 10)
        && (whole == "0" || !whole.starts_with('0'))
}

/// YAML 1.1's integers, floats and timestamps, with the further spellings that Go's reader takes.
static OLD_NUMBER_OR_DATE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let pattern = r"^(?: [-+]? 0 [bB] [01_]+ | [-+]? 0 [oO] [0-7_]+ | [-+]? 0 [xX] [0-9a-fA-F_]+
        | [-+]? (?: \d[\d_]* (?:\.[\d_]*)? | \.\d[\d_]* ) (?:[eE][-+]?\d+)?
        | [-+]? [1-9][\d_]* (?::[0-5]?\d)+ | [-+]? \d[\d_]* (?::[0-5]?\d)+ \.[\d_]*
        | \d{4}-\d\d?-\d\d?
          (?: (?:[Tt]|[\x20\t]+) \d\d?:\d\d:\d\d (?:\.\d*)? (?:[\x20\t]* (?:Z|[-+]\d\d?(?::\d\d)?))? )? )$";
    RegexBuilder::new(pattern).unicode(false).ignore_whitespace(true).build().ok()
});

/// Whether YAML 1.1 reads a plain scalar as something else than the string that YAML 1.2 sees.
fn is_typed_in_yaml_1_1(text: &str) -> bool {
    const WORDS: [&str; 18] = [
        "y", "Y", "yes", "Yes", "YES", "n", "N", "no", "No", "NO", "on", "On", "ON", "off", "Off", "OFF",
        "<<", "=",
    ];
    WORDS.contains(&text)
        || (unsigned(text).starts_with(|first: char| first.is_ascii_digit() || first == '.')
            && OLD_NUMBER_OR_DATE.as_ref().is_none_or(|pattern| pattern.is_match(text.as_bytes())))
}

/// Whether both versions of YAML read this plain scalar as a string.
pub(crate) fn is_string_everywhere(text: &str) -> bool {
    plain_kind(text) == Kind::String && !is_typed_in_yaml_1_1(text)
}

/// Whether YAML 1.1 and 1.2 give this plain scalar different types or values.
pub(crate) fn versions_disagree(text: &str) -> bool {
    let magnitude = unsigned(text);
    match plain_kind(text) {
        Kind::String => is_typed_in_yaml_1_1(text),
        // A leading zero means octal in YAML 1.1, which knows no `0o`.
        Kind::Number if is_integer(text) => {
            let leading_zero = magnitude.starts_with('0') && !text.starts_with("0x");
            text.starts_with("0o") || (leading_zero && to_number(magnitude) > Number::from(7))
        }
        // Its exponents need a point and a sign.
        Kind::Number => magnitude
            .split_once(['e', 'E'])
            .is_some_and(|(mantissa, exponent)| !mantissa.contains('.') || unsigned(exponent) == exponent),
        _ => false,
    }
}

/// The type that one of the core schema's tags, such as `int`, names.
pub(crate) fn core_tag_kind(tag: &str) -> Option<Kind> {
    Some(match tag {
        "null" => Kind::Null,
        "bool" => Kind::Boolean,
        "int" | "float" => Kind::Number,
        "str" => Kind::String,
        "seq" => Kind::Sequence,
        "map" => Kind::Mapping,
        _ => return None,
    })
}

/// The type that a core tag gives to a scalar, if the text fits it.
pub(crate) fn kind_under_core_tag(tag: &str, text: &str) -> Option<Kind> {
    let kind = core_tag_kind(tag)?;
    let fits = kind == plain_kind(text) && (tag != "int" || is_integer(text));
    fits.then_some(kind)
}
