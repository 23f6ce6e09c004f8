// The stage's shadow ray, through `triqmc::rays`.

fn is_visible(position: vec3<f32>, normal: vec3<f32>, light_position: vec3<f32>) -> bool {
    return triqmc_transmittance(triqmc_shadow_ray(position + 1e-3 * normal, normal, light_position)).x > 0.0;
}
