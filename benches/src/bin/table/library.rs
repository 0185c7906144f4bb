//! The library beside other crates: runs the criterion benchmarks, and turns their results into ratios.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{BENCHES, Outcome, cargo};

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
    cargo(Path::new(BENCHES), &["bench", "--bench", "peers", "--target-dir", "target"])?;
    println!("\n| Work | Fastest peer | Times faster |\n| --- | --- | --- |");
    for group in folders(&Path::new(BENCHES).join("target/criterion"))? {
        let results =
            folders(&group)?.iter().map(|benchmark| result(benchmark)).collect::<Outcome<Vec<_>>>()?;
        let (ours, peers): (Vec<_>, Vec<_>) = results.into_iter().partition(|(_, name, _)| name == "ours");
        let fastest = peers.into_iter().min_by(|left, right| left.2.total_cmp(&right.2));
        if let (Some((work, peer, time)), [(.., our_time)]) = (fastest, &ours[..]) {
            println!("| {work} | {peer} | {:.1} |", time / our_time);
        }
    }
    Ok(())
}
