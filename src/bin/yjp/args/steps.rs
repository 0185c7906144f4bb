//! The steps of `edit`.

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, FromArgMatches};

/// An edit with its operands after the query, as typed.
#[derive(Clone)]
pub enum Verb {
    Set(String),
    SetString(String),
    SetExpr(String),
    Delete,
    Rename(String),
    Append(String),
    Insert(String),
    Merge(String),
    Replace(String, String),
    Comment(String),
    Anchor(String),
    Move(String),
    Copy(String),
    /// By these expressions, or with none by keys.
    Sort(Vec<String>),
}

/// The steps of `edit`, each with its query. Their order across options counts, which clap's derive loses.
pub struct Steps(pub Vec<(String, Verb)>);

type StepOption = (&'static str, &'static [&'static str], &'static str, fn(&[&String]) -> Verb);

const STEP_OPTIONS: &[StepOption] = &[
    ("set", &["QUERY", "VALUE"], "Replace each match", |words| Verb::Set(words[1].clone())),
    ("set-string", &["QUERY", "TEXT"], "Replace each match by text", |words| {
        Verb::SetString(words[1].clone())
    }),
    ("set-expr", &["QUERY", "EXPR"], "Replace each match by what an expression gives", |words| {
        Verb::SetExpr(words[1].clone())
    }),
    ("delete", &["QUERY"], "Remove each match", |_| Verb::Delete),
    ("rename", &["QUERY", "KEY"], "Give each match a new key", |words| Verb::Rename(words[1].clone())),
    ("append", &["QUERY", "VALUE"], "Add a last item", |words| Verb::Append(words[1].clone())),
    ("insert", &["QUERY", "VALUE"], "Add a sibling", |words| Verb::Insert(words[1].clone())),
    ("merge", &["QUERY", "VALUE"], "Merge a mapping", |words| Verb::Merge(words[1].clone())),
    ("replace", &["QUERY", "REGEX", "TEXT"], "Replace within strings", |words| {
        Verb::Replace(words[1].clone(), words[2].clone())
    }),
    ("comment", &["QUERY", "TEXT"], "Set a comment", |words| Verb::Comment(words[1].clone())),
    ("anchor", &["QUERY", "NAME"], "Give each match an anchor", |words| Verb::Anchor(words[1].clone())),
    ("move", &["QUERY", "PATH"], "Move each match", |words| Verb::Move(words[1].clone())),
    ("copy", &["QUERY", "PATH"], "Copy each match", |words| Verb::Copy(words[1].clone())),
    ("sort", &["QUERY", "EXPR"], "Sort by an expression", |words| Verb::Sort(vec![words[1].clone()])),
    ("sort-keys", &["QUERY"], "Sort by keys", |_| Verb::Sort(Vec::new())),
];

impl Args for Steps {
    fn augment_args(command: clap::Command) -> clap::Command {
        let option = |&(name, values, help, _): &StepOption| {
            let option = Arg::new(name)
                .long(name)
                .value_names(values)
                .num_args(values.len())
                .action(ArgAction::Append);
            option.allow_hyphen_values(true).help(help).help_heading("Steps").group("step")
        };
        command
            .group(ArgGroup::new("step").multiple(true).required(true))
            .args(STEP_OPTIONS.iter().map(option))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Steps {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut steps = Vec::new();
        for &(name, values, _, verb) in STEP_OPTIONS {
            let words: Vec<&String> = matches.get_many(name).into_iter().flatten().collect();
            let places = matches.indices_of(name).into_iter().flatten().step_by(values.len());
            steps.extend(
                places
                    .zip(words.chunks_exact(values.len()))
                    .map(|(place, words)| (place, (words[0].clone(), verb(words)))),
            );
        }
        steps.sort_by_key(|(place, _)| *place);
        Ok(Self(steps.into_iter().map(|(_, step)| step).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|steps| *self = steps)
    }
}
