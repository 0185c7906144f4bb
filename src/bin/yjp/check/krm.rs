//! `yjp apply --krm`.

use std::path::Path;

use yaml_jsonpath::{ErrorKind, KrmResponse, PathFormat, TextKind};

use crate::inputs::read_text;
use crate::report::{Problem, QUERY, Severity, clean};
use crate::status::{Status, print};

/// What messages call standard input.
const ITEMS: &str = "ResourceList";

pub fn run() -> Result<Status, Problem> {
    let response = match KrmResponse::run(&read_text(Path::new("-"))?) {
        Ok(response) => response,
        Err(error) => {
            let source = if error.text_kind() == Some(TextKind::Query) { QUERY } else { ITEMS };
            Problem::of(&error, source).print();
            return Ok(if error.kind() == ErrorKind::MatchCount { Status::NoMatch } else { Status::Error });
        }
    };
    for warning in response.warnings() {
        Problem::of(warning, ITEMS).severity(Severity::Warning).print();
    }
    print(response.as_str().as_bytes())?;
    // kustomize does not show `results`, and goes on unless the status says otherwise.
    let mut status = Status::Success;
    for finding in response.findings() {
        let path =
            finding.locations().first().map(|location| location.to_path(PathFormat::new().dotted(true)));
        let item = response
            .resource_of(finding)
            .map_or(format!("items[{}]", finding.document_index()), str::to_owned);
        let place = format!("{item}: {}", path.unwrap_or_default());
        let problem = Problem::new(clean(&format!("{place}: {}", finding.message())));
        problem.severity(Severity::of(finding)).code(finding.rule()).print();
        if finding.severity() == yaml_jsonpath::Severity::Error {
            status = Status::CheckFailed;
        }
    }
    Ok(status)
}
