//! The generation loop, with its buffers and pipelines.

pub(crate) mod buffers;
mod programs;
mod walk;

pub(crate) use walk::GpuTree;
