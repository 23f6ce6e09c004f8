//! The objects that rays may meet, in a `RaySet`: those that cast shadows, the lamps, and with bounces all.

use std::ops::Range;

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};
use triqmc::rays::{InstanceId, MeshId, RayError, RayMaterial, RayMesh, RayOptions, RaySet};

use super::follower::Set;
use super::geometry::{Change, Geometry, GeometryKey, has_triangles};
use super::layers::{Layers, Lease, MAX_LAYERS, MapLayer};
use super::object::{Object, Opacity};
use crate::tables::{Records, Table};

/// Maps that only colour the bounces leave some layers for the lamps and the masks.
const COLOUR_LAYERS: usize = MAX_LAYERS * 3 / 4;

pub struct Casters {
    pub rays: RaySet,
    changed: Vec<Range<usize>>,
    /// By `InstanceId::index`, which is also the number of the instance's map.
    paints: Records<Paint>,
}

/// What multiplies a caster's base colour and alpha: its map, and zero in the views that do not draw it.
/// The twin of the struct in `host.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
struct Paint {
    uv_transform: [[f32; 2]; 3],
    map: MapLayer,
    views: u32,
    /// Each is 1 if the material ignores that part of the map, and else 0.
    least_colour: f32,
    least_alpha: f32,
}

pub struct Shape {
    pub id: MeshId,
    /// `None` for a still mesh.
    dynamic: Option<Geometry>,
}

pub struct Caster {
    id: InstanceId,
    /// What the set was last given.
    placed: Option<(Mat4, RayMaterial, bool)>,
    lease: Lease,
}

impl Default for Casters {
    fn default() -> Self {
        let mut options = RayOptions::default();
        options.maps = true;
        Self { rays: RaySet::new(options), changed: Vec::new(), paints: Records::default() }
    }
}

impl Set for Casters {
    type Key = GeometryKey;
    type Shape = Shape;
    type Instance = Caster;
    const FAULT: &str = "casts no shadow";

    /// A lamp that casts no shadow is still seen in a mirror, and hides its own far side.
    fn key(object: &Object, _: bool) -> Option<GeometryKey> {
        let is_solid = (object.casts_shadow || object.reflects) && !is_additive(object);
        (has_triangles(object.mesh) && (is_solid || object.emitter.is_some()))
            .then(|| GeometryKey::new(object, object.colour_map.map(|map| map.channel)))
    }

    fn add_shape(&mut self, key: GeometryKey, object: &Object) -> Result<Shape> {
        let (geometry, is_dynamic) = (Geometry::new(key, object)?, Geometry::is_dynamic(object));
        let build = if is_dynamic { RayMesh::dynamic } else { RayMesh::new };
        let mesh = build(geometry.vertices.iter().copied(), geometry.triangles.iter().copied())?;
        Ok(Shape { id: self.rays.add_mesh(&mesh)?, dynamic: is_dynamic.then_some(geometry) })
    }

    fn update_shape(&mut self, shape: &mut Shape, object: &Object) -> Result {
        let Some(geometry) = &mut shape.dynamic else {
            return if object.is_mesh_edited { Err("it is a still mesh".into()) } else { Ok(()) };
        };
        match geometry.follow(object)? {
            Change::None => Ok(()),
            Change::Vertices => {
                Ok(self.rays.update_mesh(shape.id, geometry.vertices.iter().copied())?)
            }
            Change::All => Err("it has other triangles".into()),
        }
    }

    fn remove_shape(&mut self, shape: Shape) -> Result {
        Ok(self.rays.remove_mesh(shape.id)?)
    }

    fn add_instance(&mut self, shape: &Shape) -> Result<Caster> {
        let id = self.rays.add_instance(shape.id, Mat4::IDENTITY.to_cols_array_2d(), default())?;
        Ok(Caster { id, placed: None, lease: None })
    }

    fn place(&mut self, caster: &mut Caster, object: &Object, layers: &mut Layers) -> Result {
        let result = self.cast(caster, object, layers);
        if result.is_err() {
            caster.placed = None;
            self.rays.set_visible(caster.id, false)?;
        }
        result
    }

    fn remove_instance(&mut self, caster: Caster) -> Result {
        Ok(self.rays.remove_instance(caster.id)?)
    }

    fn commit(&mut self) {
        self.changed = self.rays.commit();
        self.paints.commit();
    }

    fn tables(&self) -> [Table<'_>; 2] {
        [Table::new("casters", self.rays.table(), &self.changed), self.paints.table("paints")]
    }
}

impl Casters {
    fn cast(&mut self, caster: &mut Caster, object: &Object, layers: &mut Layers) -> Result {
        let (id, mut material) = (caster.id, material(object));
        let affects_shadows = object.alpha_map().is_some() || material.transmission > 0.0;
        let limit = if affects_shadows { MAX_LAYERS } else { COLOUR_LAYERS };
        let map = object.colour_map.filter(|_| affects_shadows || object.reflects);
        let map = layers.reserve(map, &mut caster.lease, limit).unwrap_or_else(|error| {
            warn_once!("{error}, so rays take further base colour maps to be opaque and grey");
            material.base_colour = material.base_colour.map(|channel| 0.5 * channel);
            MapLayer::NONE
        });
        if map != MapLayer::NONE || !object.is_in_all_views {
            let paint = Paint {
                uv_transform: object.material.uv_transform.to_cols_array_2d(),
                map,
                views: object.views,
                least_colour: is_additive(object).into(),
                least_alpha: object.alpha_map().is_none().into(),
            };
            self.paints.set(id.index(), paint);
            material.base_colour_map = Some(id.index());
            material.alpha_cutoff = material.alpha_cutoff.max(f32::EPSILON);
        }
        let placed = (object.transform, material, object.views != 0);
        if caster.placed.replace(placed) != Some(placed) {
            // Games hide things by a scale of zero.
            let has_volume = match self.rays.set_transform(id, object.transform.to_cols_array_2d())
            {
                Err(RayError::Singular) => false,
                result => result.map(|()| true)?,
            };
            self.rays.set_material(id, material)?;
            self.rays.set_visible(id, has_volume && object.views != 0)?;
        }
        Ok(())
    }
}

fn is_additive(object: &Object) -> bool {
    object.material.alpha_mode == AlphaMode::Add
}

fn material(object: &Object) -> RayMaterial {
    let Opacity { alpha, cutoff, is_blended } = object.opacity();
    let &StandardMaterial { base_color, specular_transmission, metallic, .. } = object.material;
    let colour = base_color.to_linear().to_vec3().clamp(Vec3::ZERO, Vec3::ONE);
    let mut material = RayMaterial::default();
    (material.alpha, material.alpha_cutoff, material.is_blended) = (alpha, cutoff, is_blended);
    (material.base_colour, material.transmission) = match object.material.alpha_mode {
        AlphaMode::Add => ([1.0; 3], 1.0),
        AlphaMode::Multiply => (colour.into(), 1.0),
        _ if object.material.unlit => ([0.0; 3], 0.0),
        _ => (colour.into(), (specular_transmission * (1.0 - metallic)).clamp(0.0, 1.0)),
    };
    (material.emitter, material.casts_shadow) = (object.emitter, object.casts_shadow);
    material
}
