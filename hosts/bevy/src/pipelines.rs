//! The shaders, what each binds, and their pipelines.

use std::sync::OnceLock;

use bevy::core_pipeline::FullscreenShader;
use bevy::core_pipeline::deferred::DEFERRED_PREPASS_FORMAT;
use bevy::core_pipeline::prepass::PreviousViewData;
use bevy::prelude::*;
use bevy::render::RenderStartup;
use bevy::render::render_resource::binding_types::*;
use bevy::render::render_resource::*;
use bevy::render::view::ViewUniform;
use triqmc::realtime::{RealtimeFormat, RealtimeOptions, RealtimePlan, RealtimeStep};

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

#[derive(Resource)]
pub struct Shaders {
    /// Without specular light, and with it.
    variants: [Variant; 2],
    shade: Handle<Shader>,
    store: Handle<Shader>,
    copy_map: Handle<Shader>,
}

struct Variant {
    /// For one pixel. Each view resizes a copy of it.
    plan: RealtimePlan,
    steps: Vec<Handle<Shader>>,
}

impl Shaders {
    pub fn plan(&self, specular: bool) -> &RealtimePlan {
        &self.variants[usize::from(specular)].plan
    }

    pub fn new(world: &mut World) -> Self {
        let Scene { lamps, casters, .. } = world.resource();
        let host = [wgsl!("g_buffer", "host"), &lamps.set.lights.wgsl(), &casters.set.rays.wgsl()].concat();
        let mut assets = world.resource_mut::<Assets<Shader>>();
        let mut add = |name: &str, source: String| {
            assets.add(Shader::from_wgsl(source, format!("triqmc/{name}.wgsl")))
        };
        let variant = |(name, specular)| {
            let mut options = RealtimeOptions::default();
            (options.emission_maps, options.compact, options.specular) = (true, true, specular);
            let plan = RealtimePlan::new(options, [1, 1]).expect("the history and the size are valid");
            let step = |(index, step): (usize, &RealtimeStep)| {
                let source = if step.calls_host { host.clone() + &step.wgsl(1) } else { step.wgsl(0) };
                add(&format!("{name}_step_{index}"), source)
            };
            Variant { steps: plan.steps().iter().enumerate().map(step).collect(), plan }
        };
        Self {
            variants: [("matte", false), ("glossy", true)].map(variant),
            shade: add("shade", wgsl!("g_buffer", "shade").into()),
            store: add("store", wgsl!("store").into()),
            copy_map: add("copy_map", wgsl!("copy_map").into()),
        }
    }
}

/// A pipeline, and the layout of its last bind group.
pub struct Pipeline<Id> {
    pub id: Id,
    pub layout: BindGroupLayoutDescriptor,
}

#[derive(Resource)]
pub struct Pipelines {
    /// Group 0 of `shade`, and of the steps that call the host: the view, its G-buffer and the scene.
    pub host_layout: BindGroupLayoutDescriptor,
    /// Of each variant, from its first use.
    steps: [OnceLock<Vec<Pipeline<CachedComputePipelineId>>>; 2],
    pub shade: Pipeline<CachedComputePipelineId>,
    pub store: Pipeline<CachedRenderPipelineId>,
    pub copy_map: Pipeline<CachedComputePipelineId>,
}

impl Pipelines {
    pub fn steps(&self, specular: bool, shaders: &Shaders, cache: &PipelineCache) -> &[Pipeline<CachedComputePipelineId>] {
        let Variant { plan, steps } = &shaders.variants[usize::from(specular)];
        let queue = |(step, shader): (&RealtimeStep, _)| {
            let mut bindings = vec![uniform_buffer_sized(false, None)];
            bindings.extend(step.reads.iter().map(|&index| match plan.formats()[index] {
                RealtimeFormat::Rgba16Uint => texture_2d(TextureSampleType::Uint),
                _ => read(),
            }));
            bindings.extend(step.writes.iter().map(|&i| write(pass_format(plan.formats()[i]))));
            compute(cache, step.name, shader, step.calls_host.then_some(&self.host_layout), &bindings)
        };
        self.steps[usize::from(specular)].get_or_init(|| plan.steps().iter().zip(steps).map(queue).collect())
    }
}

pub fn register(render_app: &mut SubApp) {
    render_app.add_systems(RenderStartup, queue_pipelines);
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

fn compute(
    cache: &PipelineCache,
    name: &str,
    shader: &Handle<Shader>,
    host_layout: Option<&BindGroupLayoutDescriptor>,
    bindings: &[BindGroupLayoutEntryBuilder],
) -> Pipeline<CachedComputePipelineId> {
    let layout = layout(ShaderStages::COMPUTE, bindings);
    let id = cache.queue_compute_pipeline(ComputePipelineDescriptor {
        label: Some(format!("triqmc {name}").into()),
        layout: host_layout.into_iter().chain([&layout]).cloned().collect(),
        shader: shader.clone(),
        zero_initialize_workgroup_memory: true,
        ..default()
    });
    Pipeline { id, layout }
}

fn queue_pipelines(
    mut commands: Commands,
    shaders: Res<Shaders>,
    cache: Res<PipelineCache>,
    fullscreen: Res<FullscreenShader>,
) {
    let filterable = TextureSampleType::Float { filterable: true };
    let filtering = sampler(SamplerBindingType::Filtering);
    let mut host_bindings = vec![
        uniform_buffer::<ViewUniform>(true),
        uniform_buffer::<PreviousViewData>(true),
        uniform_buffer_sized(false, None),
        texture_2d(TextureSampleType::Uint),
        texture_depth_2d(),
        read(),
        texture_2d_array(filterable),
        filtering,
    ];
    host_bindings.extend([storage_buffer_read_only_sized(false, None); TABLES]);
    let host_layout = layout(ShaderStages::COMPUTE, &host_bindings);

    let shade_bindings = [read(), read(), write(PACKED_FORMAT)];
    let shade = compute(&cache, "shade", &shaders.shade, Some(&host_layout), &shade_bindings);
    let map_bindings = [texture_2d(filterable), filtering, write(MAP_FORMAT)];
    let copy_map = compute(&cache, "copy map", &shaders.copy_map, None, &map_bindings);

    let layout = layout(ShaderStages::FRAGMENT, &[texture_2d(TextureSampleType::Uint)]);
    let emissive_channel = ColorTargetState {
        format: DEFERRED_PREPASS_FORMAT,
        blend: None,
        write_mask: ColorWrites::GREEN,
    };
    let id = cache.queue_render_pipeline(RenderPipelineDescriptor {
        label: Some("triqmc store".into()),
        layout: vec![layout.clone()],
        vertex: fullscreen.to_vertex_state(),
        fragment: Some(FragmentState {
            shader: shaders.store.clone(),
            targets: vec![Some(emissive_channel)],
            ..default()
        }),
        ..default()
    });
    let store = Pipeline { id, layout };
    commands.insert_resource(Pipelines { host_layout, steps: default(), shade, store, copy_map });
}
