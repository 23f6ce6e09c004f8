// Next-event estimation: one light sample for a surface, and its shadow ray.

struct TriqmcDetailIncoming {
    // What gets through, over its density. It is zero if there was no ray.
    radiance: vec3<f32>,
    is_through: bool,
    direction: vec3<f32>,
    distance: f32,
    pdf_solid_angle: f32,
}

// `pixel` is the host's.
fn triqmc_detail_sample_incoming(pixel: vec2<u32>, surface: TriqmcSurface, u: vec2<f32>) -> TriqmcDetailIncoming {
    let position = surface.detail_position;
    let normal = surface.detail_normal;
    var light: TriqmcLightSample;
    if TRIQMC_DETAIL_SPECULAR {
        light = triqmc_sample_lights_glossy(position, normal, surface.detail_gloss, u);
    } else {
        light = triqmc_sample_lights(position, normal, u);
    }
    let way = light.position - position;
    var incoming = TriqmcDetailIncoming(vec3(0.0), false, normal, length(way), light.pdf_solid_angle);
    if light.pdf_solid_angle > 0.0 && dot(normal, way) > 0.0 {
        let visibility = min(triqmc_detail_safe_light(triqmc_visibility(pixel, position, normal, light)), vec3(1.0));
        incoming.radiance = visibility * light.radiance * triqmc_emission_map(light) / light.pdf_solid_angle;
        incoming.is_through = any(visibility > vec3(0.0));
        incoming.direction = normalize(way);
    }
    return incoming;
}

