//! Copies the maps of lamps and casters into the layers of one texture, so that one shader can read them all.
//!
//! The GPU does the copying, so a map may be compressed, or another camera's target.

use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::render::{Extract, GpuResourceAppExt, Render, RenderSystems};

use crate::pipelines::{MAP_FORMAT, Pipelines};
use crate::scene::Scene;

/// Of a layer, in texels.
const SIDE: u32 = 256;

#[derive(Resource)]
pub struct Maps {
    texture: Texture,
    pub view: TextureView,
    pub sampler: Sampler,
    layers: Vec<Layer>,
}

#[derive(Clone, Copy, Default)]
struct Layer {
    image: Option<AssetId<Image>>,
    is_current: bool,
}

pub fn register(render_app: &mut SubApp) {
    render_app
        .init_gpu_resource::<Maps>()
        .add_systems(ExtractSchedule, follow)
        .add_systems(Render, copy.in_set(RenderSystems::PrepareResources));
}

impl FromWorld for Maps {
    fn from_world(world: &mut World) -> Self {
        Self::new(world.resource(), 1)
    }
}

impl Maps {
    fn new(device: &RenderDevice, layers: usize) -> Self {
        let texture = device.create_texture(&TextureDescriptor {
            label: Some("triqmc maps"),
            size: Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: layers as u32 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: TextureDimension::D2,
            format: MAP_FORMAT,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        });
        let dimension = Some(TextureViewDimension::D2Array);
        let view = texture.create_view(&TextureViewDescriptor { dimension, ..default() });
        let (mag_filter, min_filter) = (FilterMode::Linear, FilterMode::Linear);
        let sampler =
            device.create_sampler(&SamplerDescriptor { mag_filter, min_filter, ..default() });
        Self { texture, view, sampler, layers: vec![default(); layers] }
    }
}

fn follow(
    scene: Extract<Res<Scene>>,
    mut events: Extract<MessageReader<AssetEvent<Image>>>,
    maps: Option<ResMut<Maps>>,
    device: Res<RenderDevice>,
) {
    let Some(mut maps) = maps else { return };
    let images = scene.layers.images();
    if images.len() > maps.layers.len() {
        *maps = Maps::new(&device, images.len().next_power_of_two());
    }
    let events = Vec::from_iter(events.read());
    let is_edited = |image| events.iter().any(|event| event.is_modified(image));
    for (layer, image) in maps.layers.iter_mut().zip(images) {
        if layer.image != image || image.is_some_and(is_edited) {
            *layer = Layer { image, is_current: false };
        }
    }
}

fn copy(
    mut maps: ResMut<Maps>,
    images: Res<RenderAssets<GpuImage>>,
    (pipelines, cache): (Res<Pipelines>, Res<PipelineCache>),
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) {
    let Some(pipeline) = cache.get_compute_pipeline(pipelines.copy_map.id) else { return };
    let layout = cache.get_bind_group_layout(&pipelines.copy_map.layout);
    let Maps { texture, layers, .. } = &mut *maps;
    let mut encoder = None;
    for (index, layer) in (0..).zip(layers).filter(|(_, layer)| !layer.is_current) {
        let Some(image) = layer.image.and_then(|image| images.get(image)) else { continue };
        // Nothing tells of a change to an image that the GPU draws, so it is copied in every frame.
        let drawn = TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING;
        layer.is_current = !image.texture_descriptor.usage.intersects(drawn);

        let target = texture.create_view(&TextureViewDescriptor {
            dimension: Some(TextureViewDimension::D2),
            base_array_layer: index,
            array_layer_count: Some(1),
            ..default()
        });
        let entries = BindGroupEntries::sequential((&image.texture_view, &image.sampler, &target));
        let encoder = encoder.get_or_insert_with(|| device.create_command_encoder(&default()));
        let mut pass = encoder.begin_compute_pass(&default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &device.create_bind_group("triqmc map", &layout, &entries), &[]);
        pass.dispatch_workgroups(SIDE / 8, SIDE / 8, 1);
    }
    if let Some(encoder) = encoder {
        queue.submit([encoder.finish()]);
    }
}
