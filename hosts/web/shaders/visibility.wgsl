// The pass's rays go through the table of `casters.js`.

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
    // It may be a point that a bounce has hit.
    lit_position = position;
    // This saves the ray, and lets the pass learn which lights do not reach here.
    if falloff(light) == 0.0 {
        return vec3(0.0);
    }
    let ray = triqmc_shadow_ray(position, normal, light.position + light.margin * light.normal);
    return triqmc_transmittance(triqmc_with_emitter(ray, light.instance));
}
