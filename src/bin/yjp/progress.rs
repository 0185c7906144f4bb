//! A progress bar and a closing line, for a person at a terminal.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A run that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

pub struct Progress {
    /// `None` in a pipe.
    bar: Option<ProgressBar>,
    start: Instant,
}

impl Progress {
    pub fn new(files: usize, is_wanted: bool) -> Self {
        let bar = (is_wanted && std::io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden()).with_style(style)
        });
        Self { bar, start: Instant::now() }
    }

    pub fn advance(&self) {
        let Some(bar) = &self.bar else { return };
        if bar.is_hidden() && self.start.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.inc(1);
    }

    /// Takes the bar off the screen while `print` writes there.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    pub fn clear(&self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }

    /// `what` says what became of the `files`.
    pub fn close(&self, nodes: usize, files: usize, what: &str) {
        if let Some(total) = self.bar.as_ref().and_then(ProgressBar::length) {
            let count =
                |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            // If standard error is gone, there is nowhere left to say so.
            let _ = writeln!(
                std::io::stderr(),
                "{} matched; {files} of {} {what}",
                count(nodes as u64, "node"),
                count(total, "file")
            );
        }
    }
}
