//! Specialises the shader to a scene and its options, and compiles it.
//!
//! Code for a feature that is not in use is compiled out. A software adapter runs both sides of
//! every branch, and a hardware one pays for them in registers.

use super::records::{TexturedTriangleRecord, TriangleRecord};
use crate::gpu::table;
use crate::lights::MeshLights;
use crate::render::RenderOptions;
use crate::scene::{Material, Scene};

const WGSL: &str = concat!(
    include_str!("../../../shaders/render/bindings.wgsl"),
    include_str!("../../../shaders/render/trace.wgsl"),
    include_str!("../../../shaders/render/texture.wgsl"),
    include_str!("../../../shaders/render/bsdf.wgsl"),
    include_str!("../../../shaders/render/surface.wgsl"),
    include_str!("../../../shaders/render/samples.wgsl"),
    include_str!("../../../shaders/render/path.wgsl"),
    include_str!("../../../shaders/render/packet.wgsl"),
    include_str!("../../../shaders/render/main.wgsl"),
);

pub(super) struct Pipeline {
    pub compute: wgpu::ComputePipeline,
    pub scene_group: wgpu::BindGroup,
    /// The shader's `PACKET`.
    pub packet: u32,
}

/// What a scene needs of the shader.
#[derive(Clone, Copy, Default)]
pub(super) struct Features {
    smooth: bool,
    glossy: bool,
    base_color_textures: bool,
    emission_textures: bool,
    metallic_roughness_textures: bool,
}

impl Features {
    pub fn of(scene: &Scene) -> Self {
        let any = |has: fn(&Material) -> bool| scene.materials.iter().any(has);
        Self {
            smooth: scene.triangles.iter().any(|triangle| triangle.normals.is_some()),
            glossy: any(|material| !material.is_lambertian()),
            base_color_textures: any(|material| material.base_color_texture.is_some()),
            emission_textures: any(|material| material.emission_texture.is_some()),
            metallic_roughness_textures: any(|m| m.metallic_roughness_texture.is_some()),
        }
    }

    pub fn has_textures(self) -> bool {
        self.base_color_textures || self.emission_textures || self.metallic_roughness_textures
    }

    /// Whether any path goes on past its first hit.
    fn scatters(self, options: &RenderOptions) -> bool {
        let seeks_lights =
            options.samples_materials() && (self.glossy || !options.samples_lights());
        options.bounces > 0 || seeks_lights
    }

    /// How many rays of a pixel to trace together.
    pub fn packet(self, options: &RenderOptions, device: wgpu::DeviceType) -> u32 {
        match device {
            _ if !options.culling => 1,
            wgpu::DeviceType::Cpu => 4,
            _ if self.scatters(options) => 1,
            _ => 4,
        }
    }

    pub fn source(
        self,
        options: &RenderOptions,
        packet: u32,
        device: &wgpu::Device,
        lights: &MeshLights,
    ) -> String {
        let switches = [
            ("SMOOTH", self.smooth),
            ("GLOSSY", self.glossy),
            ("BASE_COLOR_TEXTURES", self.base_color_textures),
            ("EMISSION_TEXTURES", self.emission_textures),
            ("METALLIC_ROUGHNESS_TEXTURES", self.metallic_roughness_textures),
            ("SCATTERS", self.scatters(options)),
            ("SAMPLE_LIGHTS", options.samples_lights()),
            ("SAMPLE_MATERIALS", options.samples_materials()),
            ("CULLING", options.culling),
            ("BLUE_NOISE", options.blue_noise),
        ];
        let switches = switches.map(|(name, on)| format!("const {name} = {on};\n")).concat();
        let triangle_bytes = match self.has_textures() {
            true => size_of::<TexturedTriangleRecord>(),
            false => size_of::<TriangleRecord>(),
        };
        let numbers = [
            ("SAMPLER", options.sampler.id()),
            ("PACKET", packet),
            ("TABLE_ROW", table::row_length(device) as u32),
            ("TRIANGLE_ENTRIES", (triangle_bytes / table::ENTRY_BYTES) as u32),
        ];
        let numbers = numbers.map(|(name, value)| format!("const {name} = {value}u;\n")).concat();
        format!("{}{switches}{numbers}{WGSL}", lights.specialised_wgsl(1, 0))
    }
}

/// The bind group layouts, which are the same for every specialisation.
pub(super) struct Layouts {
    pub film: wgpu::BindGroupLayout,
    pub scene: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(device: &wgpu::Device) -> Self {
        let layout = |types: &[wgpu::BindingType]| {
            let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty,
                count: None,
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            let descriptor = wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries };
            device.create_bind_group_layout(&descriptor)
        };
        let storage = |read_only| wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only },
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let mut scene = [table::BINDING; 4];
        scene[0] = MeshLights::BINDING_TYPE;
        Self { film: layout(&[true, false, false].map(storage)), scene: layout(&scene) }
    }

    pub fn compile(&self, device: &wgpu::Device, source: &str) -> wgpu::ComputePipeline {
        let label = Some("triqmc render");
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.film), Some(&self.scene)],
            immediate_size: 0,
        });
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&layout),
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        })
    }
}

/// Binds `resources` in order, from binding 0.
pub(super) fn bind_group<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
