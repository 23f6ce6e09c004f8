//! Bounced light, with a `RaySet` and with a host's own ray.

use glam::{DVec3, Vec3};
use triqmc::rays::RayMaterial;
use triqmc::realtime::{RealtimeHits, RealtimeOptions, RealtimePlan};

use crate::stage::{
    Lamp, SIZE, Stage, Wall, average, error, guides_code, lamp, mean, options, ray_set, read,
};

fn bouncing(bounces: u32, change: impl FnOnce(&mut RealtimeOptions)) -> RealtimeOptions {
    let mut options = options(|o| (o.hits, o.bounces) = (RealtimeHits::RaySet, bounces));
    change(&mut options);
    options
}

fn painted(colour: [f32; 3]) -> RayMaterial {
    let mut material = RayMaterial::default();
    material.base_colour = colour;
    material
}

/// The six sides of a box.
fn room(low: [f32; 3], high: [f32; 3]) -> Vec<Wall> {
    let side = |k: usize| {
        let (mut from, mut to) = (low, high);
        (from[k / 2], to[k / 2]) = ([low, high][k % 2][k / 2], [low, high][k % 2][k / 2]);
        Wall(from, to, painted([0.7; 3]))
    };
    (0..6).map(side).collect()
}

#[track_caller]
fn assert_level(image: &[DVec3], level: DVec3) {
    let truth = vec![level; image.len()];
    let (error, bias) = (error(image, &truth), mean(image) / mean(&truth) - 1.0);
    assert!(error < 3e-3 && bias.abs() < 0.015, "{error}, {bias}");
}

/// So wide that it stands for an endless plane.
const CEILING: Lamp = lamp([0.0, 0.0, 2.0], 400.0, [1.0; 3]);
const CEILING_COLOUR: [f32; 3] = [0.9, 0.9, 0.5];

#[test]
fn between_two_planes_every_second_bounce_adds_the_product_of_their_colours() {
    let mut mapped = painted([0.8; 3]);
    mapped.base_colour_map = Some(0);
    let floor = Wall([-200.0, -200.0, 0.0], [200.0, 200.0, 0.0], mapped);
    let rays = ray_set(&[floor], &[CEILING], painted(CEILING_COLOUR));
    let map = include_str!("ray_map.wgsl");
    let product = 0.8 * DVec3::new(1.0, 0.25, 0.5) * DVec3::from(Vec3::from(CEILING_COLOUR));

    let own_ray = [map, guides_code("fn triqmc_trace")].concat();
    let mut stage =
        Stage::with_rays(bouncing(2, |o| o.hits = RealtimeHits::Host), &[CEILING], &rays, &own_ray);
    assert_level(&stage.run(24), 1.0 + product);

    // A smooth floor mirrors the ceiling, and a rough one loses a twentieth to GGX's masking.
    let options = bouncing(4, |o| (o.specular, o.compact) = (true, false));
    let mut stage = Stage::with_rays(options, &[CEILING], &rays, map);
    for (roughness, albedo) in [(0.1, 1.0), (0.4, 0.965)] {
        stage.settings.roughness = roughness;
        stage.pass.reset();
        let level = 1.0 + product + product * product;
        assert_level(&stage.run(32), level);
        assert_level(&read(stage.pass.specular()), albedo * level);
    }
}

#[test]
fn a_mirror_shows_a_lamp_through_tinted_glass_and_a_lamp_of_glass() {
    let glass = |colour, transmission| {
        let mut material = painted(colour);
        material.transmission = transmission;
        material
    };
    let pane = Wall([-200.0, -200.0, 1.0], [200.0, 200.0, 1.0], glass([1.0, 0.5, 0.25], 0.8));
    let cases = [
        (ray_set(&[pane], &[CEILING], painted([0.0; 3])), DVec3::new(0.8, 0.4, 0.2)),
        (ray_set(&[], &[CEILING], glass([1.0; 3], 1.0)), DVec3::ONE),
    ];
    for (rays, level) in cases {
        let options = bouncing(0, |o| (o.specular, o.filter) = (true, false));
        let mut stage = Stage::with_rays(options, &[CEILING], &rays, "");
        stage.settings.roughness = 0.05;
        let image = average(16, || {
            stage.run(1);
            read(stage.pass.specular())
        });
        let found = image.iter().sum::<DVec3>() / image.len() as f64;
        assert!((found / level - 1.0).abs().max_element() < 0.02, "{found}, not {level}");
    }
}

const BULB: Lamp = lamp([-1.0, 0.3, 2.0], 0.2, [500.0; 3]);

#[test]
fn bounced_light_fades_with_its_lamp_and_enters_no_sealed_room() {
    // The right half of the floor is a step higher, and is inside a box of its own.
    let walls = [room([-2.5, -2.5, 0.0], [2.5, 2.5, 3.0]), room([0.0, -2.2, 0.5], [2.2, 2.2, 1.0])];
    let rays = ray_set(&walls.concat(), &[BULB], painted([0.0; 3]));
    let mut stage = Stage::with_rays(bouncing(3, |_| ()), &[BULB], &rays, "");
    stage.settings.step_height = 0.5;
    // Some shading normals lean by 55 degrees, and so send rays down into the floor.
    (stage.settings.bad_input, stage.settings.bad_value) = (2, 1.0);
    let halves = |image: Vec<DVec3>| {
        let rows = image.chunks(SIZE[0] as usize).map(|row| row.split_at(SIZE[0] as usize / 2));
        let (open, sealed): (Vec<_>, Vec<_>) = rows.unzip();
        [open.concat(), sealed.concat()]
    };
    let [open, sealed] = halves(stage.run(64));
    let brightest = sealed.iter().map(|light| light.max_element()).fold(0.0, f64::max);
    assert!(brightest < 1e-3 * mean(&open), "{brightest} beside {}", mean(&open));

    stage.settings.blind_edge = -100.0;
    let direct = mean(&halves(stage.truth())[0]);
    let bounced = mean(&open) - direct;
    assert!(bounced > 0.15 * direct, "{bounced} beside {direct}");
    stage.lamps[0].radiance = Vec3::ZERO;
    let left = mean(&halves(stage.run(16))[0]);
    assert!(left < 0.1 * bounced, "{left} of {bounced}");
}

#[test]
fn hits_alone_add_no_step_and_no_texture() {
    let [plain, with_hits, with_bounces] =
        [options(|_| ()), bouncing(0, |_| ()), bouncing(1, |_| ())].map(|options| {
            let plan = RealtimePlan::new(options, [64, 64]).unwrap();
            (plan.steps().len(), plan.memory())
        });
    assert!(plain == with_hits && with_bounces > plain && 2 * with_bounces.1 < 3 * plain.1);
}
