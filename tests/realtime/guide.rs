//! The shadow ray of `docs/realtime.md`, as it stands there.

use triqmc::rays::{RayOptions, RaySet};

use crate::stage::{Stage, TWO_LAMPS, error, options};

#[test]
fn the_guides_shadow_ray_finds_the_blind() {
    let blocks = include_str!("../../docs/realtime.md").split("```wgsl").skip(1);
    let mut blocks = blocks.map(|rest| rest.split("```").next().unwrap());
    let code = blocks.find(|code| code.contains("triqmc_transmittance")).unwrap();
    let rays = RaySet::new(RayOptions::default()).wgsl() + include_str!("ray_table.wgsl");
    let mut stage = Stage::with_functions(options(|_| ()), &TWO_LAMPS, &(rays + code));
    let error = error(&stage.run(32), &stage.truth());
    // It is from 1.0e-3 to 1.3e-3, by the seed.
    assert!(error < 2e-3, "{error}");
}
