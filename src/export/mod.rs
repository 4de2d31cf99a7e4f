//! Files: stills, films, contact sheets, vectors, meshes and tables. Each is written whole or not at all.

mod apng;
mod curve;
mod ffmpeg;
pub(crate) mod file;
pub(crate) mod film;
mod gif;
mod grade;
pub(crate) mod intact;
mod jpeg;
mod jpeg_grain;
pub(crate) mod mesh;
pub(crate) mod motion;
mod patch;
pub(crate) mod picture;
mod png;
mod save;
pub(crate) mod sheet;
pub(crate) mod spec;
pub(crate) mod staging;
pub(crate) mod still;
pub(crate) mod table;
pub(crate) mod vector;
