//! What a linter or a language server asks of nodes.

use yaml_jsonpath::{Kind, Location, PathFormat, Query, Stream, Style};

const TEXT: &str = "\
# top

base: &base !Config # shared
  # the port
  # (public)
  port: 0x50 # hex
list:
  - name: é
  - [a, b] # pair
copy: *base
";

#[test]
fn a_node_tells_how_it_is_written() {
    let stream = Stream::parse(TEXT).unwrap();
    let root = stream.documents().next().unwrap().root();
    let (base, copy) = (root.get("base").unwrap(), root.get("copy").unwrap());
    assert_eq!(
        (base.anchor(), base.tag(), base.comment(), base.style()),
        (Some("base"), Some("!Config"), Some("shared"), Style::Block)
    );
    assert_eq!(
        (copy.source(), copy.style(), copy.kind(), copy.resolved().span()),
        ("*base", Style::Alias, Kind::Mapping, base.span())
    );

    let port = copy.get("port").unwrap();
    assert_eq!((port.to_number().unwrap().as_i64(), port.as_str(), port.as_bool()), (Some(80), None, None));
    assert_eq!((port.comment(), port.comments_above()), (Some("hex"), vec!["the port", "(public)"]));
    assert_eq!((port.key().unwrap().source(), &TEXT[port.entry_span()]), ("port", "port: 0x50"));
    assert_eq!((port.start().to_string(), port.end().to_string()), ("6:9".to_owned(), "6:13".to_owned()));

    let pair = root.get("list").unwrap().items().nth(1).unwrap();
    assert_eq!(
        (&TEXT[pair.entry_span()], pair.comment(), pair.items().last().unwrap().comment()),
        ("- [a, b]", Some("pair"), None)
    );
}

#[test]
fn an_offset_leads_to_its_node() {
    let stream = Stream::parse(TEXT).unwrap();
    let at = |needle: &str| {
        let found = stream.documents().next().unwrap().node_at(TEXT.find(needle).unwrap())?;
        Some(format!(
            "{}{}",
            found.location().to_path(PathFormat::new().dotted(true)),
            if found.is_key() { "~" } else { "" }
        ))
    };
    assert_eq!(at("x50").unwrap(), "$.base.port");
    assert_eq!(at("name").unwrap(), "$.list[0].name~");
    assert_eq!(at("- [").unwrap(), "$.list[1]");
    assert_eq!(at("b]").unwrap(), "$.list[1][1]");
    assert_eq!(at("*base").unwrap(), "$.copy");
    assert_eq!(at("top"), None);
}

#[test]
fn a_printed_location_parses_back_and_selects_its_node() {
    let stream = Stream::parse("{\"it's\": {a/b~: [x]}, '0': {'': y, \"\\n\\x01é\": z}, 200: w}").unwrap();
    let document = stream.documents().next().unwrap();
    for found in Query::parse("$..*").unwrap().find(document).unwrap() {
        let (location, odd) =
            (found.location(), PathFormat::new().dotted(true).double_quotes(true).escape_unicode(true));
        for parsed in [
            location.to_string().parse(),
            location.to_path(odd).parse(),
            Location::from_pointer(&location.to_pointer()),
        ] {
            let again = parsed.unwrap().select(document).unwrap();
            assert_eq!((again.span(), again.location()), (found.span(), location.clone()));
        }
    }
    assert!("$[*]".parse::<Location>().is_err() && Location::from_pointer("a").is_err());
}
