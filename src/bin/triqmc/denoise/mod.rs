//! `--denoise`: runs `oidnDenoise`, of Intel's Open Image Denoise, on temporary PFM files.

mod emission;
mod pfm;

use std::fs;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use glam::Vec3;
use triqmc::render::{Aov, Aovs, Image};

use crate::{Result, signals};

const PROGRAM: &str = "oidnDenoise";
const HOW_TO_GET_IT: &str = "Get it from https://www.openimagedenoise.org, or as conda-forge's \
    openimagedenoise and openimageio, and put its bin folder on the PATH.";
/// The status with which Unix reports a program whose libraries are missing.
const CANNOT_LOAD: i32 = 127;

/// Proof that the program starts.
pub struct Denoiser(());

impl Denoiser {
    /// Call this before the work, so that none is lost to a missing program.
    pub fn find() -> Result<Self> {
        let fault = match Command::new(PROGRAM).arg("--help").output() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                "is not on the PATH".into()
            }
            Err(error) => format!("does not start: {error}"),
            Ok(run) if run.status.code() == Some(CANNOT_LOAD) => {
                format!("does not start: {}", last_line(&run.stderr))
            }
            Ok(_) => return Ok(Self(())),
        };
        Err(format!("--denoise needs Open Image Denoise, and {PROGRAM} {fault}\n{HOW_TO_GET_IT}")
            .into())
    }

    /// Call this once the noisy image is in `file`, which a failure then leaves as it is.
    pub fn denoise(&self, image: &Image, aovs: &Aovs, file: &Path) -> Result<Image> {
        let explain =
            |error| format!("cannot denoise: {error}; {} has the noisy image", file.display());
        Ok(Self::keeping_emission(image, aovs).map_err(explain)?)
    }

    fn keeping_emission(image: &Image, aovs: &Aovs) -> Result<Image> {
        let Some(emission) = aovs.get(&Aov::Emission) else { return Self::run(image, aovs) };
        let noisy = Image::new(image.size(), emission::reflected_light(image, emission))?;
        let clean = Self::run(&noisy, aovs)?;
        let pixel = |at: usize| {
            let [whole, noisy, clean] = [image, &noisy, &clean].map(|i| Vec3::from(i.pixels()[at]));
            (whole - noisy + clean).max(Vec3::ZERO).into()
        };
        Ok(Image::new(image.size(), (0..image.pixels().len()).map(pixel).collect())?)
    }

    /// It is guided by the albedo and the normal, if `aovs` has them. The normal alone is of no use to it.
    fn run(image: &Image, aovs: &Aovs) -> Result<Image> {
        let _delay = signals::Delay::new();
        let folder = tempfile::tempdir()?;
        let mut command = Command::new(PROGRAM);
        let guides = [("--alb", Aov::Albedo), ("--nrm", Aov::Normal)];
        let guides = guides.into_iter().map_while(|(flag, aov)| Some((flag, aovs.get(&aov)?)));
        for (flag, input) in [("--hdr", image)].into_iter().chain(guides) {
            let path = folder.path().join(format!("{}.pfm", &flag[2..]));
            fs::write(&path, pfm::encode(input))?;
            command.arg(flag).arg(path);
        }
        let [output, log] = ["denoised.pfm", "log"].map(|name| folder.path().join(name));
        command.arg("-o").arg(&output).stdin(Stdio::null()).stdout(Stdio::null());
        let status = wait_unless_signalled(command.stderr(fs::File::create(&log)?).spawn()?)?;
        if !status.success() {
            return Err(
                format!("{PROGRAM} ended with {status}: {}", last_line(&fs::read(log)?)).into()
            );
        }
        match fs::read(output).ok().and_then(|file| pfm::decode(&file, image.size())) {
            None => Err(format!("{PROGRAM} wrote no valid image").into()),
            Some(denoised) if is_blacked_out(image, &denoised) => {
                Err(format!("{PROGRAM} made the image black").into())
            }
            Some(denoised) => Ok(denoised),
        }
    }
}

/// Kills the child if this process is to end.
fn wait_unless_signalled(mut child: Child) -> std::io::Result<ExitStatus> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        } else if signals::is_pending() {
            child.kill()?;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn last_line(text: &[u8]) -> String {
    String::from_utf8_lossy(text).trim().lines().last().unwrap_or("no message").into()
}

/// Whether a denoiser has blacked out a quarter of what was lit, as a faulty GPU driver makes it do.
fn is_blacked_out(noisy: &Image, denoised: &Image) -> bool {
    let brightness = |pixel: &[f32; 3]| f64::from(Vec3::from(*pixel).max_element());
    let mean = noisy.pixels().iter().map(brightness).sum::<f64>() / noisy.pixels().len() as f64;
    let pairs = noisy.pixels().iter().map(brightness).zip(denoised.pixels().iter().map(brightness));
    let lit = pairs.filter(|&(before, _)| before > mean / 10.0);
    4 * lit.clone().filter(|&(_, after)| after < mean / 1000.0).count() > lit.count()
}
