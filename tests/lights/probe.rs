//! A host of the mesh-light sampler, on a device with WebGPU's default limits.

use std::sync::{LazyLock, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use triqmc::gpu::Gpu;
use triqmc::lights::{LightOptions, LightTriangle, MeshLights};
use triqmc::sampler::Sampler;
use wgpu::util::DeviceExt;

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    Gpu::from_device(device, queue)
});

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Query {
    pub position: Vec3,
    pub triangle: u32,
    pub normal: Vec3,
    pub u_x: f32,
    pub hit: Vec3,
    pub u_y: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Answer {
    pub position: Vec3,
    pub pdf_area: f32,
    pub normal: Vec3,
    pub pdf_solid_angle: f32,
    pub radiance: Vec3,
    pub triangle: u32,
    pub weights: Vec3,
    pub hit_pdf_solid_angle: f32,
    pub clearance: f32,
    pub padding: [u32; 3],
}

pub struct Probe {
    lights: MeshLights,
    pipeline: &'static wgpu::ComputePipeline,
}

impl Probe {
    pub fn new(triangles: &[LightTriangle], options: LightOptions) -> Self {
        // One for each choice of the options that change the shader: it serves any mesh.
        static PIPELINES: [OnceLock<wgpu::ComputePipeline>; 8] = [const { OnceLock::new() }; 8];
        let switches = [options.weigh_lights, options.solid_angle, options.low_distortion_map];
        let variant = switches.iter().fold(0, |bits, &on| 2 * bits + usize::from(on));

        let lights =
            MeshLights::new(GPU.device(), GPU.queue(), triangles.to_vec(), options).unwrap();
        let source = || lights.wgsl(1, 5) + include_str!("probe.wgsl");
        let pipeline = PIPELINES[variant].get_or_init(|| compile(source(), "main"));
        Self { lights, pipeline }
    }

    /// A set of `count` golden points for one receiver.
    pub fn sample(&self, position: Vec3, normal: Vec3, count: u32, seed: u32) -> Vec<Answer> {
        let query = |index| {
            let [u_x, u_y] = Sampler::Golden.square_point(index, count, seed);
            Query { position, normal, u_x, u_y, ..Query::default() }
        };
        self.ask(&Vec::from_iter((0..count).map(query)))
    }

    pub fn ask(&self, queries: &[Query]) -> Vec<Answer> {
        run(self.pipeline, self.lights.binding(), queries)
    }
}

pub fn compile(source: String, entry_point: &str) -> wgpu::ComputePipeline {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    let module =
        GPU.device().create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    GPU.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &module,
        entry_point: Some(entry_point),
        compilation_options: Default::default(),
        cache: None,
    })
}

pub fn buffer<T: Pod>(values: &[T]) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    let contents = bytemuck::cast_slice(values);
    GPU.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents,
        usage,
    })
}

/// One thread for each query. The lights are at binding 5 of group 1.
pub fn run<Q: Pod, A: Pod>(
    pipeline: &wgpu::ComputePipeline,
    lights: wgpu::BindingResource,
    queries: &[Q],
) -> Vec<A> {
    let (input, output) = (buffer(queries), buffer(&vec![A::zeroed(); queries.len()]));
    let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
    let groups = [
        vec![entry(0, input.as_entire_binding()), entry(1, output.as_entire_binding())],
        vec![entry(5, lights)],
    ];
    let mut encoder = GPU.device().create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(pipeline);
    for (index, entries) in (0..).zip(&groups) {
        let layout = &pipeline.get_bind_group_layout(index);
        let group = GPU.device().create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries,
        });
        pass.set_bind_group(index, &group, &[]);
    }
    pass.dispatch_workgroups(queries.len().div_ceil(64) as u32, 1, 1);
    drop(pass);
    GPU.queue().submit([encoder.finish()]);
    GPU.read(&output).unwrap()
}
