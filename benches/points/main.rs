//! Points a second from each generator, in WGSL and on one CPU core: `cargo bench --bench points`.

use std::hint::black_box;
use std::time::Instant;

use glam::{Vec3, Vec4};
use triqmc::gpu::{Gpu, GpuError};
use triqmc::sampler::{self, Lattice, Sampler, reference};

/// The points of one seed, as in a pixel.
const SET_SIZE: u32 = 64;
const POINTS_PER_INVOCATION: u32 = 1024;
const WORKGROUP_SIZE: u32 = 64;
const MAX_WORKGROUPS: u32 = 1 << 15;
/// Every run lasts about this long, so that other load hits fast and slow generators alike.
const RUN_SECONDS: f64 = 0.02;
/// The generators take turns, and each keeps its best run.
const ROUNDS: usize = 40;

#[derive(Clone, Copy)]
enum Generator {
    Vdc,
    VdcDigitLoop,
    LatticeWalk,
    Point(Sampler),
}

impl Generator {
    fn name(self) -> String {
        match self {
            Self::Vdc => "van der Corput, loop-free".into(),
            Self::VdcDigitLoop => "van der Corput, digit loop".into(),
            Self::LatticeWalk => "lattice, walked".into(),
            Self::Point(sampler) => format!("triqmc_point, {sampler}"),
        }
    }

    /// `GENERATOR` in kernels.wgsl.
    fn id(self) -> u32 {
        match self {
            Self::Vdc => 100,
            Self::VdcDigitLoop => 101,
            Self::LatticeWalk => 102,
            Self::Point(sampler) => sampler.id(),
        }
    }

    /// What one invocation of the kernel computes.
    fn sum(self, invocation: u32) -> Vec3 {
        let indices = invocation * POINTS_PER_INVOCATION..(invocation + 1) * POINTS_PER_INVOCATION;
        let seeds = indices.clone().step_by(SET_SIZE as usize);
        let spread = indices.map(|index| index.wrapping_mul(0x9e37_79b9));
        let lattice = Lattice::new(SET_SIZE).expect("the size is in range");
        match self {
            Self::Vdc => total(spread.map(sampler::vdc)),
            Self::VdcDigitLoop => {
                total(spread.map(|index| reference::vdc(index).map(|w| w as f32)))
            }
            Self::LatticeWalk => total(seeds.flat_map(|seed| lattice.shifted(seed).points())),
            Self::Point(sampler) => total(
                seeds.flat_map(|seed| (0..SET_SIZE).map(move |i| sampler.point(i, SET_SIZE, seed))),
            ),
        }
    }
}

fn total(points: impl Iterator<Item = [f32; 3]>) -> Vec3 {
    points.map(Vec3::from).sum()
}

/// One generator's pipeline, ready to run.
struct Kernel {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
}

impl Kernel {
    fn new(
        device: &wgpu::Device,
        sums: &wgpu::Buffer,
        generator: Generator,
        unrolled: bool,
    ) -> Self {
        let source = [sampler::WGSL, include_str!("kernels.wgsl")].concat();
        let source = wgpu::ShaderSource::Wgsl(source.into());
        let constants = [
            ("GENERATOR", generator.id()),
            ("POINTS", POINTS_PER_INVOCATION),
            ("SET_SIZE", SET_SIZE),
            ("UNROLLED", unrolled.into()),
        ];
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants.map(|(name, value)| (name, value.into())),
                ..Default::default()
            },
            cache: None,
        });
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource: sums.as_entire_binding() }],
        });
        Self { pipeline, bindings }
    }

    fn run(&self, gpu: &Gpu, workgroups: u32) -> Result<(), GpuError> {
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.dispatch_workgroups(workgroups, 1, 1);
        }
        gpu.queue().submit([encoder.finish()]);
        gpu.finish()
    }
}

/// Times `work` on as many workgroups as fill a run at the `best` rate so far, and updates that rate,
/// which is in millions of points a second.
fn time<T>(best: &mut f64, work: impl FnOnce(u32) -> T) -> T {
    let millions = f64::from(WORKGROUP_SIZE * POINTS_PER_INVOCATION) / 1e6;
    let workgroups = ((*best * RUN_SECONDS / millions) as u32).clamp(1, MAX_WORKGROUPS);
    let start = Instant::now();
    let result = black_box(work(black_box(workgroups)));
    *best = best.max(f64::from(workgroups) * millions / start.elapsed().as_secs_f64());
    result
}

fn main() -> Result<(), GpuError> {
    let gpu = Gpu::new()?;
    let sums = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(MAX_WORKGROUPS * WORKGROUP_SIZE) * size_of::<Vec4>() as u64,
        usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    let mut generators = vec![Generator::Vdc, Generator::VdcDigitLoop, Generator::LatticeWalk];
    generators.extend(Sampler::ALL.iter().copied().map(Generator::Point));
    // Unrolling helps short generators and hinders long ones, so each gets the better of the two.
    let both = |&generator| {
        [false, true].map(|unrolled| Kernel::new(gpu.device(), &sums, generator, unrolled))
    };
    let kernels: Vec<_> = generators.iter().map(both).collect();

    // A kernel that skipped work would be fast for the wrong reason.
    for (generator, kernels) in generators.iter().zip(&kernels) {
        for kernel in kernels {
            kernel.run(&gpu, 1)?;
            let last = gpu.read::<Vec4>(&sums)?[WORKGROUP_SIZE as usize - 1].truncate();
            let expected = generator.sum(WORKGROUP_SIZE - 1);
            assert!(
                last.abs_diff_eq(expected, 0.01),
                "{}: {last}, not {expected}",
                generator.name()
            );
        }
    }

    let mut rates = vec![(0.0, 0.0); generators.len()];
    for round in 0..ROUNDS {
        for ((generator, kernels), (wgsl, rust)) in generators.iter().zip(&kernels).zip(&mut rates)
        {
            time(wgsl, |workgroups| kernels[round % 2].run(&gpu, workgroups))?;
            let on_cpu = |workgroups| (0..workgroups * WORKGROUP_SIZE).map(|k| generator.sum(k));
            time(rust, |workgroups| on_cpu(workgroups).sum::<Vec3>());
        }
    }

    println!("Millions of points a second, in sets of {SET_SIZE}, on {}\n", gpu.name());
    println!("{:28}{:>8}{:>8}", "", "WGSL", "Rust");
    for (generator, (wgsl, rust)) in generators.iter().zip(&rates) {
        println!("{:28}{wgsl:8.0}{rust:8.0}", generator.name());
    }
    let (loop_free, digit_loop) = (rates[0], rates[1]);
    let ratios = (loop_free.0 / digit_loop.0, loop_free.1 / digit_loop.1);
    println!("\n{:28}{:8.1}{:8.1}", "loop-free / digit loop", ratios.0, ratios.1);
    Ok(())
}
