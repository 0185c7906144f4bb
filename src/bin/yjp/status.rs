//! Exit statuses, and standard output.

use std::io::{self, Write};

use crate::report::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    NoMatch = 1,
    Error = 2,
    CheckFailed = 3,
}

impl Status {
    /// What diff(1) gives for two things that differ.
    pub const DIFFERENT: Self = Self::NoMatch;
    /// A merge that a person has to finish.
    pub const CONFLICTS: Self = Self::NoMatch;
}

/// A closed pipe is no error: its reader has all that it wants.
pub fn check_output(written: io::Result<()>) -> Result<(), Problem> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Problem::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print(bytes: &[u8]) -> Result<Status, Problem> {
    let mut out = io::stdout().lock();
    // One huge write to a file takes huge pages, which a virtual machine can be very slow to give.
    let written = bytes.chunks(256 << 10).try_for_each(|chunk| out.write_all(chunk));
    check_output(written.and_then(|()| out.flush())).map(|()| Status::Success)
}
