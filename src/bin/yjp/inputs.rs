//! From the FILE arguments to the inputs of a run.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;
use yaml_jsonpath::{Document, Error, ErrorKind, FileLock, ReadOptions, Reader, TemplateSyntax, TextKind};

use crate::args::Files;
use crate::report::{EXPRESSION, Problem, Severity};
use crate::system::{identity, with_slashes};
use crate::walk::files_below;

/// How much of a file one thread takes at a time.
pub const BATCH_BYTES: usize = 128 << 10;
/// Whether a value or a script has been read from standard input.
static IS_STDIN_SPENT: AtomicBool = AtomicBool::new(false);

/// For one document. More would only bury the output.
pub const MOST_WARNINGS: usize = 20;

#[derive(Clone, Debug)]
pub struct Input {
    /// `None` is standard input.
    pub path: Option<PathBuf>,
    /// For messages and JSON.
    pub name: String,
    /// Whether it was found in a directory, and not named itself.
    pub is_found: bool,
}

impl Input {
    pub fn new(path: PathBuf) -> Self {
        let path = with_slashes(path);
        Self {
            name: path.to_string_lossy().into_owned(),
            is_found: false,
            path: Some(path).filter(|path| path.as_os_str() != "-"),
        }
    }

    /// Stands for the inputs of `--slurp-all`, where something is in no one of them.
    pub fn all() -> Self {
        Self { path: None, name: "(all inputs)".to_owned(), is_found: false }
    }

    /// The name as the file system has it, for output that other programs read.
    pub fn raw_name(&self) -> &[u8] {
        self.path.as_ref().map_or(self.name.as_bytes(), |path| path.as_os_str().as_encoded_bytes())
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>, Problem> {
        match &self.path {
            Some(path) => Ok(Box::new(File::open(path).map_err(|error| self.unreadable(&error))?)),
            None if IS_STDIN_SPENT.load(Ordering::Relaxed) => {
                Err(Problem::new("standard input is wanted twice").help("name a file for one of the two"))
            }
            None => Ok(Box::new(io::stdin())),
        }
    }

    pub fn reader(&self, files: &Files) -> Result<Reader<Box<dyn Read + Send>>, Problem> {
        Ok(self.reader_of(self.open()?, files))
    }

    /// Reads `source` as if it were this input.
    pub fn reader_of<R: Read>(&self, source: R, files: &Files) -> Reader<R> {
        self.read_options(files).reader(source).named(&self.name)
    }

    /// What the path tells, unless an option says otherwise.
    fn read_options(&self, files: &Files) -> ReadOptions {
        let mut options = self.path.as_ref().map_or(ReadOptions::new(), ReadOptions::for_file);
        if let Some(schema) = files.schema {
            options = options.schema(schema);
        }
        match files.unrendered {
            Some(TemplateSyntax::Auto) => {
                options = options
                    .unrendered(self.path.as_ref().and_then(TemplateSyntax::of_file).unwrap_or_default());
            }
            Some(syntax) => options = options.unrendered(syntax),
            None => {}
        }
        options.strict(files.strict).front_matter(files.front_matter)
    }

    /// All of `bytes`, which come from this input, as text. A byte order mark stays.
    pub fn decode(&self, bytes: impl Read) -> Result<String, Problem> {
        let batch =
            Reader::new(bytes).next_batch(usize::MAX).map_err(|error| Problem::of(&error, &self.name))?;
        Ok(batch.map_or(String::new(), |batch| batch.as_str().to_owned()))
    }

    /// The size, if this is an ordinary file and not something that may keep a reader waiting.
    pub fn size(&self) -> Option<u64> {
        let metadata = std::fs::metadata(self.path.as_ref()?).ok()?;
        metadata.is_file().then_some(metadata.len())
    }

    /// A warning if this is a `.json` file but the document is not JSON. A comment or a missing comma
    /// makes it valid YAML with other data.
    pub fn not_json_warning(&self, document: &Document<'_>) -> Option<Problem> {
        let ending = self.name.as_bytes().last_chunk::<5>()?;
        if !ending.eq_ignore_ascii_case(b".json") || document.is_empty() {
            return None;
        }
        let error = serde_json::from_str::<serde::de::IgnoredAny>(document.root().source()).err()?;
        let line = document.root().start().line + error.line().saturating_sub(1);
        Some(
            Problem::new(format!("{}:{line}: this is not JSON, so the file is read as YAML", self.name))
                .severity(Severity::Warning),
        )
    }

    /// All that is doubtful about a document of this input.
    pub fn warnings(&self, document: &Document<'_>) -> impl Iterator<Item = Problem> {
        let own =
            document.warnings().map(|warning| Problem::of(&warning, &self.name).severity(Severity::Warning));
        own.take(MOST_WARNINGS).chain(self.not_json_warning(document))
    }

    /// An error of a run on this input, which may point into an expression.
    pub fn problem(&self, error: &Error) -> Problem {
        let name = error.input_name().unwrap_or(&self.name);
        match error.text_kind() {
            Some(TextKind::Query) => Problem::of(error, EXPRESSION).help(format!("the input is {name}")),
            _ => Problem::of(error, name),
        }
    }

    pub fn unreadable(&self, error: &io::Error) -> Problem {
        Problem::new(format!("{}: cannot read: {error}", self.name))
    }
}

impl Files {
    /// The language of the actions that a new value may hold, if all inputs are templates.
    pub fn value_syntax(&self) -> Option<TemplateSyntax> {
        let mut of_paths = self.paths.iter().map(TemplateSyntax::of_file);
        let first = of_paths.next().flatten();
        let shared = if first.is_some() && of_paths.all(|syntax| syntax == first) { first } else { None };
        match self.unrendered {
            None | Some(TemplateSyntax::Auto) => shared.or(self.unrendered),
            stated => stated,
        }
    }

    /// Whether an input that fails with `error` is passed over.
    pub fn skips(&self, error: &Error) -> bool {
        self.skip_invalid && error.kind() != ErrorKind::Io
    }
}

pub struct Inputs {
    /// In order. A directory that cannot be listed is an error in its place.
    pub list: Vec<Result<Input, Problem>>,
    /// Whether the arguments could stand for more than one file.
    pub may_be_several: bool,
}

impl Inputs {
    pub fn gather(files: &Files) -> Result<Self, Problem> {
        let mut inputs = Self { list: Vec::new(), may_be_several: files.paths.len() > 1 };
        if files.paths.is_empty() {
            inputs.list.push(Ok(Input::new("-".into())));
        }
        let included = patterns("--include", &files.include)?;
        let excluded = patterns("--exclude", &files.exclude)?;
        for path in &files.paths {
            if path.is_dir() {
                inputs.may_be_several = true;
                let found = files_below(path, files, &included, &excluded);
                inputs.list.extend(
                    found
                        .into_iter()
                        .map(|path| path.map(|path| Input { is_found: true, ..Input::new(path) })),
                );
            } else if !path
                .ancestors()
                .enumerate()
                .any(|(level, part)| excluded.matched(part, level > 0).is_ignore())
            {
                inputs.list.push(Ok(Input::new(path.clone())));
            }
        }
        Ok(inputs)
    }

    /// Waits for this run's turn at the files, if it `writes` them, and keeps one name for each.
    pub fn prepare_for_edits(&mut self, writes: bool) -> FileLock {
        // Replacing a file changes its identity, so the turn is taken ahead of looking at that.
        let paths = self.list.iter().flatten().filter_map(|input| input.path.as_ref());
        let lock = take_turn(paths.filter(|_| writes));
        let mut seen = HashSet::new();
        self.list.retain(|input| {
            let path = input.as_ref().ok().and_then(|input| input.path.as_deref());
            path.and_then(identity).is_none_or(|file| seen.insert(file))
        });
        lock
    }
}

/// Waits until no other run edits these files, and says so if that takes long.
pub fn take_turn<'p>(paths: impl Iterator<Item = &'p PathBuf>) -> FileLock {
    FileLock::acquire_with_notice(paths, |path| {
        let message = format!("{}: waiting for another program to release its lock", path.display());
        Problem::new(message).severity(Severity::Hint).print();
    })
}

fn patterns(option: &str, globs: &[String]) -> Result<Gitignore, Problem> {
    if globs.is_empty() {
        return Ok(Gitignore::empty());
    }
    let mut builder = GitignoreBuilder::new(".");
    let added = globs.iter().try_for_each(|glob| {
        let glob = if cfg!(windows) { glob.replace('\\', "/") } else { glob.clone() };
        builder.add_line(None, glob.strip_prefix("./").unwrap_or(&glob)).map(drop)
    });
    added.and_then(|()| builder.build()).map_err(|error| Problem::new(format!("{option}: {error}")))
}

/// The whole text of a file that an argument names, in any encoding that YAML has.
pub fn read_text(path: &Path) -> Result<String, Problem> {
    let input = Input::new(path.to_owned());
    let text = input.decode(input.open()?)?;
    IS_STDIN_SPENT.fetch_or(input.path.is_none(), Ordering::Relaxed);
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// The threads for a run, or `None` where starting them would cost more than they save.
pub fn thread_pool(files: &Files, inputs: &Inputs) -> Option<rayon::ThreadPool> {
    let is_small =
        matches!(&inputs.list[..], [Ok(only)] if only.size().is_some_and(|size| size < BATCH_BYTES as u64));
    if is_small {
        return None;
    }
    let jobs = files.jobs.or_else(|| std::thread::available_parallelism().ok())?.get();
    if jobs == 1 {
        return None;
    }
    rayon::ThreadPoolBuilder::new().num_threads(jobs).build().ok()
}

/// Maps in order, on the pool's threads if there is one.
pub fn map_in<'a, T: Sync, U: Send>(
    pool: Option<&rayon::ThreadPool>,
    items: &'a [T],
    work: impl Fn(&'a T) -> U + Sync,
) -> Vec<U> {
    match pool {
        Some(pool) if items.len() > 1 => pool.install(|| items.par_iter().map(&work).collect()),
        _ => items.iter().map(work).collect(),
    }
}
