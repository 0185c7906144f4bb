//! Generates YAML in mixed styles, with comments, anchors and merge keys, that serde_yaml also reads.

use super::dice::Dice;

const WORDS: [&str; 10] =
    ["app", "two words", "1", "true", "null", "é🎉", "a-b/c", "1.5", "x#y", "http://h:1"];
const QUOTED: [&str; 6] = ["'single'", "'it''s'", "\"double\"", "\"tab\\there # no\"", "''", "\"1\""];

pub fn document(dice: &mut Dice<'_>) -> String {
    let step = dice.pick(&[2, 4, 3]);
    let mut writer = Writer { dice, out: String::new(), step, anchors: Vec::new(), names: 0 };
    writer.out += writer.dice.pick(&["", "# top\n", "---\n", "# top\n\n", "--- # start\n"]);
    if writer.dice.one_in(4) {
        writer.sequence(0, 0, false)
    } else {
        writer.mapping(0, 0, false)
    }
    let mut text = writer.out;
    // Readers disagree about a block scalar that ends the file without a line break.
    if dice.one_in(5) && !text.contains(['|', '>']) {
        text.truncate(text.trim_end().len());
    }
    if dice.one_in(5) { text.replace('\n', "\r\n") } else { text }
}

/// A mapping under `base`, which everything under `user` reaches by alias or merge key.
pub fn document_with_sharing(dice: &mut Dice<'_>) -> String {
    let user = dice.pick(&[
        " *base\n",
        "\n  <<: *base\n",
        "\n  own: 1 # mine\n  <<: *base\n",
        " {<<: *base, own: 1}\n",
        "\n  <<: [*base]\n",
        "\n  - *base\n  - *base # again\n",
        " [*base, 1]\n",
    ]);
    let mut writer = Writer { dice, out: "base: &base\n".to_owned(), step: 2, anchors: Vec::new(), names: 0 };
    writer.mapping(2, 1, false);
    format!("{}user:{user}other: *base\n", writer.out)
}

/// The documents as one stream.
pub fn join(documents: &[String]) -> String {
    let mut stream = String::new();
    for document in documents {
        if !document.starts_with("---") {
            stream += "---\n";
        }
        stream += &document.replace('\r', "");
        if !stream.ends_with('\n') {
            stream.push('\n');
        }
    }
    stream
}

struct Writer<'d, 'b> {
    dice: &'d mut Dice<'b>,
    out: String,
    step: usize,
    /// The finished anchors, and whether each is on a mapping.
    anchors: Vec<(String, bool)>,
    names: usize,
}

impl Writer<'_, '_> {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn end_line(&mut self) {
        self.out += self.dice.pick(&["\n", "\n", "\n", " # note\n", "   # aside\n", " \n"]);
    }

    /// Starts an entry's line, perhaps after comments and blank lines.
    fn start_line(&mut self, column: usize, is_compact: bool) {
        if is_compact {
            return;
        }
        let margin = " ".repeat(column);
        self.out += &match self.dice.roll(10) {
            6 => "\n".to_owned(),
            7 => format!("{margin}# above\n"),
            8 => format!("\n{margin}# loose\n\n"),
            9 => format!("{margin}# above\n{margin}      # deeper\n"),
            _ => String::new(),
        };
        self.out += &margin;
    }

    fn mapping(&mut self, column: usize, depth: usize, is_compact: bool) {
        let sources: Vec<_> =
            self.anchors.iter().filter(|anchor| anchor.1).map(|anchor| anchor.0.clone()).collect();
        for index in 0..=self.dice.roll(4) {
            self.start_line(column, is_compact && index == 0);
            let key = self.name("k");
            match self.dice.roll(12) {
                8 if index == 1 && !sources.is_empty() => {
                    self.out += &format!("<<: *{}\n", self.dice.pick(&sources))
                }
                9 => {
                    self.out += &format!("? {key}\n{}:", " ".repeat(column));
                    self.value(column, depth, true);
                }
                style => {
                    self.out += &if style == 10 { format!("\"{key}\":") } else { format!("{key}:") };
                    self.value(column, depth, false);
                }
            }
        }
    }

    fn sequence(&mut self, column: usize, depth: usize, is_compact: bool) {
        for index in 0..=self.dice.roll(4) {
            self.start_line(column, is_compact && index == 0);
            self.out.push('-');
            self.value(column, depth, true);
        }
    }

    /// All that follows an indicator, to the end of its last line.
    fn value(&mut self, column: usize, depth: usize, may_be_compact: bool) {
        let choice = self.dice.roll(if depth < 3 { 14 } else { 9 });
        let anchor = (choice != 8 && self.dice.one_in(8)).then(|| self.name("a"));
        self.out.extend(anchor.iter().map(|name| format!(" &{name}")));
        let (inner, margin) = (column + self.step, " ".repeat(column + self.step));
        let text = match choice {
            0 | 1 => format!(" {}", self.dice.pick(&WORDS)),
            2 => format!(" {}", self.dice.pick(&QUOTED)),
            3 => String::new(),
            4 => format!(" {}", self.flow(&margin, depth)),
            5 => self
                .dice
                .pick(&[" long\n~line", "\n~below", " \"long\n~line\"", " 'one\n\n~two'"])
                .replace('~', &margin),
            8 if !self.anchors.is_empty() => format!(" *{}", self.dice.pick(&self.anchors).0),
            6..=8 => {
                let header = self.dice.pick(&["|", "|-", ">", ">-", "|+", "| # header"]);
                let body = self.dice.pick(&["~text\n", "~one line\n~# two\n", "~a\n\n~  b\n", "~text\n\n"]);
                format!(" {header}\n{}", body.replace('~', &margin))
            }
            _ => {
                let is_compact = may_be_compact && anchor.is_none() && !self.dice.one_in(4);
                if is_compact {
                    self.out.push(' ')
                } else {
                    self.end_line()
                }
                let inner = if is_compact { column + 2 } else { inner };
                match choice {
                    9..=11 => self.mapping(inner, depth + 1, is_compact),
                    12 if !may_be_compact => self.sequence(column, depth + 1, false),
                    _ => self.sequence(inner, depth + 1, is_compact),
                }
                self.anchors.extend(anchor.map(|name| (name, choice <= 11)));
                return;
            }
        };
        self.out += &text;
        if !text.ends_with('\n') {
            self.end_line();
        }
        self.anchors.extend(anchor.map(|name| (name, false)));
    }

    fn flow(&mut self, margin: &str, depth: usize) -> String {
        let is_mapping = self.dice.one_in(2);
        let entry = |writer: &mut Self| {
            let value = match writer.dice.roll(if depth < 4 { 4 } else { 3 }) {
                0 | 1 => writer.dice.pick(&WORDS[..8]).to_owned(),
                2 => writer.dice.pick(&QUOTED).to_owned(),
                _ => writer.flow(margin, depth + 1),
            };
            if is_mapping { format!("{}: {value}", writer.name("f")) } else { value }
        };
        let entries: Vec<_> = (0..self.dice.roll(4)).map(|_| entry(self)).collect();
        let layouts = [
            ["", ", ", ""],
            [" ", ", ", " "],
            ["", ",", ""],
            ["\n~", ",\n~", "\n~"],
            ["\n~", ", # why\n~", ",\n~"],
            ["", ",\n~", ""],
        ];
        let [open, between, close] = self.dice.pick(&layouts).map(|text| text.replace('~', margin));
        let inside = if entries.is_empty() {
            String::new()
        } else {
            format!("{open}{}{close}", entries.join(&between))
        };
        if is_mapping { format!("{{{inside}}}") } else { format!("[{inside}]") }
    }
}
