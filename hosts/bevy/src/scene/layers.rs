//! Gives each map that is in use a layer of the texture of maps.

use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use triqmc::lights::Wrap;

use super::object::Map;

/// The layers that every device allows a texture.
const MAX_LAYERS: usize = 256;
const NO_LAYER: u32 = u32::MAX;

#[derive(Default)]
pub struct Layers(Vec<Weak<AssetId<Image>>>);

/// A layer is its image's for as long as one of these lives.
pub type Lease = Option<Arc<AssetId<Image>>>;

/// The twin of the struct in `host.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct MapLayer {
    layer: u32,
    /// Along u and v: 0 to clamp, and else the length after which the map repeats.
    period: [f32; 2],
}

impl MapLayer {
    pub const NONE: Self = Self { layer: NO_LAYER, period: [0.0; 2] };
}

impl Layers {
    /// The image of each layer.
    pub fn images(&self) -> impl ExactSizeIterator<Item = Option<AssetId<Image>>> {
        self.0.iter().map(|layer| layer.upgrade().map(|image| *image))
    }

    /// Makes `lease` one for this map.
    pub fn reserve(&mut self, map: Option<Map>, lease: &mut Lease) -> Result<MapLayer> {
        lease.take_if(|image| map.is_none_or(|map| map.id != **image));
        let Some(map) = map else { return Ok(MapLayer::NONE) };
        let find = |image| self.images().position(|layer| layer == image);
        let layer = find(Some(map.id)).or_else(|| find(None)).unwrap_or(self.0.len());
        if layer == MAX_LAYERS {
            return Err(format!("{MAX_LAYERS} emissive and alpha maps are in use already").into());
        }
        self.0.resize(self.0.len().max(layer + 1), Weak::new());
        let image = lease.insert(self.0[layer].upgrade().unwrap_or_else(|| Arc::new(map.id)));
        self.0[layer] = Arc::downgrade(image);
        let period = map.wrap.map(|wrap| match wrap {
            Wrap::Repeat => 1.0,
            Wrap::Mirror => 2.0,
            _ => 0.0,
        });
        Ok(MapLayer { layer: layer as u32, period })
    }
}
