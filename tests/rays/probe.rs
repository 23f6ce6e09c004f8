//! Traces rays through a set on the GPU.

use std::sync::{LazyLock, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use triqmc::gpu::{Gpu, RayTable};
use triqmc::rays::{RayOptions, RaySet};
use wgpu::BufferUsages;
use wgpu::util::{BufferInitDescriptor, DeviceExt};

pub const NONE: u32 = u32::MAX;

static GPU: LazyLock<Gpu> = LazyLock::new(|| {
    let settings = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let adapter = wgpu::Instance::new(settings).request_adapter(&Default::default());
    let adapter = pollster::block_on(adapter).expect("these tests need an adapter");
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    Gpu::from_device(device, queue)
});

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Query {
    pub origin: Vec3,
    pub t_max: f32,
    pub direction: Vec3,
    pub emitter: u32,
    pub normal: Vec3,
    padding: u32,
}

impl Query {
    pub fn ray(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, t_max: 1e30, direction, emitter: NONE, ..Self::zeroed() }
    }

    pub fn shadow(position: Vec3, normal: Vec3, end: Vec3) -> Self {
        Self { t_max: 1.0, normal, ..Self::ray(position, end - position) }
    }

    pub fn with_emitter(self, emitter: u32) -> Self {
        Self { emitter, ..self }
    }

    pub fn until(self, t_max: f32) -> Self {
        Self { t_max, ..self }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Answer {
    pub position: Vec3,
    pub t: f32,
    pub normal: Vec3,
    pub margin: f32,
    pub shading_normal: Vec3,
    pub instance: u32,
    pub weights: Vec3,
    pub triangle: u32,
    pub base_colour: Vec3,
    pub is_front: u32,
    pub emission: Vec3,
    pub emitter: u32,
    pub transmittance: Vec3,
    pub transmission: f32,
}

/// A set with maps, whose table only ever gets the ranges that commits return.
pub struct Probe {
    pub set: RaySet,
    table: RayTable,
}

impl Probe {
    pub fn new() -> Self {
        let mut options = RayOptions::default();
        options.maps = true;
        let set = RaySet::new(options);
        Self { table: RayTable::new(GPU.device(), GPU.queue(), &set).unwrap(), set }
    }

    /// Returns the number of records that were uploaded.
    pub fn commit(&mut self) -> usize {
        let changed = self.set.commit();
        self.table.update(GPU.device(), GPU.queue(), &self.set, &changed).unwrap();
        changed.iter().map(|range| range.len()).sum()
    }

    pub fn trace(&mut self, queries: &[Query]) -> Vec<Answer> {
        static PIPELINE: OnceLock<wgpu::ComputePipeline> = OnceLock::new();
        self.commit();
        let (device, pipeline) = (GPU.device(), PIPELINE.get_or_init(|| self.compile()));
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let answers = vec![Answer::zeroed(); queries.len()];
        let [input, output] = [bytemuck::cast_slice(queries), bytemuck::cast_slice(&answers)]
            .map(|contents| BufferInitDescriptor { label: None, contents, usage })
            .map(|descriptor| device.create_buffer_init(&descriptor));
        let entries = &[
            (0, self.table.binding()),
            (1, input.as_entire_binding()),
            (2, output.as_entire_binding()),
        ]
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let layout = &pipeline.get_bind_group_layout(0);
        let group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });

        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(queries.len().div_ceil(64) as u32, 1, 1);
        drop(pass);
        GPU.queue().submit([encoder.finish()]);
        GPU.read(&output).unwrap_or_else(|error| panic!("{error}"))
    }

    fn compile(&self) -> wgpu::ComputePipeline {
        let wgsl = self.set.wgsl() + &self.table.wgsl(0, 0) + include_str!("probe.wgsl");
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let module =
            GPU.device().create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let pipeline = GPU.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        GPU.check().unwrap_or_else(|error| panic!("{error}"));
        pipeline
    }
}
