//! Writes edited files so that each ends up wholly old or wholly new.
//!
//! All new contents are first written and synced beside their files, which is where a full disk or a
//! missing permission shows. Only then is any file replaced.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempPath;

use crate::inputs::Input;
use crate::report::Problem;

pub struct Rewrite {
    pub path: PathBuf,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

/// A file that is ready to be replaced. Dropping it removes the temporary file.
pub struct Staged {
    /// With symbolic links resolved.
    target: PathBuf,
    /// The new content, or with `in_place` a copy of the old.
    temporary: TempPath,
    in_place: bool,
}

type Stage<'s> = &'s (dyn Fn(&Rewrite) -> Result<Staged, Problem> + Sync);

/// `stage_each` maps a function over the rewrites, on as many threads as it likes.
pub fn save_all(
    rewrites: &[Rewrite],
    stage_each: impl FnOnce(Stage<'_>) -> Vec<Result<Staged, Problem>>,
) -> Result<(), Problem> {
    if rewrites.is_empty() {
        return Ok(());
    }
    let interrupted = hold_signals()?;
    let go_on =
        || if interrupted.load(Ordering::Relaxed) { Err(Problem::new("interrupted")) } else { Ok(()) };
    let failure = |rewrite: &Rewrite, error: io::Error| {
        Problem::new(format!("{}: cannot write: {error}", rewrite.path.display()))
    };
    let untouched = |problem: Problem| problem.help("no file was changed");
    let staged =
        stage_each(&|rewrite| go_on().and_then(|()| stage(rewrite).map_err(|error| failure(rewrite, error))));
    let mut files: Vec<_> = rewrites
        .iter()
        .zip(staged)
        .map(|(rewrite, staged)| Ok((rewrite, staged?)))
        .collect::<Result<_, _>>()
        .map_err(untouched)?;
    for (rewrite, staged) in &files {
        if !fs::read(&staged.target).is_ok_and(|now| now == rewrite.old) {
            return Err(untouched(Problem::new(format!(
                "{}: the file changed on disk while it was being edited",
                rewrite.path.display()
            ))));
        }
    }
    go_on().map_err(untouched)?;
    // From here on a signal is let pass: finishing is quick, and leaves every file new. Writing in
    // place is what can still fail, so it comes first.
    files.sort_by_key(|(_, staged)| !staged.in_place);
    let folders: BTreeSet<PathBuf> =
        files.iter().map(|(_, staged)| folder_of(&staged.target).to_owned()).collect();
    for (done, (rewrite, staged)) in files.into_iter().enumerate() {
        commit(rewrite, staged).map_err(|error| {
            failure(rewrite, error).help(format!("{done} of {} files had been written", rewrites.len()))
        })?;
    }
    for folder in folders {
        // Not every system can sync a folder, and the contents are safe already.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
    Ok(())
}

/// Keeps signals from ending the process while temporary files exist. The flag says that one came.
fn hold_signals() -> io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for &signal in signal_hook::consts::TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    #[cfg(unix)]
    {
        signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::clone(&interrupted))?;
        // With a handler, passing the limit on a file's size is an ordinary error.
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    }
    Ok(interrupted)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new("."))
}

fn stage(rewrite: &Rewrite) -> io::Result<Staged> {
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
            Ok(temporary) => return Ok(Staged { target, temporary, in_place: false }),
            // The folder takes no new file, or a new file cannot be given this one's owner.
            Err(error) if is_forbidden(&error) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(Staged { temporary: back_up(&target, &rewrite.old)?, target, in_place: true })
}

fn is_forbidden(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem)
}

fn write_temporary(
    folder: &Path,
    content: &[u8],
    prepare: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<TempPath> {
    let (mut file, path) = tempfile::Builder::new().prefix(".yjp-").tempfile_in(folder)?.into_parts();
    file.write_all(content)?;
    prepare(&file)?;
    file.sync_all().map(|()| path)
}

fn back_up(target: &Path, content: &[u8]) -> io::Result<TempPath> {
    write_temporary(folder_of(target), content, |_| Ok(())).or_else(|error| {
        if is_forbidden(&error) {
            write_temporary(&std::env::temp_dir(), content, |_| Ok(()))
        } else {
            Err(error)
        }
    })
}

fn commit(rewrite: &Rewrite, Staged { target, temporary, in_place }: Staged) -> io::Result<()> {
    let mut backup = match in_place {
        true => temporary,
        false => match temporary.persist(&target).map_err(|refusal| refusal.error) {
            // The file is a mount point.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::ResourceBusy | io::ErrorKind::CrossesDevices) =>
            {
                back_up(&target, &rewrite.old)?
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

fn overwrite(file: &mut File, content: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(content)?;
    file.set_len(content.len() as u64)?;
    file.sync_all()
}

/// What is the same for all names of one file, so that it is edited once.
pub fn identity(input: &Input) -> Option<impl Eq + std::hash::Hash + use<>> {
    system::identity(input.path.as_deref()?)
}

#[cfg(unix)]
mod system {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    use super::{File, Metadata, Path, fs, io};

    pub fn identity(path: &Path) -> Option<(u64, u64)> {
        fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()))
    }

    pub fn has_other_names(metadata: &Metadata) -> bool {
        metadata.nlink() > 1
    }

    pub fn copy_attributes(from: &Path, metadata: &Metadata, to: &File) -> io::Result<()> {
        let own = to.metadata()?;
        if (own.uid(), own.gid()) != (metadata.uid(), metadata.gid()) {
            fchown(to, Some(metadata.uid()), Some(metadata.gid()))?;
        }
        // Access control lists and security labels, as far as the file system and our rights allow.
        for name in xattr::list(from).into_iter().flatten() {
            let _ = xattr::get(from, &name).and_then(|value| to.set_xattr(&name, &value.unwrap_or_default()));
        }
        to.set_permissions(metadata.permissions())
    }
}

#[cfg(not(unix))]
mod system {
    use super::{File, Metadata, Path, PathBuf, fs, io};

    pub fn identity(path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok()
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn copy_attributes(_: &Path, metadata: &Metadata, to: &File) -> io::Result<()> {
        to.set_permissions(metadata.permissions())
    }
}
