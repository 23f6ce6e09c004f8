//! Gives each map that is in use a layer of the texture of maps.

use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use triqmc::lights::Wrap;

use super::object::Map;

/// The layers that every device allows a texture.
pub const MAX_LAYERS: usize = 256;
const NO_LAYER: u32 = u32::MAX;

#[derive(Default)]
pub struct Layers(Vec<Weak<Layer>>);

pub struct Layer {
    image: AssetId<Image>,
    index: u32,
}

/// A layer is its image's for as long as one of these lives.
pub type Lease = Option<Arc<Layer>>;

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
        self.0.iter().map(|layer| layer.upgrade().map(|layer| layer.image))
    }

    /// Makes `lease` one for this map. It fails if the map has no layer yet, and the first `limit` are taken.
    pub fn reserve(
        &mut self,
        map: Option<Map>,
        lease: &mut Lease,
        limit: usize,
    ) -> Result<MapLayer> {
        lease.take_if(|layer| map.is_none_or(|map| map.id != layer.image));
        let Some(map) = map else { return Ok(MapLayer::NONE) };
        let layer = match lease {
            Some(layer) => layer,
            None => lease.insert(self.layer(map.id, limit)?),
        };
        let period = map.wrap.map(|wrap| match wrap {
            Wrap::Repeat => 1.0,
            Wrap::Mirror => 2.0,
            _ => 0.0,
        });
        Ok(MapLayer { layer: layer.index, period })
    }

    fn layer(&mut self, image: AssetId<Image>, limit: usize) -> Result<Arc<Layer>> {
        if let Some(layer) =
            self.0.iter().filter_map(Weak::upgrade).find(|layer| layer.image == image)
        {
            return Ok(layer);
        }
        let index = self.images().position(|image| image.is_none()).unwrap_or(self.0.len());
        if index >= limit {
            return Err(format!("{limit} maps are in use already").into());
        }
        let layer = Arc::new(Layer { image, index: index as u32 });
        self.0.resize(self.0.len().max(index + 1), Weak::new());
        self.0[index] = Arc::downgrade(&layer);
        Ok(layer)
    }
}
