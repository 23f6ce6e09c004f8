//! Draws a render from its texture into the window: the host's side of `shaders/view/pane.wgsl`.

use bytemuck::{Pod, Zeroable};
use eframe::egui;
use eframe::egui_wgpu::{Callback, CallbackResources, CallbackTrait, RenderState};
use triqmc::render::ToneMap;
use wgpu::util::DeviceExt;

use crate::compare::heat;
use crate::look::Look;

const RAMP_STOPS: usize = 16;

/// The twin of `Uniforms` in the shader.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniforms {
    ramp: [[f32; 4]; RAMP_STOPS],
    error_range: [f32; 2],
    gain: f32,
    shows_error: u32,
    is_neutral: u32,
    padding: [u32; 3],
}

/// What one side of the divider is drawn from.
pub struct Sources<'a> {
    pub image: &'a wgpu::Texture,
    pub backdrop: &'a wgpu::Texture,
    /// With one, the pane shows the image's error.
    pub reference: Option<&'a wgpu::Texture>,
}

pub struct PanePainter {
    device: wgpu::Device,
    pipeline: wgpu::RenderPipeline,
}

struct Pane {
    pipeline: wgpu::RenderPipeline,
    group: wgpu::BindGroup,
}

impl PanePainter {
    pub fn new(state: &RenderState) -> Self {
        let device = state.device.clone();
        let module =
            device.create_shader_module(wgpu::include_wgsl!("../../../../shaders/view/pane.wgsl"));
        let fragment =
            if state.target_format.is_srgb() { "to_srgb_target" } else { "to_plain_target" };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("pane"),
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(state.target_format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        Self { device, pipeline }
    }

    /// The picture stretched over `rect`.
    pub fn shape(&self, rect: egui::Rect, sources: &Sources, look: Look) -> egui::Shape {
        let stop = |index: usize| {
            let [red, green, blue] = heat::ramp(index as f32 / (RAMP_STOPS - 1) as f32);
            [red, green, blue, u8::MAX].map(|channel| f32::from(channel) / 255.0)
        };
        let uniforms = Uniforms {
            ramp: std::array::from_fn(stop),
            error_range: heat::RANGE,
            gain: look.exposure.exp2(),
            shows_error: sources.reference.is_some().into(),
            is_neutral: (look.tone_map == ToneMap::Neutral).into(),
            padding: [0; 3],
        };
        let uniforms = self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: Some("look"),
            contents: bytemuck::bytes_of(&uniforms),
            usage: wgpu::BufferUsages::UNIFORM,
        });
        let textures =
            [sources.image, sources.backdrop, sources.reference.unwrap_or(sources.image)];
        let views = textures.map(|texture| texture.create_view(&Default::default()));
        let resources = std::iter::once(uniforms.as_entire_binding())
            .chain(views.iter().map(wgpu::BindingResource::TextureView));
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("pane"),
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &(0..).zip(resources).map(entry).collect::<Vec<_>>(),
        });
        Callback::new_paint_callback(rect, Pane { pipeline: self.pipeline.clone(), group }).into()
    }
}

impl CallbackTrait for Pane {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &CallbackResources,
    ) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.draw(0..3, 0..1);
    }
}
