//! A manifest linter that points at source lines.
//!
//! `cargo run --example lint -- examples/deployment.yaml`

use std::error::Error;
use std::process::ExitCode;

use yaml_jsonpath::{Query, Stream};

const RULES: [(&str, &str); 3] = [
    ("$..containers[?@.image =~ /:latest$/ || !contains(@.image, ':')].image", "pin the image to a version"),
    ("$..containers[?!@.resources.limits].name", "give the container resource limits"),
    ("$..securityContext[?@name == 'privileged' && @ == true]", "do not run privileged"),
];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let rules = RULES.iter().map(|&(query, advice)| Ok((Query::parse(query)?, advice)));
    let (rules, mut findings) = (rules.collect::<yaml_jsonpath::Result<Vec<_>>>()?, 0);
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path)?;
        for document in Stream::parse(&text)?.documents() {
            for (query, advice) in &rules {
                for node in
                    query.nodes(document)?.into_iter().filter(|node| node.comment() != Some("lint: allow"))
                {
                    println!("{path}:{}: {advice}\n    {}", node.start(), &text[node.entry_span()]);
                    findings += 1;
                }
            }
        }
    }
    Ok(if findings == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
