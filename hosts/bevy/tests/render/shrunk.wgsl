// Draws a mesh green, at half its size.
#import bevy_pbr::{forward_io::Vertex, mesh_functions::get_world_from_local, view_transformations::position_world_to_clip}

@vertex
fn vertex(in: Vertex) -> @builtin(position) vec4<f32> {
    return position_world_to_clip((get_world_from_local(in.instance_index) * vec4(0.5 * in.position, 1.0)).xyz);
}

@fragment
fn fragment() -> @location(0) vec4<f32> {
    return vec4(0.0, 1.0, 0.0, 1.0);
}
