//! Runs the real-time pass on each view's G-buffer, and adds its light to the emissive channel.
//!
//! Bevy carries lightmaps the same way. Its lighting pass follows, so fog and tone mapping apply.

use bevy::core_pipeline::prepass::{
    PreviousViewUniformOffset, PreviousViewUniforms, ViewPrepassTextures,
};
use bevy::core_pipeline::schedule::{Core3d, Core3dSystems};
use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery};
use bevy::render::view::{ExtractedView, ViewUniformOffset, ViewUniforms};
use bevy::render::{Extract, GpuResourceAppExt};
use bytemuck::{Pod, Zeroable};
use triqmc::realtime::{RealtimeOptions, RealtimePlan, RealtimeStep};

use crate::cameras::Views;
use crate::maps::Maps;
use crate::pipelines::{PACKED_FORMAT, Pipeline, Pipelines, pass_format};
use crate::tables::Buffers;

/// The twin of the struct in `g_buffer.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Settings {
    pass_size: [f32; 2],
    view_bit: u32,
    padding: u32,
}

/// By the camera's entity in the main world.
#[derive(Resource, Default)]
struct Passes(EntityHashMap<Pass>);

/// One view's history and bind groups.
struct Pass {
    plan: RealtimePlan,
    options: RealtimeOptions,
    /// The size of the G-buffer, of which the view may be a part.
    target_size: Extent3d,
    uniforms: Buffer,
    settings: Buffer,
    steps: Vec<BindGroup>,
    shade: BindGroup,
    store: BindGroup,
}

#[derive(SystemParam)]
struct Shared<'w> {
    pipelines: Res<'w, Pipelines>,
    cache: Res<'w, PipelineCache>,
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
    buffers: Res<'w, Buffers>,
    cameras: Res<'w, Views>,
    maps: Res<'w, Maps>,
    views: Res<'w, ViewUniforms>,
    last_views: Res<'w, PreviousViewUniforms>,
}

type View = (
    &'static ExtractedView,
    &'static ViewPrepassTextures,
    &'static ViewUniformOffset,
    &'static PreviousViewUniformOffset,
);

pub fn register(render_app: &mut SubApp) {
    render_app
        .init_gpu_resource::<Passes>()
        .init_resource::<Views>()
        .add_systems(ExtractSchedule, extract_views)
        .add_systems(Core3d, light.after(Core3dSystems::Prepass).before(Core3dSystems::MainPass));
}

fn extract_views(
    main: Extract<Res<Views>>,
    mut views: ResMut<Views>,
    passes: Option<ResMut<Passes>>,
) {
    views.clone_from(&main);
    if let Some(mut passes) = passes {
        passes.0.retain(|&camera, _| views.lit.iter().any(|view| view.camera == camera));
    }
}

fn light(
    view: ViewQuery<View>,
    mut passes: ResMut<Passes>,
    shared: Shared,
    mut context: RenderContext,
) -> Result {
    let (view, prepass, offset, last_offset) = view.into_inner();
    let camera = view.retained_view_entity.main_entity.id();
    let Some(lit) = shared.cameras.lit.iter().find(|lit| lit.camera == camera) else {
        return Ok(());
    };
    let old = passes.0.remove(&camera);
    // Bevy compiles in the background. Until it is done, a view keeps the options that it has, or is not lit.
    let mut choices =
        [lit.lighting.options()].into_iter().chain(old.as_ref().map(|old| old.options));
    let compiled = choices.find_map(|options| Some((options, shared.compiled(options)?)));
    let (Some((options, (steps, shade, store))), Some(tables), Some(g_buffer)) =
        (compiled, shared.buffers.get(), prepass.deferred_view())
    else {
        return Ok(());
    };

    let size = view.viewport.zw();
    let pass_size = lit.lighting.pass_size(size);
    let wanted = (options, pass_size.to_array(), prepass.size);
    let pass = match old {
        Some(pass) if (pass.options, pass.plan.size(), pass.target_size) == wanted => pass,
        _ => Pass::new(&shared, options, pass_size.into(), prepass.size)?,
    };
    let pass = passes.0.entry(camera).or_insert(pass);
    let Some(host) = shared.host_group(prepass, &pass.settings, &tables) else { return Ok(()) };
    if lit.lighting.reset {
        pass.plan.reset();
    }
    let settings =
        Settings { pass_size: pass_size.as_vec2().into(), view_bit: lit.bit, padding: 0 };
    shared.queue.write_buffer(&pass.settings, 0, bytemuck::bytes_of(&settings));
    shared.queue.write_buffer(&pass.uniforms, 0, &pass.plan.next_frame());

    let label = Some("triqmc");
    let encoder = context.command_encoder();
    let mut compute = encoder.begin_compute_pass(&ComputePassDescriptor { label, ..default() });
    let mut dispatch =
        |pipeline: &ComputePipeline, has_host, own: &BindGroup, [x, y, z]: [u32; 3]| {
            compute.set_pipeline(pipeline);
            if has_host {
                compute.set_bind_group(0, &host, &[offset.offset, last_offset.offset]);
            }
            compute.set_bind_group(u32::from(has_host), own, &[]);
            compute.dispatch_workgroups(x, y, z);
        };
    for ((step, pipeline), own) in pass.plan.steps().iter().zip(steps).zip(&pass.steps) {
        dispatch(pipeline, step.calls_host, own, step.workgroups);
    }
    dispatch(shade, true, &pass.shade, [size.x.div_ceil(8), size.y.div_ceil(8), 1]);
    drop(compute);

    // The G-buffer is no storage texture, and a draw that writes to it cannot read it.
    let attachment = RenderPassColorAttachment {
        view: g_buffer,
        depth_slice: None,
        resolve_target: None,
        ops: Operations { load: LoadOp::Load, store: StoreOp::Store },
    };
    let color_attachments = &[Some(attachment)];
    let mut draw =
        encoder.begin_render_pass(&RenderPassDescriptor { label, color_attachments, ..default() });
    draw.set_scissor_rect(view.viewport.x, view.viewport.y, size.x, size.y);
    draw.set_pipeline(store);
    draw.set_bind_group(0, &pass.store, &[]);
    draw.draw(0..3, 0..1);
    Ok(())
}

impl Shared<'_> {
    /// The pipelines of the steps, of `shade` and of `store`, once all are ready.
    fn compiled(
        &self,
        options: RealtimeOptions,
    ) -> Option<(Vec<&ComputePipeline>, &ComputePipeline, &RenderPipeline)> {
        let compute = |pipeline: &Pipeline<_>| self.cache.get_compute_pipeline(pipeline.id);
        let steps =
            self.pipelines.steps.get(&options)?.iter().map(compute).collect::<Option<_>>()?;
        let store = self.cache.get_render_pipeline(self.pipelines.store.id)?;
        Some((steps, compute(&self.pipelines.shade)?, store))
    }

    /// With the resources at the bindings from 0 on.
    fn group<'a>(
        &self,
        layout: &BindGroupLayoutDescriptor,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> BindGroup {
        let entry = |(binding, resource)| BindGroupEntry { binding, resource };
        let entries = Vec::from_iter((0..).zip(resources).map(entry));
        self.device.create_bind_group("triqmc", &self.cache.get_bind_group_layout(layout), &entries)
    }

    fn host_group(
        &self,
        prepass: &ViewPrepassTextures,
        settings: &Buffer,
        tables: &[&Buffer],
    ) -> Option<BindGroup> {
        let resources = [
            self.views.uniforms.binding()?,
            self.last_views.uniforms.binding()?,
            settings.as_entire_binding(),
            prepass.deferred_view()?.into_binding(),
            prepass.depth_view()?.into_binding(),
            prepass.motion_vectors_view()?.into_binding(),
            self.maps.view.into_binding(),
            self.maps.sampler.into_binding(),
        ];
        let tables = tables.iter().map(|table| table.as_entire_binding());
        Some(self.group(&self.pipelines.host_layout, resources.into_iter().chain(tables)))
    }

    fn buffer(&self, size: usize, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&BufferDescriptor {
            label: Some("triqmc"),
            size: size as u64,
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    fn texture(&self, format: TextureFormat, [width, height]: [u32; 2]) -> TextureView {
        let texture = self.device.create_texture(&TextureDescriptor {
            label: Some("triqmc"),
            size: Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: TextureDimension::D2,
            format,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        });
        texture.create_view(&default())
    }
}

impl Pass {
    fn new(
        shared: &Shared,
        options: RealtimeOptions,
        size: [u32; 2],
        target_size: Extent3d,
    ) -> Result<Self> {
        let plan = RealtimePlan::new(options, size)?;
        let uniforms = shared.buffer(plan.uniform_size(), BufferUsages::UNIFORM);
        let textures = plan.textures().iter().zip(plan.formats());
        let textures = Vec::from_iter(
            textures.map(|(&size, &format)| shared.texture(pass_format(format), size)),
        );
        let packed = shared.texture(PACKED_FORMAT, [target_size.width, target_size.height]);

        let step = |(step, pipeline): (&RealtimeStep, &Pipeline<_>)| {
            let views = step.reads.iter().chain(&step.writes).map(|&i| textures[i].into_binding());
            shared.group(&pipeline.layout, [uniforms.as_entire_binding()].into_iter().chain(views))
        };
        let Pipelines { steps, shade, store, .. } = &*shared.pipelines;
        let shaded = [&textures[plan.diffuse()], &textures[plan.specular()], &packed];
        Ok(Self {
            steps: plan.steps().iter().zip(&steps[&options]).map(step).collect(),
            shade: shared.group(&shade.layout, shaded.map(IntoBinding::into_binding)),
            store: shared.group(&store.layout, [packed.into_binding()]),
            settings: shared.buffer(size_of::<Settings>(), BufferUsages::STORAGE),
            plan,
            options,
            target_size,
            uniforms,
        })
    }
}
