//! The `dendra` program as its users meet it. Its files are read back by other people's decoders.
//!
//! These need an adapter (Mesa's software one will do), and the programs that `scripts/test` installs. Each new kind of
//! scene costs seconds of shader compilation, so they share a few.

#[cfg(target_os = "linux")]
mod bench;
#[cfg(target_os = "linux")]
mod clients;
mod curves;
#[cfg(target_os = "linux")]
mod desktops;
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
#[cfg(target_os = "linux")]
mod living;
mod lsystems;
#[cfg(target_os = "linux")]
mod meshes;
mod mistakes;
mod picture;
#[cfg(target_os = "linux")]
mod plots;
#[cfg(target_os = "linux")]
mod print;
mod program;
mod recipes;
mod saved_files;
#[cfg(target_os = "linux")]
mod session;
mod sky;
mod species;
mod stills;
mod svg;
mod tables;
mod wallpapers;
#[cfg(windows)]
mod windows;
