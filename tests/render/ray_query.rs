//! The adapter's traversal against our own. These need an adapter with ray queries, such as
//! lavapipe from Mesa 25.

use std::path::Path;
use std::sync::Arc;

use triqmc::gpu::{Gpu, GpuError};
use triqmc::render::{RenderError, Renderer};
use triqmc::scene::{LoadOptions, Scene};

use crate::command::{expect, triqmc};
use crate::stage::{GPU, Stage, assert_same_image, load, options};

#[test]
#[ignore = "needs an adapter with ray queries"]
fn ray_queries_give_the_image_of_our_own_traversal() {
    let gpu = Gpu::with_ray_queries().unwrap();
    // The second has alpha and glass.
    let surfaces = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/surfaces.gltf");
    for scene in [Scene::builtin("rings", &LoadOptions::default()).unwrap(), load(&surfaces)] {
        let (camera, scene) = (scene.camera().unwrap(), Arc::new(scene));
        let mut options = options(48, 8);
        options.bounces = 1;
        let [ours, theirs] =
            [Renderer::gpu(&gpu, Arc::clone(&scene)), Renderer::ray_queried(&gpu, scene)]
                .map(|renderer| renderer.unwrap().render(&camera, &options).unwrap());
        assert_same_image(&theirs, &ours, 1e-3, "ray queries");
    }
}

#[test]
fn a_device_that_was_opened_without_them_is_an_error() {
    let scene = Scene::builtin("rings", &LoadOptions::default()).unwrap();
    let refused = Renderer::ray_queried(&GPU, scene).err();
    assert!(matches!(refused, Some(RenderError::Gpu(GpuError::NoRayQueries(_)))));
}

#[test]
#[ignore = "needs an adapter with ray queries"]
fn the_flag_uses_them_where_the_adapter_has_them() {
    let stage = Stage::new();
    let call = "render --ray-query --size 8x8 --spp 1 --bounces 0";
    expect(triqmc(&stage, call), 0, "with ray queries");
    let mut on_opengl = triqmc(&stage, call);
    on_opengl.env("WGPU_BACKEND", "gl");
    expect(on_opengl, 0, "has no ray queries");
}
