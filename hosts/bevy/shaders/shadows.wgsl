// The pass's shadow ray. Without shadows, the pass has a stand-in of its own.

fn triqmc_visibility(texel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    let pixel = pixel_of(texel);
    let seen = seen_at(pixel);
    // What the pixel's rays hit has shadows all the same.
    if !seen.receives_shadows && distance(position, ray_origin(pixel, seen)) < pixel_width(position) {
        return vec3(1.0);
    }
    let ray = triqmc_shadow_ray(position, normal, light.position + light.margin * light.normal);
    return triqmc_transmittance(triqmc_with_emitter(ray, light.instance));
}
