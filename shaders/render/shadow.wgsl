// A shadow ray's way through see-through faces: the twin of `src/render/cpu/shadow.rs`.

// A path or a shadow ray ends after it has gone through this many faces.
const MOST_CROSSINGS = 128u;

struct Shadow {
    // What the ray adds to its path, if it gets through.
    light: vec3<f32>,
    // The ray's whole reach, while `trace` shortens it to the next see-through face.
    reach: f32,
    medium: vec3<f32>,
    // If so, glass that bends light blocks the ray, since the path will follow that light itself.
    in_view: bool,
}

// Dims the light by the face that `ray` has met, and returns the rest of the ray.
fn cross_face(shadow: ptr<function, Shadow>, ray: Ray, triangle: u32) -> Ray {
    let span = length(ray.direction);
    let surface = surface_at(Ray(ray.origin, ray.direction * (1.0 / span), FAR, 0.0), triangle, (*shadow).in_view);
    let medium = medium_before(surface, (*shadow).medium);
    (*shadow).light *= surface.passes * unabsorbed(medium, surface.distance - ray.start * span);
    (*shadow).medium = medium_after(surface, medium, ray.direction);
    let reach = select(NO_RAY.reach, (*shadow).reach, largest((*shadow).light) > 0.0);
    return Ray(ray.origin, ray.direction, reach, distance_beyond(surface) / span);
}

// The light that arrives along a ray that meets no further face.
fn arriving_light(shadow: Shadow, ray: Ray) -> vec3<f32> {
    return shadow.light * unabsorbed(shadow.medium, (1.0 - ray.start) * length(ray.direction));
}
