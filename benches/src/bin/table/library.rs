//! The library beside other crates: runs the criterion benchmarks, and turns their results into ratios.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::{BENCHES, Outcome, cargo};

/// Criterion runs one benchmark after another, and a shared machine can slow by half in between.
const ROUNDS: usize = 8;

fn folders(parent: &Path) -> Outcome<Vec<PathBuf>> {
    let mut paths = fs::read_dir(parent)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// The benchmark's group, its name, and its median time.
fn result(benchmark: &Path) -> Outcome<(String, String, f64)> {
    let read = |name: &str| -> Outcome<serde_json::Value> {
        Ok(serde_json::from_slice(&fs::read(benchmark.join("new").join(name))?)?)
    };
    let (names, time) =
        (read("benchmark.json")?, read("estimates.json")?["median"]["point_estimate"].as_f64());
    let name = |field: &str| names[field].as_str().unwrap_or_default().to_owned();
    Ok((name("group_id"), name("function_id"), time.ok_or("criterion gave no median")?))
}

pub fn print() -> Outcome {
    // Each group's benchmarks, with the least of their medians.
    let mut groups: BTreeMap<String, BTreeMap<String, f64>> = BTreeMap::new();
    for _ in 0..ROUNDS {
        cargo(Path::new(BENCHES), &["bench", "--bench", "peers", "--target-dir", "target"])?;
        for group in folders(&Path::new(BENCHES).join("target/criterion"))? {
            for benchmark in folders(&group)? {
                let (work, name, time) = result(&benchmark)?;
                let best = groups.entry(work).or_default().entry(name).or_insert(time);
                *best = best.min(time);
            }
        }
    }
    println!("\n| Work | Fastest peer | Times faster |\n| --- | --- | --- |");
    for (work, mut times) in groups {
        let ours = times.remove("ours").ok_or("a group lacks the benchmark `ours`")?;
        let fastest = times.into_iter().min_by(|left, right| left.1.total_cmp(&right.1));
        let (peer, time) = fastest.ok_or("a group has no peer")?;
        println!("| {work} | {peer} | {:.1} |", time / ours);
    }
    Ok(())
}
