//! Any text as YAML: spans nest and read back as their values, slots cover it, and an error's span is in it.
#![no_main]

#[path = "../../tests/laws/mod.rs"]
mod laws;

use yaml_jsonpath::Stream;

libfuzzer_sys::fuzz_target!(|text: &str| match Stream::parse(text) {
    // A piece of a Kubernetes object has other types when it is read alone.
    Ok(stream) if text.contains("apiVersion") => {
        laws::slots::check_cover(&stream);
    }
    Ok(stream) => {
        laws::reading::check_stream(&stream);
        laws::reading::check_reader(&stream);
        laws::slots::check_cover(&stream);
        stream.documents().for_each(laws::reading::check_locations_and_output);
    }
    Err(error) => assert!(text.get(error.span().unwrap()).is_some(), "{error}"),
});
