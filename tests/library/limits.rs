//! Each limit holds on every path, on a small stack.

use yaml_jsonpath::{
    Aliases, Dialect, Error, ErrorKind, Fragment, Limits, Query, ReadOptions, Reader, Stream, Template, Value,
};

use crate::{run, run_in};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn assert_limit<T>(result: Result<T, Error>, name: &str) {
    let Err(error) = result else { panic!("`{name}` was not passed") };
    assert!(error.kind() == ErrorKind::Limit && error.message().contains(name), "{error}");
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// Entries `n0`, `n1` and so on, each made from an alias of the one before, which `@` stands for.
fn chain(first: &str, next: &str, length: usize) -> String {
    let link = |index: usize| {
        format!(
            "n{index}: &n{index} {}\n",
            next.replace('@', &format!("*n{}", index - 1)).replace('#', &index.to_string())
        )
    };
    format!("n0: &n0 {first}\n{}", (1..length).map(link).collect::<String>())
}

#[test]
fn the_deepest_document_works_on_every_path() {
    on_small_stack(|| {
        for text in [nest("[", "1", "]", 255), nest("- ", "1", "", 255), nest("{a: ", "1", "}", 255)] {
            let stream = Stream::parse(&text).unwrap();
            let document = stream.documents().next().unwrap();
            let (all, mut edit) = (Query::parse("$..*").unwrap().find(document).unwrap(), stream.edit());
            assert_eq!(all.len(), 255);
            assert!(
                all[0].to_json_pretty().is_ok()
                    && all[0].to_yaml().is_ok()
                    && all[0].deserialize::<serde_json::Value>().is_ok()
            );
            assert_eq!(Query::parse("$[?@ == @]").unwrap().count(document), Ok(1));
            edit.set(&all[254], 2).unwrap();
            assert_eq!(edit.finish().unwrap().as_str(), text.replace('1', "2"));
            let mut edit = stream.edit();
            edit.set(&all[0], Fragment::parse(&text).unwrap()).unwrap();
            assert_limit(edit.finish(), "document_depth");
        }
    });
}

#[test]
fn a_deeper_document_is_refused() {
    on_small_stack(|| {
        for text in [
            nest("[", "", "]", 256),
            nest("- ", "", "", 256),
            "[".repeat(1_000_000),
            "- ".repeat(1_000_000),
            format!("a:\t1\nb:\n{}", "- ? ".repeat(500_000)),
            "? ".repeat(500_000),
        ] {
            assert_limit(Stream::parse(&text), "document_depth");
        }
        assert_limit(run("$..x", &chain("1", "[@]", 5000)), "document_depth");
        let deep = (0..300).fold(serde_json::json!(1), |inner, _| serde_json::Value::Array(vec![inner]));
        assert_limit(Query::parse("$..*").unwrap().count(&deep), "document_depth");
        assert_limit(Value::from_serialize(&deep), "document_depth");
    });
}

#[test]
fn a_deep_or_long_query_is_refused_in_every_dialect() {
    use Dialect::{Brunerd, Evilmonkey, Extended, Jspath, Rfc9535, Vmware};
    on_small_stack(|| {
        // The start, what opens a level, the innermost part, what closes a level, and the end.
        for (dialect, start, open, inner, close, end) in [
            (Rfc9535, "$", "[?@", "", "]", ""),
            (Rfc9535, "$[?", "(", "@", ")", "]"),
            (Rfc9535, "$[?", "length(", "@", ")", "==1]"),
            (Rfc9535, "$[?", "@||", "@", "", "]"),
            (Extended, "$[?", "!", "@", "", "]"),
            (Extended, "$[?", "1+", "1", "", "==1]"),
            (Extended, "$[?", "-", "1", "", "==1]"),
            (Vmware, "$", "[?(@", "", ")]", ""),
            (Brunerd, "$[(", "2**", "1", "", ")]"),
            (Brunerd, "$[(", "1?1:", "1", "", ")]"),
            (Brunerd, "$[(@", "", "", ".a", ")]"),
            (Brunerd, "$[(", "@[", "0", "]", ")]"),
            (Evilmonkey, "$", "[(@", "", "):]", ""),
            (Jspath, "", ".{", ".", "}", ""),
            (Jspath, "", "(", ".", ")", ""),
            (Jspath, "", ".[", "0", "]", ""),
        ] {
            let query = |depth| format!("{start}{}{end}", nest(open, inner, close, depth));
            assert!(run_in(dialect, &query(60), "[[1]]").is_ok(), "{}", query(2));
            assert!(
                Query::builder()
                    .dialect(dialect)
                    .syntax_tree(&query(60))
                    .unwrap()
                    .to_xml()
                    .ends_with("</root>\n")
            );
            assert_limit(run_in(dialect, &query(70), "1"), "query_depth");
            assert_limit(run_in(dialect, &query(5000), "1"), "query_depth");
        }
        assert_limit(Template::parse(&nest("{range @}", "", "{end}", 3000)), "query_depth");
        assert_limit(Query::parse(&".a".repeat(40_000)), "query_bytes");
        assert_eq!(run(&format!("${}", ".a^".repeat(10_000)), "a: 1").unwrap(), r#"{"a":1}"#);
        assert_eq!(run_in(Jspath, &format!(".{}", "{.}".repeat(10_000)), "1").unwrap(), "1");
    });
}

#[test]
#[ignore = "reaches a default limit, which takes long in a debug build"]
fn an_alias_bomb_answers_whatever_does_not_walk_it() {
    on_small_stack(|| {
        let bomb = chain("[x]", "[@, @, @, @]", 40) + "name: safe\n";
        assert_eq!(run("name | n39[0][1][2][3]~", &bomb).unwrap(), r#""safe""#);
        for query in ["$..y", "n39", "$[?@ == $.n39]", "$[?count(@..*) > 0]"] {
            assert_limit(run(query, &bomb), "alias_nodes");
        }
        assert_limit(run_in(Dialect::Brunerd, "$[?(@ + '' == 'x')]", &bomb), "alias_nodes");
        let stream = Stream::parse(&bomb).unwrap();
        let at = |query: &str| {
            Query::parse(query).unwrap().exactly_one(stream.documents().next().unwrap()).unwrap()
        };
        assert_limit(at("n39").to_yaml(), "alias_nodes");
        assert_limit(at("n39").deserialize::<serde_json::Value>(), "alias_nodes");
        let mut edit = stream.edit().aliases(Aliases::Detach);
        edit.set(&at("name"), "new").unwrap();
        edit.set(&at("n39[0][1]"), "x").unwrap();
        assert!(
            edit.finish()
                .unwrap()
                .as_str()
                .ends_with("[[*n37, x, *n37, *n37], *n38, *n38, *n38]\nname: new\n")
        );
        assert_limit(run("n12", &chain(&"x".repeat(100_000), "[@, @, @]", 13)), "alias_bytes");
    });
}

#[test]
#[ignore = "reaches a default limit, which takes long in a debug build"]
fn chains_of_merge_keys_are_followed_once() {
    on_small_stack(|| {
        assert_eq!(run("n19999", &chain("{a: 1}", "{<<: [@, @]}", 20_000)).unwrap(), r#"{"a":1}"#);
        assert_eq!(run("n499.k1", &chain("{a: 1}", "{<<: @, k#: #}", 500)).unwrap(), "1");
        let long = chain("{a: 1}", "{<<: @, k#: #}", 5000);
        assert_eq!(run("n0.a", &long).unwrap(), "1");
        assert_eq!(run("n4999['a', 'k1', 'k4998', 'absent']", &long).unwrap(), "1 1 4998");
        assert_limit(run("$.*.absent", &long), "alias_nodes");
        assert_limit(run("$[?length(@) == 0]", &long), "alias_nodes");
    });
}

#[test]
fn extreme_numbers_give_right_answers_or_errors() {
    const MOST: i64 = (1 << 53) - 1;
    assert_eq!(run(&format!("$[-{MOST}:{MOST}:{MOST}, {MOST}:-{MOST}:-{MOST}]"), "[1, 2]").unwrap(), "1 2");
    assert_eq!(run_in(Dialect::Vmware, &format!("$[{0}::{0}, {0}]", i64::MIN), "[1, 2]").unwrap(), "");
    assert_eq!(run_in(Dialect::Brunerd, "$[(-1/0):(1e300), (0/0)]", "[1, 2]").unwrap(), "1 2");
    assert_eq!(
        run("$[?@ + 1 == 9223372036854775808]", "[9223372036854775807]").unwrap(),
        "9223372036854775807"
    );
    assert_eq!(
        run("$[?@ * @ > 0]", &format!("[{}]", u128::MAX / 4)).unwrap_err().kind(),
        ErrorKind::Evaluation
    );
}

#[test]
fn the_other_limits_hold_and_can_be_set() {
    assert_limit(Query::parse("$[?@ =~ /(a{1000}){1000}/]"), "regex_bytes");
    assert_limit(run("$[?match('a', @)]", "['(a{1000}){1000}']"), "regex_bytes");
    let mut limits = Limits::default();
    (limits.steps, limits.buffered_nodes, limits.document_bytes, limits.document_depth) =
        (Some(100_000), 1000, 100, 2000);
    let builder = Query::builder().limits(limits);
    assert_limit(
        builder
            .parse(&format!("${}", "[0,0]".repeat(40)))
            .unwrap()
            .count(Stream::parse(&nest("[", "", "]", 50)).unwrap().documents().next().unwrap()),
        "steps",
    );
    assert_limit(
        builder
            .dialect(Dialect::Jspath)
            .parse(&format!(".{}", "(.|.)".repeat(60)))
            .unwrap()
            .count(&Value::Null),
        "buffered_nodes",
    );
    let options = ReadOptions::new().limits(limits);
    assert_limit(options.reader(std::io::repeat(b'x')).next().unwrap(), "document_bytes");
    assert_eq!(options.parse(&"a: 1\n---\n".repeat(100)).unwrap().documents().len(), 101);
    limits.document_bytes = usize::MAX;
    assert!(ReadOptions::new().limits(limits).parse(&"- ".repeat(1000)).is_ok());
    assert_eq!(Reader::new(std::io::repeat(0)).next().unwrap().unwrap_err().kind(), ErrorKind::Encoding);
}

#[test]
fn raised_depths_stop_at_a_ceiling_that_a_small_stack_can_take() {
    on_small_stack(|| {
        let mut limits = Limits::default();
        (limits.query_depth, limits.document_depth) = (usize::MAX, usize::MAX);
        let builder = Query::builder().dialect(Dialect::Rfc9535).limits(limits);
        for (start, open, inner, close, end) in [("$", "[?@", "", "]", ""), ("$[?", "(", "@", ")", "]")] {
            let query = |depth| format!("{start}{}{end}", nest(open, inner, close, depth));
            assert_limit(builder.parse(&query(5000)), "query_depth");
            let deepest =
                (1..=1000).rev().step_by(10).map(query).find(|text| builder.parse(text).is_ok()).unwrap();
            assert!(deepest.len() > 900);
            assert!(builder.syntax_tree(&deepest).unwrap().to_json().len() > deepest.len());
        }
        let (options, deepest) = (ReadOptions::new().limits(limits), nest("- ", "1", "", 1000));
        assert_limit(options.parse(&format!("- {deepest}")), "document_depth");
        let stream = options.parse(&deepest).unwrap();
        let root = Query::parse("$").unwrap().exactly_one(stream.documents().next().unwrap()).unwrap();
        let value = root.to_value().unwrap();
        assert_eq!(value.clone(), value);
        assert_eq!(root.to_yaml().unwrap().trim_end(), deepest);
    });
}

#[test]
#[ignore = "reaches a default limit, which takes long in a debug build"]
fn a_long_string_with_many_aliases_is_refused_as_one_match_or_as_many() {
    let text = format!(
        "s: &s {}\nm: &m [*s]\nl: [{}]\nn: [{}]\n",
        "x".repeat(1 << 20),
        "*s,".repeat(5000),
        "*m,".repeat(5000)
    );
    let stream = Stream::parse(&text).unwrap();
    let document = stream.documents().next().unwrap();
    let find = |query: &str| Query::parse(query).unwrap().find(document);
    let list = &find("l").unwrap()[0];
    assert_limit(list.to_text(), "alias_bytes");
    assert_limit(list.to_value(), "alias_bytes");
    for query in ["l[*]", "n[*]"] {
        let matches = find(query).unwrap();
        assert_eq!(matches.len(), 5000);
        let mut tally = yaml_jsonpath::PrintTally::new();
        assert_limit(matches.iter().try_for_each(|found| tally.add(found, &found.to_text()?)), "alias_bytes");
    }
    assert_limit(Template::parse("{.l[*]}").unwrap().render(document), "alias_bytes");
    assert_eq!(find("l[:3]").unwrap().len(), 3);
    assert_eq!(document.root().to_yaml().unwrap(), text);
}

#[test]
fn raising_alias_nodes_allows_more_text_too() {
    let text = format!("s: &s {}\nl: [{}]\n", "x".repeat(1000), "*s,".repeat(10));
    let mut limits = Limits::default();
    limits.alias_bytes = 0;
    let print = |limits| {
        let stream = ReadOptions::new().limits(limits).parse(&text).unwrap();
        stream.documents().next().unwrap().root().to_json()
    };
    assert_limit(print(limits), "alias_bytes");
    limits.alias_nodes += 1000;
    assert!(print(limits).unwrap().len() > 11_000);
}
