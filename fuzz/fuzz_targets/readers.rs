//! Any text as YAML: the fast reader builds yaml-rust2's tree, or declines.
//!
//! Under the fuzzer the library compares the two as it loads, so this only has to parse.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(yaml_jsonpath::Stream::parse(text)));
