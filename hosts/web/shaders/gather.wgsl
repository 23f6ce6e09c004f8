fn triqmc_gather(
    positions: texture_2d<f32>,
    diffuse: texture_2d<f32>,
    specular: texture_2d<f32>,
    clip: vec4<f32>,
    position: vec3<f32>,
    normal: vec3<f32>,
    pixel_size: f32
) -> mat3x3<f32> {
    // The pass's diffuse and specular light at a fragment, in the first two columns. This comment is
    // inside the function because three's `wgslFn` wants nothing in front of it.
    let size = vec2<i32>(textureDimensions(positions));
    let place = (vec2(0.5, -0.5) * clip.xy / clip.w + 0.5) * vec2<f32>(size);
    let centre = clamp(vec2<i32>(place), vec2(0), size - 1);
    // Without specular light, its texture is one black texel.
    let last_specular = vec2<i32>(textureDimensions(specular)) - 1;

    // Most fragments are the very point that the pass has lit. Under MSAA, jitter or a lower resolution, the
    // others blend the pixels that lie in their plane: Kopf and others, "Joint bilateral upsampling" (2007).
    let lit = textureLoad(positions, centre, 0);
    let radius = select(1, 0, lit.w > 0.0 && distance(lit.xyz, position) < 0.05 * pixel_size);
    var sum = mat3x3<f32>();
    var total = 1e-30;
    for (var y = -radius; y <= radius; y++) {
        for (var x = -radius; x <= radius; x++) {
            let pixel = clamp(centre + vec2(x, y), vec2(0), size - 1);
            let other = textureLoad(positions, pixel, 0);
            let tent = max(1.0 - abs(vec2<f32>(pixel) + 0.5 - place), vec2(0.02));
            let off_plane = min(abs(dot(other.xyz - position, normal)) / (0.2 * pixel_size), 1e4);
            if other.w > 0.0 {
                let weight = tent.x * tent.y / (1.0 + off_plane * off_plane * off_plane * off_plane);
                let matte = textureLoad(diffuse, pixel, 0);
                let highlight = textureLoad(specular, min(pixel, last_specular), 0);
                sum[0] += weight * exp2(matte.a) * matte.rgb;
                sum[1] += weight * exp2(highlight.a) * highlight.rgb;
                total += weight;
            }
        }
    }
    return sum * (1.0 / total);
}
