//! Typed reading.

use std::collections::BTreeMap;

use serde::Deserialize;
use yaml_jsonpath::{ErrorKind, Query, Stream, select};

#[derive(Debug, Deserialize, PartialEq)]
enum Source {
    Default,
    Ref(String),
    Range(u8, u8),
    File { path: String },
}

#[derive(Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct Service<'a> {
    name: &'a str,
    version: String,
    ports: BTreeMap<u16, Option<bool>>,
    labels: Vec<String>,
    sources: Vec<Source>,
    id: u128,
}

#[test]
fn a_match_reads_as_any_type() {
    let text = "\
defaults: &defaults {version: 1.10, id: 340282366920938463463374607431768211455}
service:
  <<: *defaults
  name: \"w\\u00e9b\"
  ports: {80: true, 443: }
  labels:
  sources: [Default, !Ref x, {Range: [1, 2]}, !File {path: p}]
";
    let stream = Stream::parse(text).unwrap();
    let found = Query::parse("service").unwrap().exactly_one(stream.documents().next().unwrap()).unwrap();
    let sources = vec![
        Source::Default,
        Source::Ref("x".into()),
        Source::Range(1, 2),
        Source::File { path: "p".into() },
    ];
    let ports = BTreeMap::from([(80, Some(true)), (443, None)]);
    assert_eq!(
        found.deserialize(),
        Ok(Service { name: "wéb", version: "1.10".into(), ports, labels: vec![], sources, id: u128::MAX })
    );
}

#[test]
fn a_failure_names_the_path_the_line_and_the_column() {
    let failure = |yaml: &str| select::<Vec<Source>>("$.l", yaml).unwrap_err();
    assert_eq!(
        failure("l:\n- File: {}\n").to_string(),
        "$['l'][0]['File']: missing field `path` (line 2, column 9)"
    );
    assert_eq!(
        failure("l:\n- Range: [1, 2, 3]\n").to_string(),
        "$['l'][0]['Range']: invalid length 3, expected 2 items (line 2, column 10)"
    );
    assert_eq!(
        failure("x: 1\nl: 5\n").to_string(),
        "$['l']: invalid type: integer `5`, expected a sequence (line 2, column 4)"
    );
    assert_eq!(failure("l: [Other]").kind(), ErrorKind::Conversion);
}

#[test]
fn keys_are_read_as_the_type_that_is_asked_for() {
    let stream = Stream::parse("text: {null: a, 1: b}\nports: {'80': http}\n").unwrap();
    let at = |name| stream.documents().next().unwrap().root().get(name).unwrap();
    assert_eq!(at("text").deserialize::<BTreeMap<&str, &str>>().unwrap(), [("null", "a"), ("1", "b")].into());
    assert_eq!(at("ports").deserialize::<BTreeMap<u16, &str>>().unwrap(), [(80, "http")].into());
}

#[test]
fn a_precision_rounds_a_number_and_cuts_no_digits() {
    use yaml_jsonpath::Number;
    let [float, big, small] = [Number::from(123.456), Number::from(u64::MAX), Number::from(-1e-7)];
    assert_eq!(format!("{float:.2} {big:.2} {small:>9}"), "123.46 18446744073709551615   -1.0e-7");
}
