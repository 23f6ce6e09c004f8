//! Reads an entity with a mesh from the world, as Bevy draws it.

use std::sync::LazyLock;

use bevy::asset::UntypedAssetId;
use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{RenderLayers, VisibilityRange};
use bevy::color::Gray;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::image::{ImageAddressMode, ImageSampler};
use bevy::light::NotShadowCaster;
use bevy::mesh::morph::{MeshMorphWeights, MorphWeights};
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::mesh::{MeshVertexAttributeId, UvChannel};
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::render::render_resource::Face;
use triqmc::lights::Wrap;

use super::geometry::Pose;
use super::{DefaultSampler, TriqmcEmitter};
use crate::cameras::Views;

/// Stands in for a material of another type, which is taken to be opaque and grey, and no lamp.
static OPAQUE: LazyLock<StandardMaterial> =
    LazyLock::new(|| Color::from(LinearRgba::gray(0.5)).into());

/// An entity whose assets are loaded, as it is in this frame.
pub struct Object<'a> {
    pub entity: Entity,
    pub name: Option<&'a Name>,
    pub mesh_id: AssetId<Mesh>,
    pub mesh: &'a Mesh,
    pub is_mesh_edited: bool,
    pub material_id: Option<AssetId<StandardMaterial>>,
    pub material: &'a StandardMaterial,
    pub emission_map: Option<Map<'a>>,
    pub colour_map: Option<Map<'a>>,
    /// The identity for a skinned mesh, whose joints are in the world.
    pub transform: Mat4,
    pub pose: Option<Pose>,
    /// The mask of those that draw it.
    pub views: u32,
    pub is_in_all_views: bool,
    pub casts_shadow: bool,
    /// Whether a view has bounces, which need every object and its colours.
    pub reflects: bool,
    pub light_scale: f32,
    /// Its index in the `LightSet`, once that has it.
    pub emitter: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Map<'a> {
    pub id: AssetId<Image>,
    pub image: &'a Image,
    pub is_edited: bool,
    pub channel: MeshVertexAttributeId,
    pub wrap: [Wrap; 2],
}

/// What a material's alpha mode makes of its alpha, in the terms of a `RayMaterial`.
pub struct Opacity {
    pub alpha: f32,
    pub cutoff: f32,
    pub is_blended: bool,
}

impl<'a> Object<'a> {
    /// The base colour's, if its alpha counts.
    pub fn alpha_map(&self) -> Option<Map<'a>> {
        self.colour_map.filter(|_| self.material.alpha_mode != AlphaMode::Opaque)
    }

    /// Whether it is drawn only from behind. Bevy culls by the winding in the world, which mirroring turns
    /// round, and the sets go by the winding in the mesh.
    pub fn is_inside_out(&self) -> bool {
        let front = if self.transform.determinant() < 0.0 { Face::Back } else { Face::Front };
        self.material.cull_mode == Some(front)
    }

    pub fn opacity(&self) -> Opacity {
        let alpha = self.material.base_color.alpha().clamp(0.0, 1.0);
        let (alpha, cutoff, is_blended) = match self.material.alpha_mode {
            AlphaMode::Opaque => (1.0, 0.0, false),
            AlphaMode::Mask(cutoff) => (alpha, cutoff.max(0.0), false),
            // As Bevy draws it without MSAA.
            AlphaMode::AlphaToCoverage => (alpha, 0.5, false),
            _ => (alpha, 0.0, true),
        };
        Opacity { alpha, cutoff, is_blended }
    }
}

#[derive(QueryData)]
struct Drawn {
    name: Option<&'static Name>,
    mesh: &'static Mesh3d,
    material: Option<&'static MeshMaterial3d<StandardMaterial>>,
    transform: &'static GlobalTransform,
    skin: Option<&'static SkinnedMesh>,
    morph_weights: Option<&'static MeshMorphWeights>,
    emitter: Option<&'static TriqmcEmitter>,
    casts_no_shadow: Has<NotShadowCaster>,
}

#[derive(QueryData)]
struct Shown {
    visibility: &'static InheritedVisibility,
    layers: Option<&'static RenderLayers>,
    range: Option<&'static VisibilityRange>,
    transform: &'static GlobalTransform,
    bounds: Option<&'static Aabb>,
}

#[derive(SystemParam)]
pub struct Sources<'w, 's> {
    pub views: Res<'w, Views>,
    pub meshes: Res<'w, Assets<Mesh>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    images: Res<'w, Assets<Image>>,
    bind_poses: Res<'w, Assets<SkinnedMeshInverseBindposes>>,
    default_sampler: Res<'w, DefaultSampler>,
    drawn: Query<'w, 's, Drawn>,
    shown: Query<'w, 's, Shown>,
    joints: Query<'w, 's, &'static GlobalTransform>,
    morph_weights: Query<'w, 's, &'static MorphWeights>,
}

impl Sources<'_, '_> {
    /// Those that it needs, loaded or not. `None` if it has no mesh.
    pub fn assets(&self, entity: Entity) -> Option<Vec<UntypedAssetId>> {
        let drawn = self.drawn.get(entity).ok()?;
        let mut assets = vec![drawn.mesh.id().untyped()];
        assets.extend(drawn.material.map(|material| material.id().untyped()));
        if let Some(material) = drawn.material.and_then(|material| self.materials.get(material)) {
            let maps = material.emissive_texture.iter().chain(&material.base_color_texture);
            assets.extend(maps.map(|map| map.id().untyped()));
        }
        Some(assets)
    }

    /// The mask of those that draw it, if they look its way.
    pub fn views(&self, entity: Entity) -> u32 {
        let Some(shown) = self.shown.get(entity).ok().filter(|shown| shown.visibility.get()) else {
            return 0;
        };
        // Of two levels of detail that cross-fade, the one that has more of the pixels counts.
        let is_in_range = |range: &VisibilityRange, eye: Vec3| {
            let centre = shown.bounds.filter(|_| range.use_aabb).map(|bounds| bounds.center.into());
            let distance =
                shown.transform.transform_point(centre.unwrap_or_default()).distance(eye);
            let [near, far] =
                [&range.start_margin, &range.end_margin].map(|m| m.start.midpoint(m.end));
            (near..far).contains(&distance)
        };
        self.views.mask(|view| {
            view.layers.intersects(shown.layers.unwrap_or_default())
                && shown.range.is_none_or(|range| is_in_range(range, view.position))
        })
    }

    pub fn object<'a>(
        &'a self,
        entity: Entity,
        gpu_only: &'a HashMap<AssetId<Mesh>, Mesh>,
        edited: &HashSet<UntypedAssetId>,
    ) -> Option<Object<'a>> {
        let drawn = self.drawn.get(entity).ok()?;
        let (mesh_id, material_id) = (drawn.mesh.id(), drawn.material.map(|handle| handle.id()));
        let mesh = gpu_only.get(&mesh_id).or_else(|| self.meshes.get(mesh_id))?;
        let material = material_id.map_or(Some(&*OPAQUE), |id| self.materials.get(id))?;
        let has = |attribute| mesh.try_contains_attribute(attribute).is_ok_and(|has| has);

        // The outer `None` is for an image that is not loaded. As in Bevy, a mesh with no coordinates ignores it.
        let map = |handle: Option<&Handle<Image>>, channel: &UvChannel| {
            let Some(id) = handle.map(Handle::id) else { return Some(None) };
            let (image, is_edited) = (self.images.get(id)?, edited.contains(&id.untyped()));
            let channel = match channel {
                UvChannel::Uv0 => Mesh::ATTRIBUTE_UV_0.id,
                UvChannel::Uv1 => Mesh::ATTRIBUTE_UV_1.id,
            };
            Some(has(channel).then(|| Map {
                id,
                image,
                is_edited,
                channel,
                wrap: self.wrap(image),
            }))
        };
        let skin = drawn.skin.filter(|_| has(Mesh::ATTRIBUTE_JOINT_INDEX.id));
        let views = self.views(entity);
        Some(Object {
            entity,
            name: drawn.name,
            mesh_id,
            mesh,
            is_mesh_edited: edited.contains(&mesh_id.untyped()),
            material_id,
            material,
            emission_map: map(material.emissive_texture.as_ref(), &material.emissive_channel)?,
            colour_map: map(material.base_color_texture.as_ref(), &material.base_color_channel)?,
            transform: if skin.is_some() { Mat4::IDENTITY } else { drawn.transform.to_matrix() },
            pose: match (skin, drawn.morph_weights) {
                (None, None) => None,
                (skin, morph_weights) => Some(self.pose(skin, morph_weights)?),
            },
            views,
            is_in_all_views: views == self.views.mask(|_| true),
            casts_shadow: !drawn.casts_no_shadow,
            reflects: self.views.have_bounces(),
            light_scale: drawn.emitter.map_or(1.0, |emitter| emitter.scale),
            emitter: None,
        })
    }

    /// `None` while its bind poses are not loaded.
    fn pose(&self, skin: Option<&SkinnedMesh>, weights: Option<&MeshMorphWeights>) -> Option<Pose> {
        let mut joints = Vec::new();
        if let Some(skin) = skin {
            let bind_poses = self.bind_poses.get(&skin.inverse_bindposes)?;
            joints.extend(skin.joints.iter().zip(bind_poses.iter()).map(|(&joint, &to_joint)| {
                let to_world = self.joints.get(joint).copied().unwrap_or_default();
                (to_world.to_matrix() * to_joint).to_cols_array_2d()
            }));
        }
        let morph_weights = match weights {
            Some(MeshMorphWeights::Value { weights }) => weights.as_slice(),
            Some(&MeshMorphWeights::Reference(owner)) => {
                self.morph_weights.get(owner).map(MorphWeights::weights).unwrap_or_default()
            }
            None => &[],
        };
        Some(Pose { joints, morph_weights: morph_weights.to_vec() })
    }

    fn wrap(&self, image: &Image) -> [Wrap; 2] {
        let sampler = match &image.sampler {
            ImageSampler::Default => &self.default_sampler.0,
            ImageSampler::Descriptor(sampler) => sampler,
        };
        [sampler.address_mode_u, sampler.address_mode_v].map(|mode| match mode {
            ImageAddressMode::Repeat => Wrap::Repeat,
            ImageAddressMode::MirrorRepeat => Wrap::Mirror,
            ImageAddressMode::ClampToEdge | ImageAddressMode::ClampToBorder => Wrap::Clamp,
        })
    }
}
