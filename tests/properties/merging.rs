//! A document that is merged into itself stays as it is, in any mode.

use yaml_jsonpath::{Fragment, Kind, MergeOptions, Query, Stream};

use crate::laws::documents;
use crate::{run, suites};

const MODES: usize = 16;

/// Each bit of `mode` stands for an option.
fn options(mode: usize) -> MergeOptions {
    let options =
        MergeOptions::new().if_missing(mode & 1 != 0).join(mode & 2 != 0).null_deletes(mode & 4 != 0);
    if mode & 8 == 0 { options } else { options.by("name").by("a").by("b") }
}

/// Says whether the text has a mapping to merge.
fn check_self_merge(text: &str, mode: usize, name: &str) -> bool {
    let stream = Stream::parse(text).unwrap();
    let root = Query::parse("$").unwrap();
    let options = options(mode);
    let mut edit = stream.edit();
    let mut is_merged = false;
    for document in stream.documents().filter(|document| document.root().kind() == Kind::Mapping) {
        // What has a key twice, or a template, is no value.
        let Ok(value) = Fragment::parse(&text[document.span()]) else { continue };
        let merged = edit.merge_with(&root.exactly_one(document).unwrap(), value, &options);
        merged.unwrap_or_else(|error| panic!("{name} with {options:?}: {error}"));
        is_merged = true;
    }
    let edited = edit.finish().unwrap_or_else(|error| panic!("{name} with {options:?}: {error}"));
    assert!(edited.as_str() == text, "{name} with {options:?}: {:?}", edited.splices());
    is_merged
}

#[test]
fn a_document_merged_into_itself_is_unchanged() {
    let judged = run(2000, |dice| {
        let mode = dice.roll(MODES);
        let generate = if dice.one_in(3) { documents::document_with_sharing } else { documents::document };
        let text = generate(dice);
        check_self_merge(&text, mode, &format!("{text:?}"))
    });
    assert!(judged > 0.4, "only {judged} of the documents were merged");
}

#[test]
#[ignore = "needs the corpus"]
fn a_file_of_the_corpus_merged_into_itself_is_unchanged() {
    let corpus = suites::corpus();
    for mode in 0..MODES {
        let merged =
            corpus.iter().filter(|(path, text)| check_self_merge(text, mode, &path.to_string_lossy()));
        let count = merged.count();
        assert!(count * 2 > corpus.len(), "only {count} files were merged");
    }
}
