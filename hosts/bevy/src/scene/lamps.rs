//! The objects whose material is emissive, in a `LightSet`.

use std::ops::Range;

use bevy::camera::Exposure;
use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use triqmc::lights::{InstanceId, LightOptions, LightSet, LightTexture, LightTriangle, MeshId};

use super::follower::Set;
use super::geometry::{Change, Geometry, GeometryKey};
use super::layers::{Layers, Lease, MAX_LAYERS, MapLayer};
use super::object::{Object, Opacity};
use super::steering::Steering;
use crate::tables::{Records, Table};

const IDENTITY: [[f32; 4]; 4] = Mat4::IDENTITY.to_cols_array_2d();

pub struct Lamps {
    pub lights: LightSet,
    changed: Vec<Range<usize>>,
    /// By `InstanceId::index`.
    emissions: Records<Emission>,
}

/// What the table does not know of a lamp's radiance. The twin of the struct in `host.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct Emission {
    map: MapLayer,
    alpha_map: MapLayer,
    /// There is a hole wherever the map's alpha is below this.
    alpha_cutoff: f32,
    is_blended: u32,
    exposure_weight: f32,
    /// What the table's radiance has for the camera's exposure, which differs between views.
    assumed_exposure: f32,
    views: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    geometry: GeometryKey,
    is_two_sided: bool,
    see_through: bool,
    map: Option<MapKey>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct MapKey {
    /// It has the transform of the texture coordinates.
    material: Option<AssetId<StandardMaterial>>,
    image: AssetId<Image>,
    is_alpha: bool,
}

pub struct Shape {
    pub id: MeshId,
    /// `None` for a still mesh.
    dynamic: Option<Source>,
}

/// What a shape's triangles are made from. One with a map is dynamic, so that a rough copy of it is enough.
struct Source {
    key: Key,
    geometry: Geometry,
    steering: Option<Steering>,
}

pub struct Lamp {
    pub id: InstanceId,
    /// The transform and the tint that the set was last given.
    placed: Option<(Mat4, Vec3)>,
    leases: [Lease; 2],
}

impl Default for Lamps {
    fn default() -> Self {
        let lights = LightSet::new(LightOptions::default());
        Self { lights, changed: Vec::new(), emissions: Records::default() }
    }
}

impl Set for Lamps {
    type Key = Key;
    type Shape = Shape;
    type Instance = Lamp;
    const FAULT: &str = "gives no light";

    /// One that has glowed before stays, so that it is cheap to blink.
    fn key(object: &Object, is_member: bool) -> Option<Key> {
        if !is_member && radiance(object) == Vec3::ZERO {
            return None;
        }
        let (map, is_alpha) = (Steering::source(object), object.emission_map.is_none());
        Some(Key {
            geometry: GeometryKey::new(object, map.map(|map| map.channel)),
            is_two_sided: object.material.cull_mode.is_none(),
            see_through: object.material.alpha_mode != AlphaMode::Opaque
                || object.material.specular_transmission > 0.0,
            map: map.map(|map| MapKey { material: object.material_id, image: map.id, is_alpha }),
        })
    }

    fn add_shape(&mut self, key: Key, object: &Object) -> Result<Shape> {
        let geometry = Geometry::new(key.geometry, object)?;
        let source = Source { key, geometry, steering: Steering::new(object) };
        if source.steering.is_none() && !Geometry::is_dynamic(object) {
            return Ok(Shape { id: self.lights.add_mesh(source.triangles())?, dynamic: None });
        }
        let map = source.steering.as_ref().map(Steering::map);
        let id = self.lights.add_dynamic_mesh(source.triangles(), map.as_slice())?;
        drop(map);
        Ok(Shape { id, dynamic: Some(source) })
    }

    fn update_shape(&mut self, shape: &mut Shape, object: &Object) -> Result {
        let Some(source) = &mut shape.dynamic else {
            return if object.is_mesh_edited { Err("it is a still mesh".into()) } else { Ok(()) };
        };
        let has_new_map = source.steering.as_mut().is_some_and(|steering| steering.follow(object));
        if source.geometry.follow(object)? != Change::None || has_new_map {
            let map = source.steering.as_ref().map(Steering::map);
            self.lights.update_mesh(shape.id, source.triangles(), map.as_slice())?;
        }
        Ok(())
    }

    fn remove_shape(&mut self, shape: Shape) -> Result {
        Ok(self.lights.remove_mesh(shape.id)?)
    }

    fn add_instance(&mut self, shape: &Shape) -> Result<Lamp> {
        let id = self.lights.add_instance(shape.id, IDENTITY, [0.0; 3])?;
        Ok(Lamp { id, placed: None, leases: default() })
    }

    fn place(&mut self, lamp: &mut Lamp, object: &Object, layers: &mut Layers) -> Result {
        let result = self.shine(lamp, object, layers);
        if result.is_err() {
            lamp.placed = None;
            self.lights.set_instance(lamp.id, IDENTITY, [0.0; 3])?;
        }
        result
    }

    fn remove_instance(&mut self, lamp: Lamp) -> Result {
        Ok(self.lights.remove_instance(lamp.id)?)
    }

    fn commit(&mut self) {
        self.changed = self.lights.commit();
        self.emissions.commit();
    }

    fn tables(&self) -> [Table<'_>; 2] {
        [Table::new("lamps", self.lights.table(), &self.changed), self.emissions.table("emissions")]
    }
}

impl Lamps {
    fn shine(&mut self, lamp: &mut Lamp, object: &Object, layers: &mut Layers) -> Result {
        let Opacity { alpha, cutoff, is_blended } = object.opacity();
        let exposure_weight = object.material.emissive_exposure_weight;
        let assumed_exposure = 1.0.lerp(Exposure::default().exposure(), exposure_weight);
        // A light sample has one pair of texture coordinates.
        let channel = Steering::source(object).map(|map| map.channel);
        let alpha_map = object.alpha_map().filter(|map| Some(map.channel) == channel);
        let emission = Emission {
            map: layers.reserve(object.emission_map, &mut lamp.leases[0], MAX_LAYERS)?,
            alpha_map: layers.reserve(alpha_map, &mut lamp.leases[1], MAX_LAYERS)?,
            alpha_cutoff: cutoff / alpha.max(f32::EPSILON),
            is_blended: is_blended.into(),
            exposure_weight,
            assumed_exposure,
            views: object.views,
        };
        self.emissions.set(lamp.id.index(), emission);

        let tint = radiance(object) * if object.views == 0 { 0.0 } else { assumed_exposure };
        if lamp.placed.replace((object.transform, tint)) != Some((object.transform, tint)) {
            self.lights.set_instance(lamp.id, object.transform.to_cols_array_2d(), tint.into())?;
        }
        Ok(())
    }
}

/// Before the maps and the exposure. As on the screen, blending dims it, and an unlit material has none.
fn radiance(object: &Object) -> Vec3 {
    let share = match object.opacity() {
        _ if object.material.unlit => 0.0,
        Opacity { alpha, is_blended: true, .. } => alpha,
        Opacity { alpha, cutoff, .. } => f32::from(alpha >= cutoff),
    };
    share * object.light_scale * object.material.emissive.to_vec3()
}

impl Source {
    fn triangles(&self) -> impl Iterator<Item = LightTriangle> {
        self.geometry.triangles.iter().map(|indices| {
            let corners = indices.map(|index| self.geometry.vertices[index as usize]);
            let mut triangle = LightTriangle::new(corners.map(|corner| corner.position), [1.0; 3]);
            triangle.emits_both_sides = self.key.is_two_sided;
            triangle.see_through = self.key.see_through;
            triangle.texture = self.steering.as_ref().map(|Steering { uv_transform, .. }| {
                let uvs =
                    corners.map(|corner| uv_transform.transform_point2(corner.coordinates.into()));
                LightTexture::new(0, uvs.map(Into::into))
            });
            triangle
        })
    }
}
