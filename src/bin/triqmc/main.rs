//! The `triqmc` command. Results go to stdout, progress and warnings to stderr.

/// Replaces the standard macro in every module below. That one panics if stderr is full or nobody
/// reads it, and passes on any escape codes in the names of files and materials.
macro_rules! eprintln {
    ($($format:tt)*) => {{
        let line = $crate::output::escape_controls(&format!($($format)*)) + "\n";
        let _ = std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes());
    }};
}

mod advice;
mod compare;
mod denoise;
mod discrepancy;
mod figures;
mod flags;
mod frames;
mod image_file;
mod info;
mod look;
mod merge;
mod output;
mod part;
mod plot;
mod points;
mod render;
mod sampler_file;
mod scene_args;
mod signals;
mod verify;
#[cfg(feature = "viewer")]
mod view;
mod wgsl;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Why a command failed: status 2 for a [`clap::Error`], which is a wrong call, and else status 1.
type Failure = Box<dyn std::error::Error + Send + Sync>;
type Result<T> = std::result::Result<T, Failure>;

/// Low-noise sampling of triangle lights. With no command, renders a built-in scene to triqmc.png.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Args),
    Merge(merge::Args),
    Info(info::Args),
    Frames(frames::Args),
    Compare(compare::Args),
    #[cfg(feature = "viewer")]
    View(view::Args),
    /// Check this machine's GPU against the CPU reference
    Verify,
    /// Print a set of points on the triangle as CSV, or draw it
    Points(points::Args),
    /// Print the exact discrepancy of the points in a CSV file
    Discrepancy(discrepancy::Args),
    /// Print the sampler library as one WGSL text
    Wgsl,
    /// Redraw the figures of Basu and Owen's paper
    Figures(figures::Args),
}

/// A call whose flags parse one by one, but make no sense together.
fn wrong_call(message: impl std::fmt::Display) -> Failure {
    let message = output::escape_controls(&message.to_string());
    clap::Error::raw(clap::error::ErrorKind::ValueValidation, format!("{message}\n")).into()
}

fn run(command: Option<Command>) -> Result<()> {
    match command {
        None => render::run(render::Args::parse_from(["render"])),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Merge(args)) => merge::run(args),
        Some(Command::Info(args)) => info::run(args),
        Some(Command::Frames(args)) => frames::run(args),
        Some(Command::Compare(args)) => compare::run(args),
        #[cfg(feature = "viewer")]
        Some(Command::View(args)) => view::run(args),
        Some(Command::Verify) => verify::run(),
        Some(Command::Points(args)) => points::run(args),
        Some(Command::Discrepancy(args)) => discrepancy::run(args),
        Some(Command::Wgsl) => wgsl::run(),
        Some(Command::Figures(args)) => figures::run(args),
    }
}

/// With no desktop session, Mesa's device-selection layer prints an error that means nothing.
fn silence_mesa_when_headless() {
    let is_set = |name| std::env::var_os(name).is_some();
    let needs_layer =
        ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().any(is_set);
    if cfg!(target_os = "linux") && !needs_layer {
        // SAFETY: `main` calls this first, when there is no other thread to read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    silence_mesa_when_headless();
    if let Err(error) = signals::install() {
        eprintln!("warning: Ctrl-C will neither save an image nor clean up: {error}");
    }
    let cli = Cli::try_parse().map_err(Failure::from);
    let Err(failure) = cli.and_then(|cli| run(cli.command)) else {
        return ExitCode::SUCCESS;
    };
    let has_controls =
        std::env::args_os().any(|arg| arg.to_string_lossy().contains(char::is_control));
    match failure.downcast::<clap::Error>() {
        // clap repeats a wrong argument as it is.
        Ok(wrong_call) if has_controls && wrong_call.use_stderr() => {
            eprintln!("{}", wrong_call.to_string().trim_end());
            ExitCode::from(2)
        }
        Ok(wrong_call) => wrong_call.exit(),
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::FAILURE
        }
    }
}
