// The specular lobe, for this frame's view and the last one's.

// GGX with Smith's height-correlated masking, times the light's cosine, and times Schlick's Fresnel
// term over its value at normal incidence.
fn triqmc_detail_specular_lobe(surface: TriqmcSurface, to_light: vec3<f32>, cos_light: f32) -> vec3<f32> {
    let gloss = surface.detail_gloss;
    let cos_view = max(dot(surface.detail_normal, gloss.view), 1e-4);
    let halfway = normalize(gloss.view + to_light);
    let alpha = gloss.roughness * gloss.roughness;
    // From the cross product, because 1 - cos^2 has no digits left at the peak of a sharp lobe.
    let tilt = cross(surface.detail_normal, halfway);
    let spread = mix(alpha * alpha, 1.0, dot(tilt, tilt));
    let cosines = vec2(cos_view, cos_light);
    let masking = 0.5 / dot(cosines.yx, sqrt(mix(cosines * cosines, vec2(1.0), alpha * alpha)));
    let grazing = saturate(1.0 - dot(halfway, to_light));
    // No real material reflects under 2%, so there the lobe fades out at grazing angles too.
    let gain = 1.0 / clamp(triqmc_detail_safe_light(surface.detail_reflectance), vec3(0.02), vec3(1.0));
    let fresnel = mix(vec3(1.0), gain, grazing * grazing * grazing * grazing * grazing);
    let lobe = alpha * alpha * TRIQMC_DETAIL_OVER_PI / (spread * spread) * masking * cos_light;
    return select(vec3(0.0), lobe * fresnel, any(gloss.view != vec3(0.0)));
}

const TRIQMC_DETAIL_OVER_PI = 0.31830989;

// From the surface towards the last frame's camera, or else the present view.
fn triqmc_detail_last_view(surface: TriqmcSurface) -> vec3<f32> {
    // Along that camera's ray, neither x / w nor y / w changes.
    let point = surface.detail_last_clip * vec4(surface.detail_last_position, 1.0);
    let rows = transpose(surface.detail_last_clip);
    let ray = normalize(cross(rows[0].xyz - point.x / point.w * rows[3].xyz, rows[1].xyz - point.y / point.w * rows[3].xyz));
    let along = dot(ray, surface.detail_gloss.view);
    let is_known = (point.w > 0.0) & triqmc_detail_is_moderate(ray) & (abs(along) > 0.5);
    return select(surface.detail_gloss.view, ray * sign(along), is_known);
}

