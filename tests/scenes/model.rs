//! Writes glTF files for the tests, and renders them on the GPU and on the CPU.

use std::f32::consts::PI;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::{Quat, Vec3};
use serde_json::{Value, json};
use tempfile::TempDir;
use triqmc::gpu::Gpu;
use triqmc::render::{Image, RenderOptions, Renderer};
use triqmc::scene::{Camera, LoadOptions, Projection, Scene};

/// The tests take turns, because on OpenGL wgpu panics in a thread that has waited some seconds for
/// another's shader to compile.
static GPU: LazyLock<Mutex<Gpu>> = LazyLock::new(|| Mutex::new(Gpu::new().unwrap()));

/// A glTF file in the making. With no `scenes`, all its nodes are shown.
pub struct Model {
    pub json: Value,
    folder: TempDir,
}

impl Model {
    pub fn new() -> Self {
        Self { json: json!({"asset": {"version": "2.0"}}), folder: TempDir::new().unwrap() }
    }

    /// Adds to one of the document's lists, and returns the index.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let mut items = self.json[list].as_array().cloned().unwrap_or_default();
        items.push(item);
        let index = items.len() - 1;
        self.json[list] = items.into();
        index
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let uri = format!("data:;base64,{}", BASE64_STANDARD.encode(bytes));
        let buffer = self.push("buffers", json!({"uri": uri, "byteLength": bytes.len()}));
        self.push("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}))
    }

    pub fn accessor<const N: usize>(&mut self, values: &[[f32; N]]) -> usize {
        let (view, kind) =
            (self.view(bytemuck::cast_slice(values.as_flattened())), format!("VEC{N}"));
        let json =
            json!({"bufferView": view, "componentType": 5126, "type": kind, "count": values.len()});
        self.push("accessors", json)
    }

    /// Adds a list of triangles, and returns its attributes.
    pub fn mesh(&mut self, corners: &[Vec3], material: Value) -> &mut Value {
        let positions = self.accessor(&Vec::from_iter(corners.iter().map(Vec3::to_array)));
        let material = self.push("materials", material);
        let primitive = json!({"attributes": {"POSITION": positions}, "material": material});
        let mesh = self.push("meshes", json!({"primitives": [primitive]}));
        self.push("nodes", json!({"mesh": mesh}));
        &mut self.json["meshes"][mesh]["primitives"][0]["attributes"]
    }

    /// A [`square`] whose texture's left edge is at `-u`, and whose top edge is at `v`.
    pub fn textured_square(&mut self, corners: [Vec3; 6], material: Value) -> &mut Value {
        let uvs = self.accessor(&[
            [0.0, 1.0],
            [1.0, 1.0],
            [1.0, 0.0],
            [0.0, 1.0],
            [1.0, 0.0],
            [0.0, 0.0],
        ]);
        let attributes = self.mesh(&corners, material);
        attributes["TEXCOORD_0"] = uvs.into();
        attributes
    }

    /// A reference to a new texture of one row, which is not filtered.
    pub fn texture(&mut self, texels: &[[u8; 4]]) -> Value {
        let name = format!("{}.png", self.json["images"].as_array().map_or(0, Vec::len));
        let (path, width) = (self.folder.path().join(&name), texels.len() as u32);
        image::save_buffer(path, texels.as_flattened(), width, 1, image::ColorType::Rgba8).unwrap();
        let source = self.push("images", json!({"uri": name}));
        let sampler = self.push("samplers", json!({"magFilter": 9728}));
        json!({"index": self.push("textures", json!({"source": source, "sampler": sampler}))})
    }

    /// A [`ball`] with smooth normals.
    pub fn smooth_ball(&mut self, rings: u8, material: Value) {
        let corners = ball(rings);
        let normals = self.accessor(&Vec::from_iter(corners.iter().map(Vec3::to_array)));
        self.mesh(&corners, material)["NORMAL"] = normals.into();
    }

    /// A punctual light that shines along `axis`.
    pub fn light(&mut self, light: Value, position: Vec3, axis: Vec3) {
        let lights = &mut self.json["extensions"]["KHR_lights_punctual"]["lights"];
        let mut all = lights.as_array().cloned().unwrap_or_default();
        let extensions = json!({"KHR_lights_punctual": {"light": all.len()}});
        all.push(light);
        *lights = all.into();
        let rotation = Quat::from_rotation_arc(Vec3::NEG_Z, axis).to_array();
        self.push("nodes", json!({"translation": position.to_array(), "rotation": rotation, "extensions": extensions}));
    }

    /// At the origin, looking along -Z.
    pub fn camera(&mut self, kind: &str, projection: Value) {
        let camera = self.push("cameras", json!({"type": kind, kind: projection}));
        self.push("nodes", json!({"camera": camera}));
    }

    pub fn save(&self) -> PathBuf {
        let path = self.folder.path().join("model.gltf");
        std::fs::write(&path, self.json.to_string()).unwrap();
        path
    }

    pub fn load(&self) -> Scene {
        Scene::load(self.save(), &LoadOptions::default()).unwrap()
    }
}

/// Two triangles whose front looks along `u × v`.
pub fn square(centre: Vec3, u: Vec3, v: Vec3) -> [Vec3; 6] {
    [-u - v, u - v, u + v, -u - v, u + v, v - u].map(|offset| centre + offset)
}

/// With its faces turned outwards, or inwards for a negative size.
pub fn cube(centre: Vec3, half_side: f32) -> Vec<Vec3> {
    let faces = (0..3).flat_map(|axis| {
        let [out, u, v] = [0, 1, 2].map(|k| Vec3::AXES[(axis + k) % 3] * half_side);
        [square(centre + out, u, v), square(centre - out, v, u)]
    });
    faces.flatten().collect()
}

/// Of radius 1, about the origin.
pub fn ball(rings: u8) -> Vec<Vec3> {
    let point = |(ring, step): (u8, u8)| {
        let [polar, azimuth] =
            [ring, step % (2 * rings)].map(|n| PI * f32::from(n) / f32::from(rings));
        Vec3::new(polar.sin() * azimuth.sin(), polar.cos(), polar.sin() * azimuth.cos())
    };
    let quads = (0..rings).flat_map(|ring| (0..2 * rings).map(move |step| (ring, step)));
    let corners = quads.flat_map(|(r, s)| {
        [(r, s), (r + 1, s), (r + 1, s + 1), (r, s), (r + 1, s + 1), (r, s + 1)]
    });
    corners.map(point).collect()
}

/// A level square at this height, which faces down.
pub fn ceiling(height: f32, half_side: f32) -> [Vec3; 6] {
    square(height * Vec3::Y, half_side * Vec3::X, half_side * Vec3::Z)
}

/// At height 0, facing up.
pub fn floor() -> [Vec3; 6] {
    square(Vec3::ZERO, 4.0 * Vec3::X, 4.0 * Vec3::NEG_Z)
}

/// From just above the middle of the [`floor`].
pub const AT_FLOOR: [Vec3; 2] = [Vec3::new(0.0, 0.1, 0.0), Vec3::ZERO];

/// What a white floor shows under the middle of a square lamp of radiance 1, by Lambert's formula.
pub fn under_square(height: f32, half_side: f32) -> Vec3 {
    let sine = half_side / half_side.hypot(height);
    Vec3::splat(4.0 / PI * sine * sine.atan())
}

/// Exactly Lambertian.
pub fn matte(grey: f32) -> Value {
    json!({
        "pbrMetallicRoughness": {"baseColorFactor": [grey, grey, grey, 1], "metallicFactor": 0},
        "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
    })
}

/// Reflects nothing.
pub fn lamp(radiance: f32) -> Value {
    let mut material = matte(0.0);
    material["emissiveFactor"] = json!([1, 1, 1]);
    material["extensions"]["KHR_materials_emissive_strength"] =
        json!({"emissiveStrength": radiance});
    material
}

/// Sees so small a spot at `look_at` that the light is the same all over it.
pub fn peering(eye: Vec3, look_at: Vec3) -> Camera {
    let mut camera = Camera::new(eye.as_dvec3().into(), look_at.as_dvec3().into());
    camera.up = (eye - look_at).any_orthogonal_vector().as_dvec3().into();
    camera.projection = Projection::Orthographic { height: 1e-3 };
    camera
}

pub fn options(size: [u32; 2], spp: u32, bounces: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.spp, options.bounces) = (size, spp, bounces);
    options
}

/// The GPU's image, and then the CPU's.
pub fn images(scene: Scene, camera: &Camera, options: &RenderOptions) -> [Image; 2] {
    renders(scene, camera, options).map(|(image, _)| image)
}

/// The same, each with its number of truncated rays.
pub fn renders(scene: Scene, camera: &Camera, options: &RenderOptions) -> [(Image, u64); 2] {
    let finish = |renderer: Renderer| {
        let mut render = renderer.start(camera, options).unwrap();
        while !render.is_done() {
            render.step().unwrap();
        }
        (render.image().unwrap(), render.truncated_rays())
    };
    let scene = Arc::new(scene);
    let on_cpu = finish(Renderer::cpu(Arc::clone(&scene)));
    let gpu = GPU.lock().unwrap_or_else(PoisonError::into_inner);
    [finish(Renderer::gpu(&gpu, scene).unwrap()), on_cpu]
}

pub fn mean(image: &Image) -> Vec3 {
    image.pixels().iter().copied().map(Vec3::from).sum::<Vec3>() / image.pixels().len() as f32
}

/// Both images' means must be within 1% of `exact`.
#[track_caller]
pub fn assert_means(images: &[Image; 2], exact: Vec3) {
    for (image, device) in images.iter().zip(["GPU", "CPU"]) {
        let (mean, tolerance) = (mean(image), 0.01 * exact.max_element() + 1e-5);
        assert!(mean.abs_diff_eq(exact, tolerance), "{mean} on the {device}, and not {exact}");
    }
}

/// The radiance from `look_at` to `eye` must be `exact`, with both renderers.
#[track_caller]
pub fn assert_radiance(scene: Scene, [eye, look_at]: [Vec3; 2], bounces: u32, exact: Vec3) {
    assert_means(&images(scene, &peering(eye, look_at), &options([8, 8], 256, bounces)), exact);
}
