// Walks the tree over the instances and the trees of their meshes, the nearer child first.
//
// As with a hardware ray query, the walk pauses at each *candidate*: a hit that the caller must judge by its
// material. The loops are the "while-while" of Aila and Laine, "Understanding the efficiency of ray traversal on
// GPUs" (2009), with their tests at the end, as a software adapter needs.

// Enough for a tree of any depth: see `Node::stack_need` in `src/rays/node.rs`.
const TRIQMC_DETAIL_BVH_STACK_SIZE = 32u;

var<private> triqmc_detail_bvh_stack: array<u32, TRIQMC_DETAIL_BVH_STACK_SIZE>;

struct TriqmcDetailBvhCrossing {
    // The addresses of the instance and the triangle. The first is zero for no crossing.
    instance: u32,
    triangle: u32,
    t: f32,
    // Not normalised.
    weights: vec3<f32>,
}

struct TriqmcDetailBvhWalk {
    // What comes next, from the `base` of its tree.
    link: u32,
    base: u32,
    // The address of the instance that the walk is in, or zero between instances.
    instance: u32,
    has_candidates: bool,
    // The links on the stack, and how many of those are outside the instance.
    stacked: u32,
    stacked_outside: u32,
    // Between instances only its origin is in use, and is the world's.
    ray: TriqmcDetailBvhMeshRay,
    reciprocal: vec3<f32>,
    // The walk looks no further than its `t`.
    nearest: TriqmcDetailBvhCrossing,
}

fn triqmc_detail_bvh_start(ray: TriqmcRay) -> TriqmcDetailBvhWalk {
    var walk: TriqmcDetailBvhWalk;
    triqmc_detail_bvh_leave_instance(&walk, ray);
    walk.nearest.t = ray.detail_t_max;
    walk.link = select(TRIQMC_DETAIL_BVH_NO_LINK, triqmc_ray_entry(0u).y, ray.detail_t_max > 0.0);
    return walk;
}

fn triqmc_detail_bvh_pop(walk: ptr<function, TriqmcDetailBvhWalk>) {
    (*walk).link = TRIQMC_DETAIL_BVH_NO_LINK;
    if (*walk).stacked > (*walk).stacked_outside {
        (*walk).stacked--;
        (*walk).link = triqmc_detail_bvh_stack[(*walk).stacked];
    }
}

fn triqmc_detail_bvh_is_at_pair(link: u32) -> bool {
    return (link & TRIQMC_DETAIL_BVH_COUNT_MASK) == 0u;
}

// Goes from a pair of nodes to the next leaf that the ray enters, or to the end of the tree.
fn triqmc_detail_bvh_descend(walk: ptr<function, TriqmcDetailBvhWalk>) {
    loop {
        // A node is its least corner with its link, and its greatest with its need of the stack.
        let address = (*walk).base + ((*walk).link >> TRIQMC_DETAIL_BVH_COUNT_BITS);
        let left_low = triqmc_ray_entry(address);
        let left_high = triqmc_ray_entry(address + 1u);
        let right_low = triqmc_ray_entry(address + 2u);
        let right_high = triqmc_ray_entry(address + 3u);
        let left = triqmc_detail_bvh_box_entry((*walk).ray.origin, (*walk).reciprocal, (*walk).nearest.t, left_low.xyz, left_high.xyz);
        let right = triqmc_detail_bvh_box_entry((*walk).ray.origin, (*walk).reciprocal, (*walk).nearest.t, right_low.xyz, right_high.xyz);

        let enters_both = (left | right) >= 0;
        let is_right_nearer = u32(right) < u32(left);
        let would_overflow = (*walk).stacked + select(left_high.w, right_high.w, is_right_nearer) >= TRIQMC_DETAIL_BVH_STACK_SIZE;
        let goes_right = is_right_nearer != (enters_both & would_overflow);
        (*walk).link = select(left_low.w, right_low.w, goes_right);
        if enters_both {
            triqmc_detail_bvh_stack[(*walk).stacked] = select(right_low.w, left_low.w, goes_right);
            (*walk).stacked++;
        } else if (left & right) < 0 {
            triqmc_detail_bvh_pop(walk);
        }
        if !triqmc_detail_bvh_is_at_pair((*walk).link) {
            break;
        }
    }
}

fn triqmc_detail_bvh_enter_instance(walk: ptr<function, TriqmcDetailBvhWalk>, ray: TriqmcRay, is_shadow: bool) {
    let address = (*walk).base + ((*walk).link >> TRIQMC_DETAIL_BVH_COUNT_BITS);
    let instance = triqmc_detail_bvh_instance(address);
    let is_own = (instance.emitter == ray.detail_emitter) & (instance.emitter != TRIQMC_NO_INSTANCE);
    let casts_shadow = is_own | ((instance.flags & TRIQMC_DETAIL_BVH_CASTS_SHADOW) != 0u);
    let direction = ray.detail_direction * instance.to_mesh;
    let origin = (ray.detail_origin - instance.translation) * instance.to_mesh;
    let up = select(vec3(0.0), ray.detail_normal * instance.to_mesh, is_shadow);
    (*walk).ray = TriqmcDetailBvhMeshRay(origin, direction, up, triqmc_detail_bvh_shear(direction), instance.mixing);
    (*walk).reciprocal = triqmc_detail_bvh_reciprocal(direction);
    (*walk).link = select(instance.root, TRIQMC_DETAIL_BVH_NO_LINK, is_shadow & !casts_shadow);
    (*walk).base = instance.base;
    (*walk).instance = address;
    (*walk).has_candidates = is_shadow | ((instance.flags & TRIQMC_DETAIL_BVH_HAS_HOLES) != 0u);
    (*walk).stacked_outside = (*walk).stacked;
}

fn triqmc_detail_bvh_leave_instance(walk: ptr<function, TriqmcDetailBvhWalk>, ray: TriqmcRay) {
    (*walk).ray.origin = ray.detail_origin;
    (*walk).reciprocal = ray.detail_reciprocal;
    (*walk).base = ray.detail_base;
    (*walk).instance = 0u;
    (*walk).stacked_outside = 0u;
    triqmc_detail_bvh_pop(walk);
}

// Tests a leaf's triangles, up to the first candidate.
fn triqmc_detail_bvh_test_leaf(walk: ptr<function, TriqmcDetailBvhWalk>, candidate: ptr<function, TriqmcDetailBvhCrossing>) {
    loop {
        let address = (*walk).base + ((*walk).link >> TRIQMC_DETAIL_BVH_COUNT_BITS);
        let found = triqmc_detail_bvh_intersect((*walk).ray, (*walk).nearest.t, triqmc_detail_bvh_triangle((*walk).base, address).corners);
        if found.w > 0.0 {
            let crossing = TriqmcDetailBvhCrossing((*walk).instance, address, found.w, found.xyz);
            if (*walk).has_candidates {
                *candidate = crossing;
            } else {
                (*walk).nearest = crossing;
            }
        }
        // One address further, and one triangle fewer.
        (*walk).link += TRIQMC_DETAIL_BVH_COUNT_MASK;
        if triqmc_detail_bvh_is_at_pair((*walk).link) | ((*candidate).instance != 0u) {
            break;
        }
    }
    if triqmc_detail_bvh_is_at_pair((*walk).link) {
        triqmc_detail_bvh_pop(walk);
    }
}

fn triqmc_detail_bvh_is_done(walk: ptr<function, TriqmcDetailBvhWalk>) -> bool {
    return (*walk).link == TRIQMC_DETAIL_BVH_NO_LINK;
}

// The next candidate, or no crossing at the end of the walk. For a shadow every hit is a candidate.
fn triqmc_detail_bvh_next_candidate(walk: ptr<function, TriqmcDetailBvhWalk>, ray: TriqmcRay, is_shadow: bool) -> TriqmcDetailBvhCrossing {
    var candidate = TriqmcDetailBvhCrossing();
    loop {
        if triqmc_detail_bvh_is_at_pair((*walk).link) {
            triqmc_detail_bvh_descend(walk);
        }
        if !triqmc_detail_bvh_is_done(walk) {
            if (*walk).instance == 0u {
                triqmc_detail_bvh_enter_instance(walk, ray, is_shadow);
            } else {
                triqmc_detail_bvh_test_leaf(walk, &candidate);
            }
        }
        if triqmc_detail_bvh_is_done(walk) {
            triqmc_detail_bvh_leave_instance(walk, ray);
        }
        if triqmc_detail_bvh_is_done(walk) | (candidate.instance != 0u) {
            break;
        }
    }
    return candidate;
}
