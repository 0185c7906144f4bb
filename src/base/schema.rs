//! The ways of typing plain values.

use crate::base::number::Number;
use crate::base::scalar::{self, Kind, core_tag_kind, go_number, is_old_boolean};

/// How plain values get their types. Keys are always read by [`Core`](Self::Core).
///
/// ```
/// use yaml_jsonpath::{ReadOptions, Schema};
///
/// let stream = ReadOptions::new().schema(Schema::Kubernetes).parse("[0644, yes, 1_000, 'off']")?;
/// assert_eq!(stream.documents().next().unwrap().root().to_json()?, r#"[420,true,1000,"off"]"#);
/// # Ok::<(), yaml_jsonpath::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schema {
    /// [`Kubernetes`](Self::Kubernetes) for a document with the keys `apiVersion` and `kind`. Any other is
    /// typed by YAML 1.2, except that a leading zero makes an octal, as for Helm, Compose and Ansible.
    #[default]
    Auto,
    /// The core schema of YAML 1.2, where `0644` is 644.
    Core,
    /// As kubectl and Helm read: `0644` is 420, `yes` and `off` are booleans, `1_000` is a number, and a
    /// scalar with an application's own tag is a string.
    Kubernetes,
}

// A document that has `apiVersion` and `kind` holds `Kubernetes` by the time that these are asked, so
// `Auto` here stands for all the others.
impl Schema {
    /// The type of a plain scalar without a tag.
    #[inline(always)]
    pub(crate) fn plain_kind(self, text: &str) -> Kind {
        match self {
            Self::Auto | Self::Core => scalar::plain_kind(text),
            Self::Kubernetes => kubernetes_kind(text),
        }
    }

    /// The value of a scalar whose kind is [`Kind::Number`].
    #[inline]
    pub(crate) fn to_number(self, text: &str) -> Number {
        scalar::short_decimal(text).map_or_else(|| self.to_any_number(text), Number::from)
    }

    fn to_any_number(self, text: &str) -> Number {
        match self {
            Self::Auto => match scalar::old_octal(text).unwrap_or_else(|| scalar::to_number(text)) {
                number if number.is_finite() => number,
                // A spelling such as `1_000`, which only a tag makes a number.
                unread => go_number(text).unwrap_or(unread),
            },
            Self::Core => scalar::to_number(text),
            Self::Kubernetes => go_number(text).unwrap_or_else(|| scalar::to_number(text)),
        }
    }

    /// The type that a core tag gives to a scalar, if the text fits it.
    pub(crate) fn kind_under_core_tag(self, tag: &str, text: &str) -> Option<Kind> {
        let kind = core_tag_kind(tag)?;
        // The tag says that `!!bool yes` and `!!int 1_000` are meant as YAML 1.1 has them.
        let is_old_spelling = self == Self::Auto && kind == kubernetes_kind(text);
        let fits = (kind == self.plain_kind(text) || is_old_spelling)
            && (tag != "int" || self.to_number(text).is_integer());
        fits.then_some(kind)
    }
}

/// Whether the schemas differ on the type or the value of this plain scalar.
pub(crate) fn depends_on_schema(text: &str) -> bool {
    scalar::plain_kind(text) != kubernetes_kind(text) || scalar::old_octal(text).is_some()
}

fn kubernetes_kind(text: &str) -> Kind {
    if scalar::short_decimal(text).is_some() {
        return Kind::Number;
    }
    if scalar::only_starts_like_number(text) {
        return Kind::String;
    }
    match scalar::plain_kind(text) {
        Kind::String if is_old_boolean(text) => Kind::Boolean,
        Kind::String | Kind::Number if go_number(text).is_some() => Kind::Number,
        // What is too large for Go, such as `1e999`, is text to it.
        Kind::Number => Kind::String,
        kind => kind,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_tests_of_a_type_agree_with_every_schema() {
        let starts = ["", "-", "+", ".", "0", "1", "0x", "0o", "0b", "1_", "1e", "--", "/", "$", "~", "é"];
        let words =
            "y N no On off YES null Null true True FALSE falsely inf nan 0 7 8 1f 999 1.5 00m Mi text";
        for start in starts {
            for text in words.split(' ').chain([""]).map(|word| [start, word].concat()) {
                let sure = scalar::is_surely_string(text.as_bytes()).then_some(Kind::String);
                for kind in [sure, scalar::agreed_kind(&text)].into_iter().flatten() {
                    assert_eq!([Schema::Core.plain_kind(&text), kubernetes_kind(&text)], [kind; 2], "{text}");
                }
            }
        }
    }
}
