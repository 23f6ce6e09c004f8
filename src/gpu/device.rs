//! Opening a device, noticing when it fails, and reading buffers back.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use bytemuck::Pod;
use wgpu::BufferUsages as Usages;

/// How often in a row a driver may discard the same work before the device counts as lost.
const MOST_ATTEMPTS: u32 = 8;

/// Why work on a device failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// No adapter that runs compute shaders was found.
    #[error("no GPU adapter with compute shaders was found: {0}")]
    NoAdapter(String),
    /// The adapter gave no device.
    #[error("the GPU adapter could not be opened: {0}")]
    NoDevice(String),
    /// The adapter, or the device that was opened on it, has no ray queries.
    #[error("{0} has no ray queries")]
    NoRayQueries(String),
    /// The driver reset or removed the device.
    #[error("the GPU device was lost: {0}")]
    Lost(String),
    /// The device could not allocate a resource.
    #[error("the GPU ran out of memory")]
    OutOfMemory,
    /// A resource is larger than the device allows.
    #[error("{what} needs {needed} bytes, and this device allows {limit}")]
    TooLarge {
        /// The resource.
        what: &'static str,
        /// Its size in bytes.
        needed: u64,
        /// The most that the device allows, in bytes.
        limit: u64,
    },
    /// wgpu or the driver refused a command.
    #[error("the GPU refused a command: {0}")]
    Refused(String),
}

/// A device and its queue, with every failure kept as a [`GpuError`] instead of a panic.
///
/// Clones share the device.
#[derive(Clone, Debug)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    failure: Failure,
}

/// A device's first failure. Later ones are usually its consequences.
#[derive(Clone, Debug, Default)]
struct Failure(Arc<Mutex<Option<GpuError>>>);

impl Failure {
    fn lock(&self) -> MutexGuard<'_, Option<GpuError>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Gpu {
    /// Opens the fastest adapter, with the highest limits that it supports, and timestamps if it has them.
    ///
    /// wgpu's environment variables apply: `WGPU_BACKEND`, `WGPU_ADAPTER_NAME` and `WGPU_POWER_PREF`.
    pub fn new() -> Result<Self, GpuError> {
        Self::open(&pollster::block_on(find_adapter())?, Default::default())
    }

    /// The same with ray queries, for [`Renderer::ray_queried`](crate::render::Renderer::ray_queried).
    /// wgpu calls them experimental.
    #[cfg(feature = "ray-query")]
    pub fn with_ray_queries() -> Result<Self, GpuError> {
        let adapter = pollster::block_on(find_adapter())?;
        let required_features = wgpu::Features::EXPERIMENTAL_RAY_QUERY;
        if !adapter.features().contains(required_features) {
            return Err(GpuError::NoRayQueries(adapter.get_info().name));
        }
        // SAFETY: this only acknowledges that wgpu may have bugs here, as the Cargo feature does.
        #[allow(unsafe_code)]
        let experimental_features = unsafe { wgpu::ExperimentalFeatures::enabled() };
        let wishes = wgpu::DeviceDescriptor {
            required_features,
            experimental_features,
            ..Default::default()
        };
        Self::open(&adapter, wishes)
    }

    fn open(adapter: &wgpu::Adapter, wishes: wgpu::DeviceDescriptor) -> Result<Self, GpuError> {
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("triqmc"),
            required_limits: adapter.limits(),
            required_features: wishes.required_features
                | (adapter.features() & wgpu::Features::TIMESTAMP_QUERY),
            ..wishes
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| GpuError::NoDevice(error.to_string()))?;
        Ok(Self::from_device(device, queue))
    }

    /// Wraps the caller's device, and takes over its uncaptured-error and device-lost callbacks.
    pub fn from_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let failure = Failure::default();
        let on_error = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.lock().get_or_insert_with(|| match error {
                wgpu::Error::OutOfMemory { .. } => GpuError::OutOfMemory,
                other => GpuError::Refused(other.to_string()),
            });
        }));
        let on_loss = failure.clone();
        device.set_device_lost_callback(move |reason, message| {
            let cause = if message.is_empty() { format!("{reason:?}") } else { message };
            let mut failure = on_loss.lock();
            failure.take_if(|error| matches!(error, GpuError::OutOfMemory));
            failure.get_or_insert(GpuError::Lost(cause));
        });
        Self { device, queue, failure }
    }

    /// The wgpu device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The adapter's name and back end, and whether it is software.
    pub fn name(&self) -> String {
        let info = self.device.adapter_info();
        let software = if info.device_type == wgpu::DeviceType::Cpu { ", software" } else { "" };
        format!("{} ({}{software})", info.name, info.backend)
    }

    /// Waits for all submitted work, and reports any failure, as [`check`](Self::check) does.
    ///
    /// wgpu panics if the device is lost meanwhile. That panic is caught, but the process's panic
    /// hook still sees it.
    pub fn finish(&self) -> Result<(), GpuError> {
        self.check()?;
        let poll = || self.device.poll(wgpu::PollType::wait_indefinitely());
        let polled = catch_unwind(AssertUnwindSafe(poll));
        self.check()?;
        let polled = polled.unwrap_or_else(|panic| resume_unwind(panic));
        polled.map(drop).map_err(|error| GpuError::Lost(error.to_string()))
    }

    /// Reports any failure since the device was opened, without waiting. A lack of memory is
    /// reported only once if the device survives it, since smaller work may still succeed.
    pub fn check(&self) -> Result<(), GpuError> {
        let mut failure = self.failure.lock();
        let passing = failure.take_if(|error| matches!(error, GpuError::OutOfMemory));
        match passing.or_else(|| failure.clone()) {
            // wgpu gives up the device when it cannot allocate a buffer of its own, as for staging.
            Some(GpuError::Lost(cause)) if cause == "Out of memory" => Err(GpuError::OutOfMemory),
            failure => failure.map_or(Ok(()), Err),
        }
    }

    /// Waits for all submitted work, and copies a buffer with `COPY_SRC` usage to the host.
    pub fn read<T: Pod>(&self, buffer: &wgpu::Buffer) -> Result<Vec<T>, GpuError> {
        let staging = self.buffer("read-back", buffer.size(), Usages::MAP_READ);
        until_not_discarded(|| {
            let copy = |encoder: &mut wgpu::CommandEncoder| {
                encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None);
            };
            Ok(self.run_copies(copy)?.then_some(()))
        })?;
        self.map(&staging)
    }

    /// Sends the queue's pending writes and waits for them, which frees their staging memory.
    #[cfg(feature = "render")]
    pub(crate) fn flush(&self) -> Result<(), GpuError> {
        self.run_copies(|_| ())?.then_some(()).ok_or_else(discarded)
    }

    /// Runs the queue's pending writes and then the recorded copies, and returns whether they ran.
    ///
    /// wgpu's Metal back end reports a failed command buffer as completed. So a number that is used
    /// only once travels with the writes and the copies, and has to come back.
    fn run_copies(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<bool, GpuError> {
        static NEXT_TICKET: AtomicU64 = AtomicU64::new(0x7472_6971_6d63_0000);
        let ticket = NEXT_TICKET.fetch_add(1, Ordering::Relaxed);
        let [sent, returned] =
            [Usages::COPY_SRC, Usages::MAP_READ].map(|to| self.buffer("ticket", 8, to));
        self.queue.write_buffer(&sent, 0, bytemuck::bytes_of(&ticket));
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        encoder.copy_buffer_to_buffer(&sent, 0, &returned, 0, None);
        self.queue.submit([encoder.finish()]);
        Ok(self.map::<u64>(&returned)? == [ticket])
    }

    /// One that can be written from the queue.
    pub(crate) fn buffer(&self, label: &str, size: u64, usage: Usages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage: usage | Usages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    fn map<T: Pod>(&self, staging: &wgpu::Buffer) -> Result<Vec<T>, GpuError> {
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |mapped| drop(sender.send(mapped)));
        self.finish()?;
        let lost = |error: &dyn std::fmt::Display| GpuError::Lost(error.to_string());
        receiver.recv().map_err(|error| lost(&error))?.map_err(|error| lost(&error))?;
        let bytes = staging.get_mapped_range(..).map_err(|error| lost(&error))?;
        let mut values = vec![T::zeroed(); bytes.len() / size_of::<T>()];
        let target: &mut [u8] = bytemuck::cast_slice_mut(&mut values);
        target.copy_from_slice(&bytes[..target.len()]);
        Ok(values)
    }
}

/// Repeats `attempt` while it returns `None`, which means that the driver discarded its work.
pub(crate) fn until_not_discarded<T>(
    mut attempt: impl FnMut() -> Result<Option<T>, GpuError>,
) -> Result<T, GpuError> {
    (0..MOST_ATTEMPTS).find_map(|_| attempt().transpose()).unwrap_or_else(|| Err(discarded()))
}

pub(crate) fn discarded() -> GpuError {
    GpuError::Lost("the driver discards the work that it is given".into())
}

async fn find_adapter() -> Result<wgpu::Adapter, GpuError> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    // wgpu's own helper for this variable panics when no adapter matches.
    let adapter = if let Ok(name) = std::env::var("WGPU_ADAPTER_NAME") {
        let adapters = instance.enumerate_adapters(wgpu::Backends::all()).await;
        let wanted = name.to_lowercase();
        let found =
            adapters.into_iter().find(|a| a.get_info().name.to_lowercase().contains(&wanted));
        found
            .ok_or_else(|| GpuError::NoAdapter(format!("none matches WGPU_ADAPTER_NAME={name}")))?
    } else {
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            ..Default::default()
        };
        let found = instance.request_adapter(&options).await;
        found.map_err(|error| GpuError::NoAdapter(error.to_string()))?
    };
    let flags = adapter.get_downlevel_capabilities().flags;
    if !flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS) {
        return Err(GpuError::NoAdapter(format!("{} has none", adapter.get_info().name)));
    }
    Ok(adapter)
}
