//! The scenes that are built into the program.

/// Each preset's name and TOML. `build.rs` finds them in `presets/`.
pub(super) const PRESETS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/presets.rs"));

/// What a preset shows: its first line, which is a comment.
pub(super) fn summary(toml: &str) -> &str {
    toml.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
}
