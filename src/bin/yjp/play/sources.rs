//! The texts that the page starts with. This is the playground's only use of the file system.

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

#[derive(Serialize)]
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
