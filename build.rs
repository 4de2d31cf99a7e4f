//! Lists the rules, the presets and their thumbnails, so that adding one takes no more than its files. Finds the commit.

use std::io;
use std::path::{Path, PathBuf};

/// The name and path of each file with this extension. Those in `first` lead, and the rest follow by name.
fn files(folder: &str, extension: &str, first: &[&str]) -> io::Result<Vec<(String, PathBuf)>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files = Vec::new();
    for entry in std::env::current_dir()?.join(folder).read_dir()? {
        let path = entry?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if path.extension().is_some_and(|found| found == extension) && name != "mod" && !name.starts_with('.') {
            files.push((name, path));
        }
    }
    files.sort_by_key(|(name, _)| (first.iter().position(|other| other == name).unwrap_or(usize::MAX), name.clone()));
    Ok(files)
}

/// `DENDRA_COMMIT` gives it where there is no checkout. Sources that only lie inside another project's have none.
fn commit() -> Option<String> {
    println!("cargo::rerun-if-env-changed=DENDRA_COMMIT");
    let git = |words: &[&str]| {
        let output =
            std::process::Command::new("git").args(words).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
    };
    let checked_out = || {
        let log = Path::new(".git").exists().then(|| git(&["rev-parse", "--git-path", "logs/HEAD"]))??;
        if Path::new(&log).exists() {
            println!("cargo::rerun-if-changed={log}");
        }
        git(&["rev-parse", "--short", "HEAD"])
    };
    std::env::var("DENDRA_COMMIT").ok().or_else(checked_out).filter(|commit| !commit.is_empty())
}

fn main() -> io::Result<()> {
    let (version, commit) = (env!("CARGO_PKG_VERSION"), commit());
    commit.iter().for_each(|commit| println!("cargo::rustc-env=DENDRA_BUILT_FROM={commit}"));
    println!(
        "cargo::rustc-env=DENDRA_VERSION={}",
        commit.map_or(version.into(), |commit| format!("{version} ({commit})"))
    );

    let out = std::env::var_os("OUT_DIR").expect("Cargo runs this");
    let rules = files("src/rules", "rs", &["branching"])?;
    let modules: String = rules.iter().map(|(name, path)| format!("#[path = {path:?}]\nmod {name};\n")).collect();
    let definitions: String = rules.iter().map(|(name, _)| format!("{name}::DEFINITION, ")).collect();
    let list = format!("/// The default is first.\npub(crate) const RULES: &[Definition] = &[{definitions}];\n");
    std::fs::write(Path::new(&out).join("rules.rs"), modules + &list)?;

    let order = std::fs::read_to_string("presets/order.txt")?;
    let presets = files("presets", "toml", &order.lines().collect::<Vec<_>>())?;
    let thumbnails = files("presets/thumbnails", "png", &[])?;
    let entries: String =
        thumbnails.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),\n")).collect();
    std::fs::write(Path::new(&out).join("thumbnails.rs"), format!("&[{entries}]"))?;
    let entries: String = presets.iter().map(|(name, path)| format!("({name:?}, include_str!({path:?})),\n")).collect();
    std::fs::write(Path::new(&out).join("presets.rs"), format!("&[{entries}]"))
}
