//! One action, and what it does.

use std::ops::Range;

use super::syntax::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Starts a block: `if`, `with`, `range`, `for` and the like.
    Open,
    /// Starts another branch of its block.
    Else,
    End,
    /// Prints something.
    Output,
    /// Prints nothing, such as a comment or an assignment.
    Silent,
}

#[derive(Clone, Debug)]
pub(crate) struct Action {
    pub(crate) span: Range<usize>,
    pub(crate) role: Role,
    /// Whether it is no part of a scalar on its line, and so is masked as nothing at all.
    pub(crate) is_hidden: bool,
    /// That of its [`Surroundings`](super::Surroundings).
    pub(super) margin: u16,
}

impl Action {
    pub(crate) fn is_control(&self) -> bool {
        matches!(self.role, Role::Open | Role::Else | Role::End)
    }

    /// What stands between the delimiters.
    pub(crate) fn code<'t>(&self, text: &'t str) -> &'t str {
        code_of(&text[self.span.clone()])
    }

    /// Whether it removes the white space ahead of it, as `{{-` does.
    pub(crate) fn trims_before(&self, text: &str) -> bool {
        text[self.span.start + 2..].starts_with('-')
    }

    /// Whether it removes the white space after it, as `-}}` does.
    pub(crate) fn trims_after(&self, text: &str) -> bool {
        text[..self.span.end - 2].ends_with('-')
    }

    /// The names, variables and numbers of the code, in order. What is in quotes is left out.
    pub(crate) fn words<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> {
        let is_word = |next: char| next.is_alphanumeric() || "_.$".contains(next);
        let unquoted = self.code(text).split('"').step_by(2);
        unquoted.flat_map(move |part| part.split(move |next| !is_word(next))).filter(|word| !word.is_empty())
    }

    /// Its words without their fields: `$x` of `$x.name`.
    pub(crate) fn names<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> {
        self.words(text).filter_map(|word| word.split('.').next()).filter(|name| !name.is_empty())
    }

    /// The variable that the action declares.
    pub(crate) fn declared<'t>(&self, text: &'t str) -> Option<&'t str> {
        let mut words = self.words(text);
        match words.next()? {
            _ if self.role != Role::Silent => None,
            "set" => words.next(),
            variable if self.code(text).starts_with('$') => Some(variable),
            _ => None,
        }
    }
}

fn code_of(source: &str) -> &str {
    let inner = source.get(2..source.len() - 2).unwrap_or_default();
    inner.trim_start_matches(['-', '+']).trim_end_matches(['-', '+']).trim()
}

/// The first word of the action with this source.
pub(super) fn keyword(source: &str) -> &str {
    code_of(source).split(|next: char| !next.is_alphanumeric() && next != '_').next().unwrap_or_default()
}

pub(super) fn role_of(source: &str, language: Language) -> Role {
    match language {
        Language::Go => go_role(source),
        Language::Jinja if source.starts_with("{{") => Role::Output,
        Language::Jinja if source.starts_with("{#") => Role::Silent,
        Language::Jinja => jinja_statement_role(source),
    }
}

fn go_role(source: &str) -> Role {
    let code = code_of(source);
    let is_assignment = code.strip_prefix('$').is_some_and(|variable| {
        let rest = variable.trim_start_matches(|next: char| next.is_alphanumeric() || next == '_');
        rest.trim_start().starts_with([':', '='])
    });
    match keyword(source) {
        "if" | "with" | "range" | "define" | "block" => Role::Open,
        "else" => Role::Else,
        "end" => Role::End,
        "fail" | "break" | "continue" => Role::Silent,
        _ if is_assignment || code.starts_with("/*") => Role::Silent,
        _ => Role::Output,
    }
}

fn jinja_statement_role(source: &str) -> Role {
    match keyword(source) {
        "if" | "for" | "block" | "macro" | "call" | "filter" | "with" | "raw" | "autoescape" | "trans" => {
            Role::Open
        }
        "set" if !source.contains('=') => Role::Open,
        "else" | "elif" => Role::Else,
        "include" => Role::Output,
        word if word.starts_with("end") => Role::End,
        _ => Role::Silent,
    }
}
