//! The programs that run on this Wayland display.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub(super) struct Process {
    pub id: OsString,
    pub folder: OsString,
    pub arguments: Vec<OsString>,
}

/// The socket that a process's variables lead to.
fn socket(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    Some(Path::new(&variable("XDG_RUNTIME_DIR").unwrap_or_default()).join(variable("WAYLAND_DISPLAY")?))
}

pub(super) fn named(program: &str) -> Vec<Process> {
    let found = |process: std::fs::DirEntry| {
        let words = |file: &str| -> Option<Vec<OsString>> {
            let bytes = std::fs::read(process.path().join(file)).ok()?;
            Some(
                bytes.strip_suffix(&[0])?.split(|byte| *byte == 0).map(|word| OsStr::from_bytes(word).into()).collect(),
            )
        };
        let mut arguments = words("cmdline").filter(|words| Path::new(&words[0]).ends_with(program))?;
        let variables = words("environ")?;
        let variable = |name: &str| {
            let value = variables.iter().find_map(|pair| pair.as_bytes().strip_prefix(format!("{name}=").as_bytes()));
            value.map(|value| OsStr::from_bytes(value).into())
        };
        let folder = process.path().join("cwd").read_link().ok()?.into();
        (socket(variable)? == socket(|name| std::env::var_os(name))?).then(|| Process {
            id: process.file_name(),
            folder,
            arguments: arguments.split_off(1),
        })
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(found).collect()
}
