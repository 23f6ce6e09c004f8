//! Writes scenes for the tests, renders them and measures the images.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use glam::{DVec3, Vec3};
use tempfile::TempDir;
use triqmc::gpu::Gpu;
use triqmc::render::{Image, Render, RenderOptions, Renderer};
use triqmc::scene::{Camera, LoadOptions, Projection, Scene};

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap());

/// An OBJ file in the making.
pub struct Stage {
    pub folder: TempDir,
    pub obj: String,
    mtl: String,
}

impl Stage {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            obj: "mtllib scene.mtl\n".into(),
            mtl: String::new(),
        }
    }

    /// The material of the faces that follow, as MTL statements with commas between.
    pub fn material(&mut self, statements: &str) -> &mut Self {
        let name = self.mtl.len();
        writeln!(self.mtl, "newmtl m{name}\n{}", statements.replace(", ", "\n")).unwrap();
        writeln!(self.obj, "usemtl m{name}").unwrap();
        self
    }

    pub fn face(&mut self, corners: &[impl Into<DVec3> + Copy]) -> &mut Self {
        for &corner in corners {
            let DVec3 { x, y, z } = corner.into();
            writeln!(self.obj, "v {x} {y} {z}").unwrap();
        }
        let indices: String = (1..=corners.len()).rev().map(|back| format!(" -{back}")).collect();
        writeln!(self.obj, "f{indices}").unwrap();
        self
    }

    pub fn floor(&mut self, half_side: f64) -> &mut Self {
        self.face(&square(DVec3::ZERO, DVec3::Z * half_side, DVec3::X * half_side))
    }

    /// A box whose faces look inwards.
    pub fn cube(&mut self, centre: DVec3, half_side: f64) -> &mut Self {
        for axis in 0..3 {
            let [out, u, v] = [0, 1, 2].map(|k| DVec3::AXES[(axis + k) % 3] * half_side);
            self.face(&square(centre + out, v, u)).face(&square(centre - out, u, v));
        }
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn save(&self) -> PathBuf {
        std::fs::write(self.path("scene.mtl"), &self.mtl).unwrap();
        std::fs::write(self.path("scene.obj"), &self.obj).unwrap();
        self.path("scene.obj")
    }

    pub fn on_gpu(&self) -> Renderer {
        Renderer::gpu(&GPU, load(&self.save())).unwrap()
    }

    /// The GPU's renderer, and then the CPU's.
    pub fn on_both(&self) -> [Renderer; 2] {
        on_both(load(&self.save()))
    }
}

pub fn load(path: &Path) -> Scene {
    Scene::load(path, &LoadOptions::default()).unwrap()
}

pub fn on_both(scene: Scene) -> [Renderer; 2] {
    let scene = Arc::new(scene);
    [Renderer::gpu(&GPU, Arc::clone(&scene)).unwrap(), Renderer::cpu(scene)]
}

/// Its front looks along `u × v`.
pub fn square(centre: DVec3, u: DVec3, v: DVec3) -> [DVec3; 4] {
    [centre - u - v, centre + u - v, centre + u + v, centre - u + v]
}

/// A floor, a block and a square light, through `place`.
pub fn shadow_scene(place: impl Fn(DVec3) -> DVec3) -> (Stage, Camera) {
    let mut stage = Stage::new();
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    stage
        .material("Kd 0.7 0.6 0.5")
        .face(&square(DVec3::ZERO, 2.0 * z + 0.1 * y, 2.0 * x).map(&place));
    stage.face(&square(0.5 * y, 0.3 * x + 0.1 * y, 0.4 * z).map(&place));
    stage.face(&square(0.25 * y + 0.3 * x, 0.3 * y, 0.4 * z).map(&place));
    stage
        .material("Kd 0 0 0, Ke 9 9 9")
        .face(&square(1.7 * y - 0.4 * x, 0.4 * x, 0.3 * z).map(&place));
    let [eye, look_at] = [DVec3::new(0.5, 1.5, 2.5), 0.1 * y].map(|point| place(point).into());
    (stage, Camera::new(eye, look_at))
}

/// Looks straight down on a spot of the floor so small that its light is the same all over.
pub fn looking_down_at(spot: DVec3) -> Camera {
    let mut camera = Camera::new((spot + 0.01 * DVec3::Y).into(), spot.into());
    (camera.up, camera.projection) = ([0.0, 0.0, -1.0], Projection::Orthographic { height: 1e-4 });
    camera
}

/// Direct light, in a square image.
pub fn options(side: u32, spp: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.spp, options.bounces) = ([side; 2], spp, 0);
    options
}

/// As `Renderer::render`, but keeps the render.
pub fn finished(renderer: &Renderer, camera: &Camera, options: &RenderOptions) -> Render {
    let mut render = renderer.start(camera, options).unwrap();
    while !render.is_done() {
        render.step().unwrap();
    }
    render
}

pub fn colors(image: &Image) -> impl Iterator<Item = DVec3> {
    image.pixels().iter().map(|&pixel| Vec3::from(pixel).as_dvec3())
}

pub fn mean(image: &Image) -> DVec3 {
    colors(image).sum::<DVec3>() / image.pixels().len() as f64
}

/// The root mean square of the difference, relative to the mean of `truth`.
pub fn rms_difference(image: &Image, truth: &Image) -> f64 {
    let squares: f64 = colors(image).zip(colors(truth)).map(|(a, b)| a.distance_squared(b)).sum();
    (squares / image.pixels().len() as f64).sqrt() / mean(truth).length()
}

#[track_caller]
pub fn assert_close(ours: DVec3, exact: DVec3, tolerance: f64, what: impl std::fmt::Debug) {
    let limit = tolerance * exact.max_element();
    assert!(ours.abs_diff_eq(exact, limit), "{ours}, not {exact}: {what:?}");
}

/// Fails unless the means agree within a fifth of `tolerance` and the pixels within all of it.
/// A failure saves both images.
#[track_caller]
pub fn assert_same_image(image: &Image, truth: &Image, tolerance: f64, name: &str) {
    let in_pixels = rms_difference(image, truth);
    let in_mean = mean(image).distance(mean(truth)) / mean(truth).length();
    if !(in_pixels <= tolerance && in_mean <= tolerance / 5.0) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
        for (image, kind) in [(image, "actual"), (truth, "expected")] {
            std::fs::write(folder.join(format!("{name} {kind}.exr")), image.to_exr().unwrap())
                .unwrap();
        }
        panic!(
            "{name}: pixels differ by {in_pixels}, means by {in_mean}; see {}",
            folder.display()
        );
    }
}
