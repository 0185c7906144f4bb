//! Which template language a text is in.

use std::path::Path;

/// The language of an unrendered template, for [`ReadOptions::unrendered`](crate::ReadOptions::unrendered).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TemplateSyntax {
    /// Told from the text, or Jinja if a [`Reader`](crate::Reader::named) is named as a `.j2`, `.jinja` or
    /// `.jinja2` file.
    #[default]
    Auto,
    /// Go's `{{ … }}`, as Helm uses it.
    Go,
    /// Jinja's `{{ … }}`, `{% … %}` and `{# … #}`, as Ansible uses them.
    Jinja,
}

/// A [`TemplateSyntax`] that has been decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Go,
    Jinja,
}

impl Language {
    pub(crate) fn syntax(self) -> TemplateSyntax {
        match self {
            Self::Go => TemplateSyntax::Go,
            Self::Jinja => TemplateSyntax::Jinja,
        }
    }
}

impl TemplateSyntax {
    /// The syntax that a file's name tells: Jinja for `.j2`, `.jinja` and `.jinja2`, and else `Auto`.
    pub(crate) fn of_file(name: impl AsRef<Path>) -> Self {
        match name.as_ref().extension().and_then(|extension| extension.to_str()) {
            Some("j2" | "jinja" | "jinja2") => Self::Jinja,
            _ => Self::Auto,
        }
    }

    pub(crate) fn language_of(self, text: &str) -> Language {
        match self {
            Self::Go => Language::Go,
            Self::Jinja => Language::Jinja,
            Self::Auto => detect(text),
        }
    }
}

/// Each language can hold text of the other, so the ends of blocks count for most.
fn detect(text: &str) -> Language {
    let has_pair = |opener, closer| text.split_once(opener).is_some_and(|(_, rest)| rest.contains(closer));
    if opens_with(text, "{{", &["end ", "end}", "end-"]) {
        Language::Go
    } else if opens_with(text, "{%", &["end"]) {
        Language::Jinja
    } else if opens_with(text, "{{", &[".", "$", "/*", "include \""]) {
        Language::Go
    } else if has_pair("{%", "%}") || has_pair("{#", "#}") {
        Language::Jinja
    } else {
        Language::Go
    }
}

/// Whether some `opener` is followed by one of `starts`.
fn opens_with(text: &str, opener: &str, starts: &[&str]) -> bool {
    text.split(opener).skip(1).any(|rest| {
        let code = rest.trim_start_matches(['-', '+']).trim_start();
        starts.iter().any(|start| code.starts_with(start))
    })
}
