// What a pixel sees: functions that a host calls from its `triqmc_pixel_surface`.

// Make one with the functions below. Its fields are not part of the interface.
struct TriqmcSurface {
    detail_position: vec3<f32>,
    detail_normal: vec3<f32>,
    detail_gloss: TriqmcGloss,
    detail_reflectance: vec3<f32>,
    detail_has_motion: bool,
    detail_last_pixel: vec2<f32>,
    detail_last_position: vec3<f32>,
    detail_last_clip: mat4x4<f32>,
}

// For a pixel that sees the sky, or anything else that takes no light.
fn triqmc_no_surface() -> TriqmcSurface {
    return TriqmcSurface();
}

// A matte surface that has not moved, in the world or on the screen. `position` is in the space of
// the lights, and `normal` is the shading normal, on the viewer's side.
fn triqmc_surface(position: vec3<f32>, normal: vec3<f32>) -> TriqmcSurface {
    var surface: TriqmcSurface;
    surface.detail_position = position;
    surface.detail_normal = normal;
    surface.detail_last_position = position;
    return surface;
}

// Adds a GGX lobe, whose `reflectance` at normal incidence (F0) sets how it brightens at grazing angles.
fn triqmc_with_gloss(matte: TriqmcSurface, gloss: TriqmcGloss, reflectance: vec3<f32>) -> TriqmcSurface {
    var surface = matte;
    surface.detail_gloss = gloss;
    surface.detail_reflectance = reflectance;
    return surface;
}

// Says where this point of the surface was in the last frame: on the screen, where the centre of the
// top left pixel is (0.5, 0.5), and in the world. A place off the screen means that it is new.
fn triqmc_with_motion(still: TriqmcSurface, last_pixel: vec2<f32>, last_position: vec3<f32>) -> TriqmcSurface {
    var surface = still;
    surface.detail_has_motion = true;
    surface.detail_last_pixel = last_pixel;
    surface.detail_last_position = last_position;
    return surface;
}

// Lets highlights keep their history while the camera moves. `last_clip` takes the world to the last
// frame's clip space, in which y points up.
fn triqmc_with_last_camera(glossy: TriqmcSurface, last_clip: mat4x4<f32>) -> TriqmcSurface {
    var surface = glossy;
    surface.detail_last_clip = last_clip;
    return surface;
}

// A host's surface, with no NaN in it. Its normal is of unit length, or zero if there is none.
fn triqmc_detail_checked(unchecked: TriqmcSurface) -> TriqmcSurface {
    var surface = unchecked;
    let normal = surface.detail_normal;
    let is_there = triqmc_detail_is_moderate(surface.detail_position) & triqmc_detail_is_moderate(normal)
        & (dot(normal, normal) > 1e-20);
    surface.detail_position = select(vec3(0.0), surface.detail_position, is_there);
    surface.detail_normal = select(vec3(0.0), normalize(normal), is_there);

    let gloss = surface.detail_gloss;
    let is_glossy = TRIQMC_DETAIL_SPECULAR & triqmc_detail_is_moderate(gloss.view) & (dot(gloss.view, gloss.view) > 1e-20)
        & triqmc_detail_is_moderate(vec3(gloss.roughness, gloss.share, 0.0));
    // The indirect layer's blur would hide a sharper lobe, and its caustics would be fireflies.
    let least_roughness = select(TRIQMC_DETAIL_LEAST_ROUGHNESS, TRIQMC_DETAIL_SMOOTH, TRIQMC_DETAIL_INDIRECT & TRIQMC_DETAIL_FILTER);
    surface.detail_gloss = TriqmcGloss(
        select(vec3(0.0), normalize(gloss.view), is_glossy),
        select(0.0, clamp(gloss.roughness, least_roughness, 1.0), is_glossy),
        select(0.0, gloss.share, is_glossy),
    );
    return surface;
}

fn triqmc_detail_is_there(surface: TriqmcSurface) -> bool {
    return any(surface.detail_normal != vec3(0.0));
}

// A pixel of a coarse layer sees what the first of the host's pixels in it sees.
fn triqmc_detail_checked_surface(pixel: vec2<i32>) -> TriqmcSurface {
    var surface = triqmc_detail_checked(triqmc_pixel_surface(vec2<u32>(TRIQMC_DETAIL_SCALE * pixel)));
    let has_past = triqmc_detail_is_moderate(vec3(surface.detail_last_pixel, 0.0))
        & triqmc_detail_is_moderate(surface.detail_last_position) & (triqmc_detail_frame.age > 0u);
    let last_pixel = 0.5 + select(vec2<f32>(pixel), (surface.detail_last_pixel - 0.5) / TRIQMC_DETAIL_SCALE, surface.detail_has_motion);
    surface.detail_last_pixel = select(vec2(-1e7), clamp(last_pixel, vec2(-1e7), vec2(1e7)), has_past);
    return surface;
}

fn triqmc_detail_is_moving(surface: TriqmcSurface, pixel: vec2<i32>) -> bool {
    let speed = distance(surface.detail_last_pixel, vec2<f32>(pixel) + 0.5);
    return (triqmc_detail_frame.age > 0u) & (speed > TRIQMC_DETAIL_RESHIFT_SPEED);
}

// When the camera moves, a highlight moves as the light's mirror image does, and a shadow stays on its
// surface. This is the share of the mirror image's motion that specular light is taken to have.
fn triqmc_detail_mirror_share(surface: TriqmcSurface) -> f32 {
    let roughness = surface.detail_gloss.roughness;
    return select(1.0 - smoothstep(0.5 * TRIQMC_DETAIL_ROUGH, TRIQMC_DETAIL_ROUGH, roughness), 1.0, triqmc_detail_samples_lobe(roughness));
}

