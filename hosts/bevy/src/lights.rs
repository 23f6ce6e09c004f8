//! Keeps a `LightSet` in step with the entities that glow, and offers it to shaders.

use std::collections::HashMap;

use bevy::asset::uuid_handle;
use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::render::storage::ShaderBuffer;
use triqmc::lights::{InstanceId, LightOptions, LightSet, LightTriangle, MeshId};

/// What a material that imports `triqmc::lights` must bind at 0.
pub const TABLE: Handle<ShaderBuffer> = uuid_handle!("0f4b5a52-6f0e-4f55-9c0b-6d2a8f6e1c02");
const LIBRARY: Handle<Shader> = uuid_handle!("0f4b5a52-6f0e-4f55-9c0b-6d2a8f6e1c03");
/// A buffer of one size keeps its bind groups, and this many entries are enough for this stage.
const CAPACITY: usize = 1 << 15;

/// The radiance of an entity's mesh.
#[derive(Component)]
pub struct Glow(pub LinearRgba);

#[derive(Resource)]
struct Lights {
    set: LightSet,
    meshes: HashMap<AssetId<Mesh>, MeshId>,
    instances: EntityHashMap<InstanceId>,
}

pub struct LightsPlugin;

impl Plugin for LightsPlugin {
    fn build(&self, app: &mut App) {
        let set = LightSet::new(LightOptions::default());
        app.insert_resource(Lights { set, meshes: default(), instances: default() })
            .add_systems(Startup, offer_library)
            .add_systems(PostUpdate, (follow, upload).chain().after(TransformSystems::Propagate));
    }
}

fn offer_library(lights: Res<Lights>, mut shaders: ResMut<Assets<Shader>>) -> Result {
    let source = include_str!("table.wgsl").to_owned() + &lights.set.wgsl();
    Ok(shaders.insert(&LIBRARY, Shader::from_wgsl(source, "triqmc.wgsl"))?)
}

fn follow(
    mut lights: ResMut<Lights>,
    assets: Res<Assets<Mesh>>,
    lamps: Query<(Entity, &Mesh3d, &GlobalTransform, &Glow)>,
    mut gone: RemovedComponents<Glow>,
) -> Result {
    let Lights { set, meshes, instances } = &mut *lights;
    for id in gone.read().filter_map(|entity| instances.remove(&entity)) {
        set.remove_instance(id)?;
    }
    for (entity, shape, transform, glow) in &lamps {
        let (transform, tint) =
            (transform.to_matrix().to_cols_array_2d(), glow.0.to_f32_array_no_alpha());
        if let Some(&id) = instances.get(&entity) {
            set.set_instance(id, transform, tint)?;
        } else if let Some(asset) = assets.get(shape) {
            let mesh = match meshes.get(&shape.id()) {
                Some(&mesh) => mesh,
                None => {
                    let light =
                        |t: Triangle3d| LightTriangle::new(t.vertices.map(Into::into), [1.0; 3]);
                    set.add_mesh(asset.triangles()?.map(light))?
                }
            };
            meshes.insert(shape.id(), mesh);
            instances.insert(entity, set.add_instance(mesh, transform, tint)?);
        }
    }
    Ok(())
}

fn upload(mut lights: ResMut<Lights>, mut buffers: ResMut<Assets<ShaderBuffer>>) -> Result {
    // An asset is uploaded whole. A system of the render world could write only the changed ranges.
    if !lights.set.commit().is_empty() {
        let mut entries = lights.set.table().to_vec();
        if entries.len() > CAPACITY {
            return Err("the light table has outgrown its buffer".into());
        }
        entries.resize(CAPACITY, [0; 4]);
        buffers.insert(&TABLE, ShaderBuffer::from(entries))?;
    }
    Ok(())
}
