// What both hosts of these tests are told in each frame.

struct Stage {
    pan: vec2<f32>,
    last_pan: vec2<f32>,
    pixel_width: f32,
    blind_edge: f32,
    blind_height: f32,
    roughness: f32,
    // Every eighth pixel of every eighth row has `bad_value` in its input of this number, from 1.
    bad_input: u32,
    bad_value: f32,
    // Where x is positive, the floor is this high.
    step_height: f32,
    // How far the viewer leans in x, for a unit of height. The floor stays where it is on the screen.
    lean: f32,
    last_lean: f32,
    gives_last_camera: u32,
}

@group(0) @binding(0) var<uniform> stage: Stage;
