//! The scene in an app with no renderer. Light is measured by the set's own sampler.

use bevy::camera::visibility::VisibilityPlugin;
use bevy::mesh::morph::{MorphAttributes, MorphWeights};
use bevy::mesh::skinning::SkinnedMeshInverseBindposes;
use bevy::mesh::{Indices, MeshPlugin, PrimitiveTopology, VertexAttributeValues};
use bevy::render::render_resource::Face;

use super::*;

struct Stage {
    app: App,
    camera: Entity,
    lamp: Entity,
    mesh: Handle<Mesh>,
    material: Handle<StandardMaterial>,
}

impl Stage {
    /// With one small lamp that faces the origin from 10 units away.
    fn new() -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin, MeshPlugin))
            .add_plugins((VisibilityPlugin, crate::TriqmcPlugin::default()))
            .init_asset::<Image>()
            .init_asset::<StandardMaterial>();
        let world = app.world_mut();
        let mesh = world.add_asset::<Mesh>(Rectangle::new(0.1, 0.1));
        let material =
            world.add_asset(StandardMaterial { emissive: LinearRgba::WHITE, ..default() });
        let look = (Mesh3d(mesh.clone()), MeshMaterial3d(material.clone()));
        let lamp = world.spawn((look, Transform::from_xyz(0.0, 0.0, -10.0))).id();
        let camera = world.spawn(Camera3d::default()).id();
        Self { app, camera, lamp, mesh, material }
    }

    fn lamp(&mut self) -> EntityWorldMut<'_> {
        self.app.world_mut().entity_mut(self.lamp)
    }

    fn scene(&self) -> &Scene {
        self.app.world().resource()
    }

    fn set_mesh(&mut self, mesh: Mesh) {
        self.app.world_mut().resource_mut::<Assets<Mesh>>().insert(&self.mesh, mesh).unwrap();
    }

    fn edit(&mut self, edit: impl FnOnce(&mut StandardMaterial)) {
        let mut materials = self.app.world_mut().resource_mut::<Assets<StandardMaterial>>();
        edit(&mut materials.get_mut(&self.material).unwrap());
    }

    /// Runs a frame, and checks the irradiance at the origin in units of the first lamp's.
    #[track_caller]
    fn assert_light(&mut self, expected: f32) {
        self.app.update();
        let light = self.scene().lamps.set.lights.sample([0.0; 3], [0.0, 0.0, -1.0], [0.4; 2]);
        let found = if light.pdf_solid_angle > 0.0 {
            1e4 * light.radiance[0] / light.pdf_solid_angle
        } else {
            0.0
        };
        assert!((found - expected).abs() <= 0.01 * expected, "{found}, not {expected}");
    }
}

#[test]
fn a_lamp_is_dark_while_it_is_hidden_flat_or_invalid() {
    let mut stage = Stage::new();
    stage.assert_light(1.0);
    let parent = stage.app.world_mut().spawn((Transform::IDENTITY, Visibility::Hidden)).id();
    stage.lamp().insert(ChildOf(parent));
    stage.assert_light(0.0);
    stage.app.world_mut().entity_mut(parent).insert(Visibility::Visible);
    for (scale, expected) in [(1.0, 1.0), (0.0, 0.0), (2.0, 4.0), (f32::NAN, 0.0), (1.0, 1.0)] {
        stage.lamp().get_mut::<Transform>().unwrap().scale = Vec3::splat(scale);
        stage.assert_light(expected);
    }
}

#[test]
fn a_lamp_follows_its_material() {
    let mut stage = Stage::new();
    for (red, expected) in [(0.0, 0.0), (3.0, 3.0), (0.0, 0.0), (-1.0, 0.0), (2.0, 2.0)] {
        stage.edit(|material| material.emissive = LinearRgba::rgb(red, 0.0, 0.0));
        stage.assert_light(expected);
    }
    stage.edit(|material| material.base_color.set_alpha(0.25));
    stage.assert_light(2.0);
    stage.edit(|material| material.alpha_mode = AlphaMode::Blend);
    stage.assert_light(0.5);
    stage.edit(|material| material.unlit = true);
    stage.assert_light(0.0);
}

#[test]
fn a_lamp_emits_from_the_sides_that_are_drawn() {
    let mut stage = Stage::new();
    for (culled, sides) in
        [(Some(Face::Back), [1.0, 0.0]), (Some(Face::Front), [0.0, 1.0]), (None, [1.0; 2])]
    {
        stage.edit(|material| material.cull_mode = culled);
        for (angle, expected) in [0.0, std::f32::consts::PI].into_iter().zip(sides) {
            stage.lamp().get_mut::<Transform>().unwrap().rotation = Quat::from_rotation_y(angle);
            stage.assert_light(expected);
        }
    }
}

#[test]
fn a_lamp_follows_its_mesh() {
    let mut stage = Stage::new();
    stage.assert_light(1.0);
    stage.set_mesh(Rectangle::new(0.2, 0.1).into());
    stage.assert_light(2.0);
    let corners = vec![[0.0, 0.0, 0.0], [0.4, 0.0, 0.0], [0.0, 0.1, 0.0], [0.4_f32, 0.1, 0.0]];
    let strip = Mesh::new(PrimitiveTopology::TriangleStrip, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners);
    stage.set_mesh(strip.clone());
    stage.assert_light(4.0);
    stage.set_mesh(strip.with_inserted_indices(Indices::U16(vec![0, 1, 9])));
    stage.assert_light(0.0);
    let other = stage.app.world_mut().add_asset(Rectangle::new(0.3, 0.1));
    stage.lamp().insert(Mesh3d(other));
    stage.assert_light(3.0);
    stage.lamp().remove::<Mesh3d>();
    stage.assert_light(0.0);
    assert!(stage.scene().lamps.shapes().next().is_none());
    assert!(stage.scene().casters.shapes().next().is_none());
}

#[test]
fn a_map_that_is_no_longer_used_gives_up_its_layer() {
    let mut stage = Stage::new();
    for _ in 0..3 {
        let image = stage.app.world_mut().add_asset(Image::default());
        stage.edit(|material| material.emissive_texture = Some(image.clone()));
        stage.app.update();
        assert!(stage.scene().layers.images().eq([Some(image.id())]));
    }
}

#[test]
fn a_mirrored_lamp_emits_from_the_side_that_is_drawn() {
    let mut stage = Stage::new();
    stage.lamp().get_mut::<Transform>().unwrap().scale.x = -1.0;
    stage.assert_light(0.0);
    // As Bevy's glTF loader does.
    stage.edit(|material| material.cull_mode = Some(Face::Front));
    stage.assert_light(1.0);
}

#[test]
fn a_lamp_shines_from_its_skins_pose() {
    let mut stage = Stage::new();
    let skinned = Mesh::from(Rectangle::new(0.1, 0.1))
        .with_inserted_attribute(
            Mesh::ATTRIBUTE_JOINT_INDEX,
            VertexAttributeValues::Uint16x4(vec![[0; 4]; 4]),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; 4]);
    stage.set_mesh(skinned);
    let world = stage.app.world_mut();
    let joint = world.spawn(Transform::from_xyz(0.0, 0.0, -4.0)).id();
    let bind_poses = SkinnedMeshInverseBindposes::from(vec![Mat4::from_translation(Vec3::NEG_Z)]);
    let inverse_bindposes = world.add_asset(bind_poses);
    stage.lamp().insert(SkinnedMesh { inverse_bindposes, joints: vec![joint] });
    stage.assert_light(4.0);
    stage.app.world_mut().entity_mut(joint).insert(Transform::from_xyz(0.0, 0.0, -19.0));
    stage.assert_light(0.25);
    stage.lamp().remove::<SkinnedMesh>();
    stage.assert_light(1.0);
}

#[test]
fn a_lamp_shines_from_its_morph() {
    let mut stage = Stage::new();
    let target = |z| [MorphAttributes::new(z * Vec3::Z, Vec3::ZERO, Vec3::ZERO); 4];
    let targets = [target(5.0), target(-20.0)].concat();
    stage.set_mesh(Mesh::from(Rectangle::new(0.1, 0.1)).with_morph_targets(targets));
    stage.lamp().insert(MeshMorphWeights::Value { weights: vec![1.0, 0.0] });
    stage.assert_light(4.0);
    let weights = MorphWeights::new(vec![0.0, 0.5], None).unwrap();
    let owner = stage.app.world_mut().spawn(weights).id();
    stage.lamp().insert(MeshMorphWeights::Reference(owner));
    stage.assert_light(0.25);
}

#[test]
fn a_mesh_that_is_edited_again_is_updated_in_place() {
    let mut stage = Stage::new();
    stage.assert_light(1.0);
    let ids = [2.0, 3.0, 4.0].map(|width| {
        stage.set_mesh(Rectangle::new(0.1 * width, 0.1).into());
        stage.assert_light(width);
        let Scene { lamps, casters, .. } = stage.scene();
        (lamps.shapes().next().unwrap().id, casters.shapes().next().unwrap().id)
    });
    assert_eq!(ids, [ids[0]; 3]);
}

#[test]
fn a_lamp_shines_only_while_a_camera_would_draw_it() {
    let mut stage = Stage::new();
    stage.lamp().insert(RenderLayers::layer(1));
    stage.assert_light(0.0);
    stage.app.world_mut().entity_mut(stage.camera).insert(RenderLayers::from_layers(&[0, 1]));
    stage.assert_light(1.0);
    stage.lamp().insert(Disabled);
    stage.assert_light(0.0);
    stage.lamp().remove::<Disabled>();
    stage.assert_light(1.0);
    stage.edit(|material| material.alpha_mode = AlphaMode::Mask(0.5));
    stage.edit(|material| material.base_color.set_alpha(0.4));
    stage.assert_light(0.0);
}

#[test]
fn only_the_level_of_detail_that_is_drawn_shines() {
    let mut stage = Stage::new();
    let range = VisibilityRange { start_margin: 4.0..6.0, end_margin: 12.0..16.0, use_aabb: false };
    stage.lamp().insert(range);
    for (distance, expected) in [(4.9, 0.0), (5.1, 1.0), (13.9, 1.0), (14.1, 0.0)] {
        let place = Transform::from_xyz(0.0, 0.0, distance - 10.0);
        stage.app.world_mut().entity_mut(stage.camera).insert(place);
        stage.assert_light(expected);
    }
    stage.lamp().remove::<VisibilityRange>();
    stage.assert_light(1.0);
}

#[test]
fn a_component_scales_a_lamp_or_says_that_it_is_none() {
    let mut stage = Stage::new();
    stage.lamp().insert(TriqmcEmitter::OFF);
    stage.assert_light(0.0);
    assert!(stage.scene().lamps.is_empty() && stage.scene().casters.is_empty());
    stage.lamp().insert(TriqmcEmitter::scaled(3.0));
    stage.assert_light(3.0);
    stage.lamp().remove::<TriqmcEmitter>();
    stage.assert_light(1.0);
}

#[test]
fn colour_maps_get_layers_only_for_bounces_and_leave_some_for_lamps() {
    let mut stage = Stage::new();
    let world = stage.app.world_mut();
    for _ in 0..300 {
        let map = world.add_asset::<Image>(Image::default());
        let material = world.add_asset::<StandardMaterial>(map);
        world.spawn((Mesh3d(stage.mesh.clone()), MeshMaterial3d(material)));
    }
    let maps = |stage: &Stage| stage.scene().layers.images().flatten().count();
    stage.app.update();
    assert_eq!(maps(&stage), 0);
    stage.app.world_mut().get_mut::<crate::TriqmcLighting>(stage.camera).unwrap().bounces = 1;
    stage.app.update();
    assert_eq!(maps(&stage), 192);
    let map = stage.app.world_mut().add_asset(Image::default());
    stage.edit(|material| material.emissive_texture = Some(map));
    stage.assert_light(1.0);
    assert_eq!(maps(&stage), 193);
}
