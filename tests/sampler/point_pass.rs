//! The pass that fills a host's buffer, on a host's device with the default limits.

use std::sync::LazyLock;

use triqmc::gpu::{Gpu, PointPass, PointPassError};
use triqmc::sampler::{MAX_COUNT, Sampler, SamplerError};

use crate::probe::storage_buffer;

static HOST: LazyLock<Gpu> = LazyLock::new(|| {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    Gpu::from_device(device, queue)
});

fn assert_holds(buffer: &wgpu::Buffer, sampler: Sampler, count: u32, seed: u32) {
    let found: Vec<[f32; 4]> = HOST.read(buffer).unwrap();
    let (points, rest) = found.split_at(count as usize);
    for (index, (point, expected)) in
        points.iter().zip(sampler.points(count, Some(seed)).unwrap()).enumerate()
    {
        let close = (0..3).all(|k| (f64::from(point[k]) - expected[k]).abs() < 1e-6);
        assert!(
            close && point[3] == 0.0,
            "{sampler}, {index} of {count}: {point:?}, not {expected:?}"
        );
    }
    assert!(rest.iter().all(|&point| point == [0.0; 4]), "{sampler} wrote past {count} points");
}

/// Records one set for each count, all in one encoder, and checks them.
fn assert_fills(sampler: Sampler, counts: &[u32]) {
    let pass = PointPass::new(HOST.device(), sampler);
    let mut encoder = HOST.device().create_command_encoder(&Default::default());
    let record = |&count: &u32| {
        let buffer = storage_buffer(HOST.device(), u64::from(count + 300) * PointPass::STRIDE);
        pass.record(&mut encoder, &buffer, count, !count).unwrap();
        buffer
    };
    let buffers: Vec<_> = counts.iter().map(record).collect();
    HOST.queue().submit([encoder.finish()]);
    for (buffer, &count) in buffers.iter().zip(counts) {
        assert_holds(buffer, sampler, count, !count);
    }
}

#[test]
fn every_sampler_fills_its_points_and_no_more() {
    for &sampler in Sampler::ALL {
        assert_fills(sampler, &[1, 63, 257, 20_000]);
    }
}

#[test]
fn a_set_may_be_larger_than_a_dispatch_and_than_a_binding() {
    assert_fills(Sampler::Lattice, &[(1 << 20) + 1001]);
    let past_binding =
        HOST.device().limits().max_storage_buffer_binding_size / PointPass::STRIDE + 5;
    assert_fills(Sampler::Vdc, &[past_binding as u32]);
}

#[test]
fn bad_requests_are_typed_errors_and_leave_the_encoder_usable() {
    let pass = PointPass::new(HOST.device(), Sampler::Vdc);
    let buffer = storage_buffer(HOST.device(), 160);
    let vertices = HOST.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 160,
        usage: wgpu::BufferUsages::VERTEX,
        mapped_at_creation: false,
    });
    let mut encoder = HOST.device().create_command_encoder(&Default::default());
    let mut record = |buffer, count| pass.record(&mut encoder, buffer, count, 1);
    assert_eq!(record(&buffer, 0), Err(SamplerError::Count(0).into()));
    assert_eq!(record(&buffer, MAX_COUNT + 1), Err(SamplerError::Count(MAX_COUNT + 1).into()));
    assert_eq!(record(&buffer, 11), Err(PointPassError::BufferTooSmall { needed: 176, size: 160 }));
    assert_eq!(record(&vertices, 10), Err(PointPassError::NotStorage));
    assert_eq!(record(&buffer, 10), Ok(()));
    HOST.queue().submit([encoder.finish()]);
    assert_holds(&buffer, Sampler::Vdc, 10, 1);
}
