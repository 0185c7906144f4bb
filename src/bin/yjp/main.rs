//! `yjp`: query and edit YAML with JSONPath. It uses only the library's public API.

mod args;
mod change;
mod inputs;
mod language;
mod miss;
mod play;
mod progress;
mod read;
mod report;
mod scope;
mod status;

use std::process::ExitCode;

use crate::args::Command;
use crate::report::Problem;
use crate::status::Status;

/// The YAML parser allocates several times for each scalar, and this allocator does that quicker.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let status = run(args::parse()).unwrap_or_else(|problem| {
        problem.print();
        Status::Error
    });
    ExitCode::from(status as u8)
}

fn run(command: Command) -> Result<Status, Problem> {
    match command {
        Command::Get(get) => read::get(&get),
        Command::Template(template) => read::template(&template),
        Command::Change(change) => change::run(change),
        Command::Parse(parse) => language::parse(&parse),
        Command::Grammar { dialect } => language::grammar(dialect),
        Command::Play(play) => play::run(&play),
        Command::Completions { shell } => status::print(&args::completions(shell)),
        Command::Man => status::print(&args::man_page()?),
    }
}
