//! FILE and the sample. This is the playground's only use of the file system.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::PathBuf;

use serde::Serialize;

use super::bounds::FILE_BYTES;
use crate::inputs::Input;
use crate::report::Problem;

#[derive(Serialize)]
pub struct Sources {
    file: Option<Source>,
    /// What the worked examples run on.
    sample: Source,
}

#[derive(Clone, Hash, Serialize)]
struct Source {
    name: String,
    text: String,
}

impl Sources {
    pub fn read(file: Option<PathBuf>) -> Result<Self, Problem> {
        let text = include_str!("../../../../examples/deployment.yaml").to_owned();
        let sample = Source { name: "deployment.yaml".to_owned(), text };
        Ok(Self { file: file.map(Input::new).map(Source::read).transpose()?, sample })
    }

    /// With FILE as it is on disk, or as it was at the start if it cannot be read again.
    pub fn current(&self) -> Self {
        Self { file: self.reread().or_else(|| self.file.clone()), sample: self.sample.clone() }
    }

    /// A short text that changes when FILE does.
    pub fn stamp(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.reread().hash(&mut hasher);
        hasher.finish().to_string()
    }

    pub fn has_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn is_on_disk(&self, text: &str) -> bool {
        self.reread().is_some_and(|file| file.text == text)
    }

    fn reread(&self) -> Option<Source> {
        let input = Input::new(PathBuf::from(&self.file.as_ref()?.name));
        // Standard input and pipes have no size, and can be read only once.
        input.size()?;
        Source::read(input).ok()
    }

    /// The name that diffs and commands give to the text on the page.
    pub fn input(&self, is_sample: bool) -> Input {
        let source = self.file.as_ref().filter(|_| !is_sample).unwrap_or(&self.sample);
        Input::new(PathBuf::from(&source.name))
    }
}

impl Source {
    /// Keeps a byte order mark, since a diff of the first line needs it.
    fn read(input: Input) -> Result<Self, Problem> {
        let mut bytes = Vec::new();
        let read = input.open()?.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        if read.map_err(|error| input.unreadable(&error))? > FILE_BYTES {
            let message = format!("{}: the playground takes at most {} MiB", input.name, FILE_BYTES >> 20);
            return Err(Problem::new(message).help("pipe in a part: yjp get -o yaml QUERY FILE | yjp play -"));
        }
        Ok(Self { text: input.decode(bytes.as_slice())?, name: input.name })
    }
}
