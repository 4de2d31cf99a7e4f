//! The device and what any GPU program needs of it. Nothing here knows of trees.

pub(crate) mod adapter;
pub(crate) mod bindings;
pub(crate) mod choice;
pub(crate) mod commands;
pub(crate) mod faults;
pub(crate) mod pipelines;
mod receipts;
pub(crate) mod timer;

use crate::error::Fault;
use crate::{Error, Result};
use faults::{Faults, explain, guarded, lost};
use receipts::Receipts;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The longest wait for one submission. They are kept to a fraction of a second, so this is a hung driver.
const PATIENCE: Duration = Duration::from_secs(300);

/// The format of a texture of whole numbers that compute shaders write.
pub(crate) const NUMBERS: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// The format of a texture of single words.
pub(crate) const WORDS: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;

/// Halves the atomic adds of a coloured tree. The picture is the same without.
pub(crate) const WIDE_ATOMICS: wgpu::Features =
    wgpu::Features::SHADER_INT64.union(wgpu::Features::SHADER_INT64_ATOMIC_ALL_OPS);

/// Commands that the queue has been given.
#[derive(Clone)]
pub(crate) struct Submission {
    index: wgpu::SubmissionIndex,
    number: u64,
}

/// A device, and what has gone wrong on it.
#[derive(Clone)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub info: wgpu::AdapterInfo,
    /// One sampler that filters, and one that does not.
    pub smooth: wgpu::Sampler,
    pub nearest: wgpu::Sampler,
    /// The driver's compiled pipelines, where they are kept between runs.
    pub pipeline_cache: Option<wgpu::PipelineCache>,
    faults: Arc<Faults>,
    receipts: Arc<Mutex<Receipts>>,
    /// The submissions so far, and the waits for them.
    traffic: Arc<[AtomicU64; 2]>,
    #[cfg(test)]
    pub tap: Option<Arc<Tap>>,
}

/// Lets a test see, or change, each shader that is built.
#[cfg(test)]
type Tap = dyn Fn(&str) -> String + Send + Sync;

impl Gpu {
    /// Opens the best adapter, or the one whose description holds `name`.
    pub fn open(name: Option<&str>) -> Result<Self> {
        choice::Choice::new(name, |_| ()).open()
    }

    /// Opens a device at wgpu's default limits, which is what the engine is tested at.
    pub fn on(adapter: &wgpu::Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("dendra"),
            required_features: adapter.features()
                & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::PIPELINE_CACHE | WIDE_ATOMICS),
            required_limits: wgpu::Limits::default().or_worse_values_from(&adapter.limits()),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(|error| {
            let name = adapter::describe(&adapter.get_info());
            let remedy = "update its driver, or pick another with Options::adapter";
            Error::of_fault(Fault::Loss, format!("{name} would not start: {error}; {remedy}")).caused_by(error)
        })?;
        let faults = Arc::<Faults>::default();
        let (errors, losses) = (faults.clone(), faults.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(errors.refusal.set(explain(&error)))));
        device.set_device_lost_callback(move |_, detail| drop(losses.loss.set(lost(&detail))));
        Ok(Self { faults, ..Self::borrowing(device, queue) })
    }

    /// Wraps a caller's device, and leaves its error handlers alone.
    pub fn borrowing(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let sampler = |label: &str, filter: wgpu::FilterMode| {
            let (label, mag_filter, min_filter) = (Some(label), filter, filter);
            device.create_sampler(&wgpu::SamplerDescriptor { label, mag_filter, min_filter, ..Default::default() })
        };
        let (smooth, nearest) =
            (sampler("smooth", wgpu::FilterMode::Linear), sampler("nearest", wgpu::FilterMode::Nearest));
        Self {
            info: device.adapter_info(),
            #[cfg(test)]
            tap: None,
            receipts: Arc::new(Mutex::new(Receipts::new(&device, &queue))),
            smooth,
            nearest,
            device,
            queue,
            pipeline_cache: None,
            faults: Arc::default(),
            traffic: Arc::default(),
        }
    }

    pub fn is_software(&self) -> bool {
        self.info.device_type == wgpu::DeviceType::Cpu
    }

    /// Fails if anything has gone wrong on the device, since nothing it computes can be trusted after that.
    pub fn check(&self) -> Result<()> {
        let Faults { refusal, loss } = &*self.faults;
        // A lost device refuses commands, and may say that it is lost only once its queue has drained.
        if refusal.get().is_some() && loss.get().is_none() {
            drop(self.drive(wgpu::PollType::Wait { submission_index: None, timeout: Some(PATIENCE) }));
        }
        loss.get().or(refusal.get()).cloned().map_or(Ok(()), Err)
    }

    /// Goes on counting from the traffic of the device that this one replaces.
    pub fn succeeding(self, earlier: &Self) -> Self {
        Self { traffic: earlier.traffic.clone(), ..self }
    }

    /// Loses the device as a driver's reset would.
    pub fn destroy(&self) {
        self.device.destroy();
        // The loss is reported once the queue has drained.
        drop(self.drive(wgpu::PollType::wait_indefinitely()));
    }

    pub fn buffer(&self, label: &str, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let (size, usage) = (bytes.max(16).next_multiple_of(16), usage | wgpu::BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn buffer_of<T: bytemuck::Pod>(&self, label: &str, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        let buffer = self.buffer(label, size_of_val(items) as u64, usage);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }

    /// A texture that can be written and read, and copied if it holds colours.
    pub fn target(&self, label: &str, [width, height]: [u32; 2], format: wgpu::TextureFormat) -> wgpu::Texture {
        use wgpu::TextureUsages as Usage;
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: match format {
                NUMBERS => Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING | Usage::COPY_DST,
                WORDS => Usage::STORAGE_BINDING | Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | Usage::COPY_DST,
                _ if format.has_depth_aspect() => Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING,
                _ => Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST,
            },
            view_formats: &[],
        })
    }

    /// A 3D texture to fill by a copy, and sample.
    pub fn volume(&self, label: &str, [width, height, depth]: [u32; 3], format: wgpu::TextureFormat) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: depth },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D3,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        })
    }

    pub fn encoder(&self, label: &str) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some(label) })
    }

    /// The submissions so far, and the times that the host has waited for one.
    pub fn traffic(&self) -> [u64; 2] {
        self.traffic.each_ref().map(|count| count.load(Relaxed))
    }

    fn receipts(&self) -> MutexGuard<'_, Receipts> {
        self.receipts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn submit(&self, mut encoder: wgpu::CommandEncoder) -> Result<Submission> {
        self.check()?;
        self.traffic[0].fetch_add(1, Relaxed);
        // The lock keeps the numbers in the queue's order.
        let mut receipts = self.receipts();
        let number = receipts.sign(&self.device, &mut encoder);
        let index = guarded(|| self.queue.submit([encoder.finish()]));
        drop(receipts);
        self.check()?;
        Ok(Submission { index: index?, number })
    }

    /// Submits and waits.
    #[cfg(test)]
    pub fn run(&self, encoder: wgpu::CommandEncoder) -> Result<()> {
        self.wait(Some(self.submit(encoder)?))
    }

    fn drive(&self, poll: wgpu::PollType) -> Result<()> {
        guarded(|| self.device.poll(poll))?.map(drop).map_err(|error| lost(&error.to_string()))
    }

    /// Polls, and fails unless all that has ended was done in full. The submissions up to `finished` will have ended.
    fn hear(&self, poll: wgpu::PollType, finished: u64) -> Result<()> {
        self.check()?;
        let outcome = self.drive(poll);
        self.check()?;
        let verified = outcome.and_then(|()| self.receipts().verify(finished, PATIENCE));
        verified.map_err(|error| self.faults.loss.get_or_init(|| error).clone())
    }

    /// Waits for a submission, or with none for them all.
    pub fn wait(&self, submission: Option<Submission>) -> Result<()> {
        self.traffic[1].fetch_add(submission.is_some().into(), Relaxed);
        let finished = submission.as_ref().map_or_else(|| self.receipts().issued, |last| last.number);
        let submission_index = submission.map(|last| last.index);
        self.hear(wgpu::PollType::Wait { submission_index, timeout: Some(PATIENCE) }, finished)
    }

    /// Takes in what has finished, without waiting.
    pub fn poll(&self) -> Result<()> {
        self.hear(wgpu::PollType::Poll, 0)
    }

    /// Waits for a texture of four bytes a pixel, and gives its rows from the top.
    pub fn download(&self, texture: &wgpu::Texture) -> Result<Vec<u8>> {
        let (row, mut encoder) = (4 * texture.width(), self.encoder("download"));
        let padded = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let bytes = u64::from(padded) * u64::from(texture.height());
        let buffer = self.buffer("download", bytes, wgpu::BufferUsages::MAP_READ);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(padded), ..Default::default() };
        let place = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), place, texture.size());
        self.submit(encoder)?;
        self.read(&buffer, bytes, |all| {
            all.chunks(padded as usize).map(|padded| &padded[..row as usize]).collect::<Vec<_>>().concat()
        })
    }

    /// Lends the first `bytes` of a mappable buffer to `read`.
    pub fn read<T>(&self, buffer: &wgpu::Buffer, bytes: u64, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let (sender, receiver) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |outcome| drop(sender.send(outcome)));
        self.wait(None)?;
        let mapped = receiver.recv_timeout(PATIENCE).map_err(|error| lost(&error.to_string()))?;
        self.check()?;
        mapped.map_err(|error| lost(&error.to_string()))?;
        let value = read(&buffer.get_mapped_range(..bytes).map_err(|error| lost(&error.to_string()))?);
        buffer.unmap();
        Ok(value)
    }
}

/// The first level and layer of a texture.
pub(crate) fn view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        label: Some("first level"),
        dimension: (texture.dimension() == wgpu::TextureDimension::D2).then_some(wgpu::TextureViewDimension::D2),
        mip_level_count: Some(1),
        array_layer_count: Some(1),
        ..Default::default()
    })
}
