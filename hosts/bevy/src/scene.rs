//! Keeps a `LightSet` and a `RaySet` in step with the world. Only the entities that changed are read.

mod casters;
mod follower;
mod geometry;
mod lamps;
mod layers;
mod object;
mod steering;

use bevy::asset::{AssetEventSystems, RenderAssetUsages, UntypedAssetId};
use bevy::camera::visibility::{RenderLayers, VisibilityRange, VisibilitySystems};
use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemParam;
use bevy::image::ImageSamplerDescriptor;
use bevy::light::NotShadowCaster;
use bevy::mesh::morph::MeshMorphWeights;
use bevy::mesh::skinning::SkinnedMesh;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use casters::Casters;
use follower::Follower;
use lamps::Lamps;
use layers::Layers;
use object::Sources;

use crate::cameras::list_views;
use crate::tables::Table;

/// Scales the light that a mesh gives, and not its glow on the screen.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, no_auto_register)]
#[non_exhaustive]
pub struct TriqmcEmitter {
    /// The factor of its material's `emissive`: 1 by default.
    pub scale: f32,
}

impl TriqmcEmitter {
    /// For a mesh that glows, and is no lamp.
    pub const OFF: Self = Self::scaled(0.0);

    /// With this `scale`.
    pub const fn scaled(scale: f32) -> Self {
        Self { scale }
    }
}

impl Default for TriqmcEmitter {
    fn default() -> Self {
        Self::scaled(1.0)
    }
}

/// For the images that have none of their own.
#[derive(Resource, Default)]
pub struct DefaultSampler(pub ImageSamplerDescriptor);

#[derive(Resource, Default)]
pub struct Scene {
    pub lamps: Follower<Lamps>,
    pub casters: Follower<Casters>,
    pub layers: Layers,
    pub commits: u64,
    /// Casters cost nothing until there is a lamp, and a view that traces rays.
    has_casters: bool,
    known: EntityHashMap<Known>,
    /// The known entities that depend on each asset.
    users: HashMap<UntypedAssetId, EntityHashSet>,
    /// Copies of the meshes whose data Bevy drops once the GPU has it.
    gpu_only: HashMap<AssetId<Mesh>, Mesh>,
}

/// What an entity depended on when it was last read.
struct Known {
    assets: Vec<UntypedAssetId>,
    views: u32,
}

/// The entities to read in this frame.
#[derive(Resource, Default)]
struct Stale(EntityHashSet);

type Edited = Or<(
    Changed<Mesh3d>,
    Changed<MeshMaterial3d<StandardMaterial>>,
    Changed<GlobalTransform>,
    Changed<InheritedVisibility>,
    Changed<RenderLayers>,
    Changed<TriqmcEmitter>,
    Changed<NotShadowCaster>,
    // These follow other entities.
    With<SkinnedMesh>,
    With<MeshMorphWeights>,
)>;

type Removable = (
    (Mesh3d, MeshMaterial3d<StandardMaterial>, SkinnedMesh, MeshMorphWeights),
    (RenderLayers, VisibilityRange, TriqmcEmitter, NotShadowCaster, Disabled),
);

pub fn register(app: &mut App) {
    let systems = (list_views, follow)
        .chain()
        .after(TransformSystems::Propagate)
        .after(VisibilitySystems::VisibilityPropagate)
        .after(VisibilitySystems::CalculateBounds)
        .after(AssetEventSystems);
    app.init_resource::<Scene>()
        .init_resource::<Stale>()
        .init_resource::<DefaultSampler>()
        .register_type::<TriqmcEmitter>()
        .add_observer(|event: On<Remove, Removable>, mut stale: ResMut<Stale>| {
            stale.0.insert(event.entity);
        })
        .add_observer(|event: On<Add, Disabled>, mut stale: ResMut<Stale>| {
            stale.0.insert(event.entity);
        })
        .add_systems(PostUpdate, systems);
}

#[derive(SystemParam)]
struct Changes<'w, 's> {
    stale: ResMut<'w, Stale>,
    edited: Query<'w, 's, Entity, (With<Mesh3d>, Edited)>,
    ranged: Query<'w, 's, Entity, (With<Mesh3d>, With<VisibilityRange>)>,
    meshes: MessageReader<'w, 's, AssetEvent<Mesh>>,
    materials: MessageReader<'w, 's, AssetEvent<StandardMaterial>>,
    images: MessageReader<'w, 's, AssetEvent<Image>>,
}

/// The assets that have come, gone or been edited in this frame, and those of them that were edited.
#[derive(Default)]
struct AssetChanges {
    all: HashSet<UntypedAssetId>,
    edited: HashSet<UntypedAssetId>,
}

impl AssetChanges {
    fn note<A: Asset>(&mut self, event: &AssetEvent<A>) {
        use AssetEvent::{Added, Modified, Removed};
        if let Added { id } | Modified { id } | Removed { id } = event {
            self.all.insert(id.untyped());
        }
        if let Modified { id } = event {
            self.edited.insert(id.untyped());
        }
    }
}

fn follow(mut scene: ResMut<Scene>, sources: Sources, mut changes: Changes) {
    let mut assets = AssetChanges::default();
    changes.materials.read().for_each(|event| assets.note(event));
    changes.images.read().for_each(|event| assets.note(event));
    for event in changes.meshes.read() {
        assets.note(event);
        scene.keep_if_gpu_only(event, &sources.meshes);
    }

    let mut stale = std::mem::take(&mut changes.stale.0);
    stale.extend(&changes.edited);
    let is_in_other_views =
        |entity: &Entity| scene.known.get(entity).is_none_or(|k| k.views != sources.views(*entity));
    stale.extend(changes.ranged.iter().filter(is_in_other_views));
    stale.extend(assets.all.iter().filter_map(|asset| scene.users.get(asset)).flatten());
    if sources.views.have_changed {
        stale.extend(scene.known.keys());
    }
    scene.read(stale, &sources, &assets);

    let wants_rays = sources.views.lit.iter().any(|view| view.lighting.traces_rays());
    if !scene.has_casters && wants_rays && !scene.lamps.is_empty() {
        scene.has_casters = true;
        let all = scene.known.keys().copied().collect();
        scene.read(all, &sources, &assets);
    }
    scene.lamps.commit();
    scene.casters.commit();
    scene.commits += 1;
}

impl Scene {
    /// Both sets' shaders, which do not depend on what is in them.
    pub fn wgsl() -> String {
        Lamps::default().lights.wgsl() + &Casters::default().rays.wgsl()
    }

    /// In the order of their bindings in `host.wgsl`.
    pub fn tables(&self) -> impl Iterator<Item = Table<'_>> {
        self.lamps.tables().into_iter().chain(self.casters.tables())
    }

    fn read(&mut self, entities: EntityHashSet, sources: &Sources, assets: &AssetChanges) {
        for entity in entities {
            let mut object = sources.object(entity, &self.gpu_only, &assets.edited);
            let emitter = self.lamps.follow(entity, object.as_ref(), &mut self.layers);
            if let Some(object) = &mut object {
                object.emitter = emitter.map(|lamp| lamp.id.index());
            }
            if self.has_casters {
                self.casters.follow(entity, object.as_ref(), &mut self.layers);
            }
            let views = sources.views(entity);
            self.remember(entity, sources.assets(entity).map(|assets| Known { assets, views }));
        }
    }

    fn remember(&mut self, entity: Entity, known: Option<Known>) {
        for asset in self.known.remove(&entity).into_iter().flat_map(|old| old.assets) {
            if self
                .users
                .get_mut(&asset)
                .is_some_and(|users| users.remove(&entity) && users.is_empty())
            {
                self.users.remove(&asset);
            }
        }
        if let Some(known) = known {
            for &asset in &known.assets {
                self.users.entry(asset).or_default().insert(entity);
            }
            self.known.insert(entity, known);
        }
    }

    fn keep_if_gpu_only(&mut self, event: &AssetEvent<Mesh>, meshes: &Assets<Mesh>) {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => match meshes.get(id) {
                Some(mesh) if mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) => {
                    self.gpu_only.remove(&id);
                }
                Some(mesh) if mesh.try_attributes().is_ok() => {
                    self.gpu_only.insert(id, mesh.clone());
                }
                _ => {}
            },
            AssetEvent::Removed { id } | AssetEvent::Unused { id } => {
                self.gpu_only.remove(&id);
            }
            AssetEvent::LoadedWithDependencies { .. } => {}
        }
    }
}

#[cfg(test)]
mod tests;
