//! What a file holds, or is to hold.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

/// How much of a file is read at a time to compare it.
const CHUNK_BYTES: usize = 64 << 10;

/// Pieces that join up to the whole.
#[derive(Clone, Debug)]
pub(super) struct Content(pub(super) Vec<Vec<u8>>);

impl Content {
    pub(super) fn length(&self) -> u64 {
        self.0.iter().map(|piece| piece.len() as u64).sum()
    }

    pub(super) fn bytes(&self) -> impl Iterator<Item = &u8> {
        self.0.iter().flatten()
    }

    pub(super) fn write_to(&self, file: &mut File) -> io::Result<()> {
        self.0.iter().try_for_each(|piece| file.write_all(piece))
    }

    /// Whether the file holds exactly this.
    pub(super) fn is_in(&self, path: &Path) -> io::Result<bool> {
        let mut file = File::open(path)?;
        let mut found = Vec::new();
        for wanted in self.0.iter().flat_map(|piece| piece.chunks(CHUNK_BYTES)) {
            found.clear();
            (&file).take(wanted.len() as u64).read_to_end(&mut found)?;
            if found != wanted {
                return Ok(false);
            }
        }
        Ok(file.read(&mut [0])? == 0)
    }
}
