//! Any text as YAML: spans nest and read back as their values, slots cover it, and an error's span is in it.
#![no_main]

#[path = "../../tests/laws/mod.rs"]
mod laws;

use yaml_jsonpath::Stream;

libfuzzer_sys::fuzz_target!(|text: &str| match Stream::parse(text) {
    Ok(stream) => {
        laws::reading::check_reader(&stream);
        laws::slots::check_cover(&stream);
        check_pieces_read_back(&laws::without_kubernetes_objects(text));
    }
    Err(error) => assert!(text.get(error.span().unwrap()).is_some(), "{error}"),
});

fn check_pieces_read_back(text: &str) {
    // The renamed key may repeat another.
    let Ok(stream) = Stream::parse(text) else { return };
    laws::reading::check_stream(&stream);
    stream.documents().for_each(laws::reading::check_locations_and_output);
}
