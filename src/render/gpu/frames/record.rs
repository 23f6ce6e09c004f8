//! Reads back all that the denoiser gets in a frame, for the script that fits its constants.

use wgpu::BindingResource::TextureView;
use wgpu::BufferUsages;

use super::Frames;
use crate::gpu::compute::{self, STORAGE};
use crate::gpu::{Gpu, GpuError, RealtimePass};

/// The size of `Recorded` in `frames_record.wgsl`, and of the matrix in front of those.
const PIXEL_BYTES: u64 = 8 * 16;
const HEADER_BYTES: u64 = 64;

pub(super) struct Recorder {
    pipeline: wgpu::ComputePipeline,
    group: wgpu::BindGroup,
    buffer: wgpu::Buffer,
}

impl Recorder {
    pub fn new(
        gpu: &Gpu,
        pass: &RealtimePass,
        host_wgsl: &str,
        [first, second]: [&wgpu::BindGroupLayout; 2],
    ) -> Self {
        let (device, [width, height]) = (gpu.device(), pass.size());
        let samples = &pass.plan().steps()[0].writes;
        let [diffuse, specular] = [0, samples.len() - 1].map(|k| &pass.textures()[samples[k]]);
        let bytes = HEADER_BYTES + PIXEL_BYTES * u64::from(width * height);
        let buffer = gpu.buffer("recording", bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC);

        let sample = compute::read(diffuse.texture().format());
        let layout = compute::bind_group_layout(device, &[sample, sample, STORAGE]);
        let resources = [TextureView(diffuse), TextureView(specular), buffer.as_entire_binding()];
        let group = compute::bind_group(device, &layout, resources);
        let own = include_str!("../../../../shaders/render/frames_record.wgsl");
        let source = [host_wgsl, &pass.plan().steps()[0].wgsl(3), own].concat();
        let layouts = [first, second, &layout];
        Self {
            pipeline: compute::compile(device, "record", &source, "record", &layouts),
            group,
            buffer,
        }
    }
}

impl Frames {
    /// Of the frame that was drawn last, as `frames_record.wgsl` lays it out.
    pub fn recording(&self) -> Result<Vec<u32>, GpuError> {
        let (Recorder { pipeline, group, buffer }, [width, height]) =
            (&self.recorder, self.pass.size());
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        for (index, group) in (0..).zip([&self.groups[1], &self.groups[2], group]) {
            pass.set_bind_group(index, group, &[]);
        }
        pass.dispatch_workgroups(width.div_ceil(8), height.div_ceil(8), 1);
        drop(pass);
        self.gpu.queue().submit([encoder.finish()]);
        self.gpu.read(buffer)
    }
}
