//! The library beside other crates: runs the criterion benchmarks, and turns their results into ratios.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::process::median;
use crate::{BENCHES, Outcome, cargo};

/// Criterion runs one benchmark after another, and a shared machine can slow by half in between.
const ROUNDS: usize = 9;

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
    // For each group and peer, the peer's time over ours in each round.
    let mut ratios: BTreeMap<String, BTreeMap<String, Vec<f64>>> = BTreeMap::new();
    for _ in 0..ROUNDS {
        cargo(Path::new(BENCHES), &["bench", "--bench", "peers", "--target-dir", "target"])?;
        for group in folders(&Path::new(BENCHES).join("target/criterion"))? {
            let results =
                folders(&group)?.iter().map(|benchmark| result(benchmark)).collect::<Outcome<Vec<_>>>()?;
            let (ours, peers): (Vec<_>, Vec<_>) =
                results.into_iter().partition(|(_, name, _)| name == "ours");
            let (.., our_time) = ours.first().ok_or("a group lacks the benchmark `ours`")?;
            for (work, peer, time) in peers {
                ratios.entry(work).or_default().entry(peer).or_default().push(time / our_time);
            }
        }
    }
    println!("\n| Work | Fastest peer | Times faster |\n| --- | --- | --- |");
    for (work, peers) in ratios {
        let medians = peers.into_iter().map(|(peer, ratios)| (peer, median(ratios)));
        let (peer, ratio) = medians.min_by(|left, right| left.1.total_cmp(&right.1)).ok_or("no peer")?;
        println!("| {work} | {peer} | {ratio:.1} |");
    }
    Ok(())
}
