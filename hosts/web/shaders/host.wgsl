// The lights and the surfaces that `triqmc/three` gives to the real-time pass.

// The position of the surface that is being lit, which the pass does not give to `triqmc_emission_map`.
var<private> lit_position: vec3<f32>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return pool[frame.light_table + index];
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    let position = textureLoad(positions, pixel, 0);
    let normal = textureLoad(normals, pixel, 0);
    let motion = textureLoad(motions, pixel, 0);
    // The rasteriser snaps corners to a fine grid, so a position may be off its triangle by a small part of a pixel.
    // Rays start from this one.
    lit_position = position.xyz + 0.1 * dot(frame.pixel_size, vec4(position.xyz, 1.0)) * normal.xyz;

    let last = frame.last_clip * vec4(position.xyz - motion.xyz, 1.0);
    let on_screen = (vec2(0.5, -0.5) * last.xy / last.w + 0.5) * vec2<f32>(textureDimensions(positions));
    let last_pixel = select(vec2(-1e6), on_screen, last.w > 0.0);
    let matte = triqmc_with_motion(triqmc_surface(lit_position, normal.xyz), last_pixel, lit_position - motion.xyz);

    let gloss = TriqmcGloss(normalize(frame.eye.xyz - frame.eye.w * position.xyz), normal.w, motion.w);
    let root_of_reflectance = unpack4x8unorm(u32(position.w) - 1u).rgb;
    let glossy = triqmc_with_gloss(matte, gloss, root_of_reflectance * root_of_reflectance);
    return triqmc_with_last_camera(glossy, frame.last_clip);
}

// How a point or a spot light differs from the glowing ball that stands in for it: by three's cone, range and decay.
// `scene-lights.js` writes two records for each emitter, and zeros give 1.
fn falloff(light: TriqmcLightSample) -> f32 {
    if light.instance >= frame.falloff_count {
        return 1.0;
    }
    let cone = bitcast<vec4<f32>>(pool[frame.falloffs + 2u * light.instance]);
    let range = bitcast<vec4<f32>>(pool[frame.falloffs + 2u * light.instance + 1u]);
    let reach = max(distance(lit_position, light.position), 1e-9);
    let in_cone = smoothstep(0.0, 1.0, 1.0 + cone.w + dot(cone.xyz, lit_position - light.position) / reach);
    let share = min(reach * range.x, 1.0);
    let window = 1.0 - share * share * share * share;
    return in_cone * window * window * pow(reach, range.y);
}

fn triqmc_emission_map(light: TriqmcLightSample) -> vec3<f32> {
    return falloff(light) * emissive_map(light);
}
