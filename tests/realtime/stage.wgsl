// A floor at z = 0, seen from straight above. `stage.rs` describes the scene.

const ROOF_HEIGHT = 2.5;

fn input(value: vec3<f32>, number: u32, pixel: vec2<u32>) -> vec3<f32> {
    return select(value, vec3(stage.bad_value), stage.bad_input == number && all(pixel % 8u == vec2(3u)));
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    let centre = vec2<f32>(pixel) + 0.5;
    let place = centre * stage.pixel_width - 2.0 + stage.pan;
    let position = vec3(place, select(0.0, stage.step_height, place.x > 0.0));
    let up = vec3(0.0, 0.0, 1.0);
    var surface = triqmc_surface(input(position, 1u, pixel), input(up, 2u, pixel));
    if stage.roughness > 0.0 {
        let gloss = input(vec3(stage.roughness, 0.5, 0.0), 3u, pixel);
        surface = triqmc_with_gloss(surface, TriqmcGloss(input(up + vec3(stage.lean, 0.0, 0.0), 4u, pixel), gloss.x, gloss.y), input(vec3(1.0), 5u, pixel));
    }
    if stage.gives_last_camera != 0u {
        // Only its directions are right, and its scale in x for a view that spans 4 units.
        let last_clip = mat4x4(vec4(0.5, 0.0, 0.0, 0.0), vec4(0.0, -0.5, 0.0, 0.0), vec4(-0.5 * stage.last_lean, 0.0, 0.0, 0.0), vec4(0.0, 0.0, 0.0, 1.0));
        surface = triqmc_with_last_camera(surface, last_clip * input(vec3(1.0), 9u, pixel).x);
    }
    let last_pixel = centre + (stage.pan - stage.last_pan) / stage.pixel_width;
    return triqmc_with_motion(surface, input(vec3(last_pixel, 0.0), 6u, pixel).xy, input(position, 7u, pixel));
}

fn is_open(position: vec3<f32>, light: vec3<f32>) -> bool {
    let crossing = mix(position.x, light.x, (stage.blind_height - position.z) / (light.z - position.z));
    return crossing > stage.blind_edge && light.z < ROOF_HEIGHT;
}
