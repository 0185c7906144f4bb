//! One match as output.

use yaml_jsonpath::{Error, Match, Node, PathFormat, Position};

use crate::args::{Format, Get};
use crate::inputs::Input;

/// What goes around and between the records of a whole run.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// Each record starts with this. For the first, the printer puts `opening` in its place.
    pub separator: &'static str,
    pub opening: &'static str,
    pub closing: &'static str,
    /// All the output, if there is no record.
    pub empty: &'static str,
    pub null: bool,
}

pub struct Formatter {
    format: Format,
    path_format: PathFormat,
    with_filename: bool,
    null: bool,
}

impl Formatter {
    pub fn new(args: &Get) -> Self {
        let path_format =
            PathFormat::new().double_quotes(args.double_quotes).escape_unicode(args.escape_unicode);
        Self { format: args.output, path_format, with_filename: args.with_filename, null: args.null }
    }

    pub fn frame(&self) -> Frame {
        let plain = Frame { null: self.null, ..Frame::default() };
        match self.format {
            Format::Json => {
                Frame { separator: ",\n", opening: "[\n", closing: "\n]\n", empty: "[]\n", ..plain }
            }
            Format::Yaml if !self.null => Frame { separator: "---\n", ..plain },
            _ => plain,
        }
    }

    /// Adds the record for a match. `document` is the index of the one that was queried.
    pub fn write(
        &self,
        found: &Match<Node<'_>>,
        input: &Input,
        document: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let path = || found.location().to_path(self.path_format);
        let mut text = match self.format {
            Format::Text => found.to_text()?,
            Format::Yaml if self.with_filename => {
                format!("# {}\n{}", crate::report::clean(&input.name), found.to_yaml()?)
            }
            Format::Yaml => found.to_yaml()?,
            Format::Json => format!("  {}", found.to_json_pretty()?.replace('\n', "\n  ")),
            Format::Jsonl => found.to_json()?,
            Format::Path => path(),
            Format::Dotted => found.location().to_path(self.path_format.dotted(true)),
            Format::Pointer => found.location().to_pointer(),
            Format::Location => found
                .node()
                .map_or_else(|| format!(" {}", path()), |node| format!("{}: {}", node.start(), path())),
            Format::Matches => describe(found, &input.name, document)?,
        };
        out.extend(self.frame().separator.bytes());
        match self.format {
            Format::Json => {}
            _ if self.null => text.push('\0'),
            _ if text.ends_with('\n') => {}
            _ => text.push('\n'),
        }
        let has_name =
            self.with_filename && !matches!(self.format, Format::Json | Format::Yaml | Format::Matches);
        if !has_name && self.format != Format::Location {
            out.extend(text.as_bytes());
            return Ok(());
        }
        for line in text.split_inclusive(|next| next == '\n' && !self.null) {
            out.extend([input.raw_name(), if self.null { b"\0" } else { b":" }, line.as_bytes()].concat());
        }
        Ok(())
    }
}

/// The record of `-o matches`. A computed value has null for its start and end.
fn describe(found: &Match<Node<'_>>, file: &str, document: usize) -> Result<String, Error> {
    let string = |text: &str| serde_json::Value::from(text);
    let place =
        |Position { byte, line, column, .. }| format!(r#"{{"byte":{byte},"line":{line},"column":{column}}}"#);
    let [start, end] =
        [Node::start, Node::end].map(|side| found.node().map(side).map_or("null".to_owned(), place));
    let document = found.node().map_or(document, |node| node.document().index());
    let (file, path, value) = (string(file), string(&found.location().to_string()), found.to_json()?);
    Ok(format!(
        r#"{{"file":{file},"document":{document},"path":{path},"value":{value},"start":{start},"end":{end}}}"#
    ))
}
