//! The program beside yq, and beside succinctly if `SUCCINCTLY` has its path.

use std::fs;
use std::path::Path;
use std::process::Command;

use yaml_jsonpath_benches::manifests;

use crate::Outcome;
use crate::process::{measure, median};

const STREAM_BYTES: usize = 30_000_000;

/// Name, size of the input, our arguments, and yq's expression.
const JOBS: [(&str, usize, &[&str], &str); 5] = [
    (
        "path query on a stream",
        STREAM_BYTES,
        &["get", "$.spec.template.spec.containers[*].image"],
        ".spec.template.spec.containers[].image",
    ),
    (
        "`$..image` on a stream",
        STREAM_BYTES,
        &["get", "$..image"],
        r#".. | select(tag == "!!map" and has("image")) | .image"#,
    ),
    (
        "one edit in a stream",
        STREAM_BYTES,
        &["set", "--doc", "100", "kind", "Other"],
        r#"(select(di == 100) | .kind) = "Other""#,
    ),
    ("an edit in every document", STREAM_BYTES, &["set", "kind", "Other"], r#".kind = "Other""#),
    ("a 3 KB file, whole process", 3000, &["get", "kind"], ".kind"),
];

/// The lines that both programs must agree on.
fn answer(output: &Path, is_edit: bool) -> Outcome<Vec<String>> {
    let counts = |line: &&str| if is_edit { line.starts_with("kind:") } else { !["", "---"].contains(line) };
    Ok(fs::read_to_string(output)?.lines().filter(counts).map(str::to_owned).collect())
}

pub fn print(yjp: &Path, yq: &Path, folder: &Path) -> Outcome {
    println!("\n| Work | Times less CPU than yq | Times less wall time |\n| --- | --- | --- |");
    let [input, ours, theirs] = ["input.yaml", "ours", "theirs"].map(|name| folder.join(name));
    for (name, bytes, args, expression) in JOBS {
        fs::write(&input, manifests(bytes))?;
        let (mut cpu, mut wall) = (Vec::new(), Vec::new());
        for _ in 0..if bytes == STREAM_BYTES { 3 } else { 31 } {
            let we = measure(Command::new(yjp).args(args).arg(&input), &ours)?;
            let they = measure(Command::new(yq).arg(expression).arg(&input), &theirs)?;
            cpu.push(they.cpu / we.cpu);
            wall.push(they.wall / we.wall);
        }
        if answer(&ours, args[0] == "set")? != answer(&theirs, args[0] == "set")? {
            return Err(format!("{name}: the answers differ").into());
        }
        println!("| {name} | {:.1} | {:.1} |", median(cpu), median(wall));
    }
    match std::env::var_os("SUCCINCTLY") {
        Some(succinctly) => print_beside_succinctly(yjp, Path::new(&succinctly), folder),
        None => Ok(()),
    }
}

fn print_beside_succinctly(yjp: &Path, succinctly: &Path, folder: &Path) -> Outcome {
    let [input, ours, theirs] = ["input.yaml", "ours", "theirs"].map(|name| folder.join(name));
    let (name, bytes, args, _) = JOBS[0];
    fs::write(&input, manifests(bytes))?;
    let mut cpu = Vec::new();
    for _ in 0..5 {
        let we = measure(Command::new(yjp).args(args).arg(&input), &ours)?;
        let expression = ".spec.template.spec.containers[]?.image";
        let they = measure(Command::new(succinctly).args(["yq", expression]).arg(&input), &theirs)?;
        cpu.push(they.cpu / we.cpu);
    }
    if answer(&ours, false)? != answer(&theirs, false)? {
        return Err("succinctly's answer differs".into());
    }
    println!("\n{name}: {:.1} times less CPU than succinctly", median(cpu));
    Ok(())
}
