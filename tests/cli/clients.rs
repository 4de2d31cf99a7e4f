//! Runs the readers that `scripts/test` installs.

use crate::folder::{Folder, succeeded};
use serde_json::Value;

const CLIENTS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/clients");

/// The JSON that a script prints.
pub fn python(folder: &Folder, script: &str) -> Value {
    let mut command = folder.program(&format!("{CLIENTS}/bin/python"), "-c");
    serde_json::from_slice(&succeeded(command.arg(format!("import json\n{script}"))).stdout).unwrap()
}

/// The report of Khronos's validator.
pub fn validate_gltf(folder: &Folder, name: &str) -> Value {
    let script = "require('gltf-validator').validateBytes(new Uint8Array(require('fs').readFileSync(process.argv[1])))
        .then(report => console.log(JSON.stringify(report)))";
    let mut command = folder.program("node", "-e");
    let output = succeeded(command.args([script, name]).env("NODE_PATH", format!("{CLIENTS}/node_modules")));
    serde_json::from_slice(&output.stdout).unwrap()
}
