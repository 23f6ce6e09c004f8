// Resizes a map to a layer. Each texel is the mean of those that it covers, so that thin
// bright lines keep their power, with or without mipmaps.

@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var image_sampler: sampler;
@group(0) @binding(2) var layer: texture_storage_2d<rgba16float, write>;

const MAX_READS = 16u;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let size = textureDimensions(layer);
    let reads = min((textureDimensions(image) + size - 1u) / size, vec2(MAX_READS));
    var sum = vec4(0.0);
    for (var index = 0u; index < reads.x * reads.y; index++) {
        let within = (vec2<f32>(vec2(index % reads.x, index / reads.x)) + 0.5) / vec2<f32>(reads);
        sum += textureSampleLevel(image, image_sampler, (vec2<f32>(id.xy) + within) / vec2<f32>(size), 0.0);
    }
    textureStore(layer, id.xy, sum / f32(reads.x * reads.y));
}
