//! The shaders, what each binds, and their pipelines.

use bevy::core_pipeline::FullscreenShader;
use bevy::core_pipeline::deferred::DEFERRED_PREPASS_FORMAT;
use bevy::core_pipeline::prepass::PreviousViewData;
use bevy::prelude::*;
use bevy::render::RenderStartup;
use bevy::render::render_resource::binding_types::*;
use bevy::render::render_resource::*;
use bevy::render::view::ViewUniform;
use triqmc::realtime::{RealtimeFormat, RealtimePlan, RealtimeStep};

use crate::TriqmcPlugin;
use crate::lamps::Lamps;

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
    /// For one pixel. Each view resizes a copy of it.
    pub plan: RealtimePlan,
    steps: Vec<Handle<Shader>>,
    shade: Handle<Shader>,
    store: Handle<Shader>,
    copy_map: Handle<Shader>,
}

impl Shaders {
    pub fn new(world: &mut World, TriqmcPlugin { mut options, thickness }: TriqmcPlugin) -> Self {
        (options.emission_maps, options.compact) = (true, true);
        let plan = RealtimePlan::new(options, [1, 1]).expect("the history and the size are valid");
        let mut host =
            wgsl!("g_buffer", "lights").to_owned() + &world.resource::<Lamps>().set.wgsl();
        if options.shadows {
            host += &format!("const THICKNESS = {thickness:?};\n{}", wgsl!("shadows"));
        }

        let mut assets = world.resource_mut::<Assets<Shader>>();
        let mut add = |name: &str, source: String| {
            assets.add(Shader::from_wgsl(source, format!("triqmc/{name}.wgsl")))
        };
        let step = |(index, step): (usize, &RealtimeStep)| {
            let source = if step.calls_host { host.clone() + &step.wgsl(1) } else { step.wgsl(0) };
            add(&format!("step_{index}"), source)
        };
        Self {
            steps: plan.steps().iter().enumerate().map(step).collect(),
            shade: add("shade", wgsl!("g_buffer", "shade").into()),
            store: add("store", wgsl!("store").into()),
            copy_map: add("copy_map", wgsl!("copy_map").into()),
            plan,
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
    /// Group 0 of `shade`, and of the steps that call the host: the view, its G-buffer and the lamps.
    pub host_layout: BindGroupLayoutDescriptor,
    pub steps: Vec<Pipeline<CachedComputePipelineId>>,
    pub shade: Pipeline<CachedComputePipelineId>,
    pub store: Pipeline<CachedRenderPipelineId>,
    pub copy_map: Pipeline<CachedComputePipelineId>,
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

fn queue_pipelines(
    mut commands: Commands,
    shaders: Res<Shaders>,
    cache: Res<PipelineCache>,
    fullscreen: Res<FullscreenShader>,
) {
    let read = texture_2d(TextureSampleType::Float { filterable: false });
    let write = |format| texture_storage_2d(format, StorageTextureAccess::WriteOnly);
    let filterable = TextureSampleType::Float { filterable: true };
    let filtering = sampler(SamplerBindingType::Filtering);
    let host_bindings = [
        uniform_buffer::<ViewUniform>(true),
        uniform_buffer::<PreviousViewData>(true),
        texture_2d(TextureSampleType::Uint),
        texture_depth_2d(),
        read,
        storage_buffer_read_only_sized(false, None),
        storage_buffer_read_only_sized(false, None),
        texture_2d_array(filterable),
        filtering,
    ];
    let host_layout = layout(ShaderStages::COMPUTE, &host_bindings);

    let compute = |name: &str, shader: &Handle<Shader>, has_host: bool, bindings: &[_]| {
        let layout = layout(ShaderStages::COMPUTE, bindings);
        let id = cache.queue_compute_pipeline(ComputePipelineDescriptor {
            label: Some(format!("triqmc {name}").into()),
            layout: has_host
                .then_some(&host_layout)
                .into_iter()
                .chain([&layout])
                .cloned()
                .collect(),
            shader: shader.clone(),
            zero_initialize_workgroup_memory: true,
            ..default()
        });
        Pipeline { id, layout }
    };
    let step = |(step, shader): (&RealtimeStep, _)| {
        let formats = shaders.plan.formats();
        let mut bindings = vec![uniform_buffer_sized(false, None)];
        bindings.extend(step.reads.iter().map(|&index| match formats[index] {
            RealtimeFormat::Rgba16Uint => texture_2d(TextureSampleType::Uint),
            _ => read,
        }));
        bindings.extend(step.writes.iter().map(|&index| write(pass_format(formats[index]))));
        compute(step.name, shader, step.calls_host, &bindings)
    };
    let steps = shaders.plan.steps().iter().zip(&shaders.steps).map(step).collect();
    let shade = compute("shade", &shaders.shade, true, &[read, read, write(PACKED_FORMAT)]);
    let map_bindings = [texture_2d(filterable), filtering, write(MAP_FORMAT)];
    let copy_map = compute("copy map", &shaders.copy_map, false, &map_bindings);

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
    commands.insert_resource(Pipelines { host_layout, steps, shade, store, copy_map });
}
