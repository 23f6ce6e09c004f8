// The debug view. Brightness is the history's length, and a colour says why it is short in this frame.

const DISOCCLUSION = vec3(1.0, 0.0, 0.0);
const MOTION = vec3(0.0, 1.0, 0.0);
const ANTI_LAG = vec3(0.0, 0.0, 1.0);

fn show(signal: i32, pixel: vec2<i32>) {
    let longest = triqmc_detail_frame.longest_history;
    let reprojected = triqmc_detail_history(triqmc_detail_load_reprojected(signal, pixel)).frames;
    let frames = triqmc_detail_history(triqmc_detail_load_history(signal, pixel)).frames;
    let lost_in_motion = saturate(1.0 - reprojected / min(f32(max(triqmc_detail_frame.age, 1u)), longest));
    let lost_to_lag = saturate(1.0 - (frames - 1.0) / max(min(reprojected, longest - 1.0), 1e-3)) * f32(longest > 1.0);
    let colour = mix(frames / longest + 0.25 * lost_in_motion * MOTION, ANTI_LAG, lost_to_lag);
    triqmc_detail_store_result(signal, pixel, triqmc_detail_pack_result(select(colour, DISOCCLUSION, reprojected == 0.0)));
}

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        @each(signal) show(signal, pixel);
    }
}
