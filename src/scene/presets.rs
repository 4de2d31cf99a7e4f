//! The scenes that are built into the program.

macro_rules! presets {
    ($($name:literal),* $(,)?) => {
        /// Each preset's name and TOML.
        pub(super) const PRESETS: &[(&str, &str)] = &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),*];
    };
}

presets!(
    "moonlit",
    "savanna",
    "blossom",
    "winter",
    "christmas",
    "ember",
    "ink",
    "autumn",
    "willow",
    "fern",
    "broadleaf",
    "stick",
    "tapered",
    "tripod",
    "canopy",
    "endless",
    "acacia",
    "pine",
    "bezier",
    "flametree",
);

/// What a preset shows: its first line, which is a comment.
pub(super) fn summary(toml: &str) -> &str {
    toml.lines().next().unwrap_or_default().trim_start_matches(['#', ' '])
}
