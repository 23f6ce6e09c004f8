// The numbers that one sample of a pixel uses: the twin of `src/render/cpu/samples.rs`.
//
// The chosen sampler gives the light points at every bounce. Everything else is the same for all
// samplers, so that comparing them compares only their light points.

struct Sample {
    pixel: vec2<u32>,
    index: u32,
}

// What a pair of numbers is for. Each use at each bounce has a seed of its own.
const FOR_FILM = 0u;
const FOR_LIGHT = 1u;
const FOR_MATERIAL = 2u;
const FOR_ROULETTE = 3u;

fn seed_for(purpose: u32, bounce: u32) -> u32 {
    return triqmc_combine(job.seed, 4u * bounce + purpose);
}

// Scrambled Sobol points, in an order that is unrelated to that of any other use. The shuffle maps
// aligned blocks of indices to aligned blocks, so the first 2^k points are still a net.
fn shuffled_point(sample: Sample, purpose: u32, bounce: u32) -> vec2<f32> {
    let seed = triqmc_pixel_seed(sample.pixel, seed_for(purpose, bounce));
    return triqmc_sobol_square(triqmc_owen_scramble(sample.index, ~seed), seed);
}

// A lattice lists its points across the light. Taking them in strides spreads the first few over
// all of it, which an image that is watched or interrupted needs. A sequence's stride is 1.
fn light_point(sample: Sample, bounce: u32) -> vec2<f32> {
    let index = sample.index * job.sample_stride % job.sample_count;
    let seed = seed_for(FOR_LIGHT, bounce);
    if BLUE_NOISE {
        return triqmc_pixel_point(SAMPLER, sample.pixel, index, job.sample_count, seed);
    }
    return triqmc_square_point(SAMPLER, index, job.sample_count, triqmc_pixel_seed(sample.pixel, seed));
}

fn roulette_number(sample: Sample, bounce: u32) -> f32 {
    let seed = triqmc_pixel_seed(sample.pixel, seed_for(FOR_ROULETTE, bounce));
    return triqmc_unit_float(triqmc_combine(seed, sample.index));
}
