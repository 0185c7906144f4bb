//! The command line.

mod change;
mod shared;

use std::cell::LazyCell;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use yaml_jsonpath::Dialect;

pub use self::change::{Change, Common, Destination, Modifiers, Task, Verb};
use self::shared::dialect_parser;
pub use self::shared::{Documents, Files, Language, Outcome};

const EXAMPLES: &str = "\
Examples:
  yjp '$..image' deployment.yaml
  yjp set -i 'spec.replicas' 3 deployment.yaml
  yjp delete --diff '$..labels.tier' .

`yjp QUERY [FILE…]` is short for `yjp get`. With no FILE, or `-`, it reads standard input.
Exit status: 0 something matched, 1 nothing did, 2 an error, 3 --check found a change.";

/// Query and edit YAML with JSONPath, changing no byte that you did not ask to
#[derive(Parser)]
#[command(name = "yjp", version, after_help = EXAMPLES, arg_required_else_help = true, max_term_width = 100)]
struct Program {
    #[command(subcommand)]
    command: Command,
}

// Building every command's options would take a third of a short run.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print each match
    #[command(after_help = "Example:\n  yjp get \"$..containers[?@.name == 'app'].image\" deployment.yaml")]
    Get(Get),
    #[command(flatten)]
    Change(Change),
    /// Print a kubectl -o jsonpath template for each document
    #[command(after_help = "Example:\n  yjp template '{.kind}/{.metadata.name}{\"\\n\"}' deployment.yaml")]
    Template(Template),
    /// Check a query and print its syntax tree
    #[command(after_help = "Example:\n  yjp parse '$.spec.ports[?@.port > 80]'")]
    Parse(Parse),
    /// Print the ABNF of RFC 9535, or of the extended dialect's additions
    #[command(after_help = "Example:\n  yjp grammar --dialect extended")]
    Grammar {
        /// rfc9535 or extended
        #[arg(long, value_name = "D", default_value = "rfc9535", value_parser = dialect_parser(), hide_possible_values = true)]
        dialect: Dialect,
    },
    /// Work out a query or an edit on a local web page
    #[command(after_help = "Example:\n  yjp play deployment.yaml")]
    Play(Play),
    /// Print a script for shell completion
    #[command(after_help = "Example:\n  yjp completions bash")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  yjp man")]
    Man,
}

#[derive(Args)]
pub struct Get {
    /// The JSONPath query
    pub query: String,
    /// How to print matches
    #[arg(short, long, value_enum, value_name = "FORMAT", default_value_t)]
    pub output: Format,
    /// Put the keys of paths in double quotes
    #[arg(long)]
    pub double_quotes: bool,
    /// Write characters from U+007F up as \uxxxx in paths
    #[arg(long)]
    pub escape_unicode: bool,
    /// Print only the first match of each input
    #[arg(long)]
    pub first: bool,
    /// Print the number of matches in each input
    #[arg(short, long)]
    pub count: bool,
    /// Print the names of the inputs that have a match
    #[arg(short = 'l', long)]
    pub files_with_matches: bool,
    /// Start each line with the input's name
    #[arg(short = 'H', long)]
    pub with_filename: bool,
    /// End each match and each file name with NUL
    #[arg(short = '0', long)]
    pub null: bool,
    #[command(flatten)]
    pub outcome: Outcome,
    #[command(flatten)]
    pub language: Language,
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Strings as their value, all else as it is written
    #[default]
    Text,
    /// A YAML document for each match
    Yaml,
    /// One JSON array of all matches
    Json,
    /// A line of JSON for each match
    Jsonl,
    /// $['a'][0]
    Path,
    /// $.a[0]
    Dotted,
    /// /a/0
    Pointer,
    /// FILE:LINE:COLUMN: $['a'][0]
    Location,
    /// A line of JSON for each match, with its file, path, value and span
    Matches,
}

#[derive(Args)]
pub struct Template {
    /// Text, with paths, `range` and `end` in braces
    pub template: String,
    #[command(flatten)]
    pub documents: Documents,
    #[command(flatten)]
    pub files: Files,
}

#[derive(Args)]
pub struct Parse {
    /// The JSONPath query
    pub query: String,
    /// How to print the tree
    #[arg(short, long, value_enum, value_name = "FORMAT", default_value_t)]
    pub output: TreeFormat,
    /// The query language
    #[arg(long, value_name = "D", default_value = "rfc9535", value_parser = dialect_parser())]
    pub dialect: Dialect,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum TreeFormat {
    #[default]
    Tree,
    Json,
    Xml,
}

#[derive(Args)]
pub struct Play {
    /// The file to start with, which is read once and never written [default: a sample]
    pub file: Option<PathBuf>,
    /// The port on 127.0.0.1; 0 picks a free one [default: 9535, or a free one if that is taken]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Print the address without opening a browser
    #[arg(long)]
    pub no_open: bool,
}

/// Reads the arguments. A usage error, `--help` and `--version` end the process here.
pub fn parse() -> Command {
    let words = with_command_first(std::env::args_os().collect());
    let command = Program::parse_from(&words).command;
    if let Command::Change(change) = &command
        && let Some(operand) = change.operand_like_option()
        && !words.iter().any(|word| word == "--")
    {
        let message =
            format!("there is no option `{operand}`; if it is a value, put `--` ahead of the query\n");
        clap::Error::raw(ErrorKind::UnknownArgument, message).exit();
    }
    command
}

/// Moves the command ahead of any options, or puts `get` there if there is none.
fn with_command_first(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_command =
        |word: &OsString| word.to_str().is_some_and(|word| word == "help" || Command::has_subcommand(word));
    let is_about_program =
        |word: &OsString| ["-h", "--help", "-V", "--version"].iter().any(|flag| word == flag);
    if words.get(1).is_none_or(|first| is_command(first) || is_about_program(first)) {
        return words;
    }
    // This builds every command's options, which a plain `yjp QUERY FILE` does not need.
    let program = LazyCell::new(|| {
        let mut program = Program::command();
        program.build();
        program
    });
    let values_of = |word: &str| {
        let is_named = |option: &&clap::Arg| {
            option.get_long().is_some_and(|long| word.strip_prefix("--") == Some(long))
                || option.get_short().is_some_and(|short| word == format!("-{short}"))
        };
        let option = program.get_subcommands().flat_map(clap::Command::get_arguments).find(is_named);
        option.and_then(clap::Arg::get_num_args).map_or(0, |values| values.min_values())
    };
    let mut at = 1;
    while let Some(option) =
        words.get(at).and_then(|word| word.to_str()).filter(|word| word.starts_with('-') && *word != "--")
    {
        at += 1 + values_of(option);
    }
    // `yjp sett a 2` is left for clap to correct: `a` is no file, so `sett` is no query.
    let is_slip = |word: &str| {
        program.get_subcommands().any(|command| strsim::osa_distance(word, command.get_name()) == 1)
    };
    if at == 1
        && words.get(2).is_some_and(|next| !may_be_file(next))
        && words[1].to_str().is_some_and(is_slip)
    {
        return words;
    }
    let command = if words.get(at).is_some_and(is_command) { words.remove(at) } else { "get".into() };
    words.insert(1, command);
    words
}

fn may_be_file(word: &OsStr) -> bool {
    let text = word.to_string_lossy();
    text.starts_with('-')
        || [".yaml", ".yml", ".json"].iter().any(|end| text.ends_with(end))
        || Path::new(word).exists()
}

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Program::command(), "yjp", &mut script);
    script
}

/// One page, with a section for each command.
pub fn man_page() -> std::io::Result<Vec<u8>> {
    let (mut program, mut page) = (Program::command().disable_help_subcommand(true), Vec::new());
    program.build();
    let man = clap_mangen::Man::new(program.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_extra_section(&mut page)?;
    for command in program.get_subcommands() {
        let (man, mut sections) = (clap_mangen::Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut sections)?;
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        man.render_extra_section(&mut sections)?;
        let heading = format!(".SH \"YJP {}\"", command.get_name().to_uppercase());
        page.extend(
            String::from_utf8_lossy(&sections)
                .replace(".SH ", ".SS ")
                .replacen(".SS DESCRIPTION", &heading, 1)
                .bytes(),
        );
    }
    Ok(String::from_utf8_lossy(&page).replace(" EXTRA\n", " USAGE\n").into_bytes())
}
