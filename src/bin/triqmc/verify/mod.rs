//! `triqmc verify`: this machine's GPU against the CPU reference.

mod lights;
mod renders;

use triqmc::gpu::{Gpu, PointPass};
use triqmc::sampler::Sampler;

use crate::{Result, output};

/// Not a power of two, so that partial sets are checked too.
const POINTS: u32 = 50_000;
const SEED: u32 = 2014;

struct Check {
    name: String,
    difference: f64,
    limit: f64,
}

impl Check {
    fn passes(&self) -> bool {
        self.difference <= self.limit
    }
}

pub fn run() -> Result<()> {
    let gpu = Gpu::new().inspect(crate::flags::exit_if_lost)?;
    output::print(|out| {
        writeln!(out, "Adapter: {}\n", gpu.name())?;
        writeln!(out, "{:<36} {:>10} {:>8}  Result", "GPU against CPU", "Difference", "Limit")
    })?;
    let mut mismatches = 0;
    let mut report = |check: Check| {
        mismatches += usize::from(!check.passes());
        let result = if check.passes() { "ok" } else { "MISMATCH" };
        let Check { name, difference, limit } = check;
        output::print(|out| writeln!(out, "{name:<36} {difference:>10.1e} {limit:>8.0e}  {result}"))
    };

    for &sampler in Sampler::ALL {
        report(check_points(&gpu, sampler)?)?;
    }
    let name = format!("{} light samples, share unlike", lights::SAMPLES);
    report(Check { name, difference: lights::share_that_differ(&gpu)?, limit: 0.01 })?;
    renders::check_all(&gpu, &mut report)?;
    #[cfg(feature = "ray-query")]
    match Gpu::with_ray_queries().inspect(crate::flags::exit_if_lost) {
        Ok(gpu) => renders::check_ray_queries(&gpu)?.into_iter().try_for_each(&mut report)?,
        Err(error) => eprintln!("Ray queries were not checked: {error}"),
    }
    match mismatches {
        0 => Ok(()),
        _ => Err(format!("the GPU differs from the CPU in {mismatches} of the checks").into()),
    }
}

/// The largest difference in any barycentric coordinate.
fn check_points(gpu: &Gpu, sampler: Sampler) -> Result<Check> {
    let buffer = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: Some("points"),
        size: u64::from(POINTS) * PointPass::STRIDE,
        usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    PointPass::new(gpu.device(), sampler).record(&mut encoder, &buffer, POINTS, SEED)?;
    gpu.queue().submit([encoder.finish()]);

    let pairs = gpu.read::<[f32; 4]>(&buffer)?.into_iter().zip(sampler.points(POINTS, Some(SEED))?);
    let differences =
        pairs.flat_map(|(ours, truth)| [0, 1, 2].map(|k| f64::from(ours[k]) - truth[k]));
    let name = format!("{POINTS} {sampler} points");
    Ok(Check { name, difference: largest(differences), limit: 2e-6 })
}

/// The largest magnitude. Unlike `f64::max`, it lets a NaN through to fail the check.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}
