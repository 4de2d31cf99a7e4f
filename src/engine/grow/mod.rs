//! The generation loop, with its buffers and pipelines.

pub(crate) mod buffers;
mod director;
mod drain;
mod programs;
mod tile;
mod tree;
mod walk;

pub(crate) use tree::GpuTree;
