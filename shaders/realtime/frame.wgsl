// What every step has: the frame's uniforms, and the entry point.

// The twin of `RealtimePlan::next_frame`.
struct TriqmcDetailFrameState {
    size: vec2<u32>,
    number: u32,
    seed: u32,
    // How many frames have gone by since the last reset. At zero, all that they left is forgotten.
    age: u32,
    // The most frames that a pixel averages.
    longest_history: f32,
}

@group(TRIQMC_DETAIL_GROUP) @binding(0) var<uniform> triqmc_detail_frame: TriqmcDetailFrameState;

// Each step defines `triqmc_detail_run`.
@compute @workgroup_size(8, 8)
fn triqmc_step(@builtin(global_invocation_id) id: vec3<u32>) {
    triqmc_detail_run(vec2<i32>(id.xy));
}

// Of the step's layer. A step's pixels are those of its layer too.
fn triqmc_detail_size() -> vec2<u32> {
    return (triqmc_detail_frame.size + (TRIQMC_DETAIL_SCALE - 1)) / TRIQMC_DETAIL_SCALE;
}

fn triqmc_detail_is_on_screen(pixel: vec2<i32>) -> bool {
    return all(vec2<u32>(pixel) < triqmc_detail_size());
}

fn triqmc_detail_nearest_on_screen(pixel: vec2<i32>) -> vec2<i32> {
    return clamp(pixel, vec2(0), vec2<i32>(triqmc_detail_size()) - 1);
}

const TRIQMC_DETAIL_DIFFUSE_SIGNAL = 0;
const TRIQMC_DETAIL_SPECULAR_SIGNAL = 1;

fn triqmc_detail_is_specular(signal: i32) -> bool {
    return ((i32(TRIQMC_DETAIL_SPECULAR_SIGNALS) >> u32(signal)) & 1) == 1;
}

// A surface with no specular lobe has a roughness of zero.
fn triqmc_detail_samples_lobe(roughness: f32) -> bool {
    return TRIQMC_DETAIL_LOBE_SAMPLES & (roughness > 0.0) & (roughness < TRIQMC_DETAIL_SMOOTH);
}

