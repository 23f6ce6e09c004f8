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

fn triqmc_detail_is_on_screen(pixel: vec2<i32>) -> bool {
    return all(vec2<u32>(pixel) < triqmc_detail_frame.size);
}

fn triqmc_detail_nearest_on_screen(pixel: vec2<i32>) -> vec2<i32> {
    return clamp(pixel, vec2(0), vec2<i32>(triqmc_detail_frame.size) - 1);
}

fn triqmc_detail_is_specular(signal: i32) -> bool {
    return ((i32(TRIQMC_DETAIL_SPECULAR_SIGNALS) >> u32(signal)) & 1) == 1;
}

