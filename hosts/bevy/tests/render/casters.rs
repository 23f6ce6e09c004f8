//! What casts a shadow. Each caster is a plate between the lamp and the floor, and out of view.

use bevy::asset::RenderAssetUsages;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::material::OpaqueRendererMethod;
use bevy::math::Affine2;
use bevy::mesh::VertexAttributeValues;
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;

use crate::floor::{HEIGHT, LEFT, RADIANCE, RIGHT, facing_down, lit_floor};
use crate::materials::shrunk;
use crate::stage::{Stage, glow, half_white, matte};

const MIDWAY: Transform = Transform::from_xyz(0.0, 0.5 * HEIGHT, 0.0);

/// It faces up, and hides the whole lamp from the floor in view.
fn plate() -> Mesh {
    Plane3d::new(Vec3::Y, Vec2::ONE).into()
}

fn close_up() -> (Stage, Entity) {
    let (mut stage, floor, _) = lit_floor();
    stage.look(vec3(0.0, 0.5, 0.1), Vec3::ZERO);
    (stage, floor)
}

#[test]
fn a_caster_follows_its_components() {
    let (mut stage, floor) = close_up();
    let plate = stage.spawn(plate(), matte(), MIDWAY);
    stage.assert_share("off the screen", 0.0);
    stage.entity(plate).insert(NotShadowCaster);
    stage.assert_share("no caster", 1.0);
    stage.entity(plate).remove::<NotShadowCaster>();
    stage.assert_share("a caster again", 0.0);
    stage.entity(plate).insert(Visibility::Hidden);
    stage.assert_share("hidden", 1.0);
    stage.entity(plate).insert((Visibility::Visible, MIDWAY.with_scale(Vec3::ZERO)));
    stage.assert_share("with no size", 1.0);
    stage.entity(plate).insert(MIDWAY);
    stage.assert_share("with its size again", 0.0);
    stage.entity(floor).insert(NotShadowReceiver);
    stage.assert_share("no receiver", 1.0);
}

#[test]
fn shadows_and_specular_light_may_be_turned_off() {
    let (mut stage, floor) = close_up();
    stage.spawn(plate(), matte(), MIDWAY);
    stage.assert_share("with shadows", 0.0);
    stage.set_lighting(|lighting| (lighting.shadows, lighting.specular) = (false, false));
    stage.assert_share("without shadows", 1.0);
    stage.edit(floor, |floor| floor.metallic = 1.0);
    stage.assert_share("a metal without specular light", 0.0);
}

#[test]
fn a_caster_may_have_any_material() {
    let (mut stage, _) = close_up();
    let extended = stage.spawn(plate(), shrunk(), MIDWAY);
    stage.assert_share("extended", 0.0);
    stage.world().despawn(extended);
    let plate = stage.spawn(plate(), matte(), MIDWAY);
    let opaque_render_method = OpaqueRendererMethod::Forward;
    for (case, material, share) in [
        ("forward", StandardMaterial { opaque_render_method, ..matte() }, 0.0),
        ("glowing upwards", glow(1.0), 0.0),
        ("blended", Color::WHITE.with_alpha(0.25).into(), 0.75),
        ("transmissive", StandardMaterial { specular_transmission: 0.5, ..matte() }, 0.3),
    ] {
        stage.edit(plate, |old| *old = material);
        stage.assert_share(case, share);
    }
}

#[test]
fn light_passes_through_the_holes_of_a_mask() {
    let (mut stage, _) = close_up();
    let base_color_texture = Some(stage.world().add_asset(half_white(true)));
    let masked =
        StandardMaterial { base_color_texture, alpha_mode: AlphaMode::Mask(0.5), ..matte() };
    let mask = stage.spawn(Rectangle::new(1.002, 1.002), masked, facing_down(HEIGHT - 1e-3));
    stage.assert_lit("through a mask", RADIANCE, RIGHT);
    stage.edit(mask, |mask| mask.uv_transform = Affine2::from_translation(vec2(2.5, 0.0)));
    stage.assert_lit("through a scrolled mask", RADIANCE, LEFT);
}

#[test]
fn a_skinned_caster_has_its_pose() {
    let (mut stage, _) = close_up();
    let skinned = plate()
        .with_inserted_attribute(
            Mesh::ATTRIBUTE_JOINT_INDEX,
            VertexAttributeValues::Uint16x4(vec![[0; 4]; 4]),
        )
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![Vec4::X; 4]);
    let aside = Transform::from_xyz(9.0, 9.0, 0.0);
    let plate = stage.spawn(skinned, matte(), aside);
    let joint = stage.world().spawn(aside).id();
    let inverse_bindposes =
        stage.world().add_asset(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY]));
    stage.entity(plate).insert(SkinnedMesh { inverse_bindposes, joints: vec![joint] });
    stage.assert_share("posed aside", 1.0);
    stage.entity(joint).insert(MIDWAY);
    stage.assert_share("posed between", 0.0);
}

#[test]
fn a_mesh_that_is_only_on_the_gpu_may_be_spawned_later() {
    let (mut stage, _) = close_up();
    let mut mesh = plate();
    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
    let mesh = stage.world().add_asset(mesh);
    stage.assert_share("before", 1.0);
    let material = stage.world().add_asset::<StandardMaterial>(matte());
    stage.world().spawn((Mesh3d(mesh), MeshMaterial3d(material), MIDWAY));
    stage.assert_share("after", 0.0);
}
