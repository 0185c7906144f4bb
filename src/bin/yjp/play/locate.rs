//! From the caret to the path of the node that it is in.

use serde::{Deserialize, Serialize};
use yaml_jsonpath::{Dialect, Document, Location, PathFormat, Step, Stream};

use super::bounds::query_builder;
use super::offsets::Offsets;

#[derive(Deserialize)]
pub struct Caret {
    yaml: String,
    offset: usize,
    #[serde(default, deserialize_with = "super::answer::dialect")]
    dialect: Dialect,
}

#[derive(Serialize)]
pub struct Place {
    path: String,
    /// Whether the path is a query of the dialect that selects this node alone in its document.
    selects: bool,
}

/// `None` between nodes, and in YAML that does not parse.
pub fn locate(caret: &Caret) -> Option<Place> {
    let (stream, byte) = (Stream::parse(&caret.yaml).ok()?, Offsets::new(&caret.yaml).to_byte(caret.offset));
    // Where one document ends and the next starts, the caret is in the next.
    let (document, found) =
        stream.documents().rev().find_map(|document| Some((document, document.node_at(byte)?)))?;
    let location = found.location();
    let spelled = spell(&location, caret.dialect);
    Some(match selects(&spelled, caret.dialect, document, &location) {
        true => Place { path: spelled, selects: true },
        false => Place { path: location.to_string(), selects: false },
    })
}

fn spell(location: &Location, dialect: Dialect) -> String {
    let jspath_step = |step: &Step| match step {
        Step::Index(index) => format!("[{index}]"),
        Step::Name(name) => format!(".\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
        _ => String::new(),
    };
    match dialect {
        Dialect::Pointer => location.to_pointer(),
        Dialect::Jspath => {
            std::iter::once("^".to_owned()).chain(location.steps().iter().map(jspath_step)).collect()
        }
        _ => location.to_path(PathFormat::new().dotted(true)),
    }
}

/// Not every dialect can name every node: some lack escapes, and JSPath flattens sequences.
fn selects(query: &str, dialect: Dialect, document: &Document<'_>, location: &Location) -> bool {
    let found = query_builder(dialect).parse(query).and_then(|query| query.exactly_one(document));
    found.is_ok_and(|found| found.location() == *location)
}
