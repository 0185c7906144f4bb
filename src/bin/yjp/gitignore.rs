//! Which files git ignores. The user's global list does not count, so that everyone who has a tree gets
//! the same answer.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// The lists that hold in a folder, the outermost first. All paths are canonical.
#[derive(Clone, Default)]
pub struct Ignores(Vec<Rc<List>>);

struct List {
    folder: PathBuf,
    patterns: Gitignore,
}

impl Ignores {
    /// What the folders above `folder` bring.
    pub fn above(folder: &Path) -> Self {
        let ancestors: Vec<&Path> = folder.ancestors().skip(1).collect();
        let mut ignores = Self::default();
        for ancestor in ancestors.into_iter().rev() {
            ignores.enter(ancestor);
        }
        ignores
    }

    /// Goes down into `folder`. At the top of a repository, all from above stops counting.
    pub fn enter(&mut self, folder: &Path) {
        if folder.join(".git").exists() {
            self.0.clear();
            self.read(folder, &git_directory(folder).join("info/exclude"));
        }
        self.read(folder, &folder.join(".gitignore"));
    }

    pub fn hides(&self, path: &Path, is_directory: bool) -> bool {
        for list in self.0.iter().rev() {
            let verdict =
                list.patterns.matched(path.strip_prefix(&list.folder).unwrap_or(path), is_directory);
            if !verdict.is_none() {
                return verdict.is_ignore();
            }
        }
        false
    }

    fn read(&mut self, folder: &Path, file: &Path) {
        if !file.is_file() {
            return;
        }
        let Ok(bytes) = fs::read(file) else { return };
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines() {
            // To git, a malformed pattern is one that matches nothing.
            let _ = builder.add_line(None, &with_literal_braces(line));
        }
        if let Ok(patterns) = builder.build() {
            self.0.push(Rc::new(List { folder: folder.to_owned(), patterns }));
        }
    }
}

/// In a submodule or a linked work tree, `.git` is a file that names the directory.
fn git_directory(top: &Path) -> PathBuf {
    let own = top.join(".git");
    let Ok(pointer) = fs::read_to_string(&own) else { return own };
    let named = top.join(pointer.trim_start_matches("gitdir:").trim());
    match fs::read_to_string(named.join("commondir")) {
        Ok(common) => named.join(common.trim()),
        Err(_) => named,
    }
}

/// Git has no `{a,b}`, but the matcher does.
fn with_literal_braces(pattern: &str) -> String {
    let mut escaped = String::new();
    let mut in_class = false;
    let mut rest = pattern.chars();
    while let Some(character) = rest.next() {
        match character {
            '[' => in_class = true,
            ']' => in_class = false,
            '{' | '}' if !in_class => escaped.push('\\'),
            _ => {}
        }
        escaped.push(character);
        if character == '\\' {
            escaped.extend(rest.next());
        }
    }
    escaped
}
