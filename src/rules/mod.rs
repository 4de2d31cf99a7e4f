//! The growth rules, one file each, with twins in `shaders/rules/`. `build.rs` finds the files and lists them here.

use crate::rule::Definition;

include!(concat!(env!("OUT_DIR"), "/rules.rs"));
