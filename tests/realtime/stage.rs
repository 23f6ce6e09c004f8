//! A host of the pass whose light has a closed form, on a device with WebGPU's default limits.
//!
//! Square lamps face down onto a floor. Below them is a blind, which covers all that is left of an
//! edge. Above most of them is a roof, which hides any lamp that is higher.

use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Mat4, Vec2, Vec3, Vec4};
use half::f16;
use triqmc::gpu::{Gpu, LightTable, RealtimePass};
use triqmc::lights::{InstanceId, LightOptions, LightSet, LightTriangle};
use triqmc::rays::{RayMaterial, RayMesh, RayOptions, RaySet};
use triqmc::realtime::RealtimeOptions;
use wgpu::BufferBindingType::{Storage, Uniform};

use crate::lambert::form_factor;

/// No multiple of a tile or a block. The width spans 4 units of the floor.
pub const SIZE: [u32; 2] = [62, 45];
const ROOF_HEIGHT: f32 = 2.5;
pub const FLOOR: &str = concat!(include_str!("settings.wgsl"), include_str!("stage.wgsl"));
pub const SHADOWS: &str = include_str!("shadows.wgsl");

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| {
    let settings = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let adapter = wgpu::Instance::new(settings).request_adapter(&Default::default());
    let adapter = pollster::block_on(adapter).expect("these tests need an adapter");
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    Gpu::from_device(device, queue)
});

/// The twin of `Stage` in `settings.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Settings {
    pub pan: Vec2,
    last_pan: Vec2,
    pub pixel_width: f32,
    pub blind_edge: f32,
    pub blind_height: f32,
    pub roughness: f32,
    pub bad_input: u32,
    pub bad_value: f32,
    pub step_height: f32,
    pub lean: f32,
    last_lean: f32,
    pub gives_last_camera: u32,
    padding: [u32; 2],
}

#[derive(Clone, Copy)]
pub struct Lamp {
    pub centre: Vec3,
    pub side: f32,
    pub radiance: Vec3,
}

pub const fn lamp(centre: [f32; 3], side: f32, radiance: [f32; 3]) -> Lamp {
    Lamp { centre: Vec3::from_array(centre), side, radiance: Vec3::from_array(radiance) }
}

impl Lamp {
    fn transform(&self) -> [[f32; 4]; 4] {
        let scale = Mat4::from_scale(Vec3::splat(self.side));
        (Mat4::from_translation(self.centre) * scale).to_cols_array_2d()
    }
}

/// A rectangle between two opposite corners, which share one coordinate.
#[derive(Clone, Copy)]
pub struct Wall(pub [f32; 3], pub [f32; 3], pub RayMaterial);

/// These walls, and the lamps as they first stand, which are of the material `of_lamps`.
pub fn ray_set(walls: &[Wall], lamps: &[Lamp], of_lamps: RayMaterial) -> RaySet {
    let mut options = RayOptions::default();
    options.maps = walls.iter().any(|wall| wall.2.base_colour_map.is_some());
    let mut rays = RaySet::new(options);
    let mut add = |corners: [Vec3; 4], transform, material| {
        let mesh = RayMesh::new(corners.map(<[f32; 3]>::from), [[0, 1, 2], [0, 2, 3]]).unwrap();
        let mesh = rays.add_mesh(&mesh).unwrap();
        rays.add_instance(mesh, transform, material).unwrap();
    };
    for &Wall(from, to, material) in walls {
        let (from, to) = (Vec3::from(from), Vec3::from(to));
        let side = (to - from) * if from.x == to.x { Vec3::Y } else { Vec3::X };
        add([from, from + side, to, to - side], Mat4::IDENTITY.to_cols_array_2d(), material);
    }
    for (index, lamp) in (0..).zip(lamps) {
        let mut material = of_lamps;
        material.emitter = Some(index);
        add(SQUARE.map(|corner| corner.as_vec2().extend(0.0)), lamp.transform(), material);
    }
    rays.commit();
    rays
}

/// The floor, and the blind where it starts.
pub fn floor_and_blind() -> [Wall; 2] {
    let white = RayMaterial::default();
    [Wall([-50., -50., 0.], [50., 50., 0.], white), Wall([-99., -99., 1.], [0., 99., 1.], white)]
}

pub const TWO_LAMPS: [Lamp; 2] =
    [lamp([-0.6, 0.0, 2.0], 1.2, [9.0, 6.0, 3.0]), lamp([1.0, -0.5, 2.0], 0.8, [4.0, 9.0, 14.0])];

pub fn options(change: impl FnOnce(&mut RealtimeOptions)) -> RealtimeOptions {
    let mut options = RealtimeOptions::default();
    (options.specular, options.compact) = (false, true);
    change(&mut options);
    options
}

pub struct Stage {
    pub pass: RealtimePass,
    pub settings: Settings,
    pub lamps: Vec<Lamp>,
    /// What the pass was given.
    pub wgsl: String,
    pub layout: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroup,
    set: LightSet,
    instances: Vec<InstanceId>,
    table: LightTable,
    uniforms: wgpu::Buffer,
}

impl Stage {
    pub fn new(options: RealtimeOptions, lamps: &[Lamp]) -> Self {
        Self::with_functions(options, lamps, SHADOWS)
    }

    /// `functions` are the host's, but for `triqmc_pixel_surface`.
    pub fn with_functions(options: RealtimeOptions, lamps: &[Lamp], functions: &str) -> Self {
        Self::with_host(options, lamps, &[FLOOR, functions].concat(), SIZE)
    }

    /// Another scene than the floor, with the same settings and lamps.
    pub fn with_host(options: RealtimeOptions, lamps: &[Lamp], host: &str, size: [u32; 2]) -> Self {
        Self::build(options, lamps, host, size, &RaySet::new(RayOptions::default()))
    }

    /// The floor among triangles, with the shadow ray of `docs/realtime.md` as it stands there.
    pub fn with_rays(options: RealtimeOptions, lamps: &[Lamp], rays: &RaySet, more: &str) -> Self {
        let functions = [include_str!("ray_table.wgsl"), guides_code("triqmc_transmittance"), more];
        Self::build(options, lamps, &(rays.wgsl() + FLOOR + &functions.concat()), SIZE, rays)
    }

    fn build(
        options: RealtimeOptions,
        lamps: &[Lamp],
        host: &str,
        size: [u32; 2],
        rays: &RaySet,
    ) -> Self {
        let (device, queue) = (GPU.device(), GPU.queue());
        let mut set = LightSet::new(LightOptions::default());
        let [a, b, c, d] = SQUARE.map(|corner| corner.as_vec2().extend(0.0).into());
        let mesh = set.add_mesh([[a, b, c], [a, c, d]].map(|t| LightTriangle::new(t, [1.0; 3])));
        let (mesh, unmoved) = (mesh.unwrap(), Mat4::IDENTITY.to_cols_array_2d());
        let add = |_| set.add_instance(mesh, unmoved, [1.0; 3]).unwrap();
        let instances = lamps.iter().map(add).collect();
        set.commit();
        let table = LightTable::new(device, queue, &set).unwrap();
        let uniforms = buffer(size_of::<Settings>() as u32, wgpu::BufferUsages::UNIFORM);

        let ray_table = buffer(16 + size_of_val(rays.table()) as u32, wgpu::BufferUsages::STORAGE);
        queue.write_buffer(&ray_table, 0, bytemuck::cast_slice(rays.table()));

        let [uniform, storage] = [Uniform, Storage { read_only: true }].map(|ty| {
            wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
        });
        let visibility = wgpu::ShaderStages::COMPUTE;
        let entries =
            &[(0, uniform), (1, LightTable::BINDING_TYPE), (2, storage)].map(|(binding, ty)| {
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
            });
        let layout = &device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
        let entries = &[
            (0, uniforms.as_entire_binding()),
            (1, table.binding()),
            (2, ray_table.as_entire_binding()),
        ]
        .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let group =
            device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });

        let wgsl = set.wgsl() + &table.wgsl(0, 1) + host;
        let pass = RealtimePass::new(device, options, size, &wgsl, &[layout]).unwrap();
        GPU.check().unwrap_or_else(|error| panic!("{error}"));
        let pixel_width = 4.0 / SIZE[0] as f32;
        let settings = Settings { pixel_width, blind_height: 1.0, ..Settings::zeroed() };
        let (lamps, layout) = (lamps.into(), layout.clone());
        Self { pass, settings, lamps, wgsl, layout, group, set, instances, table, uniforms }
    }

    /// Runs these frames in one submission, and returns the last one's diffuse light.
    pub fn run(&mut self, frames: u32) -> Vec<DVec3> {
        for (&id, lamp) in self.instances.iter().zip(&self.lamps) {
            self.set.set_instance(id, lamp.transform(), lamp.radiance.into()).unwrap();
        }
        let changed = self.set.commit();
        assert!(!self.table.update(GPU.device(), GPU.queue(), &self.set, &changed).unwrap());
        GPU.queue().write_buffer(&self.uniforms, 0, bytemuck::bytes_of(&self.settings));
        (self.settings.last_pan, self.settings.last_lean) = (self.settings.pan, self.settings.lean);
        let mut encoder = GPU.device().create_command_encoder(&Default::default());
        (0..frames).for_each(|_| self.pass.record(&mut encoder, &[&self.group]));
        GPU.queue().submit([encoder.finish()]);
        read(self.pass.diffuse())
    }

    /// What each pixel sees, row by row.
    pub fn positions(&self) -> impl Iterator<Item = DVec3> {
        let ([width, height], settings) = (self.pass.size(), self.settings);
        (0..width * height).map(move |k| {
            let centre = Vec2::new((k % width) as f32, (k / width) as f32) + 0.5;
            let place = centre * settings.pixel_width - 2.0 + settings.pan;
            place.extend(if place.x > 0.0 { settings.step_height } else { 0.0 }).into()
        })
    }

    /// The corners of the part of `lamp` that `position` sees.
    pub fn visible_part(&self, lamp: &Lamp, position: DVec3) -> [DVec3; 4] {
        let (centre, side) = (DVec3::from(lamp.centre), f64::from(lamp.side));
        let [edge, height] = [self.settings.blind_edge, self.settings.blind_height].map(f64::from);
        let left =
            position.x + (edge - position.x) * (centre.z - position.z) / (height - position.z);
        let left = if lamp.centre.z < ROOF_HEIGHT { left } else { 1e3 };
        SQUARE.map(|corner| centre + side * corner.extend(0.0)).map(|c| c.with_x(c.x.max(left)))
    }

    /// The exact diffuse light.
    pub fn truth(&self) -> Vec<DVec3> {
        let light = |position| {
            let share = |lamp| form_factor(&self.visible_part(lamp, position), position, DVec3::Z);
            self.lamps.iter().map(|lamp| share(lamp) * DVec3::from(lamp.radiance)).sum()
        };
        self.positions().map(light).collect()
    }
}

/// The block of WGSL in `docs/realtime.md` that has this word.
pub fn guides_code(word: &str) -> &'static str {
    let blocks = include_str!("../../docs/realtime.md").split("```wgsl").skip(1);
    blocks.map(|rest| rest.split("```").next().unwrap()).find(|code| code.contains(word)).unwrap()
}

/// Counter-clockwise from below.
const SQUARE: [DVec2; 4] =
    [DVec2::new(-0.5, -0.5), DVec2::new(-0.5, 0.5), DVec2::new(0.5, 0.5), DVec2::new(0.5, -0.5)];

fn buffer(size: u32, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    GPU.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: size.into(),
        usage: usage | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    })
}

/// The light in one of the pass's results, of either format.
pub fn read(view: &wgpu::TextureView) -> Vec<DVec3> {
    let (texture, row) = (view.texture(), view.texture().width().next_multiple_of(32));
    let texel_bytes = texture.format().block_copy_size(None).unwrap();
    let buffer = &buffer(texel_bytes * row * texture.height(), wgpu::BufferUsages::COPY_SRC);
    let bytes_per_row = Some(texel_bytes * row);
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
    let mut encoder = GPU.device().create_command_encoder(&Default::default());
    let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
    encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
    GPU.queue().submit([encoder.finish()]);
    let compact = |texel: [f16; 4]| {
        let [red, green, blue, exponent] = texel.map(f64::from);
        DVec3::new(red, green, blue) * exponent.exp2()
    };
    let light: Vec<DVec3> = match texel_bytes {
        8 => GPU.read(buffer).unwrap().into_iter().map(compact).collect(),
        _ => {
            GPU.read::<Vec4>(buffer).unwrap().iter().map(|texel| texel.truncate().into()).collect()
        }
    };
    light.chunks(row as usize).flat_map(|row| &row[..texture.width() as usize]).copied().collect()
}

/// Gives the pass a frame of the host's own light, which is grey.
pub fn write(view: &wgpu::TextureView, light: impl Fn(u32) -> f32) {
    let texture = view.texture();
    let levels = (0..texture.width() * texture.height()).map(light);
    let bytes: Vec<u8> = match texture.format() {
        // The alpha of this format counts for nothing.
        wgpu::TextureFormat::Rgba32Float => {
            levels.flat_map(|x| bytemuck::cast::<_, [u8; 16]>([x; 4])).collect()
        }
        _ => {
            let texel = |x: f32| [x / 8.0, x / 8.0, x / 8.0, 3.0].map(f16::from_f32);
            levels.flat_map(|x| bytemuck::cast::<_, [u8; 8]>(texel(x))).collect()
        }
    };
    let bytes_per_row = Some(bytes.len() as u32 / texture.height());
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
    GPU.queue().write_texture(texture.as_image_copy(), &bytes, layout, texture.size());
}

/// Over the pixels and their channels.
pub fn mean(image: &[DVec3]) -> f64 {
    image.iter().sum::<DVec3>().element_sum() / (3 * image.len()) as f64
}

/// The relMSE of `docs/benchmarks.md`.
pub fn error(image: &[DVec3], truth: &[DVec3]) -> f64 {
    let floor = (0.1 * mean(truth)).powi(2);
    let relative = |(x, truth): (&DVec3, &DVec3)| (x - truth).powf(2.0) / (truth * truth + floor);
    mean(&Vec::from_iter(image.iter().zip(truth).map(relative)))
}

/// The mean of so many images.
pub fn average(count: u32, mut next: impl FnMut() -> Vec<DVec3>) -> Vec<DVec3> {
    let add =
        |sums: Vec<DVec3>, image: Vec<_>| sums.iter().zip(image).map(|(a, b)| a + b).collect();
    let sums = (0..count).map(|_| next()).reduce(add).unwrap();
    sums.into_iter().map(|sum| sum / f64::from(count)).collect()
}
