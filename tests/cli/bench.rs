//! Tuning, and comparing reports.

use crate::folder::{Folder, assert_failed, succeeded};
use serde_json::{Value, json};

fn report(stills: &[(&str, [f64; 3])]) -> String {
    let still = |(name, [least, usual, most]): &(&str, [f64; 3])| json!({ "name": name, "seconds": usual, "seconds_min": least, "seconds_max": most, "segments_grown": 7 });
    let workloads: Vec<Value> = stills.iter().map(still).collect();
    json!({ "adapter": "card", "driver": "1.0", "workloads": workloads, "flights": [] }).to_string()
}

#[test]
fn a_comparison_gives_ratios_and_fails_only_beyond_the_spread() {
    let folder = Folder::new();
    folder.write("a.json", report(&[("steady", [1.0; 3]), ("noisy", [0.5, 1.0, 2.0]), ("gone", [1.0; 3])]));
    // As PowerShell redirects it.
    let second = format!("\u{feff}{}", report(&[("steady", [1.2, 1.25, 1.3]), ("noisy", [2.0, 3.2, 4.0])]));
    folder.write("b.json", second.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let table = folder.run("bench --compare a.json b.json --fail-over 25").out;
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("steady 1.25 1.20 to 1.30 noisy 3.20 1.00 to 8.00 geometric mean 2.00"), "{table}");
    assert!(words.ends_with("only one report: gone"), "{table}");
    let failed = folder.command("bench --compare a.json b.json --fail-over 10").output().unwrap();
    assert!(failed.status.code() == Some(1) && String::from_utf8_lossy(&failed.stderr).ends_with("10%: steady\n"));

    folder.write("other.json", report(&[("other", [1.0; 3])]));
    folder.write("zero.json", report(&[("steady", [0.0; 3])]));
    for (file, words) in [
        ("garden.toml", "bench --json"),
        ("none.json", "bench --json"),
        ("zero.json", "above 0"),
        ("other.json", "share no"),
    ] {
        assert_failed(&folder.command(&format!("bench --compare a.json {file}")).output().unwrap(), 2, &[file, words]);
    }
}

#[cfg(unix)]
#[test]
fn a_tuning_is_stored_for_the_adapter_and_later_runs_follow_it() {
    let (folder, home) = (Folder::new(), tempfile::tempdir().unwrap());
    let (file, render) = (home.path().join("dendra/tuning.json"), "render tapered --size 64x64 -o tree.png --stats");
    let command = |line: &str| {
        let mut command = folder.command(line);
        command.env("XDG_CONFIG_HOME", home.path());
        command
    };
    succeeded(&mut command("bench --tune canopy-exact-16 --runs 1"));
    let mut stored: Value = serde_json::from_slice(&std::fs::read(&file).unwrap()).unwrap();
    let adapter = stored.as_object().unwrap().keys().next().unwrap().clone();
    assert!(folder.run("adapters").out.starts_with(adapter.split(';').next().unwrap()), "{adapter}");
    let mut set = |name: &str, value: u32| {
        stored[&adapter][name] = value.into();
        std::fs::write(&file, stored.to_string()).unwrap();
    };
    set("workgroup", 64);
    succeeded(command(render).env("DENDRA_DUMP_WGSL", home.path()));
    let shaders =
        home.path().read_dir().unwrap().filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    assert!(shaders.collect::<String>().contains("WORKGROUP: u32 = 64u"));
    set("workgroup", 7);
    assert_failed(
        &command(render).output().unwrap(),
        2,
        &["tuning.json", "`workgroup` cannot be 7", "delete the file"],
    );
}
