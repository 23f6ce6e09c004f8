//! One call into the library, made in Rust or in a shader.

use std::sync::LazyLock;

use bytemuck::cast;
use triqmc::gpu::Gpu;
use triqmc::sampler::{self, Angle, Lattice, Sampler, SphericalTriangle, WGSL};
use wgpu::util::DeviceExt;

pub type Corners = [[f32; 3]; 3];
/// The bits of up to four results.
pub type Output = [u32; 4];
/// Makes calls somewhere.
pub type Runner = fn(&[Call]) -> Vec<Output>;

/// Both places where a property must hold.
pub const RUNNERS: [(&str, Runner); 2] = [("CPU", on_cpu), ("GPU", on_gpu)];

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap());

#[derive(Clone, Copy, Debug)]
pub enum Call {
    VdcNumerators(u32),
    Vdc(u32),
    VdcFromUnit(f32),
    Point { sampler: Sampler, index: u32, count: u32, seed: u32 },
    SquarePoint { sampler: Sampler, index: u32, count: u32, seed: u32 },
    PixelPoint { sampler: Sampler, pixel: [u32; 2], index: u32, count: u32, seed: u32 },
    FramePoint { pixel: [u32; 2], frame: u32, seed: u32 },
    LatticeWalk { target: u32, angle: Angle, seed: Option<u32>, exact: bool },
    Hashes { pixel: [u32; 2], seed: u32 },
    Scrambles { value: u32, count: u32, seed: u32 },
    Inverses([f32; 3]),
    Spherical { index: u32, seed: u32, corners: Corners },
    PositionAndPdfArea([f32; 3], Corners),
    NormalAndPdfSolidAngle([f32; 3], Corners),
}

impl Call {
    /// The `Call` of probe.wgsl.
    pub fn encode(self) -> [u32; 16] {
        let (integers, floats): (&[u32], &[&[f32]]) = match &self {
            &Self::VdcNumerators(index) => (&[0, index], &[]),
            &Self::Vdc(index) => (&[1, index], &[]),
            &Self::VdcFromUnit(u) => (&[2, u.to_bits()], &[]),
            &Self::Point { sampler, index, count, seed } => {
                (&[3, sampler.id(), index, count, seed], &[])
            }
            &Self::SquarePoint { sampler, index, count, seed } => {
                (&[4, sampler.id(), index, count, seed], &[])
            }
            &Self::LatticeWalk { target, angle, seed, exact } => (
                &[5, target, seed.is_some().into(), seed.unwrap_or(0), exact.into()],
                &[&angle.direction()],
            ),
            &Self::Hashes { pixel: [x, y], seed } => (&[6, x, y, seed], &[]),
            &Self::Scrambles { value, count, seed } => (&[7, value, count, seed], &[]),
            Self::Inverses(weights) => (&[8], &[weights]),
            Self::Spherical { index, seed, corners } => {
                (&[9, *index, *seed], &[corners.as_flattened()])
            }
            Self::PositionAndPdfArea(weights, corners) => {
                (&[10], &[weights, corners.as_flattened()])
            }
            Self::NormalAndPdfSolidAngle(weights, corners) => {
                (&[11], &[weights, corners.as_flattened()])
            }
            &Self::FramePoint { pixel: [x, y], frame, seed } => (&[13, x, y, frame, seed], &[]),
            &Self::PixelPoint { sampler, pixel: [x, y], index, count, seed } => {
                (&[12, sampler.id(), index, count, seed, x, y], &[])
            }
        };
        let floats = floats.iter().copied().flatten().map(|float| float.to_bits());
        let mut words = integers.iter().copied().chain(floats);
        std::array::from_fn(|_| words.next().unwrap_or(0))
    }

    pub fn in_rust(self) -> Output {
        let bits = |[x, y, z]: [f32; 3], w: f32| cast([x, y, z, w]);
        match self {
            Self::VdcNumerators(index) => {
                let [a, b, c] = sampler::vdc_numerators(index);
                [a, b, c, sampler::VDC_DENOMINATOR]
            }
            Self::Vdc(index) => bits(sampler::vdc(index), 0.0),
            Self::VdcFromUnit(u) => bits(sampler::vdc_from_unit(u), 0.0),
            Self::Point { sampler, index, count, seed } => {
                bits(sampler.point(index, count, seed), 0.0)
            }
            Self::SquarePoint { sampler, index, count, seed } => {
                cast([sampler.square_point(index, count, seed), [0.0; 2]])
            }
            Self::PixelPoint { sampler, pixel, index, count, seed } => {
                cast([sampler.pixel_point(pixel, index, count, seed), [0.0; 2]])
            }
            Self::FramePoint { pixel, frame, seed } => {
                cast([sampler::frame_point(pixel, frame, seed), [0.0; 2]])
            }
            Self::LatticeWalk { target, angle, seed, exact } => {
                let lattice = Lattice::new(target).unwrap().rotated(angle).exact(exact);
                let points = seed.map_or(lattice, |seed| lattice.shifted(seed)).points();
                let mix = |digest: u32, x: f32| {
                    digest.wrapping_mul(0x0100_0193).wrapping_add(x.to_bits())
                };
                points.fold([0; 4], |[a, b, c, n], p| {
                    [mix(a, p[0]), mix(b, p[1]), mix(c, p[2]), n + 1]
                })
            }
            Self::Hashes { pixel: pixel @ [x, _], seed } => {
                let unit = sampler::unit_float(x).to_bits();
                [
                    sampler::hash(x),
                    sampler::combine(seed, x),
                    sampler::pixel_seed(pixel, seed),
                    unit,
                ]
            }
            Self::Scrambles { value, count, seed } => [
                sampler::owen_scramble(value, seed),
                sampler::scramble_base4(value, seed),
                sampler::permute(value % count, count, seed),
                sampler::MAX_COUNT,
            ],
            Self::Inverses(weights) => {
                cast([sampler::heitz_inverse(weights), sampler::sqrt_inverse(weights)])
            }
            Self::Spherical { index, seed, corners } => {
                let point = SphericalTriangle::new(corners).unwrap().vdc_scrambled(index, seed);
                bits(point.direction, point.weight)
            }
            Self::PositionAndPdfArea(weights, corners) => {
                let point = sampler::triangle_point(weights, corners).unwrap();
                bits(point.position, point.pdf_area)
            }
            Self::NormalAndPdfSolidAngle(weights, corners) => {
                let point = sampler::triangle_point(weights, corners).unwrap();
                bits(point.normal, point.pdf_solid_angle([0.0; 3]))
            }
        }
    }

    /// How far a shader's floats may be from Rust's, relative to their size or to 1. It is `None`,
    /// for the same bits, unless the call divides or takes a root, which WGSL does not round exactly.
    pub fn tolerance(self) -> Option<f32> {
        match self {
            Self::Point { sampler, .. } | Self::SquarePoint { sampler, .. } => {
                let exact = [Sampler::Sobol, Sampler::Vdc, Sampler::VdcShift, Sampler::Lattice];
                let rounds = matches!(self, Self::SquarePoint { .. }) || !exact.contains(&sampler);
                rounds.then_some(5e-7)
            }
            Self::Inverses(_) => Some(5e-7),
            Self::PixelPoint { .. } => Some(2e-6),
            Self::Spherical { .. } | Self::PositionAndPdfArea(..) => Some(2e-5),
            Self::NormalAndPdfSolidAngle(..) => Some(1e-4),
            _ => None,
        }
    }
}

pub fn shader() -> String {
    [WGSL, include_str!("probe.wgsl")].concat()
}

pub fn on_cpu(calls: &[Call]) -> Vec<Output> {
    calls.iter().map(|call| call.in_rust()).collect()
}

pub fn on_gpu(calls: &[Call]) -> Vec<Output> {
    static PIPELINE: LazyLock<wgpu::ComputePipeline> = LazyLock::new(|| {
        let source = wgpu::ShaderSource::Wgsl(shader().into());
        let module =
            GPU.device().create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        GPU.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        })
    });
    let words: Vec<_> = calls.iter().map(|call| call.encode()).collect();
    let inputs = GPU.device().create_buffer_init(&wgpu::util::BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(&words),
        usage: wgpu::BufferUsages::STORAGE,
    });
    let outputs = storage_buffer(GPU.device(), (calls.len() * size_of::<Output>()) as u64);
    let bindings = GPU.device().create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &PIPELINE.get_bind_group_layout(0),
        entries: &[
            wgpu::BindGroupEntry { binding: 0, resource: inputs.as_entire_binding() },
            wgpu::BindGroupEntry { binding: 1, resource: outputs.as_entire_binding() },
        ],
    });
    let mut encoder = GPU.device().create_command_encoder(&Default::default());
    {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&PIPELINE);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(calls.len().div_ceil(64) as u32, 1, 1);
    }
    GPU.queue().submit([encoder.finish()]);
    GPU.read(&outputs).unwrap()
}

pub fn storage_buffer(device: &wgpu::Device, size: u64) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// The results of calls that return floats.
pub fn floats(run: Runner, calls: impl Iterator<Item = Call>) -> Vec<[f64; 4]> {
    let widen = |output: Output| output.map(|bits| f32::from_bits(bits).into());
    run(&calls.collect::<Vec<_>>()).into_iter().map(widen).collect()
}

/// Fails unless a shader's `outputs` are what Rust gives for `calls`.
pub fn assert_matches_rust(calls: &[Call], outputs: &[Output]) {
    assert_eq!(outputs.len(), calls.len());
    for (call, &output) in calls.iter().zip(outputs) {
        let expected = call.in_rust();
        let Some(tolerance) = call.tolerance() else {
            assert_eq!(output, expected, "{call:?}");
            continue;
        };
        let [found, expected]: [[f32; 4]; 2] = cast([output, expected]);
        let close =
            |k: usize| (found[k] - expected[k]).abs() <= tolerance * expected[k].abs().max(1.0);
        assert!((0..4).all(close), "{call:?}: {found:?} in the shader, {expected:?} in Rust");
    }
}
