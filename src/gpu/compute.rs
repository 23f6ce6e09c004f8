//! Short ways to set up compute shaders that pass images to one another.

use wgpu::TextureViewDimension::D2;
use wgpu::{BindingType, TextureFormat, TextureSampleType, TextureUsages};

pub(crate) const UNIFORM: BindingType = BindingType::Buffer {
    ty: wgpu::BufferBindingType::Uniform,
    has_dynamic_offset: false,
    min_binding_size: None,
};

pub(crate) const STORAGE: BindingType = BindingType::Buffer {
    ty: wgpu::BufferBindingType::Storage { read_only: false },
    has_dynamic_offset: false,
    min_binding_size: None,
};

/// A 2D texture of this format that is read with no sampler.
pub(crate) fn read(format: TextureFormat) -> BindingType {
    let sample_type = match format.sample_type(None, None) {
        Some(TextureSampleType::Uint) => TextureSampleType::Uint,
        _ => TextureSampleType::Float { filterable: false },
    };
    BindingType::Texture { sample_type, view_dimension: D2, multisampled: false }
}

pub(crate) fn write(format: TextureFormat) -> BindingType {
    let access = wgpu::StorageTextureAccess::WriteOnly;
    BindingType::StorageTexture { access, format, view_dimension: D2 }
}

/// One that can be bound for [`read`] and for [`write`].
pub(crate) fn texture(
    device: &wgpu::Device,
    label: &str,
    format: TextureFormat,
    size: [u32; 2],
) -> wgpu::TextureView {
    let bound = TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING;
    let texture = device.create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: bound | TextureUsages::COPY_SRC | TextureUsages::COPY_DST,
        view_formats: &[],
    });
    texture.create_view(&Default::default())
}

/// For a compute shader, with these types from binding 0.
pub(crate) fn bind_group_layout(
    device: &wgpu::Device,
    types: &[BindingType],
) -> wgpu::BindGroupLayout {
    let visibility = wgpu::ShaderStages::COMPUTE;
    let entry =
        |(binding, &ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries = &Vec::from_iter((0..).zip(types).map(entry));
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// Binds `resources` in order, from binding 0.
pub(crate) fn bind_group<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
) -> wgpu::BindGroup {
    let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
    let entries = &Vec::from_iter((0..).zip(resources).map(entry));
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
}

/// `layouts` are those of the shader's bind groups, from group 0.
pub(crate) fn compile(
    device: &wgpu::Device,
    label: &str,
    wgsl: &str,
    entry_point: &str,
    layouts: &[&wgpu::BindGroupLayout],
) -> wgpu::ComputePipeline {
    let (label, source) = (Some(label), wgpu::ShaderSource::Wgsl(wgsl.into()));
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label,
        bind_group_layouts: &Vec::from_iter(layouts.iter().copied().map(Some)),
        immediate_size: 0,
    });
    device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&layout),
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
        entry_point: Some(entry_point),
        compilation_options: Default::default(),
        cache: None,
    })
}

/// With `timestamps`, the pass writes the times of its start and its end to pair number `pair` of them.
pub(crate) fn timed_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    timestamps: Option<&wgpu::QuerySet>,
    pair: usize,
) -> wgpu::ComputePass<'a> {
    let timestamp_writes = timestamps.map(|query_set| wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(2 * pair as u32),
        end_of_pass_write_index: Some(2 * pair as u32 + 1),
    });
    encoder
        .begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some(label), timestamp_writes })
}
