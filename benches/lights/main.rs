//! The light sampler as an engine uses it. `docs/benchmarks.md` explains the figures.
//!
//! Name any of `moving`, `maps`, `methods` and `triangles` to run only those.

#[path = "../../examples/moving_lights/helpers.rs"]
mod helpers;
#[path = "../../examples/moving_lights/lamps.rs"]
mod lamps;
#[path = "../../examples/moving_lights/lights.rs"]
mod lights;
mod maps;
mod memory;
mod methods;
mod moving;
#[path = "../../examples/restir/power.rs"]
mod power;
#[path = "../../examples/restir/read_back.rs"]
mod read_back;
#[path = "../../examples/restir/restir.rs"]
mod restir;
#[expect(dead_code, reason = "the benchmark never resizes it")]
#[path = "../../examples/moving_lights/stage.rs"]
mod stage;
mod triangles;

use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The seconds of the quickest of some runs, which is the one that other work disturbed least.
fn quickest(runs: u32, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        work().map(|()| least.min(start.elapsed().as_secs_f64()))
    })
}

fn main() -> Result<()> {
    let names = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|wanted| wanted == name);
    if is_wanted("moving") {
        moving::run()?;
    }
    if is_wanted("maps") {
        maps::run()?;
    }
    if is_wanted("methods") {
        methods::run()?;
    }
    if is_wanted("triangles") {
        methods::run_on_triangles()?;
    }
    Ok(())
}
