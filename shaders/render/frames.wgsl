// The steps before and after the real-time pass in `triqmc frames`. The renderer's whole shader comes
// in front of this text, for the scene's surfaces and rays; its film is not bound.

// The twin of `View` in `src/render/gpu/frames.rs`.
struct View {
    // As in `Job`.
    ray_origins: mat3x3<f32>,
    ray_directions: mat3x3<f32>,
    // From the scene to the last frame's clip space, with no depth.
    last_clip: mat4x4<f32>,
    image_size: vec2<u32>,
    ray_depth: f32,
    has_moved: u32,
    // Counts the frames, from a start that the seed sets.
    number: u32,
    // Whether `first_hits` are those of this camera already.
    has_hits: u32,
}

// What shows that the driver has done the work. The twin of `Receipts` in `src/render/gpu/frames.rs`.
struct Receipts {
    // Each of the pass's steps counts itself too.
    dispatches: atomic<u32>,
    // The last `View::number` that was composed.
    frame: atomic<u32>,
    is_cut_short: atomic<u32>,
}

@group(0) @binding(0) var<uniform> view: View;
// The triangle that each pixel sees. `find_hits` writes it.
@group(0) @binding(1) var first_hits: texture_2d<u32>;
@group(0) @binding(1) var new_first_hits: texture_storage_2d<r32uint, write>;
@group(0) @binding(2) var<storage, read_write> receipts: Receipts;

@group(2) @binding(0) var diffuse_light: texture_2d<f32>;
@group(2) @binding(1) var specular_light: texture_2d<f32>;
@group(2) @binding(2) var<storage, read_write> image: array<vec4<f32>>;

fn pixel_ray(pixel: vec2<u32>, within: vec2<f32>) -> Ray {
    job.ray_origins = view.ray_origins;
    job.ray_directions = view.ray_directions;
    job.ray_depth = view.ray_depth;
    job.image_size = view.image_size;
    job.node_count = NODE_COUNT;
    job.seed = view.number;
    return camera_ray(pixel, within);
}

// Call it after a ray.
fn report_if_cut_short() {
    if !loops_still_run() {
        atomicStore(&receipts.is_cut_short, 1u);
    }
}

// All glass counts as thin and smooth.
fn unbent_surface(ray: Ray, triangle: u32) -> Surface {
    return surface_at(ray, triangle, GlassState(false, Media(AIR), 1.0));
}

// The nearest face that emits, or that stops at least half of the light.
fn first_hit(from_camera: Ray) -> u32 {
    var ray = from_camera;
    var triangle: u32;
    loop {
        triangle = trace(ray, false).triangle;
        var goes_on = false;
        if SEE_THROUGH && triangle != NO_TRIANGLE {
            let surface = unbent_surface(ray, triangle);
            goes_on = largest(surface.transparency) > 0.5 && largest(surface.emission) == 0.0;
            ray.t_min = t_min_beyond(surface, ray.t_min, 1.0);
        }
        if !goes_on {
            break;
        }
    }
    return triangle;
}

// Its `triangle` is NO_TRIANGLE if the pixel sees none.
fn seen_surface(pixel: vec2<u32>) -> Surface {
    let triangle = textureLoad(first_hits, pixel, 0).x;
    var surface = unbent_surface(pixel_ray(pixel, vec2(0.5)), select(triangle, 0u, triangle == NO_TRIANGLE));
    surface.triangle = triangle;
    return surface;
}

@compute @workgroup_size(8, 8)
fn find_hits(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < view.image_size) && view.has_hits == 0u {
        textureStore(new_first_hits, id.xy, vec4(first_hit(pixel_ray(id.xy, vec2(0.5)))));
        report_if_cut_short();
    }
    if all(id.xy == vec2(0u)) {
        atomicAdd(&receipts.dispatches, 1u);
    }
}

// What multiplies the pass's diffuse light. A specular layer is taken to dim all light as it does that from
// 30 degrees above the horizon.
fn diffuse_colour(bsdf: Bsdf) -> vec3<f32> {
    let incoming = coat_transmittance(bsdf, schlick_weight(0.5)) / max(coat_transmittance(bsdf, MEAN_SCHLICK_WEIGHT), 1e-6);
    let outgoing = coat_transmittance(bsdf, schlick_weight(dot(bsdf.normal, bsdf.to_viewer)));
    return bsdf.diffuse * select(1.0, incoming * outgoing, is_glossy(bsdf));
}

// The columns are what a pixel emits, and its factors for the pass's diffuse and specular light.
fn pixel_colours(pixel: vec2<u32>) -> mat3x3<f32> {
    let surface = seen_surface(pixel);
    let bsdf = surface.bsdf;
    if surface.triangle == NO_TRIANGLE {
        return mat3x3<f32>();
    }
    return mat3x3(surface.emission, surface.opacity * diffuse_colour(bsdf), select(vec3(0.0), surface.opacity * bsdf.f0, is_glossy(bsdf)));
}

fn light_at(result: texture_2d<f32>, pixel: vec2<u32>) -> vec3<f32> {
    // With no specular light, that texture is one black texel.
    let texel = textureLoad(result, min(pixel, textureDimensions(result) - 1u), 0);
    return texel.rgb * exp2(texel.a);
}

@compute @workgroup_size(8, 8)
fn compose(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < view.image_size) {
        let colours = pixel_colours(id.xy);
        let diffuse = light_at(diffuse_light, id.xy);
        let specular = light_at(specular_light, id.xy);
        var radiance = colours[0] + colours[1] * diffuse + colours[2] * specular;
        if SHOWS_HISTORY {
            // That of the lobe which reflects more.
            radiance = select(diffuse, specular, largest(colours[2]) > largest(colours[1]));
        }
        image[id.y * view.image_size.x + id.x] = vec4(radiance, 1.0);
    }
    if all(id.xy == vec2(0u)) {
        atomicAdd(&receipts.dispatches, 1u);
        atomicStore(&receipts.frame, view.number);
    }
}
