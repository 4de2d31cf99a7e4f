//! Jobs on a driver that fails as real ones do.

use crate::faulty;
use crate::folder::{Folder, assert_failed, succeeded};
use std::process::Command;

const STILL: &str = "render tapered --size 200x150 --tile 64";

fn failing(folder: &Folder, fault: &str, line: &str) -> Command {
    let mut command = folder.command(line);
    command.envs(faulty::driver(fault)).env_remove("WGPU_BACKEND");
    command
}

/// Returns what the job said, having checked that it wrote what it does on a sound driver.
fn survives(fault: &str, job: &str, name: &str) -> String {
    let (folder, job) = (Folder::new(), format!("{job} --adapter vulkan -o {name}"));
    succeeded(&mut failing(&folder, "none", &job));
    let sound = folder.read(name);
    let said = String::from_utf8(succeeded(&mut failing(&folder, fault, &job)).stderr).unwrap();
    assert!(folder.read(name) == sound && !said.contains("panicked"), "{fault}: {said}");
    said
}

#[test]
fn a_still_goes_on_after_any_kind_of_loss() {
    for (fault, cause) in [
        ("wait 1 1", "was lost"),
        ("wait 20 1", "was lost"),
        ("submit 9 1", "was lost"),
        ("skip 1 1", "did not finish"),
        ("skip 14 1", "did not finish"),
    ] {
        let said = survives(fault, STILL, "out.png");
        assert!(said.matches("restarting the device").count() == 1 && said.contains(cause), "{fault}: {said}");
    }
    // A small job fits in the memory that a device takes when it opens.
    let said = survives("memory 2 1", "render tapered --size 3000x2000", "out.png");
    assert!(said.contains("restarting the device: the GPU ran out of memory"), "{said}");
}

/// No one device lasts for the whole job, so it ends only if each goes on from where the last stopped.
#[test]
fn a_job_outlives_any_number_of_devices_that_each_do_some_of_it() {
    for (job, name) in [(STILL, "out.png"), ("animate tapered --size 64x48 --motion grow --frames 12", "out.apng")] {
        let said = survives("submit 16 1000", job, name);
        assert!(said.matches("restarting the device").count() > 2, "{said}");
    }
}

#[test]
fn a_device_that_keeps_failing_is_given_smaller_tiles() {
    let (folder, job) = (Folder::new(), "tapered --size 700x1300 --tile 600");
    let sound = folder.render(job);
    let said = succeeded(&mut failing(&folder, "wait 2 2", &format!("render {job} -o out.png"))).stderr;
    assert_eq!(String::from_utf8(said).unwrap().matches("restarting").count(), 2);
    assert!(folder.png("out.png").worst_gap(&sound) <= 2);
}

#[test]
fn an_adapter_that_cannot_work_gives_way_to_the_next_unless_it_was_named() {
    let folder = Folder::new();
    let sound = folder.render("tapered --size 64x48");
    for fault in ["compile 1 1000", "compile 4 1000", "wait 1 1000"] {
        let job = "render tapered --size 64x48 -o out.png";
        let output = failing(&folder, fault, &format!("{job} --adapter vulkan")).output().unwrap();
        assert_failed(&output, 1, &["--adapter"]);
        assert_eq!(folder.names(), ["last.png"]);

        let said = String::from_utf8(succeeded(&mut failing(&folder, fault, job)).stderr).unwrap();
        assert!(said.contains("[vulkan, software] failed") && said.contains("[gl, software] takes over"), "{said}");
        assert!(folder.png("out.png").worst_gap(&sound) <= 3);
        std::fs::remove_file(folder.path("out.png")).unwrap();
    }
}

#[test]
fn the_self_check_finds_a_driver_that_drops_work() {
    let output = succeeded(failing(&Folder::new(), "skip 3 1", "adapters --json").env("WGPU_BACKEND", "vulkan"));
    let check = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["adapters"][0]["self_check"];
    assert!(check["passed"] == false && check["error"].as_str().unwrap().contains("did not finish"), "{check}");
}
