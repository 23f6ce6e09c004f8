//! The cameras that are lit, and the prepasses that each must keep.

use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::prelude::*;

use crate::TriqmcLighting;

/// The cameras that are lit in this frame.
#[derive(Resource, Clone, Default)]
pub struct Views {
    pub lit: Vec<View>,
    /// Whether their render layers differ from the last frame's, or whether any has bounces does.
    pub have_changed: bool,
}

#[derive(Clone)]
pub struct View {
    pub camera: Entity,
    pub lighting: TriqmcLighting,
    /// Its place in a mask of views. All from the 32nd on share one.
    pub bit: u32,
    pub layers: RenderLayers,
    pub position: Vec3,
}

impl Views {
    pub fn have_bounces(&self) -> bool {
        self.lit.iter().any(|view| view.lighting.bounces > 0)
    }

    pub fn mask(&self, is_in: impl Fn(&View) -> bool) -> u32 {
        self.lit.iter().filter(|view| is_in(view)).fold(0, |mask, view| mask | view.bit)
    }
}

type Prepasses = (DepthPrepass, DeferredPrepass, MotionVectorPrepass);

/// A camera with no G-buffer cannot draw a deferred material. So each gets the prepasses, even if it is
/// not lit, and gets them back when they are removed, as they are along with TAA.
pub fn register(app: &mut App, lighting: TriqmcLighting) {
    let equip = move |entity: Entity| {
        move |world: &mut World| {
            if let Ok(mut camera) = world.get_entity_mut(entity)
                && camera.contains::<Camera3d>()
            {
                camera.insert_if_new((Prepasses::default(), lighting)).insert(Msaa::Off);
            }
        }
    };
    app.init_resource::<Views>()
        .register_type::<TriqmcLighting>()
        .add_observer(move |event: On<Add, Camera3d>, mut commands: Commands| {
            commands.queue(equip(event.entity));
        })
        .add_observer(
            move |event: On<Remove, (Prepasses, TriqmcLighting)>, mut commands: Commands| {
                commands.queue(equip(event.entity));
            },
        );
}

type Seeing<'a> =
    (Entity, &'a Camera, &'a mut TriqmcLighting, &'a GlobalTransform, Option<&'a RenderLayers>);

pub fn list_views(mut views: ResMut<Views>, mut cameras: Query<Seeing, With<Camera3d>>) {
    let mut lit = Vec::new();
    for (entity, camera, mut lighting, transform, layers) in &mut cameras {
        if lighting.is_changed() {
            lighting.mend();
        }
        if camera.is_active && lighting.enabled {
            lit.push(View {
                camera: entity,
                lighting: *lighting,
                bit: 1 << lit.len().min(31),
                layers: layers.unwrap_or_default().clone(),
                position: transform.translation(),
            });
        }
        if lighting.reset {
            lighting.reset = false;
        }
    }
    let old = std::mem::replace(&mut *views, Views { lit, have_changed: false });
    views.have_changed = views.have_bounces() != old.have_bounces()
        || views.lit.iter().map(|new| &new.layers).ne(old.lit.iter().map(|old| &old.layers));
}
