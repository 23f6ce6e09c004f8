//! The adapter's own acceleration structure, for `shaders/render/ray_query.wgsl`.

use glam::Vec3;
use wgpu::util::DeviceExt;
use wgpu::{AccelerationStructureFlags, AccelerationStructureUpdateMode};

use crate::gpu::{Gpu, GpuError};
use crate::scene::Scene;

pub(super) const BINDING: wgpu::BindingType =
    wgpu::BindingType::AccelerationStructure { vertex_return: false };

type Bounds = [Vec3; 2];

/// A box for each triangle, in the `order` of the tables.
pub(super) fn build(gpu: &Gpu, scene: &Scene, order: &[u32]) -> Result<wgpu::Tlas, GpuError> {
    let (device, limits) = (gpu.device(), gpu.device().limits());
    if !device.features().contains(wgpu::Features::EXPERIMENTAL_RAY_QUERY) {
        return Err(GpuError::NoRayQueries(gpu.name()));
    }
    let [needed, limit] = [order.len() as u64, limits.max_blas_primitive_count.into()]
        .map(|count| count * size_of::<Bounds>() as u64);
    let limit = limit.min(limits.max_buffer_size);
    if needed > limit {
        return Err(GpuError::TooLarge { what: "the acceleration structure", needed, limit });
    }
    let bounds = |&index: &u32| -> Bounds {
        let [a, b, c] = scene.triangles[index as usize].corners;
        let (min, max) = (a.min(b).min(c), a.max(b).max(c));
        // Not every driver allows for rounding, and a flat box is the easiest to miss.
        let margin = 8.0 * f32::EPSILON * min.abs().max(max.abs()).max_element();
        [min - margin, max + margin]
    };
    let label = Some("triangle boxes");
    let boxes = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label,
        contents: bytemuck::cast_slice(&Vec::from_iter(order.iter().map(bounds))),
        usage: wgpu::BufferUsages::BLAS_INPUT,
    });
    let size = wgpu::BlasAABBGeometrySizeDescriptor {
        primitive_count: order.len() as u32,
        flags: wgpu::AccelerationStructureGeometryFlags::OPAQUE,
    };
    let flags = AccelerationStructureFlags::PREFER_FAST_TRACE;
    let update_mode = AccelerationStructureUpdateMode::Build;
    let blas = device.create_blas(
        &wgpu::CreateBlasDescriptor { label, flags, update_mode },
        wgpu::BlasGeometrySizeDescriptors::AABBs { descriptors: vec![size.clone()] },
    );
    let mut tlas = device.create_tlas(&wgpu::CreateTlasDescriptor {
        label,
        max_instances: 1,
        flags,
        update_mode,
    });
    let identity = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0];
    tlas[0] = Some(wgpu::TlasInstance::new(&blas, identity, 0, u8::MAX));

    let geometry = wgpu::BlasGeometries::AabbGeometries(vec![wgpu::BlasAabbGeometry {
        size: &size,
        stride: size_of::<Bounds>() as u64,
        aabb_buffer: &boxes,
        primitive_offset: 0,
    }]);
    let mut encoder = device.create_command_encoder(&Default::default());
    encoder
        .build_acceleration_structures([&wgpu::BlasBuildEntry { blas: &blas, geometry }], [&tlas]);
    gpu.queue().submit([encoder.finish()]);
    gpu.finish()?;
    Ok(tlas)
}
