//! Materials look as they do without the plugin, and those that it cannot light are named.

use bevy::asset::uuid_handle;
use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;

use crate::floor::lit_floor;
use crate::stage::{SIDE, Stage, glow, half_white, log, matte};

const SHADER: Handle<Shader> = uuid_handle!("6f1d3c52-8a47-4e0b-9c35-d27b41a8e6f0");

/// It has a vertex and a fragment shader, and none for the prepasses.
#[derive(Asset, AsBindGroup, Clone, TypePath)]
pub struct Shrunk {}

impl MaterialExtension for Shrunk {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

pub fn shrunk() -> ExtendedMaterial<StandardMaterial, Shrunk> {
    ExtendedMaterial { base: default(), extension: Shrunk {} }
}

pub fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<ExtendedMaterial<StandardMaterial, Shrunk>>::default());
    let shader = Shader::from_wgsl(include_str!("shrunk.wgsl"), "shrunk.wgsl");
    app.world_mut().resource_mut::<Assets<Shader>>().insert(&SHADER, shader).unwrap();
}

/// Nine tiles in a plane, before a wall and in the sun. The one that glows lights none of them.
fn tiles(stage: &mut Stage) {
    stage.look(3.6 * Vec3::Z, Vec3::ZERO);
    stage.world().spawn(DirectionalLight { illuminance: 1e3, ..default() });
    stage.spawn(Rectangle::new(9.0, 9.0), matte(), Transform::from_xyz(0.0, 0.0, -1.0));
    let (base_color_texture, red) =
        (Some(stage.world().add_asset(half_white(true))), LinearRgba::RED);
    let materials = [
        ("plain", matte()),
        (
            "masked",
            StandardMaterial { base_color_texture, alpha_mode: AlphaMode::Mask(0.5), ..matte() },
        ),
        ("coated", StandardMaterial { clearcoat: 1.0, ..matte() }),
        ("unlit", StandardMaterial { unlit: true, ..matte() }),
        ("tinted", StandardMaterial { specular_tint: red.into(), reflectance: 1.0, ..matte() }),
        ("overbright", StandardMaterial { base_color: (red * 3.0).into(), ..matte() }),
        ("nits", StandardMaterial { emissive_exposure_weight: 1.0, ..glow(1e3) }),
        ("translucent", StandardMaterial { diffuse_transmission: 0.5, ..matte() }),
    ];
    let place = |k: u8| Transform::from_xyz(f32::from(k % 3) - 1.0, f32::from(k / 3) - 1.0, 0.0);
    for (index, (name, material)) in (0..).zip(materials) {
        let tile = stage.spawn(Rectangle::new(0.8, 0.8), material, place(index));
        stage.entity(tile).insert(Name::new(format!("<{name}>")));
    }
    let tile = stage.spawn(Rectangle::new(0.8, 0.8), shrunk(), place(8));
    stage.entity(tile).insert(Name::new("<extended>"));
}

#[test]
fn materials_keep_their_look_and_the_dark_ones_are_named_once() {
    let (mut stage, mut alone) = (Stage::new(), Stage::without_the_plugin());
    tiles(&mut stage);
    tiles(&mut alone);
    let (found, expected) = (stage.render(70), alone.render(6));
    assert!(expected(UVec2::splat(SIDE / 2)).x > 0.1);
    for pixel in stage.pixels() {
        let (found, expected) = (found(pixel), expected(pixel));
        let tolerance = 0.02 * expected.max_element();
        assert!(found.abs_diff_eq(expected, tolerance), "{found}, not {expected}, at {pixel}");
    }
    let mentions = |name: &str| log().matches(&format!("<{name}>")).count();
    assert_eq!(["plain", "masked", "coated", "unlit"].map(mentions), [0; 4], "{}", log());
    let dark = ["tinted", "overbright", "nits", "translucent", "extended"];
    assert_eq!(dark.map(mentions), [1; 5], "{}", log());
}

#[test]
fn a_masked_material_is_lit() {
    let (mut stage, floor, _) = lit_floor();
    stage.edit(floor, |floor| floor.alpha_mode = AlphaMode::Mask(0.5));
    stage.assert_share("masked", 1.0);
}
