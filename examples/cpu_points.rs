//! Points on a triangle in space, on the CPU. Needs none of the crate's features.

use triqmc::sampler::{Sampler, SamplerError, triangle_point};

const CORNERS: [[f32; 3]; 3] = [[0.0, 2.0, 0.0], [3.0, 2.0, 0.0], [0.0, 2.0, 3.0]];
const COUNT: u32 = 16;

fn positions(sampler: Sampler, seed: u32) -> Result<Vec<[f32; 3]>, SamplerError> {
    let position = |index| {
        // Any point can be had on its own: there is no state to carry from one to the next.
        let weights = sampler.point(index, COUNT, seed);
        Ok(triangle_point(weights, CORNERS)?.position)
    };
    (0..COUNT).map(position).collect()
}

fn main() -> Result<(), SamplerError> {
    for [x, y, z] in positions(Sampler::Vdc, 7)? {
        println!("{x:.3} {y:.3} {z:.3}");
    }
    Ok(())
}

#[test]
fn a_quarter_of_the_points_lie_in_each_corner() -> Result<(), SamplerError> {
    let positions = positions(Sampler::Vdc, 7)?;
    assert_eq!(positions.iter().filter(|[x, ..]| *x > 1.5).count(), 4);
    assert_eq!(positions.iter().filter(|[.., z]| *z > 1.5).count(), 4);
    main()
}
