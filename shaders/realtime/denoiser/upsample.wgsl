// The indirect layer's light at one of the host's pixels, by joint bilateral upsampling (Kopf and others, 2007).

// The squared distance to a tap of the indirect layer, and how much its surface differs from `own`.
fn separation(own: TriqmcDetailGuide, tap: vec2<i32>) -> vec2<f32> {
    let other = triqmc_detail_guide(triqmc_detail_load_indirect_guide(tap));
    let offset = other.position - own.position;
    let squared = dot(offset, offset) + 1e-30;
    let height = 0.5 * dot(offset, own.normal + other.normal);
    let mismatch = height * height / squared + triqmc_detail_squared(own.normal - other.normal) + f32(own.is_metal != other.is_metal);
    return vec2(select(1e38, squared, any(other.normal != vec3(0.0))), TRIQMC_DETAIL_UPSAMPLING_SLACK + mismatch);
}

fn indirect_radiance(signal: i32, tap: vec2<i32>) -> vec3<f32> {
    return triqmc_detail_radiance(triqmc_detail_load_indirect(signal, tap));
}

fn indirect_light(signal: i32, pixel: vec2<i32>) -> vec3<f32> {
    let own = triqmc_detail_guide(triqmc_detail_load_guide(pixel));
    // A tap saw the surface of the first of its four pixels.
    let a = pixel >> vec2(1u);
    let d = triqmc_detail_nearest_on_screen(pixel + 2) >> vec2(1u);
    let b = vec2(d.x, a.y);
    let c = vec2(a.x, d.y);
    let taps = transpose(mat4x2(separation(own, a), separation(own, b), separation(own, c), separation(own, d)));
    // No tap is left out, so that a surface which none of them saw takes the light of the most like.
    let t = 0.5 * vec2<f32>(pixel & vec2(1));
    let bilinear = vec4(1.0 - t.x, t.x, 1.0 - t.x, t.x) * vec4(1.0 - t.yy, t.yy) + 0.01;
    let nearness = min(min(taps[0].x, taps[0].y), min(taps[0].z, taps[0].w)) / taps[0];
    let weights = bilinear * nearness / (taps[1] * taps[1]);
    let lights = mat4x3(indirect_radiance(signal, a), indirect_radiance(signal, b), indirect_radiance(signal, c), indirect_radiance(signal, d));
    let has_its_own = triqmc_detail_is_specular(signal) & triqmc_detail_samples_lobe(own.roughness);
    let is_wanted = !has_its_own & any(own.normal != vec3(0.0));
    return select(vec3(0.0), lights * (weights / (dot(weights, vec4(1.0)) + 1e-30)), is_wanted);
}

