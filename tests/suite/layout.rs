//! Imports run one way: a folder of the source uses only those before it.

use std::path::Path;

/// Folders on one line are independent of each other.
const LAYERS: &[&[&str]] = &[
    &["error"],
    &["numeric"],
    &["formula"],
    &["space"],
    &["line/problem"],
    &["line/outcome"],
    &["line/terms"],
    &["line/envelope", "line/fronts", "line/marching"],
    &["line/viscous"],
    &["line/solution"],
    &["gas", "hj", "plane", "quantizer"],
    &["paper"],
    &["files"],
    &["dataset", "plot", "score"],
    &["views"],
    &["figures"],
];

/// The crates that only one folder may see.
const CONFINED: [(&str, &str); 2] = [("polars", "files"), ("plotters", "plot")];

fn folder_of(path: &str) -> Option<(usize, &'static str)> {
    let holds = |folder: &&str| path.strip_prefix(folder).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
    LAYERS.iter().enumerate().find_map(|(layer, folders)| Some((layer, folders.iter().copied().find(holds)?)))
}

/// What a file names that it must not. Comments and unit tests may name anything.
fn faults(file: &str, source: &str) -> Vec<String> {
    let Some((layer, folder)) = folder_of(file) else { return vec![format!("{file} is in no layer")] };
    let lines = source.lines().take_while(|line| *line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join(" ");
    let mut found = Vec::new();
    for (start, _) in code.match_indices("crate::") {
        let rest = &code[start + "crate::".len()..];
        let paths: Vec<String> = match rest.split_once('{').filter(|(head, _)| ["", "line::"].contains(head)) {
            Some((head, list)) => {
                list.split('}').next().unwrap().split(',').map(|name| [head, name.trim()].concat()).collect()
            }
            None => vec![rest.chars().take_while(|&c| c.is_alphanumeric() || "_:".contains(c)).collect()],
        };
        for path in paths.into_iter().filter(|path| !["Error", "Result"].iter().any(|name| path.starts_with(name))) {
            if !folder_of(&path.replace("::", "/")).is_some_and(|used| used.0 < layer || used.1 == folder) {
                found.push(format!("{file} uses crate::{path}"));
            }
        }
    }
    let leaks = CONFINED.iter().filter(|(name, home)| *home != folder && code.contains(&format!("{name}::")));
    found.extend(leaks.map(|(name, _)| format!("{file} uses {name}")));
    found
}

fn faults_under(root: &Path, folder: &Path) -> Vec<String> {
    let of_entry = |path: std::path::PathBuf| match path.strip_prefix(root).unwrap().to_str().unwrap() {
        _ if path.is_dir() => faults_under(root, &path),
        "lib.rs" | "line/mod.rs" => Vec::new(),
        file if file.ends_with("tests.rs") => Vec::new(),
        file => faults(&file.replace('\\', "/"), &std::fs::read_to_string(&path).unwrap()),
    };
    folder.read_dir().unwrap().flat_map(|entry| of_entry(entry.unwrap().path())).collect()
}

#[test]
fn imports_run_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert_eq!(faults_under(&root, &root), [""; 0]);
    for planted in
        ["use crate::line::{fronts};", "use crate::{Result, Solution};", "crate::views::axes()", "polars::df!"]
    {
        assert_eq!(faults("line/problem/mod.rs", planted).len(), 1, "{planted}");
    }
}
