//! How much the playground takes in, works and gives out. `docs/playground.md` lists these.

use std::time::{Duration, Instant};

use yaml_jsonpath::{Dialect, Limits, Query, QueryBuilder};

pub const FILE_BYTES: usize = 2 << 20;
/// Room for the largest file when JSON has doubled it by escaping.
pub const REQUEST_BYTES: usize = 5 << 20;
pub const LISTED_MATCHES: usize = 1_000;
pub const EDITED_MATCHES: usize = 10_000;
/// Of the text that an edit adds, and of its diff.
pub const EDIT_BYTES: usize = 1 << 20;
pub const WARNINGS: usize = 20;
const SHOWN_CHARACTERS: usize = 400;
const QUERY_BYTES: usize = 4 << 10;
const STEPS: u64 = 2_000_000;
const TIME: Duration = Duration::from_secs(5);

pub fn query_builder(dialect: Dialect) -> QueryBuilder {
    let mut limits = Limits::default();
    (limits.query_bytes, limits.steps) = (QUERY_BYTES, Some(STEPS));
    Query::builder().dialect(dialect).limits(limits)
}

/// Steps are counted for each document anew, so a clock bounds the stream as a whole.
pub struct Deadline(Instant);

impl Deadline {
    pub fn start() -> Self {
        Self(Instant::now() + TIME)
    }

    pub fn has_passed(&self) -> bool {
        Instant::now() > self.0
    }
}

/// As much of a path or a value as a list of matches shows.
pub fn clip(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
