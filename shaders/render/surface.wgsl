// What a ray has hit: the twin of `src/render/cpu/surface.rs`.

struct Surface {
    triangle: u32,
    position: vec3<f32>,
    // Where rays leave from: just clear of the surface, on the viewer's side.
    origin: vec3<f32>,
    // The plane's normal, on the viewer's side.
    face_normal: vec3<f32>,
    // The radiance that it sends to the viewer.
    emission: vec3<f32>,
    bsdf: Bsdf,
}

// The entries of a material record.
const BASE_COLOR_AND_METALLIC = 0u;
const EMISSION_AND_BACK_EMISSION = 1u;
const SPECULAR_AND_ROUGHNESS = 2u;
const GRAZING = 3u;
const BASE_COLOR_TEXTURE = 4u;
const EMISSION_TEXTURE = 5u;
const METALLIC_ROUGHNESS_TEXTURE = 6u;

// Sharper lobes are narrower than f32 directions can resolve.
const MIN_ALPHA = 1e-3;

// Where rays leave a hit from. It is off the surface by more than the rounding of the hit's
// coordinates and of the length of the ray that found it, which both scale with the scene.
//
// The way there leads back along that ray, which is known to be free. The normal could lead through
// the other wall of a corner, or of a silhouette, so only a grazing ray takes help from it.
fn departure(position: vec3<f32>, face_normal: vec3<f32>, ray: Ray) -> vec3<f32> {
    let height = 4e-6 * largest(abs(position)) + 1e-6 * ray.reach;
    let cosine = -dot(ray.direction, face_normal);
    let back = height / max(cosine, 0.01);
    return position - back * ray.direction + (height - back * cosine) * face_normal;
}

// A triangle's fourth entry: this flag or its material's first entry, and its three normals.
const IS_SMOOTH = 0x80000000u;

fn first_material_entry(triangle: u32) -> u32 {
    return triangle_entry(triangle, 3u).x & ~IS_SMOOTH;
}

// Only a scene with textures has these entries.
fn texture_coordinates(triangle: u32, weights: vec3<f32>) -> vec2<f32> {
    let first_two = floats(triangle_entry(triangle, 4u));
    return mat3x2(first_two.xy, first_two.zw, floats(triangle_entry(triangle, 5u)).xy) * weights;
}

// The inverse of the octahedral map in `records.rs`.
fn unpack_normal(bits: u32) -> vec3<f32> {
    let xy = unpack2x16snorm(bits);
    let z = 1.0 - abs(xy.x) - abs(xy.y);
    let fold = select(vec2(-1.0), vec2(1.0), xy >= vec2(0.0)) * min(z, 0.0);
    return unit(vec3(xy + fold, z));
}

// The interpolated normal on the viewer's side, unless it faces away from the viewer.
fn shading_normal(triangle: u32, weights: vec3<f32>, face_normal: vec3<f32>, to_viewer: vec3<f32>) -> vec3<f32> {
    let record = triangle_entry(triangle, 3u);
    let sum = mat3x3(unpack_normal(record.y), unpack_normal(record.z), unpack_normal(record.w)) * weights;
    let normal = sum * (sign(dot(sum, face_normal)) / max(length(sum), 1e-6));
    let is_smooth = (record.x & IS_SMOOTH) != 0u;
    return select(face_normal, normal, is_smooth && dot(normal, to_viewer) > 0.0);
}

// `ray` has a unit direction, and reaches to the triangle of this `index`.
fn surface_at(ray: Ray, index: u32) -> Surface {
    let triangle = load_triangle(index);
    // Not at the ray's reach, which for a light includes its lead.
    let t = -affine(triangle.plane, ray.origin) / dot(triangle.plane.xyz, ray.direction);
    let near = ray.origin + t * ray.direction;
    let weights = corner_weights(triangle, near);
    let is_front = dot(triangle.plane.xyz, ray.direction) < 0.0;

    var surface: Surface;
    surface.triangle = index;
    surface.position = near - affine(triangle.plane, near) * triangle.plane.xyz;
    surface.face_normal = select(-triangle.plane.xyz, triangle.plane.xyz, is_front);
    surface.origin = departure(surface.position, surface.face_normal, ray);
    var normal = surface.face_normal;
    if SMOOTH {
        normal = shading_normal(index, weights, normal, -ray.direction);
    }

    let material = first_material_entry(index);
    let uv = texture_coordinates(index, weights);
    var base = floats(material_entry(material + BASE_COLOR_AND_METALLIC));
    if BASE_COLOR_TEXTURES {
        base *= vec4(sample_texture(material + BASE_COLOR_TEXTURE, uv), 1.0);
    }
    let emission = floats(material_entry(material + EMISSION_AND_BACK_EMISSION));
    surface.emission = emission.rgb * select(emission.w, 1.0, is_front);
    if EMISSION_TEXTURES {
        surface.emission *= sample_texture(material + EMISSION_TEXTURE, uv);
    }
    surface.bsdf = Bsdf(normal, -ray.direction, base.rgb, vec3(0.0), 0.0, vec2(0.0), 1.0);
    if GLOSSY {
        let layer = floats(material_entry(material + SPECULAR_AND_ROUGHNESS));
        var factors = vec3(1.0);
        if METALLIC_ROUGHNESS_TEXTURES {
            factors = sample_texture(material + METALLIC_ROUGHNESS_TEXTURE, uv);
        }
        let metallic = base.w * factors.b;
        let roughness = layer.w * factors.g;
        surface.bsdf.diffuse *= 1.0 - metallic;
        surface.bsdf.specular = mix(layer.rgb, base.rgb, metallic);
        surface.bsdf.coat = vec2(largest(layer.rgb), floats(material_entry(material + GRAZING)).x);
        surface.bsdf.grazing = mix(surface.bsdf.coat.y, 1.0, metallic);
        surface.bsdf.alpha = max(roughness * roughness, MIN_ALPHA);
    }
    return surface;
}

fn light_radiance(light: TriqmcLightSample) -> vec3<f32> {
    if !EMISSION_TEXTURES || light.triangle == TRIQMC_MERGED {
        return light.radiance;
    }
    let uv = texture_coordinates(light.triangle, light.weights);
    return light.radiance * sample_texture(first_material_entry(light.triangle) + EMISSION_TEXTURE, uv);
}
