//! The source keeps to its layout: a module imports only from those above it, and no two files import each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const CRATE: [&str; 15] = [
    "error",
    "schema",
    "wgsl",
    "rule",
    "lsystem",
    "rules",
    "scene",
    "tree",
    "gpu",
    "engine",
    "export",
    "wallpaper",
    "bench",
    "viewer",
    "cli",
];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Each file's path within `src`, and its code up to its tests.
fn files(folder: &Path) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.strip_prefix(source()).unwrap().with_extension("").to_string_lossy().replace('\\', "/");
        if path.is_dir() {
            found.extend(files(&path));
        } else if path.extension().unwrap() == "rs" && !name.contains("tests") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code =
                text.lines().take_while(|line| !line.ends_with("mod tests {") && !line.ends_with("mod testing {"));
            found.insert(name, code.filter(|line| !line.trim_start().starts_with("//")).collect());
        }
    }
    found
}

/// The word after each `prefix`.
fn named<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

fn check_order(folder: &str, prefix: &str, order: &[&str]) {
    let (place, mut imports) = (|name: &str| order.iter().position(|other| *other == name), 0);
    for (file, code) in files(&source().join(folder)) {
        let own = file[folder.len()..].split('/').next().unwrap();
        if ["lib", "main", "mod"].contains(&own) {
            continue;
        }
        for used in named(&code, prefix).filter(|used| place(used).is_some()) {
            assert!(place(used) <= place(own), "src/{file}.rs imports from {used}, which is below it");
            imports += 1;
        }
    }
    assert!(imports > 50, "{imports}");
}

#[test]
fn modules_import_only_from_above() {
    check_order("", "crate::", &CRATE);
    let engine = std::fs::read_to_string(source().join("engine/mod.rs")).unwrap();
    check_order("engine/", "crate::engine::", &named(&engine, "mod ").collect::<Vec<_>>());
}

#[test]
fn no_files_import_in_a_circle() {
    let mut left = files(&source());
    assert!(left.len() > 100);
    loop {
        let imports_any = |file: &str, code: &str| {
            let folder = file.rsplit_once('/').map_or("", |(folder, _)| folder);
            named(code, "super::").any(|used| left.contains_key(&format!("{folder}/{used}")))
        };
        let Some(free) = left.iter().find(|(file, code)| !imports_any(file, code)).map(|(file, _)| file.clone()) else {
            break;
        };
        left.remove(&free);
    }
    assert_eq!(left.into_keys().collect::<Vec<_>>(), [""; 0], "these hold a circle, or import one");
}
