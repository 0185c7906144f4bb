//! Lets those who edit the same file take turns.
//!
//! The locks are on folders. A file is another file once it is replaced, a lock file would be left
//! behind, and a caller may hold a lock on the file itself. A file's folder is locked exclusively and
//! each folder above it shared, so an exclusive lock on a folder covers all that is below it.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::system::{self, Identity};

/// Each lock takes a file descriptor.
const MOST_LOCKS: usize = 32;

/// The turn to edit some files, until it is dropped. It needs the feature `files`.
///
/// Take it ahead of reading the files, and keep it until they are [replaced](crate::FileRewrite). It is
/// advisory: it holds up only others who ask for one, in this process or another. It may cover more
/// than was asked for, so take one for all the files, and never a second while holding the first.
///
/// ```
/// use yaml_jsonpath::{FileLock, FileRewrite};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("app.yaml");
/// # std::fs::write(&path, "a: 1\n")?;
/// let lock = FileLock::acquire([&path]);
/// let old = std::fs::read_to_string(&path)?;
/// let new = format!("{old}b: 2\n");
/// FileRewrite::new(&path, old, new).save()?;
/// drop(lock);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the turn ends when this is dropped"]
pub struct FileLock {
    folders: Vec<File>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    Shared,
    Exclusive,
}

impl FileLock {
    /// Waits until nobody else holds any of the files.
    ///
    /// It goes on without a lock for a path that is no ordinary file, and where the system or a
    /// folder's permissions give none. A [`FileRewrite`](crate::FileRewrite) still checks that its file
    /// has not changed.
    pub fn acquire(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let homes: Vec<PathBuf> = paths.into_iter().filter_map(|path| home_of(path.as_ref())).collect();
        // Everyone locks in the order of identities, so no two can wait for each other.
        let mut ordered: BTreeMap<Identity, (File, Mode)> = BTreeMap::new();
        for (path, mode) in folders_to_lock(&homes) {
            let Ok(folder) = File::open(path) else { continue };
            let Some(identity) = folder.metadata().ok().as_ref().and_then(system::identity) else { continue };
            let (_, strongest) = ordered.entry(identity).or_insert((folder, mode));
            *strongest = mode.max(*strongest);
        }
        let mut folders = Vec::new();
        for (identity, (folder, mode)) in ordered {
            if lock(&folder, identity, mode).is_ok() {
                folders.push(folder);
            }
        }
        Self { folders }
    }
}

impl Drop for FileLock {
    fn drop(&mut self) {
        // Closing is not enough while a forked child has a copy of the descriptor.
        for folder in &self.folders {
            let _ = folder.unlock();
        }
    }
}

/// The folder that holds every name of the file. A hard link can be anywhere on its file system.
fn home_of(path: &Path) -> Option<PathBuf> {
    let file = fs::canonicalize(path).ok()?;
    let metadata = fs::metadata(&file).ok().filter(fs::Metadata::is_file)?;
    let folder = file.parent()?;
    if !system::has_other_names(&metadata) {
        return Some(folder.to_owned());
    }
    let device_of = |path: &Path| Some(system::identity(&fs::metadata(path).ok()?)?.device);
    let device = device_of(folder);
    folder.ancestors().take_while(|above| device_of(above) == device).last().map(Path::to_owned)
}

/// The homes and all above them, down to the depth at which they would be too many. What lies deeper
/// is covered by its ancestor at that depth.
fn folders_to_lock(homes: &[PathBuf]) -> Vec<(&Path, Mode)> {
    let mut levels: Vec<HashMap<&Path, Mode>> = Vec::new();
    for home in homes {
        let chain: Vec<&Path> = home.ancestors().collect();
        levels.resize_with(levels.len().max(chain.len()), HashMap::new);
        for (level, &folder) in levels.iter_mut().zip(chain.iter().rev()) {
            level.entry(folder).or_insert(Mode::Shared);
        }
        levels[chain.len() - 1].insert(home, Mode::Exclusive);
    }
    while levels.iter().map(HashMap::len).sum::<usize>() > MOST_LOCKS {
        let deepest = levels.pop().unwrap_or_default();
        if let Some(above) = levels.last_mut() {
            above
                .extend(deepest.into_keys().filter_map(Path::parent).map(|parent| (parent, Mode::Exclusive)));
        }
    }
    levels.into_iter().flatten().collect()
}

fn lock(folder: &File, identity: Identity, mode: Mode) -> io::Result<()> {
    let attempt = match mode {
        Mode::Shared => folder.try_lock_shared(),
        Mode::Exclusive => folder.try_lock(),
    };
    match attempt {
        Ok(()) => return Ok(()),
        Err(TryLockError::Error(error)) => return Err(error),
        // Under `flock FOLDER COMMAND` the holder is waiting for us.
        Err(TryLockError::WouldBlock) if system::inherits_lock(identity) => {
            return Err(io::ErrorKind::Deadlock.into());
        }
        Err(TryLockError::WouldBlock) => {}
    }
    loop {
        let outcome = match mode {
            Mode::Shared => folder.lock_shared(),
            Mode::Exclusive => folder.lock(),
        };
        if !outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
            return outcome;
        }
    }
}
