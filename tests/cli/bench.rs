//! The benchmark's reports, its gate and its tuning.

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
    let table = folder.run("bench --compare a.json b.json --fail-over 25 --allow missing").out;
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("steady 1.25 1.20 to 1.30 noisy 3.20 1.00 to 8.00 geometric mean 2.00"), "{table}");
    assert!(words.ends_with("B lacks gone"), "{table}");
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

#[test]
fn a_report_is_kept_in_each_format_and_gates_only_its_like() {
    let folder = Folder::new();
    let own = "=a, \"b\" <i>|.toml";
    folder.write(own, "picture.size = '64x64'\ncamera.zoom = 9");
    let files = "-o a.json -o a.md -o a.csv -o a.html";
    let said =
        folder.run(&format!("bench canopy-exact-16 '{}' --runs 2 --sustain 1s {files}", folder.path(own).display()));
    let (text, report) = (folder.text("a.json"), serde_json::from_slice::<Value>(&folder.read("a.json")).unwrap());
    assert!(said.out.contains("Sustained") && report["unfinished"].is_null() && report["self_check"] == true);
    assert!(report["system"]["memory_mib"].as_u64().unwrap() > 500 && report["tuning"]["workgroup"].is_u64());
    assert!(report["workloads"][0]["samples"].as_array().unwrap().len() == 2 && report["workloads"][1]["name"] == own);
    assert!(!text.contains(folder.path("").to_str().unwrap()) && report["sustain"]["samples"][0][1].is_f64());
    let picture = folder.render(&format!("'{own}'")).pixels;
    assert_eq!(report["workloads"][1]["picture_hash"], format!("{:08x}", crc32fast::hash(picture.as_flattened())));
    assert!(
        folder.text("a.md").contains(r#"| =a, "b" \<i\>\|.toml |"#)
            && folder.text("a.csv").contains(r#""'=a, ""b"" <i>|.toml",still"#)
    );
    let page = folder.text("a.html");
    assert!(page.matches("<svg").count() == 2 && page.contains("&lt;i&gt;|") && !page.contains("http"));

    let gate = "bench --compare a.json b.json --fail-over 10 --json";
    type Change = fn(&mut Value);
    let changes: [(Change, &str, &str); 5] = [
        (|b| _ = b["workloads"].as_array_mut().unwrap().pop(), "B lacks", "missing"),
        (|b| b["settings"]["tile"] = 64.into(), "--tile is not given in A and 64", "settings"),
        (|b| b["settings"]["memory_mib"] = 64.into(), "--memory is 256", "settings"),
        (|b| b["workloads"][0]["segments_grown"] = 131_070.into(), "grew 131071 segments", "segments"),
        (|b| b["workloads"][0]["seconds_min"] = 99.into(), "slower by more", ""),
    ];
    for (change, words, allowed) in changes {
        let mut second = report.clone();
        change(&mut second);
        folder.write("b.json", second.to_string());
        let output = folder.command(gate).output().unwrap();
        let verdict = serde_json::from_slice::<Value>(&output.stdout).unwrap();
        assert!(
            output.status.code() == Some(1) && verdict["failures"][0].as_str().unwrap().contains(words),
            "{verdict}"
        );
        assert!(
            allowed.is_empty() || folder.run(&format!("{gate} --allow {allowed}")).out.contains("\"passed\": true")
        );
    }
    for (flags, words) in [
        ("-o a.txt", ".html"),
        ("--budget soon", "--budget"),
        ("flight --sustain 1m", "only flights"),
        ("smok3", "`smoke`"),
    ] {
        folder.refuses(&format!("bench {flags}"), &[words]);
    }
}

#[test]
fn a_run_that_is_cut_short_leaves_what_it_had_done() {
    let folder = Folder::new();
    let stored = |name: &str| serde_json::from_slice::<Value>(&std::fs::read(folder.path(name)).ok()?).ok();
    let mut run = folder
        .command("bench canopy-exact-16 canopy-exact-29 -o cut.json")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    crate::session::until("the second workload", || {
        stored("cut.json").is_some_and(|report| report["unfinished"] == "canopy-exact-29")
    });
    run.kill().and_then(|()| run.wait()).unwrap();
    assert_eq!(stored("cut.json").unwrap()["workloads"][0]["segments_grown"], 131_071);

    assert!(folder.run("bench canopy-exact-29 --budget 1 --all-adapters -o all.json").err.contains("raise --budget"));
    let names = folder.run("adapters").out;
    for (line, number) in names.lines().zip(1..) {
        let report = stored(&format!("all-{number}.json")).unwrap();
        assert!(line.starts_with(report["adapter"].as_str().unwrap()), "{line}");
        assert_eq!(report["skipped"].as_array().unwrap().last().unwrap(), "canopy-exact-29");
    }
}

#[test]
fn a_survey_goes_on_past_a_failure_and_records_it() {
    let folder = Folder::new();
    let output =
        folder.command("bench --report --budget 5").envs(crate::faulty::driver("compile 1 1")).output().unwrap();
    let report = serde_json::from_slice::<Value>(&folder.read("dendra-report.json")).unwrap();
    assert!(
        report["skipped"].as_array().unwrap().contains(&"preset oak".into())
            && folder.path("dendra-report.html").exists()
    );
    assert!(
        output.status.code() == Some(1) && report["failures"][0]["step"] == "self-check" && report["score"].is_null()
    );
    assert!(report["ceilings"]["writes_per_second"].as_f64().unwrap() > 0.0 && report["self_check"] == false);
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
