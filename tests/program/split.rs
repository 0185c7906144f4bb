//! `split`, which writes all of its files or none.

use crate::Folder;

const STREAM: &str =
    "# top\n---\nkind: A\nmetadata: {name: X} # a\n---\n# only a comment\n--- # kept\nn: 1\r\n";

#[test]
fn each_document_keeps_its_bytes() {
    let folder = Folder::with(&[("all.yaml", STREAM)]);
    assert_eq!(folder.yjp(&["split", "--into", "out", "all.yaml"]).ok(), "out/a-x.yaml\nout/2.yaml\n");
    assert_eq!(folder.read("out/a-x.yaml"), "# top\nkind: A\nmetadata: {name: X} # a\n");
    assert_eq!(folder.read("out/2.yaml"), "# only a comment\n--- # kept\nn: 1\r\n");
}

#[test]
fn a_bad_name_writes_nothing() {
    let folder = Folder::with(&[("all.yaml", STREAM), ("out/2.yaml", "old"), ("elsewhere/f", "")]);
    std::os::unix::fs::symlink("../elsewhere", folder.path("out/link")).unwrap();
    let split = |more: &[&str]| folder.yjp(&[&["split", "--into", "out", "all.yaml"], more].concat());
    split(&[]).fails_with("--overwrite");
    split(&["--name", "'same'"]).fails_with("two documents");
    split(&["--name", "concat('../', default(@.kind, 'b'))"]).fails_with("inside the folder");
    split(&["--name", "concat('link/', default(@.kind, 'b'))"]).fails_with("a link leads out");
    split(&["--name", "default(concat('new/', @.kind), 'new/A/b')"]).fails_with("cannot write");
    assert_eq!(folder.shell("ls out elsewhere").ok(), "elsewhere:\nf\n\nout:\n2.yaml\nlink\n");
    split(&["--overwrite"]).ok();
    assert_ne!(folder.read("out/2.yaml"), "old");
}
