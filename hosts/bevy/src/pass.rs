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
use bevy::render::camera::ExtractedCamera;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue, ViewQuery};
use bevy::render::view::{ExtractedView, ViewUniformOffset, ViewUniforms};
use bevy::render::{GpuResourceAppExt, Render, RenderSystems};
use triqmc::realtime::{RealtimePlan, RealtimeStep};

use crate::maps::Maps;
use crate::pipelines::{PACKED_FORMAT, Pipeline, Pipelines, Shaders, pass_format};
use crate::table::Table;

#[derive(Resource, Default)]
struct Passes(EntityHashMap<Pass>);

/// One view's history and bind groups.
struct Pass {
    plan: RealtimePlan,
    /// The size of the G-buffer, of which the view may be a part.
    target_size: Extent3d,
    uniforms: Buffer,
    steps: Vec<BindGroup>,
    shade: BindGroup,
    store: BindGroup,
}

#[derive(SystemParam)]
struct Shared<'w> {
    shaders: Res<'w, Shaders>,
    pipelines: Res<'w, Pipelines>,
    cache: Res<'w, PipelineCache>,
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
    table: Res<'w, Table>,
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
        .add_systems(Render, drop_unused.in_set(RenderSystems::Cleanup))
        .add_systems(Core3d, light.after(Core3dSystems::Prepass).before(Core3dSystems::MainPass));
}

fn drop_unused(mut passes: ResMut<Passes>, cameras: Query<&ExtractedCamera>, table: Res<Table>) {
    passes.0.retain(|&entity, _| cameras.contains(entity) && table.records.is_some());
}

fn light(
    view: ViewQuery<View>,
    mut passes: ResMut<Passes>,
    shared: Shared,
    mut context: RenderContext,
) -> Result {
    let entity = view.entity();
    let (view, prepass, offset, last_offset) = view.into_inner();
    // Bevy compiles in the background, and until it is done the lamps give no light.
    let (Some(host), Some(g_buffer), Some((steps, shade, store))) =
        (shared.host_group(prepass), prepass.deferred_view(), shared.compiled())
    else {
        return Ok(());
    };
    let size = view.viewport.zw().to_array();
    let pass = match passes.0.remove(&entity) {
        Some(pass) if pass.plan.size() == size && pass.target_size == prepass.size => pass,
        _ => Pass::new(&shared, size, prepass.size)?,
    };
    let pass = passes.0.entry(entity).or_insert(pass);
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
    dispatch(shade, true, &pass.shade, [size[0].div_ceil(8), size[1].div_ceil(8), 1]);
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
    draw.set_scissor_rect(view.viewport.x, view.viewport.y, size[0], size[1]);
    draw.set_pipeline(store);
    draw.set_bind_group(0, &pass.store, &[]);
    draw.draw(0..3, 0..1);
    Ok(())
}

impl Shared<'_> {
    /// The pipelines of the steps, of `shade` and of `store`, once all are ready.
    fn compiled(&self) -> Option<(Vec<&ComputePipeline>, &ComputePipeline, &RenderPipeline)> {
        let compute = |pipeline: &Pipeline<_>| self.cache.get_compute_pipeline(pipeline.id);
        let steps = self.pipelines.steps.iter().map(compute).collect::<Option<_>>()?;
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

    fn host_group(&self, prepass: &ViewPrepassTextures) -> Option<BindGroup> {
        let resources = [
            self.views.uniforms.binding()?,
            self.last_views.uniforms.binding()?,
            prepass.deferred_view()?.into_binding(),
            prepass.depth_view()?.into_binding(),
            prepass.motion_vectors_view()?.into_binding(),
            self.table.records.as_ref()?.as_entire_binding(),
            self.table.emissions.binding()?,
            self.maps.view.into_binding(),
            self.maps.sampler.into_binding(),
        ];
        Some(self.group(&self.pipelines.host_layout, resources))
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
    fn new(shared: &Shared, size: [u32; 2], target_size: Extent3d) -> Result<Self> {
        let mut plan = shared.shaders.plan.clone();
        plan.resize(size)?;
        let uniforms = shared.device.create_buffer(&BufferDescriptor {
            label: Some("triqmc frame"),
            size: plan.uniform_size() as u64,
            usage: BufferUsages::UNIFORM | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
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
            steps: plan.steps().iter().zip(steps).map(step).collect(),
            shade: shared.group(&shade.layout, shaded.map(IntoBinding::into_binding)),
            store: shared.group(&store.layout, [packed.into_binding()]),
            plan,
            target_size,
            uniforms,
        })
    }
}
