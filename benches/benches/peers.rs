//! The library beside other crates. Each group has a benchmark `ours`, and one for each peer.

use std::hint::black_box;
use std::str::FromStr;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use serde::Deserialize;
use serde_json::Value;
use serde_json_path::JsonPath;
use yaml_edit::path::YamlPath;
use yaml_jsonpath::{Query, Stream};
use yaml_jsonpath_benches::{definition, manifests};

fn json_documents(text: &str) -> impl Iterator<Item = Value> {
    serde_yaml::Deserializer::from_str(text).map(|document| Value::deserialize(document).unwrap())
}

fn parse_alone(criterion: &mut Criterion) {
    let text = manifests(2_000_000);
    let events = || {
        let mut parser = yaml_rust2::parser::Parser::new_from_str(&text);
        while black_box(parser.next_token().unwrap()).0 != yaml_rust2::Event::StreamEnd {}
    };
    let mut group = criterion.benchmark_group("parse");
    group.bench_function("ours", |bencher| bencher.iter(|| Stream::parse(&text).unwrap().documents().len()));
    group.bench_function("yaml-rust2 events", |bencher| bencher.iter(events));
}

fn parse_and_query(criterion: &mut Criterion) {
    let (text, query) = (manifests(2_000_000), "$.spec.template.spec.containers[*].image");
    let (our_query, their_query) = (Query::parse(query).unwrap(), JsonPath::parse(query).unwrap());
    let ours = || {
        Stream::parse(&text)
            .unwrap()
            .documents()
            .map(|root| our_query.nodes(root).unwrap().len())
            .sum::<usize>()
    };
    let theirs = || json_documents(&text).map(|root| their_query.query(&root).len()).sum::<usize>();
    assert_eq!(ours(), theirs());
    let mut group = criterion.benchmark_group("parse and query");
    group.bench_function("ours", |bencher| bencher.iter(ours));
    group.bench_function("serde_yaml + serde_json_path", |bencher| bencher.iter(theirs));
}

fn query_alone(criterion: &mut Criterion) {
    let items: String = manifests(1_000_000)
        .split("---\n")
        .skip(1)
        .map(|item| format!("- {}\n", item.replace('\n', "\n  ")))
        .collect();
    let text = format!("items:\n{items}");
    let (stream, value) = (Stream::parse(&text).unwrap(), json_documents(&text).next().unwrap());
    let document = stream.documents().next().unwrap();
    for (name, query) in [
        ("query path", "$.items[*].spec.template.spec.containers[*].image"),
        ("query filter", "$.items[?@.kind == 'Deployment' && @.spec.replicas > 2].metadata.name"),
        ("query descent", "$..image"),
        ("query descent with match", "$..[?match(@.name, 'worker-[12]')].image"),
    ] {
        let (ours, first) = (Query::parse(query).unwrap(), JsonPath::parse(query).unwrap());
        let second = jsonpath_rust::parser::parse_json_path(query).unwrap();
        let ours = || ours.nodes(black_box(document)).unwrap().len();
        let first = || first.query(black_box(&value)).len();
        let second = || jsonpath_rust::query::js_path_process(&second, black_box(&value)).unwrap().len();
        assert!(ours() > 0 && ours() == first() && ours() == second(), "{query}");
        let mut group = criterion.benchmark_group(name);
        group.bench_function("ours", |bencher| bencher.iter(ours));
        group.bench_function("serde_json_path", |bencher| bencher.iter(first));
        group.bench_function("jsonpath-rust", |bencher| bencher.iter(second));
    }
}

fn one_edit(criterion: &mut Criterion) {
    let (text, query) = (definition(750_000), Query::parse("spec.group").unwrap());
    let ours = || {
        let stream = Stream::parse(&text).unwrap();
        let mut edit = stream.edit();
        edit.set(&query.exactly_one(stream.documents().next().unwrap()).unwrap(), "store.example").unwrap();
        edit.finish().unwrap().into_string()
    };
    let theirs = || {
        let document = yaml_edit::Document::from_str(&text).unwrap();
        document.try_set_path("spec.group", "store.example").unwrap();
        document.to_string()
    };
    assert_eq!(ours(), theirs());
    let mut group = criterion.benchmark_group("one edit in a CRD");
    group.bench_function("ours", |bencher| bencher.iter(ours));
    group.bench_function("yaml-edit", |bencher| bencher.iter(theirs));
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500)).nresamples(2000);
    targets = parse_alone, parse_and_query, query_alone, one_edit
}
criterion_main!(benches);
