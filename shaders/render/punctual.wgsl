// Point, spot and directional lights, and the choice between them and the triangle lights.
// `src/scene/punctual.rs` has the twin of `punctual_light`.

// A directional light stands this far from whatever it lights, which is outside any scene.
const SUN_DISTANCE = 1e10;
// This share of the samples is spread evenly. The estimates know nothing of shadows, so without it
// a sun outside would take all samples from the lamp in a room.
const EVEN_SHARE = 0.25;
const TRIANGLE_LIGHTS = 0xffffffffu;

// As a sample of density 1, whose radiance is the irradiance at a receiver that faces it.
fn punctual_light(index: u32, receiver: vec3<f32>) -> TriqmcLightSample {
    let first = FIRST_PUNCTUAL_ENTRY + 3u * index;
    // One over the range, which is negative for a directional light, and the cone's two numbers.
    let place = floats(material_entry(first));
    let axis = floats(material_entry(first + 1u));
    let intensity = floats(material_entry(first + 2u));

    let offset = receiver - place.xyz;
    let reach = max(length(offset), 1e-10);
    let in_cone = saturate(axis.w * dot(axis.xyz, offset) / reach + intensity.w);
    let of_range = saturate(reach * place.w);
    let falloff = in_cone * in_cone * (1.0 - of_range * of_range * of_range * of_range) / (reach * reach);

    let is_sun = place.w < 0.0;
    var light: TriqmcLightSample;
    light.position = select(place.xyz, receiver - SUN_DISTANCE * axis.xyz, is_sun);
    light.normal = select(offset * (1.0 / reach), axis.xyz, is_sun);
    light.radiance = intensity.rgb * select(falloff, 1.0, is_sun);
    light.pdf_solid_angle = 1.0;
    light.margin = 1e-5 * largest(abs(place.xyz));
    return light;
}

// In the measure of `triqmc_lights_irradiance`.
fn punctual_irradiance(index: u32, position: vec3<f32>, normal: vec3<f32>) -> f32 {
    let light = punctual_light(index, position);
    let cosine = select(max(-dot(normal, light.normal), 0.0), 1.0, all(normal == vec3(0.0)));
    return dot(light.radiance, vec3(1.0 / 3.0)) * cosine;
}

struct LightChoice {
    // A punctual light's index, or TRIANGLE_LIGHTS.
    light: u32,
    probability: f32,
    // That of the triangle lights, whichever is chosen.
    of_triangles: f32,
}

// `total` is the sum of the irradiances, and the number of them that are positive.
fn choice_probability(irradiance: f32, total: vec2<f32>) -> f32 {
    return select(0.0, mix(irradiance / total.x, 1.0 / total.y, EVEN_SHARE), irradiance > 0.0);
}

// The triangle lights take the lowest values of `u`.
fn choose_light(position: vec3<f32>, normal: vec3<f32>, u: f32) -> LightChoice {
    var of_triangles = 0.0;
    if SAMPLE_LIGHTS {
        of_triangles = triqmc_lights_irradiance(position, normal);
    }
    var total = vec2(of_triangles, sign(of_triangles));
    for (var index = 0u; index < PUNCTUAL_LIGHTS; index++) {
        let irradiance = punctual_irradiance(index, position, normal);
        total += vec2(irradiance, sign(irradiance));
    }
    var start = choice_probability(of_triangles, total);
    var choice = LightChoice(TRIANGLE_LIGHTS, start, start);
    for (var index = 0u; index < PUNCTUAL_LIGHTS; index++) {
        let probability = choice_probability(punctual_irradiance(index, position, normal), total);
        if probability > 0.0 && u >= start {
            choice = LightChoice(index, probability, choice.of_triangles);
        }
        start += probability;
    }
    return choice;
}

// A point on the chosen light, whose density counts the choice and whose radiance counts its patterns.
fn sample_chosen_light(choice: LightChoice, position: vec3<f32>, normal: vec3<f32>, gloss: TriqmcGloss, u: vec2<f32>) -> TriqmcLightSample {
    var light: TriqmcLightSample;
    if PUNCTUAL && choice.light != TRIANGLE_LIGHTS {
        light = punctual_light(choice.light, position);
    } else if SAMPLE_LIGHTS {
        let rest = select(u.x, min(u.x / max(choice.probability, 1e-20), 0.99999994), PUNCTUAL);
        light = triqmc_sample_lights_glossy(position, normal, gloss, vec2(rest, u.y));
        light.radiance = light_radiance(light);
    }
    light.pdf_solid_angle *= choice.probability;
    return light;
}
