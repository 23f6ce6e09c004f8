//! The real-time pass on a wgpu device.

use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::compute::{self, STORAGE, UNIFORM, bind_group, bind_group_layout, compile, texture};
use crate::realtime::{RealtimeError, RealtimeFormat, RealtimeOptions, RealtimePlan, RealtimeStep};

/// Runs a [`RealtimePlan`] from the host's command encoder, within wgpu's default limits.
///
/// `docs/realtime.md` is the guide. Each view needs a pass of its own.
#[derive(Debug)]
pub struct RealtimePass {
    device: wgpu::Device,
    plan: RealtimePlan,
    uniforms: wgpu::Buffer,
    /// Where each step leaves word that it has run, for a caller who does not trust the driver.
    receipts: Option<wgpu::Buffer>,
    textures: Vec<wgpu::TextureView>,
    /// One of each for every step.
    pipelines: Vec<Pipeline>,
    groups: Vec<wgpu::BindGroup>,
}

#[derive(Debug)]
struct Pipeline {
    compute: wgpu::ComputePipeline,
    /// The step's own bind group, which comes after any of the host's.
    layout: wgpu::BindGroupLayout,
    group: u32,
}

impl RealtimePass {
    /// Compiles the pass for an image of `size[0]` by `size[1]` pixels.
    ///
    /// `host_wgsl` has [`LightSet::wgsl`], the light table's binding, `triqmc_pixel_surface`, and the
    /// functions that the options name. `host_layouts` are those of its bind groups, from group 0, and
    /// the pass takes the next group. wgpu reports a fault in either, as for any other pipeline.
    ///
    /// [`LightSet::wgsl`]: crate::lights::LightSet::wgsl
    pub fn new(
        device: &wgpu::Device,
        options: RealtimeOptions,
        size: [u32; 2],
        host_wgsl: &str,
        host_layouts: &[&wgpu::BindGroupLayout],
    ) -> Result<Self, RealtimeError> {
        Self::with_receipts(device, options, size, host_wgsl, host_layouts, None)
    }

    /// The same, but each step that runs adds 1 to the first word of `receipts`.
    pub(crate) fn with_receipts(
        device: &wgpu::Device,
        options: RealtimeOptions,
        size: [u32; 2],
        host_wgsl: &str,
        host_layouts: &[&wgpu::BindGroupLayout],
        receipts: Option<wgpu::Buffer>,
    ) -> Result<Self, RealtimeError> {
        check_size(device, size)?;
        let plan = RealtimePlan::new(options, size)?;
        let compile = |step: &RealtimeStep| {
            let host = if step.calls_host { (host_wgsl, host_layouts) } else { ("", &[][..]) };
            Pipeline::new(device, step, plan.formats(), host, receipts.is_some())
        };
        let pipelines = plan.steps().iter().map(compile).collect();
        let uniforms = device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("triqmc frame"),
            size: plan.uniform_size() as u64,
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let (device, textures, groups) = (device.clone(), Vec::new(), Vec::new());
        let mut pass = Self { device, plan, uniforms, receipts, textures, pipelines, groups };
        pass.allocate();
        Ok(pass)
    }

    /// Replaces the textures, and starts afresh, unless the size is the same. The host's bind groups
    /// with [`diffuse`](Self::diffuse) or [`specular`](Self::specular) must then be made again.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<(), RealtimeError> {
        if size != self.size() {
            check_size(&self.device, size)?;
            self.plan.resize(size)?;
            self.allocate();
        }
        Ok(())
    }

    /// Makes the next frame forget all earlier ones. Call it at a cut.
    pub fn reset(&mut self) {
        self.plan.reset();
    }

    /// The image's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.plan.size()
    }

    /// The plan that it runs, with the names of its steps and the memory that it takes.
    pub fn plan(&self) -> &RealtimePlan {
        &self.plan
    }

    /// Records one frame. `host_groups` have the layouts that were given to [`new`](Self::new).
    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder, host_groups: &[&wgpu::BindGroup]) {
        self.record_next_uniforms(encoder);
        let descriptor =
            wgpu::ComputePassDescriptor { label: Some("triqmc"), ..Default::default() };
        let mut pass = encoder.begin_compute_pass(&descriptor);
        (0..self.groups.len()).for_each(|step| self.dispatch(&mut pass, step, host_groups));
    }

    /// The same, but step `k` of the [`plan`](Self::plan) writes the times of its start and its end to
    /// queries `2 * k` and `2 * k + 1` of `timestamps`. The device needs `Features::TIMESTAMP_QUERY`.
    pub fn record_timed(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        host_groups: &[&wgpu::BindGroup],
        timestamps: &wgpu::QuerySet,
    ) {
        self.record_next_uniforms(encoder);
        for (index, step) in self.plan.steps().iter().enumerate() {
            let mut pass = compute::timed_pass(encoder, step.name, Some(timestamps), index);
            self.dispatch(&mut pass, index, host_groups);
        }
    }

    /// The radiance that a white Lambertian surface would reflect, in the red, green and blue of an
    /// `Rgba32Float` texture, or as [`RealtimeOptions::compact`] says. Multiply it by the diffuse colour.
    ///
    /// It can be bound as a texture or as a storage texture, and copied from or to.
    pub fn diffuse(&self) -> &wgpu::TextureView {
        &self.textures[self.plan.diffuse()]
    }

    /// The same for the specular lobe: multiply it by the reflectance at normal incidence. Without
    /// [`RealtimeOptions::specular`] it is one black texel.
    pub fn specular(&self) -> &wgpu::TextureView {
        &self.textures[self.plan.specular()]
    }

    /// The textures of the plan.
    #[cfg(feature = "fit")]
    pub(crate) fn textures(&self) -> &[wgpu::TextureView] {
        &self.textures
    }

    fn record_next_uniforms(&mut self, encoder: &mut wgpu::CommandEncoder) {
        // Not through the queue, where the last of several frames in one submission would win.
        let staging = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("triqmc frame"),
            contents: &self.plan.next_frame(),
            usage: BufferUsages::COPY_SRC,
        });
        encoder.copy_buffer_to_buffer(&staging, 0, &self.uniforms, 0, None);
    }

    fn dispatch(&self, pass: &mut wgpu::ComputePass, step: usize, host: &[&wgpu::BindGroup]) {
        let pipeline = &self.pipelines[step];
        pass.set_pipeline(&pipeline.compute);
        for (index, &group) in (0..pipeline.group).zip(host) {
            pass.set_bind_group(index, group, &[]);
        }
        pass.set_bind_group(pipeline.group, &self.groups[step], &[]);
        let [x, y, z] = self.plan.steps()[step].workgroups;
        pass.dispatch_workgroups(x, y, z);
    }

    fn allocate(&mut self) {
        let create = |(&size, &format): (_, &RealtimeFormat)| {
            texture(&self.device, "triqmc real-time", format.into(), size)
        };
        self.textures = self.plan.textures().iter().zip(self.plan.formats()).map(create).collect();
        let bind = |(step, pipeline): (&RealtimeStep, &Pipeline)| {
            let view = |&index: &usize| wgpu::BindingResource::TextureView(&self.textures[index]);
            let views = step.reads.iter().chain(&step.writes).map(view);
            let receipts = self.receipts.as_ref().map(wgpu::Buffer::as_entire_binding);
            let resources = [self.uniforms.as_entire_binding()].into_iter().chain(views);
            bind_group(&self.device, &pipeline.layout, resources.chain(receipts))
        };
        self.groups = self.plan.steps().iter().zip(&self.pipelines).map(bind).collect();
    }
}

impl Pipeline {
    fn new(
        device: &wgpu::Device,
        step: &RealtimeStep,
        formats: &[RealtimeFormat],
        (host_wgsl, host_layouts): (&str, &[&wgpu::BindGroupLayout]),
        gives_receipt: bool,
    ) -> Self {
        let reads = step.reads.iter().map(|&index| compute::read(formats[index].into()));
        let writes = step.writes.iter().map(|&index| compute::write(formats[index].into()));
        let mut types = Vec::from_iter([UNIFORM].into_iter().chain(reads).chain(writes));
        let group = host_layouts.len() as u32;
        let mut source = format!("{host_wgsl}\n{}", step.wgsl(group));
        let mut entry_point = step.entry_point;
        if gives_receipt {
            source += &format!("const RECEIPTS_BINDING = {};\n", types.len());
            source += include_str!("../../shaders/realtime/receipt.wgsl");
            entry_point = "step_with_receipt";
            types.push(STORAGE);
        }
        let layout = bind_group_layout(device, &types);
        let layouts = [host_layouts, &[&layout]].concat();
        let compute = compile(device, step.name, &source, entry_point, &layouts);
        Self { compute, layout, group }
    }
}

impl From<RealtimeFormat> for wgpu::TextureFormat {
    fn from(format: RealtimeFormat) -> Self {
        match format {
            RealtimeFormat::Rgba32Float => Self::Rgba32Float,
            RealtimeFormat::Rgba16Float => Self::Rgba16Float,
            RealtimeFormat::Rgba16Uint => Self::Rgba16Uint,
        }
    }
}

/// Some textures are rounded up to whole tiles of 8 pixels.
fn check_size(device: &wgpu::Device, size: [u32; 2]) -> Result<(), RealtimeError> {
    let limit = device.limits().max_texture_dimension_2d / 8 * 8;
    let fits = size.iter().all(|side| (1..=limit).contains(side));
    if fits { Ok(()) } else { Err(RealtimeError::Size { size, limit }) }
}
