// What a ray has hit: the twin of `src/render/cpu/surface.rs`.

struct Surface {
    triangle: u32,
    position: vec3<f32>,
    // Along the ray.
    distance: f32,
    // Where rays leave from: at `height` above the surface, on the viewer's side.
    origin: vec3<f32>,
    height: f32,
    // From there to the curved surface that a coarse mesh stands for.
    lift: vec3<f32>,
    // The plane's normal, on the viewer's side.
    face_normal: vec3<f32>,
    is_front: bool,
    // The radiance that it sends to the viewer.
    emission: vec3<f32>,
    // The share of the surface that is there to scatter by `bsdf`.
    opacity: f32,
    bsdf: Bsdf,
    // The share of the light that goes straight on.
    passes: vec3<f32>,
    is_glass: bool,
    // Whether a solid lies behind the front, and what that absorbs in a unit of length.
    is_solid: bool,
    absorption: vec3<f32>,
}

// Sharper lobes are narrower than f32 directions can resolve.
const MIN_ALPHA = 1e-3;

// Where rays leave a hit from, at this height above it.
//
// The way there leads back along that ray, which is known to be free. The normal could lead through
// the other wall of a corner, or of a silhouette, so only a grazing ray takes help from it.
fn departure(position: vec3<f32>, face_normal: vec3<f32>, ray: Ray, height: f32) -> vec3<f32> {
    let cosine = -dot(ray.direction, face_normal);
    let back = height / max(cosine, 0.01);
    return position - back * ray.direction + (height - back * cosine) * face_normal;
}

fn reflection_at(spot: Spot, normal: vec3<f32>, to_viewer: vec3<f32>) -> Bsdf {
    let base = factors(spot, BASE_COLOR_AND_METALLIC);
    var color = base.rgb * spot.color.rgb;
    if BASE_COLOR_TEXTURES {
        color *= fraction(spot, BASE_COLOR_TEXTURE);
    }
    var bsdf = Bsdf(normal, to_viewer, color, vec3(0.0), 0.0, vec2(0.0), 1.0, vec3(0.0), 1.0);
    if GLOSSY {
        let layer = factors(spot, SPECULAR_AND_ROUGHNESS);
        var map = vec3(1.0);
        if METALLIC_ROUGHNESS_TEXTURES {
            map = fraction(spot, METALLIC_ROUGHNESS_TEXTURE);
        }
        let metallic = base.w * map.b;
        let roughness = layer.w * map.g;
        bsdf.diffuse *= 1.0 - metallic;
        bsdf.specular = mix(layer.rgb, color, metallic);
        bsdf.coat = vec2(largest(layer.rgb), factors(spot, GRAZING_AND_NORMAL_SCALE).x);
        bsdf.grazing = mix(bsdf.coat.y, 1.0, metallic);
        bsdf.alpha = max(roughness * roughness, MIN_ALPHA);
    }
    return bsdf;
}

// Turns a share of the base into glass. That bends the light if it is rough or solid and the ray is
// `in_view`, and else lets it go straight on.
fn add_glass(surface: ptr<function, Surface>, spot: Spot, in_view: bool) {
    var share = factors(spot, OPACITY_CUTOFF_VERTEX_OPACITY_AND_TRANSMISSION).w;
    if TRANSMISSION_TEXTURES {
        share *= fraction(spot, TRANSMISSION_TEXTURE).r;
    }
    let solid = factors(spot, ABSORPTION_AND_REFRACTIVE_INDEX);
    var bsdf = (*surface).bsdf;
    (*surface).is_glass = share * largest(bsdf.diffuse) > 0.0;
    (*surface).is_solid = solid.w > 1.0;
    (*surface).absorption = solid.rgb;
    // A solid has its colour after two surfaces, as a thin wall has after one.
    let tint = share * select(bsdf.diffuse, sqrt(bsdf.diffuse), (*surface).is_solid);
    bsdf.diffuse *= 1.0 - share;
    if BENDING && in_view && (*surface).is_glass && ((*surface).is_solid || bsdf.alpha > MIN_ALPHA) {
        bsdf.transmitted = tint;
        bsdf.eta = select(1.0 / solid.w, solid.w, (*surface).is_front);
    } else {
        (*surface).passes += (*surface).opacity * tint * passes_coat(bsdf, grazing_share(dot(bsdf.normal, bsdf.to_viewer)));
    }
    (*surface).bsdf = bsdf;
}

// `ray` has a unit direction, and meets the triangle of this `index`.
fn surface_at(ray: Ray, index: u32, in_view: bool) -> Surface {
    let triangle = load_triangle(index);
    var surface: Surface;
    surface.triangle = index;
    // Not the ray's reach, which may include a lead.
    surface.distance = -affine(triangle.plane, ray.origin) / dot(triangle.plane.xyz, ray.direction);
    let near = ray.origin + surface.distance * ray.direction;
    let weights = corner_weights(triangle, near);
    surface.position = near - affine(triangle.plane, near) * triangle.plane.xyz;
    surface.is_front = dot(triangle.plane.xyz, ray.direction) < 0.0;
    surface.face_normal = select(-triangle.plane.xyz, triangle.plane.xyz, surface.is_front);
    // More than the rounding of the hit's coordinates and of its distance, which scale with the scene.
    surface.height = 4e-6 * largest(abs(surface.position)) + 1e-6 * surface.distance;
    surface.origin = departure(surface.position, surface.face_normal, ray, surface.height);

    let spot = spot_at(index, weights);
    var normal = surface.face_normal;
    if SMOOTH {
        let normals = corner_normals(index, normal);
        surface.lift = lift_to_curve(triangle, normals, weights, normal);
        normal = smooth_normal(normals, weights, normal, -ray.direction);
    }
    if NORMAL_TEXTURES {
        normal = mapped_normal(spot, normal, surface.is_front, -ray.direction);
    }
    surface.bsdf = reflection_at(spot, normal, -ray.direction);

    surface.opacity = 1.0;
    if SEE_THROUGH {
        surface.opacity = factors(spot, OPACITY_CUTOFF_VERTEX_OPACITY_AND_TRANSMISSION).x;
        if PATTERNED {
            surface.opacity *= opacity_pattern(spot);
        }
        surface.passes = vec3(1.0 - surface.opacity);
    }
    if GLASS {
        add_glass(&surface, spot, in_view);
    }
    let emission = factors(spot, EMISSION_AND_BACK_EMISSION);
    surface.emission = emission.rgb * select(emission.w, 1.0, surface.is_front) * surface.opacity;
    if EMISSION_TEXTURES {
        surface.emission *= sample_texture(spot.material + EMISSION_TEXTURE, spot.uvs);
    }
    return surface;
}

// The ray from a surface along `direction`, which is out of use if the surface is in its way.
//
// Shading normals let light in from below the plane. On a coarse curved mesh such a ray starts from
// the curve, or shadows would have the jagged edges of the faces. Glass lets it through.
fn leave(surface: Surface, direction: vec3<f32>) -> Ray {
    let fall = -dot(direction, surface.face_normal);
    if fall < 0.0 {
        return Ray(surface.origin, direction, FAR, 0.0);
    }
    if GLASS && surface.is_glass {
        // It starts on this side, so that it still finds a floor that the glass stands on.
        return Ray(surface.origin, direction, FAR, 2.0 * surface.height / max(fall, 1e-20));
    }
    let is_lifted = SMOOTH && dot(surface.lift, surface.face_normal) > surface.height;
    return Ray(surface.origin + surface.lift, direction, select(NO_RAY.reach, FAR, is_lifted), 0.0);
}

// Where the ray that found a surface is clear of it, and of any see-through face that is flush with it.
fn distance_beyond(surface: Surface) -> f32 {
    return surface.distance + surface.height / max(dot(surface.bsdf.to_viewer, surface.face_normal), 1e-4);
}

// What absorbed a ray on its way to `surface`. A ray that leaves a solid was in it, whether or not
// it was seen to enter.
fn medium_before(surface: Surface, known: vec3<f32>) -> vec3<f32> {
    return select(known, surface.absorption, surface.is_solid && !surface.is_front);
}

// What absorbs a ray from `surface` along `direction`.
fn medium_after(surface: Surface, before: vec3<f32>, direction: vec3<f32>) -> vec3<f32> {
    let beyond = select(vec3(0.0), surface.absorption, surface.is_front);
    return select(before, beyond, surface.is_solid && dot(direction, surface.face_normal) < 0.0);
}

// Beer and Lambert's law.
fn unabsorbed(medium: vec3<f32>, length: f32) -> vec3<f32> {
    return select(vec3(1.0), exp(-min(medium * max(length, 0.0), vec3(80.0))), ABSORBING);
}
