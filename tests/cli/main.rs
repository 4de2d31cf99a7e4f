//! The `dendra` program as its users meet it. Its files are read back by other people's decoders.
//!
//! These need an adapter (Mesa's software one will do), `ffmpeg`, `ffprobe`, `bash` and `man`. Each new kind of scene
//! costs seconds of shader compilation, so they share a few.

#[cfg(target_os = "linux")]
mod bench;
mod dives;
#[cfg(target_os = "linux")]
mod drivers;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(target_os = "linux")]
#[path = "../faulty/mod.rs"]
mod faulty;
mod films;
mod folder;
mod formats;
mod mistakes;
mod picture;
mod program;
mod saved_files;
mod stills;
mod svg;
mod tables;
#[cfg(windows)]
mod windows;
