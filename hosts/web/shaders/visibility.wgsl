// The pass's shadow ray, through the table of `casters.js`.

@group(0) @binding(5) var<storage> casters: array<vec4<u32>>;

fn triqmc_ray_entry(index: u32) -> vec4<u32> {
    return casters[index];
}

fn triqmc_ray_map(map: u32, coordinates: vec2<f32>) -> vec4<f32> {
    let header = frame.map_headers + HEADER_RECORDS * map;
    let transform = mat2x3(bitcast<vec3<f32>>(pool[header + 1u].xyz), bitcast<vec3<f32>>(pool[header + 2u].xyz));
    return look_up(pool[header], vec3(coordinates, 1.0) * transform);
}

fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    // This saves the ray, and lets the pass learn which lights do not reach here.
    if falloff(light) == 0.0 {
        return vec3(0.0);
    }
    // The rasteriser snaps corners to a fine grid, so a position may be off its triangle by a small part of a pixel.
    let origin = position + 0.1 * dot(frame.pixel_size, vec4(position, 1.0)) * normal;
    let ray = triqmc_shadow_ray(origin, normal, light.position + light.margin * light.normal);
    return triqmc_transmittance(triqmc_with_emitter(ray, light.instance));
}
