//! The rules and the wording of warnings about what was read.

use std::ops::Range;

use super::arena::{Arena, NodeId, ReadWarning};
use crate::base::error::{Error, ErrorKind, quoted};

/// `//cdn.example`, `https://` and `/*` do not count.
pub(in crate::yaml) fn has_slash_comment(plain: &str) -> bool {
    let starts_comment =
        |word: &str| word.starts_with("//") || (word.starts_with("/*") && plain.contains("*/"));
    plain.contains('/') && plain.contains(' ') && plain.split(' ').any(starts_comment)
}

impl ReadWarning {
    /// Whether YAML 1.2 forbids it. Keys of one text can be different nodes, and its own test suite
    /// repeats the empty key.
    pub(in crate::yaml) fn is_forbidden(self, id: NodeId, arena: &Arena) -> bool {
        match self {
            Self::Duplicate(earlier) => {
                arena.slot(earlier).kind == arena.slot(id).kind && arena.slot(id).size > 0
            }
            Self::UnfitTag | Self::SecondMerge => true,
            Self::BadMerge | Self::Placeholder | Self::SlashComment => false,
        }
    }

    /// The message for this warning about the node `id`, and its span. `line` finds the line of an offset.
    pub(in crate::yaml) fn describe(
        self,
        id: NodeId,
        arena: &Arena,
        text: &str,
        line: impl Fn(usize) -> usize,
    ) -> (Error, Range<usize>) {
        let span = arena.slot(id).start as usize..arena.slot(id).end as usize;
        let yaml_error = |message: String| Error::new(ErrorKind::Yaml, message);
        let error = match self {
            Self::Duplicate(earlier) => {
                let name = quoted(arena.text(text, id).unwrap_or_default());
                let first = line(arena.slot(earlier).start as usize);
                let second = line(span.start);
                let message = format!("the key {name} stands on line {first} and again on line {second}");
                Error::new(ErrorKind::DuplicateKey, message)
                    .with_help("remove one: queries see only the last")
            }
            Self::UnfitTag => {
                let tag =
                    arena.properties(id).and_then(|properties| properties.tag.clone()).unwrap_or_default();
                yaml_error(format!(
                    "this {} does not fit its tag {}",
                    arena.slot(id).kind,
                    quoted(&text[tag])
                ))
            }
            Self::BadMerge => {
                yaml_error("`<<` merges only mappings, so here it is read as an ordinary key".to_owned())
            }
            Self::SecondMerge => {
                Error::new(ErrorKind::DuplicateKey, "the mapping has a second `<<`, on which readers differ")
                    .with_help("here the last wins; write one, as `<<: [*last, *first]`")
            }
            Self::Placeholder => yaml_error("`{{ … }}` is read as a mapping inside a mapping".to_owned())
                .with_help("if the file is a template, render it first; if text is meant, put it in quotes"),
            Self::SlashComment => yaml_error("what looks like a comment is read as text".to_owned())
                .with_help("remove it or start it with `#`; if text is meant, put it in quotes"),
        };
        (error, span)
    }
}
