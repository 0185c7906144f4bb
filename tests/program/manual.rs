//! Every example of the manual and of `--help` runs, and prints what it is said to.
//!
//! In a `console` block, each `$ ` line is a command and the lines up to the next are its output. The
//! blocks of a page share a folder, which starts as a copy of `examples/`. A block whose info string is
//! `yaml title=NAME` is written there as a file first.

use std::path::Path;

use crate::Folder;

fn folder_with_examples() -> Folder {
    let folder = Folder::with(&[]);
    folder
        .shell(&format!(
            "cp -r '{}'/examples/. . && mkdir examples && cp *.yaml *.tpl examples",
            env!("CARGO_MANIFEST_DIR")
        ))
        .ok();
    folder
}

/// Gives the number of commands that were run.
fn check_page(page: &Path) -> usize {
    let (text, folder, mut commands) = (std::fs::read_to_string(page).unwrap(), folder_with_examples(), 0);
    for block in text.split("\n```").skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = info.split_once(" title=") {
            folder.write(name, format!("{body}\n"));
        }
        for example in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
            let mut lines = example.split('\n');
            let mut command = lines.next().unwrap().to_owned();
            while command.ends_with(['\\', '|']) {
                command = format!("{command}\n{}", lines.next().unwrap());
            }
            let run = folder.shell(&format!("{{ {command}\n}} 2>&1"));
            // Editors trim the lone space that a diff has on an empty line.
            let trimmed =
                |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
            assert_eq!(
                trimmed(&run.stdout),
                trimmed(&lines.collect::<Vec<_>>().join("\n")),
                "{}: {command}",
                page.display()
            );
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_examples_of_the_manual_print_what_they_say() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let commands: usize = pages
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
        .map(|page| check_page(&page))
        .sum();
    assert!(commands > 50, "only {commands} examples");
}

#[test]
fn the_translations_from_yq_and_kubectl_succeed() {
    let recipes = include_str!("../../docs/recipes.md");
    let cells = recipes.lines().filter_map(|row| row.split_once("` | `yjp ")?.1.strip_suffix("` |"));
    let folder = folder_with_examples();
    let outputs: Vec<_> =
        cells.map(|args| folder.shell(&format!("yjp {args} deployment.yaml")).ok()).collect();
    assert!(outputs.len() > 10 && outputs.iter().all(|output| !output.is_empty()), "{outputs:?}");
}

#[test]
fn the_pre_commit_hook_fails_only_if_a_file_would_change() {
    let hooks = include_str!("../../.pre-commit-hooks.yaml");
    let entry: String = yaml_jsonpath::select("[0].entry", hooks).unwrap().remove(0);
    let run =
        |args: &str| folder_with_examples().shell(&format!("{entry} {args} deployment.yaml; echo $?")).ok();
    assert_eq!(run("delete metadata.managedFields"), "0\n");
    assert_eq!(run("delete metadata.labels"), "deployment.yaml\n3\n");
}

#[test]
fn the_examples_of_the_help_succeed() {
    let overview = Folder::with(&[]).yjp(&["--help"]).ok();
    let groups: Vec<_> = overview.split("Commands:\n").skip(1).collect();
    assert_eq!(groups.len(), 5);
    let listed = groups.iter().flat_map(|group| group.lines().take_while(|line| !line.is_empty()));
    let commands =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    // `play` does not end by itself.
    for command in commands.filter(|command| !["help", "play"].contains(command)).chain([""]) {
        let folder = folder_with_examples();
        let help = folder.shell(&format!("yjp {command} --help")).ok();
        let examples: Vec<_> = help
            .split("\nExample")
            .nth(1)
            .unwrap()
            .lines()
            .filter(|line| line.starts_with("  yjp "))
            .collect();
        assert!(!examples.is_empty(), "{command}");
        examples.iter().for_each(|example| drop(folder.shell(example).ok()));
    }
}
