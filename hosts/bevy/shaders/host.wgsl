// What the real-time pass asks of its host: surfaces, the tables and maps. It finds hits in the ray set.
#import bevy_pbr::prepass_bindings::PreviousViewUniforms

// The twins of the structs in `src/scene`, which explain their fields.
struct MapLayer {
    layer: u32,
    period_u: f32,
    period_v: f32,
}

struct Emission {
    map: MapLayer,
    alpha_map: MapLayer,
    alpha_cutoff: f32,
    is_blended: u32,
    exposure_weight: f32,
    assumed_exposure: f32,
    views: u32,
}

struct Paint {
    uv_transform: mat3x2<f32>,
    map: MapLayer,
    views: u32,
    least_colour: f32,
    least_alpha: f32,
}

const NO_LAYER = 0xffffffffu;
// A bound on the relative error of a depth, and of a position that is computed from it.
const ROUNDING = 1e-6;

@group(0) @binding(1) var<uniform> last_camera: PreviousViewUniforms;
@group(0) @binding(5) var motion_vectors: texture_2d<f32>;
@group(0) @binding(6) var maps: texture_2d_array<f32>;
@group(0) @binding(7) var map_sampler: sampler;
@group(0) @binding(8) var<storage> light_table: array<vec4<u32>>;
@group(0) @binding(9) var<storage> emissions: array<Emission>;
@group(0) @binding(10) var<storage> ray_table: array<vec4<u32>>;
@group(0) @binding(11) var<storage> paints: array<Paint>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return light_table[index];
}

fn triqmc_ray_entry(index: u32) -> vec4<u32> {
    return ray_table[index];
}

// A position from the depth buffer may be under its surface, or behind a wall that meets it: the rasteriser
// snaps vertices to a fraction of a pixel. So rays start nearer to the viewer, where space is known to be
// empty, and a little above the surface.
fn ray_origin(pixel: vec2<u32>, seen: Seen) -> vec3<f32> {
    // Depths fall with distance.
    let nearer = in_world(pixel, textureLoad(depths, in_target(pixel), 0) * (1.0 + ROUNDING));
    let error = pixel_width(seen.position) / 16.0 + ROUNDING * length(seen.position);
    return nearer + error * (seen.normal + 2.0 * to_viewer(seen.position));
}

fn triqmc_pixel_surface(texel: vec2<u32>) -> TriqmcSurface {
    let pixel = pixel_of(texel);
    let seen = seen_at(pixel);
    if !seen.is_lit {
        return triqmc_no_surface();
    }
    let motion = textureLoad(motion_vectors, in_target(pixel), 0).xy;
    let last_texel = vec2<f32>(texel) + 0.5 - motion * settings.pass_size;
    // Bevy has no motion in depth, so take it that the surface has moved only across the last view.
    let position = ray_origin(pixel, seen);
    let on_screen = projected(camera.unjittered_clip_from_world, position).xy - motion * vec2(2.0, -2.0);
    let last_depth = projected(last_camera.clip_from_world, position).z;
    let last_position = projected(last_camera.world_from_clip, vec3(on_screen, last_depth));
    let matte = triqmc_with_motion(triqmc_surface(position, seen.normal), last_texel, last_position);

    let specular = dot(seen.reflectance, vec3(1.0));
    let share = specular / (specular + dot(seen.diffuse_colour, vec3(1.0)) + 1e-6);
    let glossy = triqmc_with_gloss(matte, TriqmcGloss(to_viewer(seen.position), seen.roughness, share), seen.reflectance);
    return triqmc_with_last_camera(glossy, last_camera.clip_from_world);
}

// White for no map.
fn look_up(map: MapLayer, uv: vec2<f32>) -> vec4<f32> {
    if map.layer == NO_LAYER {
        return vec4(1.0);
    }
    // Within a period, and back from 1 if that is 2. The sampler clamps.
    let period = vec2(map.period_u, map.period_v);
    let span = max(period, vec2(1.0));
    let wrapped = 1.0 - abs(span * fract(uv / span) - 1.0);
    return textureSampleLevel(maps, map_sampler, select(uv, wrapped, period > vec2(0.0)), map.layer, 0.0);
}

// 1 if this view is in the mask, and else 0.
fn is_drawn(views: u32) -> f32 {
    return f32((views & settings.view_bit) != 0u);
}

// With the camera's exposure, so that the pass's light is in the units of the screen.
fn triqmc_emission_map(light: TriqmcLightSample) -> vec3<f32> {
    let emission = emissions[light.instance];
    var factor = vec3(is_drawn(emission.views) * mix(1.0, camera.exposure, emission.exposure_weight) / emission.assumed_exposure);
    if emission.map.layer != NO_LAYER || emission.alpha_map.layer != NO_LAYER {
        let uv = triqmc_light_map_point(TriqmcLightPoint(light.instance, light.triangle, light.weights)).coordinates;
        let alpha = look_up(emission.alpha_map, uv).a;
        factor *= look_up(emission.map, uv).rgb * select(f32(alpha >= emission.alpha_cutoff), alpha, emission.is_blended != 0u);
    }
    return factor;
}

fn triqmc_ray_map(caster: u32, coordinates: vec2<f32>) -> vec4<f32> {
    let paint = paints[caster];
    let texel = look_up(paint.map, paint.uv_transform * vec3(coordinates, 1.0));
    return is_drawn(paint.views) * max(texel, vec4(vec3(paint.least_colour), paint.least_alpha));
}
