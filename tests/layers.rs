//! The source keeps to its layout: a module imports only from those above it, and no two files import each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const CRATE: [&str; 18] = [
    "error",
    "chore",
    "schema",
    "sky",
    "wgsl",
    "rule",
    "lsystem",
    "stems",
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

/// Each file and each folder below the top ones, with the siblings that it or anything in it imports.
fn siblings_used() -> BTreeMap<String, Vec<String>> {
    let mut used: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (file, code) in files(&source()) {
        let parts: Vec<&str> = file.strip_suffix("/mod").unwrap_or(&file).split('/').collect();
        for depth in 1..parts.len() {
            let (folder, own) = (parts[..depth].join("/"), parts[depth]);
            let prefix = format!("crate::{}::", parts[..depth].join("::"));
            let names = named(&code, &prefix).chain(named(&code, "super::").filter(|_| depth + 1 == parts.len()));
            let others = names.filter(|name| *name != own).map(|name| format!("{folder}/{name}"));
            used.entry(format!("{folder}/{own}")).or_default().extend(others);
        }
    }
    used
}

#[test]
fn no_files_or_folders_import_in_a_circle() {
    let mut left = siblings_used();
    assert!(left.len() > 100);
    loop {
        let imports_any = |used: &[String]| used.iter().any(|other| left.contains_key(other));
        let Some(free) = left.iter().find(|(_, used)| !imports_any(used)).map(|(file, _)| file.clone()) else {
            break;
        };
        left.remove(&free);
    }
    assert_eq!(left.into_keys().collect::<Vec<_>>(), [""; 0], "these hold a circle, or import one");
}
