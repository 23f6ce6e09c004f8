//! The shaders, what each binds, and their pipelines.

use bevy::asset::uuid::Uuid;
use bevy::core_pipeline::FullscreenShader;
use bevy::core_pipeline::deferred::DEFERRED_PREPASS_FORMAT;
use bevy::core_pipeline::prepass::PreviousViewData;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::binding_types::*;
use bevy::render::render_resource::*;
use bevy::render::view::ViewUniform;
use bevy::render::{Render, RenderStartup, RenderSystems};
use triqmc::realtime::{RealtimeFormat, RealtimeOptions, RealtimePlan, RealtimeStep};

use crate::cameras::Views;
use crate::scene::Scene;
use crate::tables::TABLES;

pub const MAP_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// That of the G-buffer's emissive channel.
pub const PACKED_FORMAT: TextureFormat = TextureFormat::R32Uint;

pub fn pass_format(format: RealtimeFormat) -> TextureFormat {
    match format {
        RealtimeFormat::Rgba32Float => TextureFormat::Rgba32Float,
        RealtimeFormat::Rgba16Float => TextureFormat::Rgba16Float,
        RealtimeFormat::Rgba16Uint => TextureFormat::Rgba16Uint,
    }
}

/// The text of these files of `shaders`.
macro_rules! wgsl {
    ($($name:literal),+) => { concat!($(include_str!(concat!("../shaders/", $name, ".wgsl"))),+) };
}

/// A pipeline, and the layout of its last bind group.
pub struct Pipeline<Id = CachedComputePipelineId> {
    pub id: Id,
    pub layout: BindGroupLayoutDescriptor,
}

#[derive(Resource)]
pub struct Pipelines {
    /// Group 0 of `shade`, and of the steps that call the host: the view, its G-buffer and the scene.
    pub host_layout: BindGroupLayoutDescriptor,
    /// The pass's steps, for all the options that a view has had.
    pub steps: HashMap<RealtimeOptions, Vec<Pipeline>>,
    pub shade: Pipeline,
    pub store: Pipeline<CachedRenderPipelineId>,
    pub copy_map: Pipeline,
}

pub fn register(render_app: &mut SubApp) {
    render_app
        .add_systems(RenderStartup, queue_pipelines)
        .add_systems(Render, queue_steps.in_set(RenderSystems::PrepareResources));
}

/// For bindings that are numbered from 0.
fn layout(
    stage: ShaderStages,
    bindings: &[BindGroupLayoutEntryBuilder],
) -> BindGroupLayoutDescriptor {
    let entries = (0..).zip(bindings).map(|(index, binding)| binding.build(index, stage));
    BindGroupLayoutDescriptor::new("triqmc", &Vec::from_iter(entries))
}

fn read() -> BindGroupLayoutEntryBuilder {
    texture_2d(TextureSampleType::Float { filterable: false })
}

fn write(format: TextureFormat) -> BindGroupLayoutEntryBuilder {
    texture_storage_2d(format, StorageTextureAccess::WriteOnly)
}

fn shader(cache: &mut PipelineCache, name: &str, source: String) -> Handle<Shader> {
    let uuid = Uuid::new_v4();
    cache.set_shader(uuid.into(), Shader::from_wgsl(source, format!("triqmc/{name}/{uuid}.wgsl")));
    uuid.into()
}

fn compute(
    cache: &mut PipelineCache,
    name: &str,
    source: String,
    host_layout: Option<&BindGroupLayoutDescriptor>,
    bindings: &[BindGroupLayoutEntryBuilder],
) -> Pipeline {
    let (layout, shader) = (layout(ShaderStages::COMPUTE, bindings), shader(cache, name, source));
    let id = cache.queue_compute_pipeline(ComputePipelineDescriptor {
        label: Some(format!("triqmc {name}").into()),
        layout: host_layout.into_iter().chain([&layout]).cloned().collect(),
        shader,
        zero_initialize_workgroup_memory: true,
        ..default()
    });
    Pipeline { id, layout }
}

fn queue_steps(
    mut pipelines: ResMut<Pipelines>,
    mut cache: ResMut<PipelineCache>,
    views: Res<Views>,
) -> Result {
    for options in views.lit.iter().map(|view| view.lighting.options()) {
        if pipelines.steps.contains_key(&options) {
            continue;
        }
        let plan = RealtimePlan::new(options, [1, 1])?;
        let shadows = if options.shadows { wgsl!("shadows") } else { "" };
        let host = [wgsl!("g_buffer", "host"), shadows, &Scene::wgsl()].concat();
        let queue = |step: &RealtimeStep| {
            let mut bindings = vec![uniform_buffer_sized(false, None)];
            bindings.extend(step.reads.iter().map(|&index| match plan.formats()[index] {
                RealtimeFormat::Rgba16Uint => texture_2d(TextureSampleType::Uint),
                _ => read(),
            }));
            bindings.extend(step.writes.iter().map(|&i| write(pass_format(plan.formats()[i]))));
            let source = if step.calls_host { host.clone() + &step.wgsl(1) } else { step.wgsl(0) };
            let host_layout = step.calls_host.then_some(&pipelines.host_layout);
            compute(&mut cache, step.name, source, host_layout, &bindings)
        };
        let steps = plan.steps().iter().map(queue).collect();
        pipelines.steps.insert(options, steps);
    }
    Ok(())
}

fn queue_pipelines(
    mut commands: Commands,
    mut cache: ResMut<PipelineCache>,
    fullscreen: Res<FullscreenShader>,
) {
    let filterable = TextureSampleType::Float { filterable: true };
    let filtering = sampler(SamplerBindingType::Filtering);
    let mut host_bindings = vec![
        uniform_buffer::<ViewUniform>(true),
        uniform_buffer::<PreviousViewData>(true),
        storage_buffer_read_only_sized(false, None),
        texture_2d(TextureSampleType::Uint),
        texture_depth_2d(),
        read(),
        texture_2d_array(filterable),
        filtering,
    ];
    host_bindings.extend([storage_buffer_read_only_sized(false, None); TABLES]);
    let host_layout = layout(ShaderStages::COMPUTE, &host_bindings);

    let (source, bindings) = (wgsl!("g_buffer", "shade"), [read(), read(), write(PACKED_FORMAT)]);
    let shade = compute(&mut cache, "shade", source.into(), Some(&host_layout), &bindings);
    let bindings = [texture_2d(filterable), filtering, write(MAP_FORMAT)];
    let copy_map = compute(&mut cache, "copy map", wgsl!("copy_map").into(), None, &bindings);

    let layout = layout(ShaderStages::FRAGMENT, &[texture_2d(TextureSampleType::Uint)]);
    let emissive_channel = ColorTargetState {
        format: DEFERRED_PREPASS_FORMAT,
        blend: None,
        write_mask: ColorWrites::GREEN,
    };
    let fragment = FragmentState {
        shader: shader(&mut cache, "store", wgsl!("store").into()),
        targets: vec![Some(emissive_channel)],
        ..default()
    };
    let id = cache.queue_render_pipeline(RenderPipelineDescriptor {
        label: Some("triqmc store".into()),
        layout: vec![layout.clone()],
        vertex: fullscreen.to_vertex_state(),
        fragment: Some(fragment),
        ..default()
    });
    let store = Pipeline { id, layout };
    commands.insert_resource(Pipelines { host_layout, steps: default(), shade, store, copy_map });
}
