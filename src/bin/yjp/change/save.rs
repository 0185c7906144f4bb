//! Writes the edited files, and minds signals while it does.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use yaml_jsonpath::{FileRewrite, StagedFile};

use crate::inputs::map_in;
use crate::report::Problem;

pub fn save_all(rewrites: &[FileRewrite], pool: Option<&rayon::ThreadPool>) -> Result<(), Problem> {
    if rewrites.is_empty() {
        return Ok(());
    }
    let interrupted = hold_signals()?;
    let go_on = || match interrupted.load(Ordering::Relaxed) {
        true => Err(Problem::new("interrupted").help("no file was changed")),
        false => Ok(()),
    };
    let staged = map_in(pool, rewrites, |rewrite| go_on().and_then(|()| Ok(rewrite.stage()?)));
    let staged = staged.into_iter().collect::<Result<_, _>>()?;
    go_on()?;
    // From here on a signal is let pass: finishing is quick, and leaves every file new.
    Ok(StagedFile::commit_all(staged)?)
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
