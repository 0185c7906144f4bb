//! What a plain scalar means: by the YAML 1.2 core schema, and to the readers of YAML 1.1.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use crate::base::number::Number;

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
#[inline(always)]
pub(crate) fn plain_kind(text: &str) -> Kind {
    // Digits, signs and the dot all come ahead of the letters.
    if text.bytes().next().is_some_and(|first| first <= b'9') {
        let is_number = !only_starts_like_number(text) && (is_integer(text) || is_float(text));
        return if is_number { Kind::Number } else { Kind::String };
    }
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Kind::Null,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => Kind::Boolean,
        _ => Kind::String,
    }
}

/// The type of a plain scalar, where a glance shows that all schemas give it that. They differ only on
/// numbers and on short words such as `off`.
#[inline(always)]
pub(crate) fn agreed_kind(text: &str) -> Option<Kind> {
    if text.bytes().next().is_none_or(|first| first > b'9') {
        (text.len() > 3 || !is_old_boolean(text)).then(|| plain_kind(text))
    } else if short_decimal(text).is_some() {
        Some(Kind::Number)
    } else {
        only_starts_like_number(text).then_some(Kind::String)
    }
}

/// Whether all schemas take a plain scalar for a string. It says so for most strings, by four bytes alone.
#[inline(always)]
pub(crate) fn is_surely_string(text: &[u8]) -> bool {
    let Some(start) = text.first_chunk::<4>() else { return false };
    let lower_case = u32::from_le_bytes(*start) | u32::from_le_bytes([0x20; 4]);
    let is_not = |word: &[u8; 4]| lower_case != u32::from_le_bytes(*word);
    lower_case as u8 > b'9' && is_not(b"null") && is_not(b"true") && is_not(b"fals")
}

/// A quick test for common strings that sort among the numbers, such as `/bin/sh`, `--verbose` and `100m`.
/// No schema takes those for anything else.
#[inline]
pub(crate) fn only_starts_like_number(text: &str) -> bool {
    match text.as_bytes() {
        [b'-', b'-', ..] | [b'/' | b'$', ..] => true,
        [b'1'..=b'9', .., last] => last.is_ascii_alphabetic(),
        _ => false,
    }
}

/// The value of a few decimal digits with no zero ahead of them, on which all schemas agree.
#[inline]
pub(crate) fn short_decimal(text: &str) -> Option<i64> {
    if text.len() > 18 || !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) {
        return None;
    }
    text.bytes().try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + i64::from(byte - b'0')))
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

pub(crate) fn is_json(text: &str) -> bool {
    serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}

pub(crate) fn is_integer(text: &str) -> bool {
    is_digits(unsigned(text), 10) || split_radix(text).is_some()
}

fn is_float(text: &str) -> bool {
    if !text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) {
        return is_named_float(text);
    }
    let magnitude = unsigned(text);
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    let well_formed = match mantissa.split_once('.').unwrap_or((mantissa, "")) {
        ("", digits) | (digits, "") => is_digits(digits, 10),
        (whole, fraction) => is_digits(whole, 10) && is_digits(fraction, 10),
    };
    well_formed && is_digits(unsigned(exponent), 10)
}

fn is_named_float(text: &str) -> bool {
    matches!(unsigned(text), ".inf" | ".Inf" | ".INF") || matches!(text, ".nan" | ".NaN" | ".NAN")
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

/// The value of an integer that a leading zero makes an octal, such as `0644`.
#[inline]
pub(crate) fn old_octal(text: &str) -> Option<Number> {
    let digits = unsigned(text).strip_prefix('0')?;
    if digits.len() > LONGEST_RADIX_LITERAL || !is_digits(digits, 8) {
        return None;
    }
    let size = Number::from_radix(digits, 8);
    Some(if text.starts_with('-') { Number::from_decimal(&format!("-{size}")) } else { size })
}

/// The value of a scalar whose kind is [`Kind::Boolean`].
pub(crate) fn to_bool(text: &str) -> bool {
    text.starts_with(['t', 'T', 'y', 'Y']) || text.eq_ignore_ascii_case("on")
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

/// The number that go-yaml, the reader in kubectl and Helm, takes a plain scalar for.
pub(crate) fn go_number(text: &str) -> Option<Number> {
    if !text.starts_with(|first: char| first.is_ascii_digit() || matches!(first, '-' | '+' | '.')) {
        return None;
    }
    if is_named_float(text) {
        return Some(to_number(text));
    }
    // After a leading point an underscore must stand between digits. Otherwise it may stand anywhere.
    let is_between_digits = |(at, _): (usize, &str)| {
        text[..at].ends_with(|last: char| last.is_ascii_digit())
            && text[at + 1..].starts_with(|next: char| next.is_ascii_digit())
    };
    if text.starts_with('.') && !text.match_indices('_').all(is_between_digits) {
        return None;
    }
    let bare = if text.contains('_') { Cow::Owned(text.replace('_', "")) } else { Cow::Borrowed(text) };
    if let Some(integer) = go_integer(&bare) {
        return Some(integer);
    }
    let is_decimal = is_float(&bare) && bare.parse().is_ok_and(f64::is_finite);
    is_decimal.then(|| to_number(&bare))
}

/// An integer of 64 bits, whose prefix gives its base.
fn go_integer(text: &str) -> Option<Number> {
    if let Some(signed) = text.strip_prefix("0b").filter(|rest| rest.starts_with(['-', '+'])) {
        return i64::from_str_radix(signed, 2).ok().map(Number::from);
    }
    let magnitude = unsigned(text);
    let (digits, radix) = match magnitude.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&magnitude[2..], 16),
        [b'0', b'o' | b'O', ..] => (&magnitude[2..], 8),
        [b'0', b'b' | b'B', ..] => (&magnitude[2..], 2),
        [b'0', ..] => (magnitude, 8),
        _ => (magnitude, 10),
    };
    if !is_digits(digits, radix) {
        return None;
    }
    let size = u64::from_str_radix(digits, radix).ok()?;
    match text.as_bytes().first() {
        Some(b'-') => 0_i64.checked_sub_unsigned(size).map(Number::from),
        Some(b'+') => i64::try_from(size).ok().map(Number::from),
        _ => Some(size.into()),
    }
}

/// Whether this is one of the booleans that YAML 1.2 gave up.
pub(crate) fn is_old_boolean(text: &str) -> bool {
    matches!(text, "y" | "Y" | "yes" | "Yes" | "YES" | "on" | "On" | "ON")
        || matches!(text, "n" | "N" | "no" | "No" | "NO" | "off" | "Off" | "OFF")
}

/// What some reader of YAML 1.1 makes of a plain scalar that is a string in YAML 1.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OldType {
    Boolean,
    Number,
    /// `12:30`, which only some take for a number.
    Sexagesimal,
    Timestamp,
    /// `<<`.
    Merge,
    /// `=`.
    DefaultValue,
}

fn pattern(source: &str) -> Option<Regex> {
    RegexBuilder::new(source).unicode(false).ignore_whitespace(true).build().ok()
}

/// Numbers of any size, and the sign after `0o` that later versions of go-yaml take.
static OLD_NUMBER: LazyLock<Option<Regex>> = LazyLock::new(|| {
    pattern(
        r"^(?: [-+]? 0 [bB] [01_]+ | [-+]? 0 [oO] [0-7_]+ | [-+]? 0 [xX] [0-9a-fA-F_]+
        | 0 _* o _* [-+] _* [0-7] [0-7_]*
        | [-+]? (?: \d[\d_]* (?:\.[\d_]*)? | \.\d[\d_]* ) (?:[eE][-+]?\d+)? )$",
    )
});

static SEXAGESIMAL: LazyLock<Option<Regex>> =
    LazyLock::new(|| pattern(r"^[-+]? (?: [1-9][\d_]* (?::[0-5]?\d)+ | \d[\d_]* (?::[0-5]?\d)+ \.[\d_]* )$"));

/// Go also takes minutes and seconds of one digit, and a comma for the point.
static TIMESTAMP: LazyLock<Option<Regex>> = LazyLock::new(|| {
    pattern(
        r"^\d{4}-\d\d?-\d\d? (?: (?:[Tt]|[\x20\t]+) \d\d?:\d\d?:\d\d? (?:[.,]\d*)?
        (?:[\x20\t]* (?:Z|[-+]\d\d?(?::\d\d)?))? )?$",
    )
});

/// The type of a plain scalar that YAML 1.2 reads as a string, if another reader does not.
pub(crate) fn old_type(text: &str) -> Option<OldType> {
    let fits = |pattern: &LazyLock<Option<Regex>>| {
        pattern.as_ref().is_none_or(|pattern| pattern.is_match(text.as_bytes()))
    };
    // Compiling a pattern takes longer than a small edit, so `1.2.3` and `128Mi` must not get that far.
    let may_be_number = || {
        text.matches('.').count() < 2
            && text.bytes().all(|byte| byte.is_ascii_hexdigit() || b"+-._oOxX".contains(&byte))
    };
    match text {
        "<<" => Some(OldType::Merge),
        "=" => Some(OldType::DefaultValue),
        _ if is_old_boolean(text) => Some(OldType::Boolean),
        _ if go_number(text).is_some() => Some(OldType::Number),
        _ if !unsigned(text).starts_with(|first: char| first.is_ascii_digit() || first == '.') => None,
        _ if may_be_number() && fits(&OLD_NUMBER) => Some(OldType::Number),
        _ if text.contains(':') && fits(&SEXAGESIMAL) => Some(OldType::Sexagesimal),
        _ if text.as_bytes().get(4) == Some(&b'-') && fits(&TIMESTAMP) => Some(OldType::Timestamp),
        _ => None,
    }
}

/// Whether all the usual readers take this plain scalar for a string.
pub(crate) fn is_string_everywhere(text: &str) -> bool {
    plain_kind(text) == Kind::String && old_type(text).is_none()
}

/// Whether YAML 1.1 and 1.2 give this plain scalar different types or values.
pub(crate) fn versions_disagree(text: &str) -> bool {
    let magnitude = unsigned(text);
    match plain_kind(text) {
        Kind::String => old_type(text).is_some(),
        // A leading zero means octal in YAML 1.1, which knows no `0o`.
        Kind::Number if is_integer(text) => {
            let leading_zero = magnitude.starts_with('0') && !text.starts_with("0x");
            text.starts_with("0o")
                || go_number(text).is_none()
                || (leading_zero && to_number(magnitude) > Number::from(7))
        }
        // Go takes no number past the largest float, and PyYAML no sign directly ahead of the point.
        Kind::Number if go_number(text).is_none() => true,
        Kind::Number if magnitude != text && magnitude.starts_with('.') => !is_named_float(text),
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
