//! Builds `driver.c`, a Vulkan driver that fails on request.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

static MANIFEST: LazyLock<String> = LazyLock::new(|| {
    let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(concat!("faulty-", env!("CARGO_CRATE_NAME")));
    let (library, manifest) = (stem.with_extension("so"), stem.with_extension("json"));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faulty/driver.c");
    // It counts faults across instances, so it must stay loaded.
    let flags = ["-shared", "-fPIC", "-pthread", "-Wl,-z,nodelete", "-ldl", "-o"];
    assert!(Command::new("cc").arg(source).args(flags).arg(&library).status().unwrap().success());
    let icd = serde_json::json!({ "library_path": library, "api_version": "1.3.0" });
    std::fs::write(&manifest, serde_json::json!({ "file_format_version": "1.0.0", "ICD": icd }).to_string()).unwrap();
    manifest.to_str().unwrap().to_owned()
});

/// The environment in which a program's only Vulkan driver has this fault.
pub fn driver(fault: &str) -> [(&'static str, String); 3] {
    [("VK_ICD_FILENAMES", MANIFEST.clone()), ("VK_DRIVER_FILES", MANIFEST.clone()), ("FAULT", fault.to_owned())]
}
