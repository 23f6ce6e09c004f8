//! Runs the real-time pass on a scene: the host's side of `shaders/render/frames.wgsl`.

#[cfg(feature = "fit")]
mod record;

use std::mem::replace;
use std::sync::Arc;
use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Vec4};
use wgpu::BindingResource::TextureView;
use wgpu::{BufferUsages, TextureFormat};

use super::scene::GpuScene;
use crate::gpu::compute::{self, STORAGE, UNIFORM};
use crate::gpu::{Gpu, GpuError, RealtimePass, discarded, until_not_discarded};
use crate::realtime::{RealtimeHits, RealtimeOptions};
use crate::render::{Device, Image, RenderError, RenderOptions, Renderer};
use crate::scene::{Camera, CameraRays, Material, Projection, Scene};

/// The twin of `View` in `frames.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct View {
    ray_origins: [Vec4; 3],
    ray_directions: [Vec4; 3],
    last_clip: [Vec4; 4],
    image_size: [u32; 2],
    ray_depth: f32,
    has_moved: u32,
    number: u32,
    has_hits: u32,
    padding: [u32; 2],
}

/// The twin of `Receipts` in `frames.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Receipts {
    dispatches: u32,
    frame: u32,
    is_cut_short: u32,
}

const HITS: TextureFormat = TextureFormat::R32Uint;

/// A scene under the [real-time pass](crate::realtime): the light of its emissive triangles and its sky.
pub struct Frames {
    gpu: Gpu,
    renderer: Renderer,
    pass: RealtimePass,
    view: wgpu::Buffer,
    image: wgpu::Buffer,
    receipts: wgpu::Buffer,
    /// Those that `receipts` has counted so far.
    dispatches: u32,
    find_hits: wgpu::ComputePipeline,
    compose: wgpu::ComputePipeline,
    /// Group 0 while the hits are written, and while they are read; then groups 1 and 2.
    groups: [wgpu::BindGroup; 4],
    /// The last frame's camera, and its `View::last_clip`.
    last: Option<(Camera, [Vec4; 4])>,
    number: u32,
    has_bounces: bool,
    #[cfg(feature = "fit")]
    recorder: record::Recorder,
}

impl Frames {
    /// The scene decides `options.specular`, `options.emission_maps` and `options.hits`, and the pass is
    /// always compact.
    pub fn new(
        gpu: &Gpu,
        scene: impl Into<Arc<Scene>>,
        mut options: RealtimeOptions,
        size: [u32; 2],
    ) -> Result<Self, RenderError> {
        let (device, scene) = (gpu.device(), scene.into());
        let needed = u64::from(size[0]) * u64::from(size[1]);
        let needed = needed.saturating_mul(size_of::<Vec4>() as u64);
        let limit = device.limits().max_storage_buffer_binding_size;
        if needed > limit {
            return Err(GpuError::TooLarge { what: "a frame", needed, limit }.into());
        }
        let tables = Arc::new(GpuScene::new(gpu, Arc::clone(&scene), false)?);
        let (source, scene_group) = tables.source_and_group(&RenderOptions::default(), 1, None)?;
        let source = format!(
            "{source}\nconst NODE_COUNT = {}u;\nconst SHOWS_HISTORY = {};\n{}",
            tables.node_count,
            options.show_history,
            include_str!("../../../shaders/render/frames.wgsl")
        );
        let result = compute::read(TextureFormat::Rgba16Float);
        let [writing, reading, composing] = [
            [UNIFORM, compute::write(HITS), STORAGE],
            [UNIFORM, compute::read(HITS), STORAGE],
            [result, result, STORAGE],
        ]
        .map(|types| compute::bind_group_layout(device, &types));
        let scene_layout = &tables.layouts.scene;
        let view = gpu.buffer("view", size_of::<View>() as u64, BufferUsages::UNIFORM);
        let [image, receipts] = [("frame", needed), ("receipts", size_of::<Receipts>() as u64)]
            .map(|(label, size)| {
                gpu.buffer(label, size, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
            });

        options.specular = !scene.materials.iter().all(Material::is_lambertian);
        (options.emission_maps, options.sampling, options.compact) = (true, true, true);
        options.hits = RealtimeHits::Host;
        options.lobe_samples &= scene.materials.iter().any(may_be_smooth);
        let host = source.clone()
            + include_str!("../../../shaders/render/frames_host.wgsl")
            + include_str!("../../../shaders/render/frames_trace.wgsl");
        let (layouts, counted) = ([&reading, scene_layout], Some(receipts.clone()));
        let pass = RealtimePass::with_receipts(device, options, size, &host, &layouts, counted)?;

        let hits = compute::texture(device, "first hits", HITS, size);
        let with_hits =
            [view.as_entire_binding(), TextureView(&hits), receipts.as_entire_binding()];
        let light =
            [TextureView(pass.diffuse()), TextureView(pass.specular()), image.as_entire_binding()];
        let groups = [
            compute::bind_group(device, &writing, with_hits.clone()),
            compute::bind_group(device, &reading, with_hits),
            scene_group,
            compute::bind_group(device, &composing, light),
        ];
        let compile = |name, layouts: &[_]| compute::compile(device, name, &source, name, layouts);
        let find_hits = compile("find_hits", &[&writing, scene_layout]);
        let compose = compile("compose", &[&reading, scene_layout, &composing]);
        gpu.flush()?;
        Ok(Self {
            #[cfg(feature = "fit")]
            recorder: record::Recorder::new(gpu, &pass, &host, layouts),
            gpu: gpu.clone(),
            renderer: Renderer::new(scene, Device::Gpu(tables)),
            pass,
            view,
            image,
            receipts,
            dispatches: 0,
            find_hits,
            compose,
            groups,
            last: None,
            number: crate::sampler::hash(options.seed),
            has_bounces: options.bounces > 0,
        })
    }

    /// The pass that it runs.
    pub fn pass(&self) -> &RealtimePass {
        &self.pass
    }

    /// What this scene has that its frames do not show, as plural nouns, besides what takes more bounces.
    pub fn left_out(&self) -> Vec<&'static str> {
        let scene = &self.renderer.scene;
        let any = |has: fn(&Material) -> bool| scene.materials.iter().any(has);
        let parts = [
            (!scene.punctual_lights.is_empty(), "point, spot and directional lights"),
            (any(|m| m.transmission > 0.0), "glass surfaces, but for their shadows"),
            (any(|m| m.opacity < 1.0 || m.is_patterned() && m.cutoff == 0.0), "blended layers"),
            (any(|m| !m.is_lambertian() && m.roughness < 0.05), "sharp images in mirrors"),
            (any(|m| m.is_unlit) && self.has_bounces, "the reflections of unlit surfaces"),
        ];
        parts.into_iter().filter_map(|(is_there, name)| is_there.then_some(name)).collect()
    }

    /// Draws the next frame, and waits for it. It fails if the driver has left any of it undone.
    pub fn draw(&mut self, camera: &Camera) -> Result<(), RenderError> {
        let view = self.next_view(camera)?;
        self.run(&view, None)
    }

    /// The same, and returns each step's name and its time on the adapter, in order. There are none if
    /// the device has no timestamp queries.
    pub fn draw_timed(
        &mut self,
        camera: &Camera,
    ) -> Result<Vec<(&'static str, Duration)>, RenderError> {
        let device = self.gpu.device().clone();
        if !device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return self.draw(camera).map(|()| Vec::new());
        }
        let mut names = Vec::from_iter(self.pass.plan().steps().iter().map(|step| step.name));
        names.extend(["camera rays", "compose"]);
        let (count, ty) = (2 * names.len() as u32, wgpu::QueryType::Timestamp);
        let queries = device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count });
        let view = self.next_view(camera)?;
        self.run(&view, Some(&queries))?;

        let usage = BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC;
        let resolved = self.gpu.buffer("timestamps", u64::from(count * wgpu::QUERY_SIZE), usage);
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(&queries, 0..count, &resolved, 0);
        self.gpu.queue().submit([encoder.finish()]);
        let tick = 1e-9 * f64::from(self.gpu.queue().get_timestamp_period());
        let time = |[start, end]: [u64; 2]| {
            Duration::from_secs_f64(tick * end.saturating_sub(start) as f64)
        };
        let mut steps =
            Vec::from_iter(names.into_iter().zip(self.gpu.read(&resolved)?.into_iter().map(time)));
        let camera_rays = steps.remove(steps.len() - 2);
        steps.insert(0, camera_rays);
        Ok(steps)
    }

    fn next_view(&mut self, camera: &Camera) -> Result<View, RenderError> {
        let image_size @ [width, height] = self.pass.size();
        let origin = self.renderer.scene.origin;
        let aspect = f64::from(width) / f64::from(height);
        let rays = self.renderer.brought_near(camera)?.rays(origin, aspect)?;
        let now = (*camera, to_clip(camera, origin, &rays));
        let has_hits = self.last.is_some_and(|(last, _)| last == *camera);
        let (last_camera, last_clip) = self.last.replace(now).unwrap_or(now);
        self.number = self.number.wrapping_add(1);
        Ok(View {
            ray_origins: rays.origin.map(|column| column.extend(0.0)),
            ray_directions: rays.direction.map(|column| column.extend(0.0)),
            last_clip,
            image_size,
            ray_depth: rays.depth,
            has_moved: (last_camera != *camera).into(),
            number: self.number,
            has_hits: has_hits.into(),
            padding: [0; 2],
        })
    }

    /// A frame that the driver discards whole is sent again. After only a part, the histories are spoilt.
    fn run(&mut self, view: &View, timestamps: Option<&wgpu::QuerySet>) -> Result<(), RenderError> {
        let expected = self.pass.plan().steps().len() as u32 + 2;
        let receipts = until_not_discarded(|| {
            self.gpu.queue().write_buffer(&self.view, 0, bytemuck::bytes_of(view));
            self.submit(timestamps);
            let receipts: Receipts = self.gpu.read(&self.receipts)?[0];
            match receipts
                .dispatches
                .wrapping_sub(replace(&mut self.dispatches, receipts.dispatches))
            {
                0 => Ok(None),
                count if count == expected && receipts.frame == view.number => Ok(Some(receipts)),
                _ => Err(discarded()),
            }
        })?;
        if receipts.is_cut_short == 0 { Ok(()) } else { Err(RenderError::CutShort) }
    }

    /// The pass's own steps have the first `timestamps`.
    fn submit(&mut self, timestamps: Option<&wgpu::QuerySet>) {
        let ([width, height], steps) = (self.pass.size(), self.pass.plan().steps().len());
        let dispatch = |encoder: &mut _, pipeline, groups: &[&wgpu::BindGroup], number| {
            let mut pass = compute::timed_pass(encoder, "triqmc frames", timestamps, number);
            pass.set_pipeline(pipeline);
            (0..).zip(groups).for_each(|(index, &group)| pass.set_bind_group(index, group, &[]));
            pass.dispatch_workgroups(width.div_ceil(8), height.div_ceil(8), 1);
        };
        let [writing, reading, scene, composing] = &self.groups;
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        dispatch(&mut encoder, &self.find_hits, &[writing, scene], steps);
        match timestamps {
            Some(timestamps) => self.pass.record_timed(&mut encoder, &[reading, scene], timestamps),
            None => self.pass.record(&mut encoder, &[reading, scene]),
        }
        dispatch(&mut encoder, &self.compose, &[reading, scene, composing], steps + 1);
        self.gpu.queue().submit([encoder.finish()]);
    }

    /// The frame that was drawn last, or black.
    pub fn image(&mut self) -> Result<Image, RenderError> {
        let pixels = self.gpu.read::<Vec4>(&self.image)?;
        let pixels = pixels.into_iter().map(|pixel| pixel.truncate().into()).collect();
        Image::new(self.pass.size(), pixels).map_err(|_| RenderError::Overflow)
    }
}

/// Whether some point of it could sample its lobe: see `TRIQMC_DETAIL_SMOOTH`.
fn may_be_smooth(material: &Material) -> bool {
    let is_mapped = material.metallic_roughness_texture.is_some();
    !material.is_lambertian() && (is_mapped || material.roughness < 5.5 / 31.0)
}

/// The columns of the matrix that takes a position to clip space, with no depth.
fn to_clip(camera: &Camera, scene_origin: DVec3, rays: &CameraRays) -> [Vec4; 4] {
    let [origins, directions] = [rays.origin, rays.direction].map(|all| all.map(DVec3::from));
    let is_parallel = matches!(camera.projection, Projection::Orthographic { .. });
    let (start, [_, across, down]) = match is_parallel {
        true => (origins[0], origins),
        false => (DVec3::from(camera.eye) - scene_origin, directions),
    };
    let axes = DMat3::from_cols(across, down, directions[0]);
    // This takes a position to its film coordinates and 1, which a perspective scales by its depth.
    let to_film = DMat4::from(DAffine3::from_mat3_translation(axes, start).inverse());
    let w = if is_parallel { DVec4::W } else { to_film.row(2) };
    let rows = [2.0 * to_film.row(0) - w, w - 2.0 * to_film.row(1), DVec4::ZERO, w];
    [0, 1, 2, 3].map(|column| DVec4::from(rows.map(|row| row[column])).as_vec4())
}
