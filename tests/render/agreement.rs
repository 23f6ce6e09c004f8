//! Different ways to the same image.

use glam::DVec3;
use triqmc::render::Strategy;
use triqmc::scene::{Camera, LoadOptions, Scene};

use crate::stage::{self, Stage, assert_same_image, options, shadow_scene, square};

#[test]
fn gpu_and_cpu_agree_on_every_built_in_scene() {
    for name in Scene::builtin_names() {
        let scene = Scene::builtin(name, &LoadOptions::default()).unwrap();
        let camera = scene.camera().unwrap();
        let mut options = options(8, 4096);
        options.bounces = 2;
        let [gpu, cpu] = stage::on_both(scene).map(|r| r.render(&camera, &options).unwrap());
        assert_same_image(&gpu, &cpu, 0.05, name);
    }
}

#[test]
fn with_its_techniques_off_the_gpu_takes_the_cpus_very_samples() {
    let (mut stage, camera) = shadow_scene(|point| point);
    let mut options = options(24, 20);
    let lights = &mut options.lights;
    (lights.merge_patches, lights.spatial_order) = (false, false);
    (lights.weigh_lights, lights.solid_angle) = (false, false);
    // One triangle, so that the order of the lights cannot differ.
    stage.obj = stage.obj.strip_suffix(" -1\n").unwrap().to_owned();
    let [gpu, cpu] = stage.on_both().map(|renderer| renderer.render(&camera, &options).unwrap());
    assert_same_image(&gpu, &cpu, 0.004, "same samples");
}

#[test]
fn light_sampling_material_sampling_and_mis_converge_to_one_image() {
    let mut stage = Stage::new();
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    stage.material("Kd 0.6 0.3 0.2, Pr 0.45").floor(2.0);
    stage.material("Kd 0.9 0.8 0.5, Pm 1, Pr 0.6").face(&square(0.5 * y - z, x, 0.5 * y));
    stage.material("Kd 0.5 0.5 0.5").cube(0.2 * y + 0.5 * x, 0.2);
    stage.material("Kd 0.2 0.2 0.2, Ke 2 2 3").face(&square(1.8 * y - x, 0.9 * x, 1.2 * z));
    stage.face(&[[0.5, 2.0, -1.0], [2.0, 1.5, 0.0], [0.5, 2.0, 1.5]]);
    let camera = Camera::new([0.0, 1.3, 2.5], [0.0, 0.2, 0.0]);

    let renderers = stage.on_both();
    let mut options = options(8, 8192);
    options.bounces = 1;
    let truth = renderers[1].render(&camera, &options).unwrap();
    for renderer in renderers {
        for strategy in [Strategy::Mis, Strategy::Lights, Strategy::Materials] {
            (options.strategy, options.seed) = (strategy, 1);
            let image = renderer.render(&camera, &options).unwrap();
            assert_same_image(&image, &truth, 0.02, &format!("{strategy:?}"));
        }
    }
}

#[test]
fn culling_gives_the_image_of_plain_traversal() {
    for name in [Scene::DEFAULT_BUILTIN, "rings"] {
        let scene = Scene::builtin(name, &LoadOptions::default()).unwrap();
        let camera = scene.camera().unwrap();
        let [gpu, _] = stage::on_both(scene);
        let mut options = options(48, 17);
        options.bounces = 2;
        let culled = gpu.render(&camera, &options).unwrap();
        options.culling = false;
        assert_same_image(&culled, &gpu.render(&camera, &options).unwrap(), 1e-5, "culling");
    }
}

#[test]
fn scaling_or_moving_a_scene_leaves_its_image() {
    let render = |scale: f64, offset: f64| {
        let (stage, camera) = shadow_scene(|point| point * scale + offset);
        let mut options = options(24, 64);
        options.bounces = 1;
        stage.on_both().map(|renderer| renderer.render(&camera, &options).unwrap())
    };
    let original = render(1.0, 0.0);
    for (name, scale, offset) in [("large", 1e3, 0.0), ("small", 1e-3, 0.0), ("far", 1.0, 1e4)] {
        for (image, truth) in render(scale, offset).iter().zip(&original) {
            assert_same_image(image, truth, 0.003, name);
        }
    }
}

#[test]
fn the_seed_alone_decides_the_image() {
    let (stage, camera) = shadow_scene(|point| point);
    for renderer in stage.on_both() {
        let mut options = options(48, 150);
        let first = renderer.render(&camera, &options).unwrap();
        assert_eq!(first, renderer.render(&camera, &options).unwrap());
        options.seed = 1 << 32;
        assert_ne!(first, renderer.render(&camera, &options).unwrap());
    }
}
