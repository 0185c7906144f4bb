//! Writes edited files so that each ends up wholly old or wholly new.
//!
//! All new contents are first written and synced beside their files, which is where a full disk or a
//! missing permission shows. Only then is any file replaced.

mod content;
mod lock;
mod system;

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use self::content::Content;
pub use self::lock::FileLock;
use crate::base::error::{Error, ErrorKind, Result};

/// New content for a file, which is to replace the old safely. It needs the feature `files`.
///
/// The file is replaced atomically and synced. It keeps its mode, owner and extended attributes, and a
/// symbolic link is followed. A file that renaming cannot replace is rewritten in place, with a copy
/// kept until that has succeeded. To take turns with others who edit it, hold a [`FileLock`].
///
/// ```
/// use yaml_jsonpath::{FileRewrite, Script};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("app.yaml");
/// # std::fs::write(&path, "replicas: 1\n")?;
/// let old = std::fs::read_to_string(&path)?;
/// let new = Script::parse("steps: [{set: replicas, value: 2}]")?.run(&old)?.edited().to_string();
/// FileRewrite::new(&path, old, new).save()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "replicas: 2\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FileRewrite {
    path: PathBuf,
    old: Content,
    new: Content,
}

/// A file that is ready to be replaced, from [`FileRewrite::stage`]. Dropping it leaves the file as it was.
#[derive(Debug)]
#[must_use]
pub struct StagedFile<'a> {
    rewrite: &'a FileRewrite,
    /// With symbolic links resolved.
    target: PathBuf,
    method: Method,
}

#[derive(Debug)]
enum Method {
    Rename {
        replacement: TempPath,
    },
    InPlace {
        backup: TempPath,
        /// A copy of the new content, which shows that it fits and holds room for it.
        room: TempPath,
    },
}

const UNTOUCHED: &str = "no file was changed";

impl FileRewrite {
    /// `old` is what the file held when it was read.
    pub fn new(path: impl Into<PathBuf>, old: impl Into<Vec<u8>>, new: impl Into<Vec<u8>>) -> Self {
        Self::from_pieces(path, vec![old.into()], vec![new.into()])
    }

    /// The same for contents that are held in pieces, such as batches, which spares joining them.
    pub fn from_pieces(path: impl Into<PathBuf>, old: Vec<Vec<u8>>, new: Vec<Vec<u8>>) -> Self {
        Self { path: path.into(), old: Content(old), new: Content(new) }
    }

    /// Replaces this one file, unless its content stays the same.
    ///
    /// # Errors
    ///
    /// As for [`stage`](Self::stage) and [`StagedFile::commit_all`].
    pub fn save(&self) -> Result<()> {
        if self.old.bytes().eq(self.new.bytes()) {
            Ok(())
        } else {
            StagedFile::commit_all(vec![self.stage()?])
        }
    }

    /// Writes and syncs the new content beside the file. To change several files all or nothing, stage
    /// each, on any threads, and then [commit](StagedFile::commit_all) them.
    ///
    /// # Errors
    ///
    /// If the file may not be written, or there is no room.
    pub fn stage(&self) -> Result<StagedFile<'_>> {
        stage(self).map_err(|error| self.failure(error).with_help(UNTOUCHED))
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::io(format_args!("{}: cannot write", self.path.display()), cause)
    }
}

impl StagedFile<'_> {
    /// Replaces the files.
    ///
    /// # Errors
    ///
    /// With nothing changed, if one of them no longer holds its old content. If replacing one fails, the
    /// help says how many had been written.
    pub fn commit_all(mut files: Vec<Self>) -> Result<()> {
        for Self { rewrite, target, .. } in &files {
            if !rewrite.old.is_in(target).unwrap_or(false) {
                let message =
                    format!("{}: the file changed on disk while it was being edited", rewrite.path.display());
                return Err(Error::new(ErrorKind::Io, message).with_help(UNTOUCHED));
            }
        }
        // Writing in place is what can still fail, so it comes first.
        files.sort_by_key(|file| matches!(file.method, Method::Rename { .. }));
        let folders: BTreeSet<PathBuf> =
            files.iter().map(|file| folder_of(&file.target).to_owned()).collect();
        let total = files.len();
        for (done, file) in files.into_iter().enumerate() {
            let rewrite = file.rewrite;
            let help = || format!("{done} of {total} files had been written");
            commit(file).map_err(|error| rewrite.failure(error).with_help(help()))?;
        }
        for folder in folders {
            // Not every system can sync a folder, and the contents are safe already.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new("."))
}

fn stage(rewrite: &FileRewrite) -> io::Result<StagedFile<'_>> {
    let target = fs::canonicalize(&rewrite.path)?;
    if !fs::metadata(&target)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    // Renaming would get round a file's own protection, so that is asked first.
    let metadata = OpenOptions::new().write(true).open(&target)?.metadata()?;
    if !system::has_other_names(&metadata) {
        let replacement = write_temporary(folder_of(&target), &rewrite.new, |file| {
            system::copy_attributes(&target, &metadata, file)
        });
        match replacement {
            Ok(replacement) => {
                return Ok(StagedFile { rewrite, target, method: Method::Rename { replacement } });
            }
            // The folder takes no new file, or a new file cannot be given this one's owner.
            Err(error) if is_forbidden(&error) => {}
            Err(error) => return Err(error),
        }
    }
    let backup = write_aside(&target, &rewrite.old)?;
    let room = write_aside(&target, &rewrite.new)?;
    Ok(StagedFile { rewrite, target, method: Method::InPlace { backup, room } })
}

fn is_forbidden(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}

fn write_temporary(
    folder: &Path,
    content: &Content,
    prepare: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<TempPath> {
    let (mut file, path) = tempfile::Builder::new().prefix(".yjp-").tempfile_in(folder)?.into_parts();
    content.write_to(&mut file)?;
    prepare(&file)?;
    file.sync_all().map(|()| path)
}

fn write_aside(target: &Path, content: &Content) -> io::Result<TempPath> {
    write_temporary(folder_of(target), content, |_| Ok(())).or_else(|error| {
        if is_forbidden(&error) {
            write_temporary(&std::env::temp_dir(), content, |_| Ok(()))
        } else {
            Err(error)
        }
    })
}

fn commit(StagedFile { rewrite, target, method }: StagedFile<'_>) -> io::Result<()> {
    let mut backup = match method {
        Method::InPlace { backup, room } => {
            drop(room);
            backup
        }
        Method::Rename { replacement } => match replacement.persist(&target).map_err(|refusal| refusal.error)
        {
            // The file is a mount point.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::ResourceBusy | io::ErrorKind::CrossesDevices) =>
            {
                write_aside(&target, &rewrite.old)?
            }
            renamed => return renamed,
        },
    };
    let mut file = OpenOptions::new().write(true).open(&target)?;
    let Err(error) = overwrite(&mut file, &rewrite.new) else { return Ok(()) };
    if overwrite(&mut file, &rewrite.old).is_ok() {
        return Err(error);
    }
    backup.disable_cleanup(true);
    Err(io::Error::other(format!("{error}; its old content is in {}", backup.display())))
}

fn overwrite(file: &mut File, content: &Content) -> io::Result<()> {
    file.rewind()?;
    content.write_to(file)?;
    file.set_len(content.length())?;
    file.sync_all()
}
