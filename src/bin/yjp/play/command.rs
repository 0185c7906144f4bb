//! The `yjp` command that does what the page shows.

use std::borrow::Cow;
use std::fmt;

use clap::Parser;
use serde::Deserialize;
use yaml_jsonpath::{Dialect, Query};

use crate::args::Change;
use crate::inputs::Input;

/// The edit tab's fields. Its choices are closed, so the page cannot reach options such as `--from-file`.
#[derive(Deserialize)]
pub struct EditForm {
    verb: Verb,
    /// The value, or the new key.
    #[serde(default)]
    pub operand: String,
    #[serde(default)]
    string: bool,
    #[serde(default)]
    pub create: bool,
    aliases: Option<Aliases>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verb {
    Set,
    Delete,
    Rename,
    Append,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Aliases {
    Shared,
    Detach,
}

/// It displays quoted for a POSIX shell.
pub struct CommandLine<'a>(Vec<&'a str>);

#[derive(Parser)]
struct EditCommand {
    #[command(subcommand)]
    change: Change,
}

impl<'a> CommandLine<'a> {
    pub fn get(query: &'a Query, input: &'a Input) -> Self {
        Self::new(vec!["yjp", "get"], query, None, input)
    }

    pub fn edit(form: &'a EditForm, query: &'a Query, input: &'a Input) -> Self {
        let (name, operand) = match form.verb {
            Verb::Set => ("set", Some(form.operand.as_str())),
            Verb::Delete => ("delete", None),
            Verb::Rename => ("rename", Some(form.operand.as_str())),
            Verb::Append => ("append", Some(form.operand.as_str())),
        };
        let (mut words, takes_value) = (vec!["yjp", name], matches!(form.verb, Verb::Set | Verb::Append));
        words.extend(input.path.is_some().then_some("-i"));
        words.extend((takes_value && form.string).then_some("--string"));
        words.extend((takes_value && form.create).then_some("--create"));
        match form.aliases {
            Some(Aliases::Shared) => words.extend(["--aliases", "shared"]),
            Some(Aliases::Detach) => words.extend(["--aliases", "detach"]),
            None => {}
        }
        Self::new(words, query, operand, input)
    }

    fn new(mut words: Vec<&'a str>, query: &'a Query, operand: Option<&'a str>, input: &'a Input) -> Self {
        if query.dialect() != Dialect::default() {
            words.extend(["--dialect", query.dialect().name()]);
        }
        let file = input.path.as_ref().map(|_| input.name.as_str());
        let operands: Vec<_> = [Some(query.as_str()), operand, file].into_iter().flatten().collect();
        words.extend(operands.iter().any(|word| word.starts_with('-')).then_some("--"));
        words.extend(operands);
        Self(words)
    }

    /// Reads the words as the program would.
    pub fn to_change(&self) -> Result<Change, clap::Error> {
        EditCommand::try_parse_from(&self.0).map(|command| command.change)
    }
}

impl fmt::Display for CommandLine<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ").fmt(formatter)
    }
}

fn quote(word: &str) -> Cow<'_, str> {
    if !word.is_empty() && word.chars().all(|next| next.is_ascii_alphanumeric() || "-_./:,+@".contains(next))
    {
        return word.into();
    }
    // A filter with strings reads better in double quotes, where a shell leaves `$.` alone.
    if word.contains('\'') && !word.replace("$.", "").contains(['$', '`', '\\', '"', '!']) {
        return format!("\"{word}\"").into();
    }
    format!("'{}'", word.replace('\'', r"'\''")).into()
}
