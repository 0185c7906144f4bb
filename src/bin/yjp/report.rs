//! Errors, warnings and hints, drawn on standard error.

use std::io::{IsTerminal, Write};
use std::ops::Range;

use ariadne::{Color, Config, Label, Report, ReportKind, Source};
use yaml_jsonpath::{Error, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Hint,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Hint => "hint",
        }
    }
}

/// Anything that goes to standard error.
#[derive(Clone, Debug)]
pub struct Problem(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    severity: Severity,
    message: String,
    helps: Vec<String>,
    place: Option<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    source: String,
    line: usize,
    column: usize,
    excerpt: String,
    highlight: Range<usize>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            severity: Severity::Error,
            message: message.into(),
            helps: Vec::new(),
            place: None,
        }))
    }

    /// An error of the library, about the text called `source`.
    pub fn of(error: &Error, source: &str) -> Self {
        let place = error.position().zip(error.excerpt()).map(|(position, (excerpt, highlight))| Place {
            source: source.to_owned(),
            line: position.line,
            column: position.column,
            excerpt: excerpt.to_owned(),
            highlight,
        });
        let message = if place.is_some() {
            error.message().to_owned()
        } else {
            format!("{source}: {}", error.message())
        };
        let helps = error.help().into_iter().chain(flag_for(error.kind())).map(str::to_owned).collect();
        Self(Box::new(Parts { severity: Severity::Error, message, helps, place }))
    }

    /// Points at `span` of a short text, such as a query.
    pub fn at(mut self, source: &str, text: &str, span: Range<usize>) -> Self {
        let start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
        let excerpt = text[start..].lines().next().unwrap_or_default().to_owned();
        let (line, column) =
            (text[..start].matches('\n').count() + 1, text[start..span.start].chars().count() + 1);
        let highlight = (span.start - start).min(excerpt.len())..(span.end - start).min(excerpt.len());
        self.0.place = Some(Place { source: source.to_owned(), line, column, excerpt, highlight });
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.helps.push(help.into());
        self
    }

    pub fn severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// A file that does not parse, as a warning that it is passed over.
    pub fn skipped(error: &Error, source: &str) -> Self {
        let place = error.position().map_or(String::new(), |position| format!(":{position}"));
        Self::new(format!("skipping {source}{place}: {}", error.message())).severity(Severity::Warning)
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn helps(&self) -> &[String] {
        &self.0.helps
    }

    pub fn print(&self) {
        let mut stderr = std::io::stderr().lock();
        let text = self.draw(wants_color(&stderr));
        // If standard error is gone, there is nowhere left to say so.
        let _ = stderr.write_all(text.as_bytes());
    }

    fn draw(&self, colored: bool) -> String {
        let word = self.0.severity.word();
        let color = match self.0.severity {
            Severity::Error => Color::Red,
            Severity::Warning => Color::Yellow,
            Severity::Hint => Color::Cyan,
        };
        let mut text = match colored {
            true => format!("{}: ", ariadne::Fmt::fg(word, color)),
            false => format!("{word}: "),
        };
        text += &clean(&self.0.message);
        text.push('\n');
        text.extend(self.0.place.as_ref().map(|place| place.draw(color, colored)));
        text + &self.0.helps.iter().map(|help| format!("help: {}\n", clean(help))).collect::<String>()
    }
}

impl Place {
    fn draw(&self, color: Color, colored: bool) -> String {
        let characters = |end: usize| self.excerpt[..end].chars().count();
        let start = characters(self.highlight.start);
        let (name, span) = (clean(&self.source), start..characters(self.highlight.end).max(start + 1));
        // The space gives an error at the end of the line something to point at.
        let source = Source::from(clean(&self.excerpt) + " ");
        let report = Report::build(ReportKind::Advice, (&name, span.clone()))
            .with_config(Config::new().with_color(colored))
            .with_label(Label::new((&name, span)).with_color(color).with_message("here"));
        let mut drawn = Vec::new();
        // Writing to memory cannot fail.
        let _ = report.finish().write((&name, source), &mut drawn);
        // ariadne has seen only the excerpt, so its place and the width of its margin need mending.
        let (number, drawn) = (self.line.to_string(), String::from_utf8_lossy(&drawn));
        let (pad, place) = (" ".repeat(number.len() - 1), format!("{name}:{number}:{}", self.column));
        let last = drawn.lines().count().saturating_sub(2);
        let mend = |(index, line): (usize, &str)| match index {
            0 => pad.clone() + &line.replacen(&format!("{name}:1:{}", start + 1), &place, 1),
            2 => line.replacen("1 │", &format!("{number} │"), 1),
            _ if index == last => line.replacen('─', &"─".repeat(number.len()), 1),
            _ => pad.clone() + line,
        };
        // The first line is ariadne's own heading.
        drawn.lines().skip(1).enumerate().map(|line| format!("{}\n", mend(line).trim_end())).collect()
    }
}

impl From<std::io::Error> for Problem {
    fn from(error: std::io::Error) -> Self {
        Self::new(error.to_string())
    }
}

pub fn wants_color(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Replaces each character that could steer a terminal by one that shows it.
pub fn clean(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let show = |character: char| match character {
        '\t' => character,
        ..' ' => {
            char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ => character,
    };
    text.chars().map(show).collect()
}

/// The library knows nothing of flags, so the ones that help are added here.
fn flag_for(kind: ErrorKind) -> Option<&'static str> {
    Some(match kind {
        ErrorKind::Variable => "bind it with --arg NAME TEXT or --argjson NAME JSON",
        ErrorKind::SharedNode => {
            "--aliases shared edits the anchored node for all its users; --aliases detach edits a copy here"
        }
        ErrorKind::AmbiguousType => "if text is meant, pass --string, or quote the scalar within VALUE",
        ErrorKind::KeptTag => "--no-tag drops it",
        _ => return None,
    })
}
