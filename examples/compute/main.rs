//! The sampler in a compute pipeline of your own.
//!
//! All that it takes from triqmc is the text `sampler::WGSL`, so it fits any version of wgpu.

use std::error::Error;

const PROBES: u32 = 8;

fn irradiance() -> Result<Vec<f32>, Box<dyn Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    // The library is only functions, so joining the two texts is all the set-up there is.
    let source = [triqmc::sampler::WGSL, include_str!("irradiance.wgsl")].concat();
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("irradiance"),
        source: wgpu::ShaderSource::Wgsl(source.into()),
    });
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: Some("irradiance"),
        layout: None,
        module: &module,
        entry_point: Some("main"),
        compilation_options: Default::default(),
        cache: None,
    });

    let buffer = |usage| {
        let size = u64::from(PROBES) * size_of::<f32>() as u64;
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let results = buffer(wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC);
    let read_back = buffer(wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ);
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: results.as_entire_binding() }],
    });

    let mut encoder = device.create_command_encoder(&Default::default());
    {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(PROBES.div_ceil(64), 1, 1);
    }
    encoder.copy_buffer_to_buffer(&results, 0, &read_back, 0, None);
    queue.submit([encoder.finish()]);

    // If the mapping fails, so does `get_mapped_range`.
    read_back.map_async(wgpu::MapMode::Read, .., drop);
    device.poll(wgpu::PollType::wait_indefinitely())?;
    Ok(bytemuck::cast_slice(&read_back.get_mapped_range(..)?).to_vec())
}

fn main() -> Result<(), Box<dyn Error>> {
    for (probe, value) in irradiance()?.into_iter().enumerate() {
        println!("x = {:.2}: irradiance {value:.4}", 0.25 * probe as f32);
    }
    Ok(())
}

#[test]
fn the_probes_match_lamberts_closed_form() {
    use glam::Vec3;

    let values = irradiance().unwrap();
    assert_eq!(values.len(), PROBES as usize);
    for (probe, value) in values.into_iter().enumerate() {
        let above = Vec3::new(-0.25 * probe as f32, 1.0, 0.0);
        let [a, b, c] = [above, above + Vec3::X, above + Vec3::Z];
        let edge = |p: Vec3, q: Vec3| p.angle_between(q) * p.cross(q).normalize().y;
        let exact = 0.5 * (edge(a, b) + edge(b, c) + edge(c, a)).abs();
        assert!((value / exact - 1.0).abs() < 0.01, "probe {probe}: {value}, not {exact}");
    }
}
