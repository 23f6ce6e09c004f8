// Disocclusion: which of the last frame's pixels around a place saw the same surface.

// The inner four taps are `nearest`, and a step across, down and both from it. The outer four go on from the
// first three of those: back across, on across, back down and on down.
struct TriqmcDetailTaps {
    nearest: vec2<i32>,
    across: vec2<i32>,
    down: vec2<i32>,
    // How far the place is along those two steps: at most 1/2.
    t: vec2<f32>,
    // How well each tap's surface matches, from 0 to 1.
    inner: vec4<f32>,
    outer: vec4<f32>,
    // The squared turn from the old normal at the place to the surface's own.
    turn: f32,
    // How fast the old normals turn with distance.
    curvature: f32,
}

// The plane that a surface was in, and the square of how far from it an old pixel may be.
struct TriqmcDetailPlane {
    normal: vec3<f32>,
    slack: f32,
}

fn triqmc_detail_bilinear(t: vec2<f32>) -> vec4<f32> {
    return vec4(1.0 - t.x, t.x, 1.0 - t.x, t.x) * vec4(1.0 - t.yy, t.yy);
}

// Off the screen it has no normal, as the sky.
fn triqmc_detail_last_guide(pixel: vec2<i32>) -> TriqmcDetailGuide {
    let texel = triqmc_detail_load_guide(triqmc_detail_nearest_on_screen(pixel));
    return triqmc_detail_guide(vec4(texel.xyz, select(0.0, texel.w, triqmc_detail_is_on_screen(pixel))));
}

fn triqmc_detail_match(surface: TriqmcSurface, plane: TriqmcDetailPlane, old: TriqmcDetailGuide) -> f32 {
    let offset = old.position - surface.detail_last_position;
    let height = dot(offset, plane.normal);
    // A turn of the normal by two degrees is within the rounding of a guide and of the positions.
    let is_level = height * height <= 1e-3 * dot(offset, offset) + plane.slack;
    let turn = 2.0 - 2.0 * dot(old.normal, surface.detail_normal);
    return select(0.0, saturate(1.05 - turn * (1.0 / (TRIQMC_DETAIL_HISTORY_TURN * TRIQMC_DETAIL_HISTORY_TURN))), is_level);
}

// The square of the curvature between two old pixels.
fn triqmc_detail_bend(a: TriqmcDetailGuide, b: TriqmcDetailGuide) -> f32 {
    return triqmc_detail_squared(a.normal - b.normal) / (triqmc_detail_squared(a.position - b.position) + 1e-30);
}

// `place` is on the last frame's screen.
fn triqmc_detail_find_taps(surface: TriqmcSurface, place: vec2<f32>) -> TriqmcDetailTaps {
    let nearest = vec2<i32>(floor(place));
    let offset = fract(place) - 0.5;
    let across = vec2(select(-1, 1, offset.x >= 0.0), 0);
    let down = vec2(0, select(-1, 1, offset.y >= 0.0));
    let t = select(abs(offset), vec2(0.0), abs(offset) < vec2(TRIQMC_DETAIL_STILL_PIXELS));
    let g = array(
        triqmc_detail_last_guide(nearest), triqmc_detail_last_guide(nearest + across),
        triqmc_detail_last_guide(nearest + down), triqmc_detail_last_guide(nearest + across + down),
        triqmc_detail_last_guide(nearest - across), triqmc_detail_last_guide(nearest + 2 * across),
        triqmc_detail_last_guide(nearest - down), triqmc_detail_last_guide(nearest + 2 * down),
    );

    // One edge cannot cross both of the outer steps along a line.
    let along_row = triqmc_detail_shorter(g[0].position - g[4].position, g[5].position - g[1].position);
    let along_column = triqmc_detail_shorter(g[0].position - g[6].position, g[7].position - g[2].position);
    let width = TRIQMC_DETAIL_HISTORY_SLACK * triqmc_detail_shorter(along_row, along_column);
    let plane = TriqmcDetailPlane(triqmc_detail_face_normal(along_row, along_column, surface.detail_normal), dot(width, width));
    let inner = vec4(
        triqmc_detail_match(surface, plane, g[0]), triqmc_detail_match(surface, plane, g[1]),
        triqmc_detail_match(surface, plane, g[2]), triqmc_detail_match(surface, plane, g[3]),
    );
    let outer = vec4(
        triqmc_detail_match(surface, plane, g[4]), triqmc_detail_match(surface, plane, g[5]),
        triqmc_detail_match(surface, plane, g[6]), triqmc_detail_match(surface, plane, g[7]),
    );

    let weights = triqmc_detail_bilinear(t) * inner;
    let old_normal = mat4x3(g[0].normal, g[1].normal, g[2].normal, g[3].normal) * weights * (1.0 / max(dot(weights, vec4(1.0)), 1e-6));
    // Less the rounding of a guide's normal.
    let turn = max(triqmc_detail_squared(old_normal - surface.detail_normal) - 1e-4, 0.0);
    let bends = select(vec2(0.0), vec2(triqmc_detail_bend(g[1], g[4]), triqmc_detail_bend(g[2], g[6])), inner.yz * outer.xz > vec2(0.0));
    return TriqmcDetailTaps(nearest, across, down, t, inner, outer, turn, sqrt(max(bends.x, bends.y)));
}

