//! The commands that edit.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, FromArgMatches, Subcommand, ValueEnum};

use super::shared::{Documents, Files, Language, Outcome};

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Change {
    /// Replace each match
    #[command(
        after_help = "Example:\n  yjp set -i --where \"@.kind == 'Deployment'\" spec.replicas 3 deployment.yaml"
    )]
    Set {
        #[command(flatten)]
        operands: QueryAndValue,
        #[command(flatten)]
        creating: Creating,
        #[command(flatten)]
        setting: Setting,
        #[command(flatten)]
        common: Common,
    },
    /// Remove each match's entry or item; `$` removes the document
    #[command(after_help = "Example:\n  yjp delete --diff 'metadata.labels.tier' deployment.yaml")]
    Delete {
        /// The JSONPath query
        query: String,
        #[command(flatten)]
        deleting: Deleting,
        #[command(flatten)]
        common: Common,
    },
    /// Give each match's entry a new key
    #[command(after_help = "Example:\n  yjp rename --diff '$..labels.tier' layer deployment.yaml")]
    Rename {
        /// The JSONPath query
        query: String,
        /// The new key, as text
        #[arg(allow_hyphen_values = true)]
        key: String,
        #[command(flatten)]
        common: Common,
    },
    /// Add a last item to each matched sequence
    #[command(
        after_help = "Example:\n  yjp append --upsert name '$..containers[0].env' '{name: LOG, value: debug}' deployment.yaml"
    )]
    Append {
        #[command(flatten)]
        operands: QueryAndValue,
        #[command(flatten)]
        creating: Creating,
        #[command(flatten)]
        appending: Appending,
        #[command(flatten)]
        common: Common,
    },
    /// Add a sibling beside each match; in a mapping VALUE is a mapping
    #[command(after_help = "Example:\n  yjp insert --after metadata.name 'namespace: shop' deployment.yaml")]
    Insert {
        #[command(flatten)]
        operands: QueryAndValue,
        #[command(flatten)]
        inserting: Inserting,
        #[command(flatten)]
        common: Common,
    },
    /// Merge a mapping into each match, at every depth
    #[command(after_help = "Example:\n  yjp merge metadata '{labels: {team: core}}' deployment.yaml")]
    Merge {
        #[command(flatten)]
        operands: QueryAndValue,
        #[command(flatten)]
        creating: Creating,
        #[command(flatten)]
        common: Common,
    },
    /// Replace every match of a regular expression in each matched string
    #[command(
        after_help = "Example:\n  yjp replace '$..image' '^registry\\.example/' 'mirror.example/' deployment.yaml"
    )]
    Replace {
        /// The JSONPath query
        query: String,
        /// A regular expression
        regex: String,
        /// The new text, with $1 or ${name} for a group and $$ for a dollar sign
        #[arg(allow_hyphen_values = true)]
        text: String,
        #[command(flatten)]
        common: Common,
    },
    /// Set each match's end-of-line comment
    #[command(after_help = "Example:\n  yjp comment --above spec.replicas 'set by CI' deployment.yaml")]
    Comment {
        /// The JSONPath query
        query: String,
        /// The comment without its `#`; '' removes it
        #[arg(allow_hyphen_values = true)]
        text: String,
        #[command(flatten)]
        commenting: Commenting,
        #[command(flatten)]
        common: Common,
    },
    /// Make several edits in order, all or nothing
    #[command(
        after_help = "Example:\n  yjp edit --set spec.replicas 3 --delete metadata.labels.tier deployment.yaml"
    )]
    Edit {
        #[command(flatten)]
        steps: Steps,
        #[command(flatten)]
        modifiers: Modifiers,
        #[command(flatten)]
        common: Common,
    },
    /// Run an OpenAPI Overlay or a JSON Patch
    #[command(
        after_help = "Example:\n  yjp apply --where \"@.kind == 'Deployment'\" patch.yaml deployment.yaml"
    )]
    Apply {
        /// The Overlay or JSON Patch, in YAML or JSON
        script: PathBuf,
        #[command(flatten)]
        deleting: Deleting,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
pub struct QueryAndValue {
    /// The JSONPath query
    query: String,
    /// YAML, written as typed
    #[arg(allow_hyphen_values = true)]
    value: String,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args, Clone, Default)]
pub struct Reading {
    /// Take VALUE as text, and quote it where YAML would read something else
    #[arg(short, long)]
    pub string: bool,
    /// Read VALUE from the file that it names
    #[arg(long)]
    pub from_file: bool,
    /// Drop the tag of a replaced node
    #[arg(long)]
    pub no_tag: bool,
}

#[derive(Args, Clone, Default)]
pub struct Creating {
    /// Make the missing end of the path
    #[arg(long)]
    pub create: bool,
}

#[derive(Args, Clone, Default)]
pub struct Setting {
    /// Make the missing end of the path, and leave what is there alone
    #[arg(long)]
    pub if_missing: bool,
}

#[derive(Args, Clone, Default)]
pub struct Deleting {
    /// Leave a deleted entry's comments where they are
    #[arg(long)]
    pub keep_comments: bool,
}

#[derive(Args, Clone, Default)]
pub struct Appending {
    /// Do not append a value that is there
    #[arg(long, conflicts_with = "upsert")]
    pub unique: bool,
    /// Merge into the item that has the same value under KEY, if there is one
    #[arg(long, value_name = "KEY")]
    pub upsert: Option<String>,
}

#[derive(Args, Clone, Default)]
pub struct Inserting {
    /// Insert ahead of the match and its comments
    #[arg(long, conflicts_with = "after")]
    pub before: bool,
    /// Insert after the match (the default)
    #[arg(long)]
    pub after: bool,
}

#[derive(Args, Clone, Default)]
pub struct Commenting {
    /// Set the comment lines over the match
    #[arg(long)]
    pub above: bool,
}

// Every option that varies an edit. A doc comment here would become the help of `edit`.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "For every step")]
pub struct Modifiers {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub creating: Creating,
    #[command(flatten)]
    pub setting: Setting,
    #[command(flatten)]
    pub deleting: Deleting,
    #[command(flatten)]
    pub appending: Appending,
    #[command(flatten)]
    pub inserting: Inserting,
    #[command(flatten)]
    pub commenting: Commenting,
}

#[derive(Args)]
pub struct Common {
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub outcome: Outcome,
    #[command(flatten)]
    pub language: Language,
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Writing")]
pub struct Destination {
    /// Write the files
    #[arg(short, long, conflicts_with = "check")]
    pub in_place: bool,
    /// Print a unified diff
    #[arg(long)]
    pub diff: bool,
    /// List the files that would change, and exit with 3 if there are any
    #[arg(long)]
    pub check: bool,
    /// What to do with an edit that reaches shared text through an alias [default: refuse it]
    #[arg(long, value_enum, value_name = "HOW")]
    aliases: Option<Aliases>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Aliases {
    /// Edit the anchored node
    Shared,
    /// Copy it here, then edit
    Detach,
}

impl Destination {
    pub fn aliases(self) -> yaml_jsonpath::Aliases {
        match self.aliases {
            None => yaml_jsonpath::Aliases::Refuse,
            Some(Aliases::Shared) => yaml_jsonpath::Aliases::Shared,
            Some(Aliases::Detach) => yaml_jsonpath::Aliases::Detach,
        }
    }
}

/// An edit with its operands after the query, as typed.
#[derive(Clone)]
pub enum Verb {
    Set(String),
    Delete,
    Rename(String),
    Append(String),
    Insert(String),
    Merge(String),
    Replace(String, String),
    Comment(String),
}

/// The steps of `edit`, each with its query. Their order across options counts, which clap's derive loses.
pub struct Steps(Vec<(String, Verb)>);

type StepOption = (&'static str, &'static [&'static str], &'static str, fn(&[&String]) -> Verb);

const STEP_OPTIONS: [StepOption; 8] = [
    ("set", &["QUERY", "VALUE"], "Replace each match", |words| Verb::Set(words[1].clone())),
    ("delete", &["QUERY"], "Remove each match", |_| Verb::Delete),
    ("rename", &["QUERY", "KEY"], "Give each match a new key", |words| Verb::Rename(words[1].clone())),
    ("append", &["QUERY", "VALUE"], "Add a last item", |words| Verb::Append(words[1].clone())),
    ("insert", &["QUERY", "VALUE"], "Add a sibling", |words| Verb::Insert(words[1].clone())),
    ("merge", &["QUERY", "VALUE"], "Merge a mapping", |words| Verb::Merge(words[1].clone())),
    ("replace", &["QUERY", "REGEX", "TEXT"], "Replace within strings", |words| {
        Verb::Replace(words[1].clone(), words[2].clone())
    }),
    ("comment", &["QUERY", "TEXT"], "Set a comment", |words| Verb::Comment(words[1].clone())),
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
        for (name, values, _, verb) in STEP_OPTIONS {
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

/// What any of the commands comes down to.
pub enum Task {
    Steps(Vec<(String, Verb)>),
    Script(PathBuf),
}

impl Change {
    /// The operand, if it may be a misspelled option. `-1`, `-.5` and `- item` are not.
    pub(super) fn operand_like_option(&self) -> Option<&str> {
        let operand = match self {
            Self::Set { operands, .. }
            | Self::Append { operands, .. }
            | Self::Insert { operands, .. }
            | Self::Merge { operands, .. } => &operands.value,
            Self::Rename { key: text, .. } | Self::Replace { text, .. } | Self::Comment { text, .. } => text,
            Self::Delete { .. } | Self::Edit { .. } | Self::Apply { .. } => return None,
        };
        operand.strip_prefix('-')?.trim_start_matches('-').starts_with(char::is_alphabetic).then_some(operand)
    }

    pub fn into_parts(self) -> (Task, Modifiers, Common) {
        let (one, none) = (|query, verb| Task::Steps(vec![(query, verb)]), Modifiers::default());
        let valued =
            |QueryAndValue { query, value, reading }, verb: fn(String) -> Verb, modifiers, common| {
                (one(query, verb(value)), Modifiers { reading, ..modifiers }, common)
            };
        match self {
            Self::Set { operands, creating, setting, common } => {
                valued(operands, Verb::Set, Modifiers { creating, setting, ..none }, common)
            }
            Self::Append { operands, creating, appending, common } => {
                valued(operands, Verb::Append, Modifiers { creating, appending, ..none }, common)
            }
            Self::Insert { operands, inserting, common } => {
                valued(operands, Verb::Insert, Modifiers { inserting, ..none }, common)
            }
            Self::Merge { operands, creating, common } => {
                valued(operands, Verb::Merge, Modifiers { creating, ..none }, common)
            }
            Self::Delete { query, deleting, common } => {
                (one(query, Verb::Delete), Modifiers { deleting, ..none }, common)
            }
            Self::Rename { query, key, common } => (one(query, Verb::Rename(key)), none, common),
            Self::Replace { query, regex, text, common } => {
                (one(query, Verb::Replace(regex, text)), none, common)
            }
            Self::Comment { query, text, commenting, common } => {
                (one(query, Verb::Comment(text)), Modifiers { commenting, ..none }, common)
            }
            Self::Edit { steps, modifiers, common } => (Task::Steps(steps.0), modifiers, common),
            Self::Apply { script, deleting, common } => {
                (Task::Script(script), Modifiers { deleting, ..none }, common)
            }
        }
    }
}
