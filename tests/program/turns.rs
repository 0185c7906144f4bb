//! Runs on the same file take turns.

use crate::Folder;

/// Runs each of `commands` `times` times, all at once, with `$n` counting. Each must succeed.
fn race(folder: &Folder, times: usize, commands: &[&str]) {
    let start = |command: &&str| format!("timeout 120 {command} & started+=($!); ");
    let starts: String = commands.iter().map(start).collect();
    let script = format!(
        "ulimit -n 256; for n in $(seq {times}); do {starts} done
         for one in ${{started[@]}}; do wait $one || failed=1; done; exit ${{failed:-0}}"
    );
    folder.shell(&script).ok();
}

fn length(folder: &Folder, file: &str) -> usize {
    folder.yjp(&["-c", "l[*]", file]).ok().trim().parse().unwrap()
}

#[test]
fn forty_appends_all_land() {
    let folder = Folder::with(&[("a.yaml", "l: []\n")]);
    race(&folder, 20, &["yjp append -i l $n a.yaml", "yjp append -i l $n ."]);
    assert_eq!(length(&folder, "a.yaml"), 40);
    assert_eq!(folder.names(), ["a.yaml"]);
}

#[test]
fn opposite_orders_do_not_deadlock() {
    let files = ["a/f.yaml", "b/f.yaml", "a/below/f.yaml"];
    let folder = Folder::with(&files.map(|name| (name, "l: []\n")));
    race(&folder, 10, &["yjp append -i l $n a b", "yjp append -i l $n b a/f.yaml a/below"]);
    assert_eq!(files.map(|name| length(&folder, name)), [20; 3]);
}

#[test]
fn all_names_of_a_file_share_its_turn() {
    for link in ["ln a/f.yaml b/f.yaml", "ln -s ../a/f.yaml b/f.yaml"] {
        let folder = Folder::with(&[("a/f.yaml", "l: []\n"), ("b/keep", "")]);
        folder.shell(link).ok();
        race(&folder, 10, &["yjp append -i l $n a/f.yaml", "yjp append -i l $n b/f.yaml"]);
        assert_eq!(length(&folder, "a/f.yaml"), 20, "{link}");
    }
}

#[test]
fn thousands_of_folders_take_few_descriptors_and_still_take_turns() {
    let folder = Folder::with(&[("7/f.yaml", "l: []\n")]);
    (8..2_000).for_each(|index| folder.write(format!("{index}/f.yaml"), "other: 1\n"));
    race(&folder, 4, &["yjp append -i l $n .", "yjp append -i l $n 7"]);
    assert_eq!(length(&folder, "7/f.yaml"), 8);
}

#[test]
#[cfg(target_os = "linux")]
fn a_callers_own_flock_is_no_deadlock() {
    let folder = Folder::with(&[("d/a.yaml", "l: []\n")]);
    for locked in ["d/a.yaml", "d", "."] {
        folder.shell(&format!("flock {locked} timeout 60 yjp append -i l x d/a.yaml")).ok();
    }
    assert_eq!(length(&folder, "d/a.yaml"), 3);
}
