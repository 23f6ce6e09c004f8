//! A fragment shader that lights a pyramid and its floor from three triangles, with shadows.
//! Writes `floor.ppm`.

use std::error::Error;

use triqmc::gpu::{Gpu, LightTable, RayTable};
use triqmc::lights::{LightOptions, LightSet, LightTriangle};
use triqmc::rays::{RayMaterial, RayMesh, RayOptions, RaySet};

const SIDE: u32 = 256;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

/// A pyramid's apex and its feet, and the corners of the floor.
const POSITIONS: [[f32; 3]; 9] = [
    [0.0, 0.6, 0.0],
    [-0.3, 0.0, -0.3],
    [-0.3, 0.0, 0.3],
    [0.3, 0.0, 0.3],
    [0.3, 0.0, -0.3],
    [-2.0, 0.0, -2.0],
    [-2.0, 0.0, 2.0],
    [2.0, 0.0, 2.0],
    [2.0, 0.0, -2.0],
];
const FACES: [[u32; 3]; 6] = [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1], [5, 6, 7], [5, 7, 8]];

/// A red, a green and a blue triangle that stand on the floor and lean in towards its centre.
fn triangles() -> [LightTriangle; 3] {
    std::array::from_fn(|channel| {
        let (sin, cos) = (channel as f32 * 120.0).to_radians().sin_cos();
        let turn = |[x, y, z]: [f32; 3]| [x * cos + z * sin, y, z * cos - x * sin];
        let mut radiance = [0.0; 3];
        radiance[channel] = 2.0;
        LightTriangle::new(
            [[-0.7, 0.1, -1.3], [0.7, 0.1, -1.3], [0.0, 1.2, -0.9]].map(turn),
            radiance,
        )
    })
}

fn draw() -> Result<Vec<[u8; 4]>, Box<dyn Error>> {
    let gpu = Gpu::new()?;
    let (device, queue) = (gpu.device(), gpu.queue());

    let mut set = LightSet::new(LightOptions::default());
    let mesh = set.add_mesh(triangles())?;
    let unmoved =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    set.add_instance(mesh, unmoved, [1.0; 3])?;
    set.commit();
    let table = LightTable::new(device, queue, &set)?;

    let mut rays = RaySet::new(RayOptions::default());
    let mesh = rays.add_mesh(&RayMesh::new(POSITIONS, FACES)?)?;
    rays.add_instance(mesh, unmoved, RayMaterial::default())?;
    rays.commit();
    let ray_table = RayTable::new(device, queue, &rays)?;

    let library = set.wgsl() + &table.wgsl(0, 0) + &rays.wgsl() + &ray_table.wgsl(0, 1);
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some("floor"),
        source: wgpu::ShaderSource::Wgsl((library + include_str!("floor.wgsl")).into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("floor"),
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            ..Default::default()
        },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("tables"),
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[
            wgpu::BindGroupEntry { binding: 0, resource: table.binding() },
            wgpu::BindGroupEntry { binding: 1, resource: ray_table.binding() },
        ],
    });

    let size = wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let target = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("target"),
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        })],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings, &[]);
    pass.draw(0..4, 0..1);
    drop(pass);

    let pixels = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("pixels"),
        size: u64::from(4 * SIDE * SIDE),
        usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    let layout =
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * SIDE), ..Default::default() };
    let destination = wgpu::TexelCopyBufferInfo { buffer: &pixels, layout };
    encoder.copy_texture_to_buffer(target.as_image_copy(), destination, size);
    queue.submit([encoder.finish()]);
    Ok(gpu.read(&pixels)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = format!("P6 {SIDE} {SIDE} 255\n").into_bytes();
    file.extend(draw()?.iter().flat_map(|pixel| &pixel[..3]));
    std::fs::write("floor.ppm", file)?;
    println!("floor.ppm");
    Ok(())
}

#[cfg(test)]
#[path = "../../tests/common/lambert.rs"]
mod lambert;

#[test]
fn the_picture_matches_lamberts_closed_form() {
    use glam::{DVec3, Vec3};

    let exact_point = |corner: [f32; 3]| Vec3::from(corner).as_dvec3();
    let faces = FACES.map(|face| face.map(|index| exact_point(POSITIONS[index as usize])));
    let normal_of = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).normalize();
    // The pyramid is convex, so the faces that a point sees hide separate parts of a lamp.
    let form_factor = |lamp: [DVec3; 3], x: f64, z: f64| {
        let below = DVec3::new(x, 0.0, z);
        let on =
            |face: [_; 3]| below.with_y(normal_of(face).dot(face[0] - below) / normal_of(face).y);
        let own = faces[..4].iter().min_by(|a, b| on(**a).y.total_cmp(&on(**b).y)).unwrap();
        let own = if on(*own).y > 0.0 { *own } else { faces[4] };
        let (point, normal) = (on(own), normal_of(own));
        let seen = faces[..4].iter().filter(|face| normal_of(**face).dot(point - face[0]) > 1e-9);
        let hidden = seen.map(|&[a, b, c]| {
            let planes = [[a, c, b], [point, b, a], [point, c, b], [point, a, c]];
            let clip =
                |part: Vec<_>, plane: [_; 3]| lambert::clip(&part, plane[0], normal_of(plane));
            lambert::form_factor(&planes.into_iter().fold(lamp.to_vec(), clip), point, normal)
        });
        lambert::form_factor(&lamp, point, normal) - hidden.sum::<f64>()
    };

    let (mut error, mut squared_error, mut exact) = (0.0, 0.0, 0.0);
    for (index, pixel) in (0..).zip(draw().unwrap()) {
        let [x, z] = [index % SIDE, index / SIDE]
            .map(|at| 4.0 * (f64::from(at) + 0.5) / f64::from(SIDE) - 2.0);
        for (triangle, code) in triangles().into_iter().zip(pixel) {
            let truth = 2.0 * form_factor(triangle.corners.map(exact_point), x, z);
            let srgb = f64::from(code) / 255.0;
            let value =
                if srgb < 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) };
            let difference = value - truth.min(1.0);
            error += difference;
            squared_error += difference * difference;
            exact += truth.min(1.0);
        }
    }
    let relative_rms = (squared_error * f64::from(3 * SIDE * SIDE)).sqrt() / exact;
    assert!((error / exact).abs() < 0.005 && relative_rms < 0.2, "{error}, {relative_rms}");
}
