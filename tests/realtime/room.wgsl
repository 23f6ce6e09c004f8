// A room in perspective, with what a flat floor lacks: a ball, a crease, a normal map, thin rods and mixed
// materials. The camera stands at x = `stage.pan.x`, and is turned by `stage.pan.y` radians.
// `stage.lean` is its jitter, in pixels.

const BALL = vec4(0.9, 0.3, 0.5, 0.5);
const WALL_Y = 1.8;
// Rods that lie along y at this height, and are thinner than a pixel. Only their shadows are seen.
const ROD_HEIGHT = 0.12;
const FOCAL_LENGTH = 1.1;
const SIZE = vec2(96.0, 64.0);

// The columns are right, down and ahead.
fn axes(pan: vec2<f32>) -> mat3x3<f32> {
    let ahead = normalize(vec3(sin(pan.y), cos(pan.y), -0.42));
    let right = vec3(cos(pan.y), -sin(pan.y), 0.0);
    return mat3x3(right, cross(ahead, right), ahead);
}

fn eye(pan: vec2<f32>) -> vec3<f32> {
    return vec3(pan.x, -3.0, 1.7);
}

fn last_clip() -> mat4x4<f32> {
    let camera = axes(stage.last_pan);
    let x = camera[0] * (2.0 * FOCAL_LENGTH * SIZE.y / SIZE.x);
    let y = camera[1] * (-2.0 * FOCAL_LENGTH);
    let start = eye(stage.last_pan);
    return transpose(mat4x4(vec4(x, -dot(x, start)), vec4(y, -dot(y, start)), vec4(0.0), vec4(camera[2], -dot(camera[2], start))));
}

// Along a unit direction. It is huge for a miss.
fn to_ball(origin: vec3<f32>, direction: vec3<f32>) -> f32 {
    let offset = origin - BALL.xyz;
    let middle = -dot(offset, direction);
    let squared = middle * middle - dot(offset, offset) + BALL.w * BALL.w;
    return select(1e9, middle - sqrt(squared), squared > 0.0 && middle > 0.0);
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    let origin = eye(stage.pan);
    let direction = normalize(axes(stage.pan) * vec3((vec2<f32>(pixel) + 0.5 + stage.lean - 0.5 * SIZE) / SIZE.y, FOCAL_LENGTH));
    let to_floor = select(1e9, -origin.z / direction.z, direction.z < 0.0);
    let to_wall = (WALL_Y - origin.y) / direction.y;
    let nearest = min(to_ball(origin, direction), min(to_floor, to_wall));
    let position = origin + nearest * direction;

    var normal = normalize(position - BALL.xyz);
    var gloss = TriqmcGloss(-direction, 0.35, 1.0);
    if nearest == to_wall {
        normal = vec3(0.0, -1.0, 0.0);
        gloss = TriqmcGloss(-direction, 0.9, 0.05);
    } else if nearest == to_floor {
        // The near part has bumps of up to 30 degrees, and the floor has stripes of two roughnesses.
        normal = normalize(vec3(0.4 * saturate(-1.0 - 3.0 * position.y) * sin(13.0 * position.xy), 1.0));
        gloss = TriqmcGloss(-direction, select(0.3, 0.7, fract(0.5 * position.x) < 0.5), 0.2);
    }
    let last = last_clip() * vec4(position, 1.0);
    let last_pixel = (vec2(0.5, -0.5) * last.xy / last.w + 0.5) * SIZE - stage.lean;
    let glossy = triqmc_with_gloss(triqmc_surface(position, normal), gloss, vec3(select(0.04, 0.9, gloss.share == 1.0)));
    return triqmc_with_last_camera(triqmc_with_motion(glossy, last_pixel, position), last_clip());
}

fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    let way = light.position - position;
    let crossing = position.xy + way.xy * (ROD_HEIGHT - position.z) / way.z;
    let meets_rod = position.z < ROD_HEIGHT && crossing.x < 0.0 && abs(crossing.y - 0.1) < 0.5 && fract(3.5 * crossing.x) < 0.3;
    return vec3(f32(!meets_rod && to_ball(position + 1e-3 * normal, normalize(way)) > length(way)));
}
