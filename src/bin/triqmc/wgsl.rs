//! `triqmc wgsl`: the sampler library as one text.

use crate::{Result, output};

pub fn run() -> Result<()> {
    output::print(|stdout| stdout.write_all(triqmc::sampler::WGSL.as_bytes()))
}
