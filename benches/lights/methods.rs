//! Error and time at a few samples a pixel, in the shader of `examples/moving_lights`.

use glam::{DVec3, Vec4};
use triqmc::gpu::Gpu;

use crate::stage::{self, Frame, Method, Stage};
use crate::{Result, quickest};

const SIZE: wgpu::Extent3d = wgpu::Extent3d { width: 256, height: 144, depth_or_array_layers: 1 };
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;
/// The reference is so many frames of 16 samples.
const REFERENCE_FRAMES: u32 = 64;
const FRAMES: u32 = 32;

struct Bench {
    gpu: Gpu,
    stage: Stage,
    target: wgpu::Texture,
}

impl Bench {
    fn draw(&self, pipeline: &wgpu::RenderPipeline, number: u32, samples: u32) -> Result<()> {
        let frame = Frame { size: [SIZE.width as f32, SIZE.height as f32], number, samples };
        self.stage.draw(&self.target, frame, pipeline, None);
        Ok(self.gpu.finish()?)
    }

    fn image(
        &self,
        pipeline: &wgpu::RenderPipeline,
        number: u32,
        samples: u32,
    ) -> Result<Vec<DVec3>> {
        self.draw(pipeline, number, samples)?;
        let buffer = self.gpu.device().create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(16 * SIZE.width * SIZE.height),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });
        let bytes_per_row = Some(16 * SIZE.width);
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        let destination = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(self.target.as_image_copy(), destination, SIZE);
        self.gpu.queue().submit([encoder.finish()]);
        Ok(self.gpu.read::<Vec4>(&buffer)?.iter().map(|pixel| pixel.truncate().into()).collect())
    }
}

fn mean(pixels: impl ExactSizeIterator<Item = DVec3>) -> f64 {
    let count = 3.0 * pixels.len() as f64;
    pixels.sum::<DVec3>().element_sum() / count
}

pub fn run() -> Result<()> {
    let gpu = Gpu::new()?;
    let mut stage = Stage::new(gpu.device(), gpu.queue())?;
    // The tree is then a refitted one.
    (0..=100).try_for_each(|frame| stage.animate(frame as f32 / 60.0))?;
    let target = stage::attachment(gpu.device(), SIZE, FORMAT);
    let bench = Bench { gpu, stage, target };

    // By triqmc, from later frames. The other methods' bias against it is the check on it.
    let mut reference = vec![DVec3::ZERO; (SIZE.width * SIZE.height) as usize];
    let ours = bench.stage.lighting(Method::Triqmc, FORMAT);
    for number in REFERENCE_FRAMES..2 * REFERENCE_FRAMES {
        for (sum, pixel) in reference.iter_mut().zip(bench.image(&ours, number, 16)?) {
            *sum += pixel / f64::from(REFERENCE_FRAMES);
        }
    }
    let level = mean(reference.iter().copied());

    println!("On {}\nmethod          samples   relMSE   ns a pixel   bias", bench.gpu.name());
    for method in
        [Method::Resampling(1), Method::Resampling(8), Method::Resampling(32), Method::Triqmc]
    {
        let pipeline = bench.stage.lighting(method, FORMAT);
        for samples in [1, 4] {
            let (mut error, mut bias) = (0.0, 0.0);
            for number in 0..FRAMES {
                let image = bench.image(&pipeline, number, samples)?;
                let relative = |(&pixel, &truth): (&DVec3, &DVec3)| {
                    (pixel - truth).powf(2.0) / (truth * truth + (0.1 * level).powi(2))
                };
                error += mean(image.iter().zip(&reference).map(relative)) / f64::from(FRAMES);
                bias += 100.0 * (mean(image.into_iter()) / level - 1.0) / f64::from(FRAMES);
            }
            let time =
                1e9 * quickest(30, || bench.draw(&pipeline, 0, samples))? / reference.len() as f64;
            println!("{:16}{samples:7}{error:9.3}{time:13.0}{bias:+7.1}%", format!("{method:?}"));
        }
    }
    Ok(())
}
