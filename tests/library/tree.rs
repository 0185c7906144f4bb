//! Merge keys, owned streams, and the ways from a node to its parent, location and value.

use yaml_jsonpath::{ErrorKind, Kind, Limits, Node, OwnedStream, Query, ReadOptions, Stream, Value};

use crate::run;

fn root<'a>(stream: &'a Stream<'_>) -> Node<'a> {
    stream.documents().next().unwrap().root()
}

#[test]
fn a_descent_finds_inherited_keys_in_any_order() {
    assert_eq!(run("$..k", "m: {<<: {a: {k: 1}}, c: {k: 3}, <<: {b: {k: 2}}}").unwrap(), "2 1 3");
    assert_eq!(run("$..k", "{<<: {<<: {a: {k: 1}}, <<: {b: {x: 2}}}}").unwrap(), "1");
}

#[test]
#[ignore = "reaches a default limit, which takes long in a debug build"]
fn merging_an_anchor_from_within_the_mapping_counts_as_an_alias() {
    let mut text = "1".to_owned();
    for level in 0..40 {
        text = format!("{{k: &a{level} {{x: {text}}}, <<: *a{level}}}");
    }
    for query in ["$..absent", "$", "$[?@ == $.k]"] {
        let error = run(query, &text).unwrap_err();
        assert!(error.to_string().contains("alias_nodes"), "{query}: {error}");
    }
}

/// `count` mappings named `n0`, `n1`…, each of which adds a key to the one before.
fn chain(count: usize) -> String {
    let link = |index: usize| format!("n{index}: &n{index} {{<<: *n{}, k{index}: 1}}\n", index - 1);
    "n0: &n0 {k0: 1}\n".to_owned() + &(1..count).map(link).collect::<String>()
}

#[test]
fn merges_past_the_allowance_mean_the_same() {
    let forms = "
a: &a {x: 1, y: 1, y: 2}
b: &b {w: 0, <<: *a, x: 3}
list: &list [*b, {v: 4, w: 5}, *a]
forms:
  - {p: 1, <<: *list, y: 9, p: 2}
  - {<<: *a, q: 1, <<: {x: 7, <<: {z: 8}}}
  - {<<: [*b, *b], '<<': 1}
  - {<<: [], r: 1}
  - {<<: 5}
";
    let mut limits = Limits::default();
    limits.alias_nodes = 0;
    let text = chain(2000) + forms;
    let stream = ReadOptions::new().limits(limits).parse(&text).unwrap();
    let late = root(&stream).get("forms").unwrap();
    let stream = Stream::parse(forms).unwrap();
    let early = root(&stream).get("forms").unwrap();
    for (late, early) in late.items().zip(early.items()) {
        for name in ["p", "q", "r", "v", "w", "x", "y", "z", "<<", "absent"] {
            let json = |node: Node<'_>| node.get(name).map(|value| value.to_json().unwrap());
            assert_eq!(json(late), json(early), "{name} of {}", early.source());
        }
    }
    assert_eq!(late.to_json().unwrap(), early.to_json().unwrap());
    assert_eq!(early.items().next().unwrap().to_json().unwrap(), r#"{"w":0,"x":3,"v":4,"y":9,"p":2}"#);
}

#[test]
#[ignore = "reaches a default limit, which takes long in a debug build"]
fn a_long_chain_of_merges_is_charged_to_the_walk_that_needs_it() {
    let text = chain(5000) + "other: 7\nlist:\n" + &"- {m: *n4999}\n".repeat(2000);
    let stream = Stream::parse(&text).unwrap();
    let count = |query: &str| Query::parse(query).unwrap().count(root(&stream));
    assert_eq!(count("other").unwrap(), 1);
    assert_eq!(count("n4999.*").unwrap(), 5000);
    for query in ["list[*].m.k0", "list[?@.m.k0]", "list[?@.m.k0 == 1]", "list[?length(@.m) == 1]"] {
        assert_eq!(count(query).unwrap_err().kind(), ErrorKind::Limit, "{query}");
    }
}

#[test]
fn a_location_selects_its_own_node() {
    let stream = Stream::parse("a: &a [1, {b: 2}]\nc: {<<: [{d: [3]}, {<<: {e: 4}}], f: *a}\n").unwrap();
    for node in Query::parse("$..*").unwrap().nodes(root(&stream)).unwrap() {
        let found = Query::parse(&node.location().to_string()).unwrap().exactly_one(root(&stream)).unwrap();
        assert_eq!(found.span(), Some(node.span()));
        assert_eq!(
            node.parent().unwrap().location().steps(),
            node.location().steps().split_last().unwrap().1
        );
    }
    assert!(root(&stream).parent().is_none());
    assert_eq!(root(&stream).get("c").unwrap().key().unwrap().location().to_pointer(), "/c");
}

#[test]
fn an_owned_stream_is_queried_and_edited_on_another_thread() {
    let owned = Stream::parse(&String::from("a: 1\n---\na: 2 # two\nb: 3\n")).unwrap().into_owned();
    let edit_there = move || {
        let stream = owned.as_stream();
        let found = Query::parse("b").unwrap().exactly_one(owned.documents().nth(1).unwrap()).unwrap();
        let mut edit = stream.edit();
        edit.delete(&found).unwrap();
        edit.finish().unwrap().to_string()
    };
    assert_eq!(std::thread::spawn(edit_there).join().unwrap(), "a: 1\n---\na: 2 # two\n");
    assert!(OwnedStream::parse("# nothing\n").unwrap().as_stream().placeholder().is_some());
}

#[test]
fn a_value_is_the_same_from_a_node_and_from_serde() {
    let text = "{1: [true, ~, -2, 0.5], s: !Tag text, big: 18446744073709551615}";
    let stream = Stream::parse(text).unwrap();
    let value = root(&stream).to_value().unwrap();
    assert_eq!(root(&stream).deserialize::<Value>().unwrap(), value);
    assert_eq!(serde_yaml::from_str::<Value>(text).unwrap(), value);

    let items = value.get("1").and_then(Value::as_sequence).unwrap();
    assert_eq!(items[0].as_bool(), Some(true));
    assert!(items[1].is_null());
    assert_eq!(items[2].as_i64(), Some(-2));
    assert_eq!(items[3].as_f64(), Some(0.5));
    assert_eq!(value.as_mapping().unwrap()[0].0.kind(), Kind::Number);
}
