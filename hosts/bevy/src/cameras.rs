//! Each camera's settings, and the prepasses that it must keep.

use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::prelude::*;

/// How emissive meshes light one camera's view. Every 3D camera has one, and it may change at any time.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, no_auto_register)]
#[non_exhaustive]
pub struct TriqmcLighting {
    /// Off, the view has only Bevy's own lights. On by default.
    pub enabled: bool,
    /// Off, light passes through everything. On by default.
    pub shadows: bool,
    /// Off, there is only diffuse light, and the filter costs about half. On by default.
    pub specular: bool,
    /// The share of the view's width and height at which the light is computed: from 0.1 to 1, the
    /// default. Colours and outlines stay sharp.
    pub resolution_scale: f32,
    /// Set it at a cut, and the next frame forgets all earlier ones. It then clears itself.
    pub reset: bool,
}

impl TriqmcLighting {
    /// For a camera that takes no light from emissive meshes.
    pub const OFF: Self =
        Self { enabled: false, shadows: true, specular: true, resolution_scale: 1.0, reset: false };

    /// The size of the pass, for a view of this size.
    pub(crate) fn pass_size(&self, view: UVec2) -> UVec2 {
        let scale = if self.resolution_scale.is_nan() { 1.0 } else { self.resolution_scale };
        (view.as_vec2() * scale.clamp(0.1, 1.0)).ceil().as_uvec2()
    }
}

impl Default for TriqmcLighting {
    fn default() -> Self {
        Self { enabled: true, ..Self::OFF }
    }
}

/// The cameras that are lit in this frame.
#[derive(Resource, Clone, Default)]
pub struct Views {
    pub lit: Vec<View>,
    /// Whether a mask of views now means other render layers than in the last frame.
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
        .add_observer(move |event: On<Remove, (Prepasses, TriqmcLighting)>, mut commands: Commands| {
            commands.queue(equip(event.entity));
        });
}

type Seeing<'a> =
    (Entity, &'a Camera, &'a mut TriqmcLighting, &'a GlobalTransform, Option<&'a RenderLayers>);

pub fn list_views(mut views: ResMut<Views>, mut cameras: Query<Seeing, With<Camera3d>>) {
    let mut lit = Vec::new();
    for (entity, camera, mut lighting, transform, layers) in &mut cameras {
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
    let have_changed = lit.iter().map(|new| &new.layers).ne(views.lit.iter().map(|old| &old.layers));
    *views = Views { lit, have_changed };
}
