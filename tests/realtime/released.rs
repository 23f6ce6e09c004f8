//! A host of `RealtimePlan` that knows only `rgba32float`, as the guide of the first release had it.

use triqmc::realtime::{RealtimeOptions, RealtimePlan};
use wgpu::{BindingResource, BindingType, BufferUsages, TextureUsages};

use crate::stage::{GPU, SIZE, Stage, TWO_LAMPS, error, options, read};

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;

fn texture(&[width, height]: &[u32; 2]) -> wgpu::TextureView {
    let texture = GPU.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: TextureUsages::TEXTURE_BINDING
            | TextureUsages::STORAGE_BINDING
            | TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// Runs so many frames with the stage's WGSL and bind group, and returns the plan's textures.
fn run(plan: &mut RealtimePlan, stage: &Stage, frames: u32) -> Vec<wgpu::TextureView> {
    let (device, view_dimension) = (GPU.device(), wgpu::TextureViewDimension::D2);
    let textures = Vec::from_iter(plan.textures().iter().map(texture));
    let uniforms = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: plan.uniform_size() as u64,
        usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let uniform = BindingType::Buffer {
        ty: Default::default(),
        has_dynamic_offset: false,
        min_binding_size: None,
    };
    let sample_type = wgpu::TextureSampleType::Float { filterable: false };
    let read = BindingType::Texture { sample_type, view_dimension, multisampled: false };
    let access = wgpu::StorageTextureAccess::WriteOnly;
    let write = BindingType::StorageTexture { access, format: FORMAT, view_dimension };

    let steps = Vec::from_iter(plan.steps().iter().map(|step| {
        let view = |&index: &usize| BindingResource::TextureView(&textures[index]);
        let bindings = [(uniform, uniforms.as_entire_binding())].into_iter();
        let bindings = bindings.chain(step.reads.iter().map(|index| (read, view(index))));
        let bindings = bindings.chain(step.writes.iter().map(|index| (write, view(index))));
        let (types, entries): (Vec<_>, Vec<_>) = (0..)
            .zip(bindings)
            .map(|(binding, (ty, resource))| {
                let visibility = wgpu::ShaderStages::COMPUTE;
                let kind = wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
                (kind, wgpu::BindGroupEntry { binding, resource })
            })
            .unzip();
        let layout = &device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &types,
        });
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });

        let wgsl = if step.calls_host { &stage.wgsl[..] } else { "" }.to_owned() + &step.wgsl(1);
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let layouts = wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&stage.layout), Some(layout)],
            ..Default::default()
        };
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(step.name),
            layout: Some(&device.create_pipeline_layout(&layouts)),
            module: &device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: Some(step.entry_point),
            compilation_options: Default::default(),
            cache: None,
        });
        (pipeline, group, step.workgroups)
    }));

    for _ in 0..frames {
        GPU.queue().write_buffer(&uniforms, 0, &plan.next_frame());
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_bind_group(0, &stage.group, &[]);
        for (pipeline, group, [x, y, z]) in &steps {
            pass.set_pipeline(pipeline);
            pass.set_bind_group(1, group, &[]);
            pass.dispatch_workgroups(*x, *y, *z);
        }
        drop(pass);
        GPU.queue().submit([encoder.finish()]);
    }
    textures
}

#[test]
fn it_gets_the_light_that_the_compact_form_gives() {
    let mut stage = Stage::new(options(|o| o.specular = true), &TWO_LAMPS);
    stage.settings.roughness = 0.3;
    let compact = [stage.run(24), read(stage.pass.specular())];

    let mut plan = RealtimePlan::new(RealtimeOptions::default(), SIZE).unwrap();
    let textures = run(&mut plan, &stage, 24);
    let [diffuse, specular] = [plan.diffuse(), plan.specular()].map(|index| read(&textures[index]));
    let errors = [
        error(&diffuse, &stage.truth()),
        error(&diffuse, &compact[0]),
        error(&specular, &compact[1]),
    ];
    assert!(errors[0] < 2e-3 && errors[1] < 1e-4 && errors[2] < 1e-4, "{errors:?}");
}
