//! Peak memory of the program, and the size of a tree.

use std::alloc::System;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use yaml_jsonpath::Stream;
use yaml_jsonpath_benches::manifests;

use crate::Outcome;
use crate::process::measure;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Writes `piece` many times between two texts, without holding the whole.
fn write_repeated(path: &Path, [start, piece, end]: [&str; 3], times: usize) -> Outcome<u64> {
    let mut file = File::create(path)?;
    std::iter::once(start)
        .chain(std::iter::repeat_n(piece, times))
        .chain([end])
        .try_for_each(|text| file.write_all(text.as_bytes()))?;
    Ok(file.metadata()?.len())
}

pub fn print(yjp: &Path, folder: &Path) -> Outcome {
    println!("\n| Work | Memory |\n| --- | --- |");
    let (input, output, piece) = (folder.join("input.yaml"), folder.join("output"), manifests(100_000));
    let get = || {
        let mut command = Command::new(yjp);
        command.args(["get", "$..image"]);
        command
    };
    for megabytes in [30, 300] {
        write_repeated(&input, ["", &piece, ""], megabytes * 10)?;
        let from_file = measure(get().arg(&input), &output)?;
        let mut cat = Command::new("cat").arg(&input).stdout(Stdio::piped()).spawn()?;
        let from_pipe = measure(get().stdin(cat.stdout.take().ok_or("no pipe")?), &output)?;
        cat.wait()?;
        let [file, pipe] = [from_file, from_pipe].map(|cost| cost.peak_bytes / 1_000_000);
        println!("| `get` on a stream of {megabytes} MB | {file} MB from a file, {pipe} MB from a pipe |");
    }
    let item = r#"{"kind": "Pod", "metadata": {"name": "web-7d4b9c", "namespace": "production"}, "spec": {"image": "registry.example/web:1.0"}}, "#;
    let bytes = write_repeated(&input, [r#"{"items": ["#, &item.repeat(100), "{}]}"], 8000)?;
    println!(
        "| `get` on one JSON document of {} MB | {:.1} times the input |",
        bytes / 1_000_000,
        measure(get().arg(&input), &output)?.peak_bytes as f64 / bytes as f64
    );

    let as_item = |document: &str| format!("- {}\n", document.replace('\n', "\n  "));
    let item: String = piece.split("---\n").skip(1).map(as_item).collect();
    let bytes = write_repeated(&input, ["kind: List\nitems:\n", &item, ""], 900)?;
    let times = measure(get().arg(&input), &output)?.peak_bytes as f64 / bytes as f64;
    println!("| `get` on one YAML `List` of {} MB | {times:.1} times the input |", bytes / 1_000_000);

    let bytes = write_repeated(&input, ["", &piece, ""], 1000)?;
    let mut edit = Command::new(yjp);
    edit.args(["edit", "--create", "--set", "kind", "Other", "--set", "metadata.labels.tier", "web"]);
    let times = measure(edit.arg("-i").arg(&input), &output)?.peak_bytes as f64 / bytes as f64;
    println!(
        "| two edits in each document of {} MB, with `-i` | {times:.1} times the input |",
        bytes / 1_000_000
    );

    let region = Region::new(ALLOCATOR);
    let stream = Stream::parse(&piece)?;
    let held = region.change().bytes_allocated - region.change().bytes_deallocated;
    println!(
        "| a tree held whole, beside its text | {:.1} times the input |",
        held as f64 / stream.as_str().len() as f64
    );
    Ok(())
}
