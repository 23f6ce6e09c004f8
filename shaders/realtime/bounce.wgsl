// What a ray finds: functions that a host calls from its `triqmc_trace`.

// Make one with the functions below. Its fields are not part of the interface.
struct TriqmcBounce {
    detail_surface: TriqmcSurface,
    detail_colour: vec3<f32>,
    detail_transmittance: vec3<f32>,
    detail_is_on_light: bool,
    detail_light_point: TriqmcLightPoint,
}

// A surface that was hit, with the colour of its diffuse reflection. `triqmc_no_surface()` is a miss.
fn triqmc_bounce(surface: TriqmcSurface, diffuse_colour: vec3<f32>) -> TriqmcBounce {
    return TriqmcBounce(surface, diffuse_colour, vec3(1.0), false, TriqmcLightPoint());
}

// Says that the surface is this point of the light set.
fn triqmc_with_light_point(dark: TriqmcBounce, point: TriqmcLightPoint) -> TriqmcBounce {
    var bounce = dark;
    bounce.detail_is_on_light = true;
    bounce.detail_light_point = point;
    return bounce;
}

// A factor of all the light that comes back along the ray, as through tinted glass.
fn triqmc_with_transmittance(clear: TriqmcBounce, transmittance: vec3<f32>) -> TriqmcBounce {
    var bounce = clear;
    bounce.detail_transmittance = transmittance;
    return bounce;
}

