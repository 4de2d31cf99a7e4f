//! Listings, statistics, help, completions and the manual.

#[cfg(unix)]
use crate::folder::succeeded;
use crate::folder::{Folder, assert_failed};
use serde_json::Value;

const COMMANDS: [&str; 7] = ["view", "render", "animate", "sheet", "grow", "bench", "show"];

#[test]
fn stats_are_one_json_object_that_counts_what_was_grown() {
    let folder = Folder::new();
    let adapters = folder.run("adapters").out;
    for (job, segments, on_gpu) in [
        ("render tapered --size 64x48 -o out.png", 127, true),
        ("render tapered --size 64x48 --tile 16 -o out.png", 127, true),
        ("render tapered --size 64x48 --seeds 1..3 -o {seed}.png", 3 * 127, true),
        ("sheet tapered --size 200x100 --seeds 1..2 -o out.png", 2 * 127, true),
        ("animate garden.toml --motion turntable --frames 2 -o out.gif", 2 * 31, true),
        ("render tapered -o out.svg", 127, false),
        ("grow tripod -o out.csv", 364, false),
    ] {
        assert_eq!(folder.run(job).out, "");
        let stats: Value = serde_json::from_str(&folder.run(&format!("{job} --stats")).out).unwrap();
        assert_eq!(stats["segments_grown"], segments, "{job}");
        assert_eq!(stats["adapter"].as_str().map(|name| adapters.starts_with(name)), on_gpu.then_some(true), "{job}");
        let stages: f64 = stats["stages"].as_object().unwrap().values().map(|time| time.as_f64().unwrap()).sum();
        assert!((stages > 0.0) == on_gpu && stages < stats["seconds"].as_f64().unwrap(), "{job}: {stats}");
    }
}

#[test]
fn an_unknown_adapter_is_refused_with_those_there_are() {
    let folder = Folder::new();
    let adapters = folder.run("adapters").out;
    let output = folder.command("render stick --adapter abacus -o out.png").output().unwrap();
    assert_failed(&output, 2, &["--adapter", "`abacus`", adapters.split(" [").next().unwrap()]);
}

#[test]
fn the_report_of_adapters_has_each_ones_limits_and_self_check() {
    let folder = Folder::new();
    let report: Value = serde_json::from_str(&folder.run("adapters --json").out).unwrap();
    let (adapters, listing) = (report["adapters"].as_array().unwrap(), folder.run("adapters").out);
    assert_eq!((adapters.len(), &report["system"]), (listing.lines().count(), &std::env::consts::OS.into()));
    for (adapter, line) in adapters.iter().zip(listing.lines()) {
        let text = |field: &str| adapter[field].as_str().unwrap();
        assert_eq!(line, format!("{} [{}, {}]  {}", text("name"), text("backend"), text("kind"), text("driver")));
        assert!(adapter["limits"]["max_storage_buffers_per_shader_stage"].as_u64() >= Some(8));
    }
    assert_eq!(adapters[0]["self_check"]["passed"], true, "{report}");
    let output = folder.without_gpu("adapters --json").output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), report["adapters"].as_array().unwrap().len()), (Some(1), 0));
}

#[test]
fn every_listed_preset_prints_a_scene_that_reads_back() {
    let folder = Folder::new();
    let listing = folder.run("presets").out;
    assert!(listing.starts_with("moonlit ") && listing.contains("\nflametree "), "{listing}");
    assert_eq!(folder.run("show").out, folder.run("show moonlit").out);
    for (name, _summary) in listing.lines().map(|line| line.split_once(' ').unwrap()) {
        let scene = folder.run(&format!("show {name}")).out;
        folder.write("saved.toml", &scene);
        assert_eq!(folder.run("show saved.toml").out, scene, "{name}");
    }
}

#[test]
fn help_has_examples_for_every_command() {
    let folder = Folder::new();
    let commit = option_env!("DENDRA_BUILT_FROM").map(|commit| format!(" ({commit})")).unwrap_or_default();
    assert_eq!(folder.run("--version").out, format!("dendra {}{commit}\n", env!("CARGO_PKG_VERSION")));
    for command in COMMANDS.into_iter().chain([""]) {
        let help = folder.run(&format!("{command} --help")).out;
        assert!(help.split_once("\nExample").unwrap().1.contains(&format!("  dendra {command}")), "{help}");
    }
}

#[cfg(unix)]
#[test]
fn completions_complete() {
    let folder = Folder::new();
    folder.write("dendra.bash", folder.run("completions bash").out);
    let script = "source dendra.bash; COMP_WORDS=(dendra render --pa); COMP_CWORD=2; _dendra dendra --pa render";
    let offered = succeeded(folder.program("bash", "-c").arg(format!("{script}; echo ${{COMPREPLY[*]}}"))).stdout;
    assert_eq!(String::from_utf8(offered).unwrap(), "--page --palette\n");
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&format!("completions {shell}")).out;
        assert!(COMMANDS.iter().chain(&["palette"]).all(|word| script.contains(word)), "{shell}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_manual_is_typeset_without_a_warning() {
    let folder = Folder::new();
    folder.write("dendra.1", folder.run("man").out);
    let output = succeeded(folder.program("man", "--warnings -l dendra.1").env("MANWIDTH", "100").env("LC_ALL", "C"));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let page = String::from_utf8(output.stdout).unwrap();
    let sections = COMMANDS.map(|command| format!("\nDENDRA {}\n", command.to_uppercase()));
    for phrase in sections.iter().map(String::as_str).chain(["SYNOPSIS", "--page <PAGE>", "Exit status"]) {
        assert!(page.contains(phrase), "no `{phrase}` in {page}");
    }
}

/// Cargo looks through the whole repository for a package with a program. Once it has chosen, it finds that program's
/// name taken and stops, so nothing is fetched or built.
#[cfg(unix)]
#[test]
fn cargo_installs_from_the_repository_with_no_package_named() {
    let folder = Folder::new();
    succeeded(&mut folder.program("git", "init --quiet --bare copy.git"));
    for line in ["add -- *Cargo.toml *.rs", "commit --quiet --no-gpg-sign --no-verify --message copy"] {
        let mut git = folder.program("git", &format!("-c user.name=test -c user.email=test@example.com {line}"));
        git.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("GIT_INDEX_FILE");
        succeeded(git.env("GIT_DIR", folder.path("copy.git")).env("GIT_WORK_TREE", "."));
    }
    std::fs::create_dir(folder.path("bin")).unwrap();
    folder.write("bin/dendra", "");
    let mut cargo = folder.program(env!("CARGO"), "install --color never --root . --git");
    cargo.arg(format!("file://{}", folder.path("copy.git").display()));
    cargo.env("CARGO_HOME", folder.path("cargo")).env_remove("CARGO_NET_OFFLINE");
    assert_failed(&cargo.output().unwrap(), 101, &["binary `dendra` already exists"]);
}
