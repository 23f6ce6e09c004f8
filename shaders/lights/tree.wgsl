// Chooses a piece of the lights by walking down a binary tree.
//
// Each turn splits one coordinate of the sample and stretches the chosen part back to [0, 1). So
// every piece owns a rectangle of the unit square, neighbours in space own neighbouring
// rectangles, and one well-spread point set stays well spread over the whole mesh.

struct TriqmcDetailChoice {
    piece: u32,
    probability: f32,
    // The sample, stretched to fill the square again.
    u: vec2<f32>,
}

// The mean of max(0, x) for x uniform within `width` of `mean`. It is zero only if every x is.
fn triqmc_detail_mean_cosine(mean: f32, width: f32) -> f32 {
    let overlap = clamp(mean + width, 0.0, 2.0 * width);
    return overlap * overlap / (4.0 * width) + max(mean - width, 0.0);
}

// An estimate of the irradiance that a cluster gives. It is positive wherever the truth is.
fn triqmc_detail_importance(cluster: TriqmcDetailCluster, position: vec3<f32>, normal: vec3<f32>) -> f32 {
    if !TRIQMC_DETAIL_WEIGH_CLUSTERS {
        return cluster.power * select(1.0, 2.0, cluster.emits_both_sides);
    }
    let to_centre = cluster.centre - position;
    // Near the cluster, its mean square distance: as if it were a disc.
    let radius_squared = cluster.radius * cluster.radius;
    let inverse_distance = inverseSqrt(dot(to_centre, to_centre) + 0.5 * radius_squared);
    let direction = to_centre * inverse_distance;
    let size = cluster.radius * inverse_distance + 1e-6;

    let facing = -dot(cluster.normal, direction);
    let width = cluster.spread + cluster.thickness * inverse_distance;
    var emitted = triqmc_detail_mean_cosine(facing, width);
    // The mean of max(0, -x) is the mean of max(0, x) less the mean of x.
    emitted += select(0.0, max(emitted - facing, 0.0), cluster.emits_both_sides);
    var received = triqmc_detail_mean_cosine(dot(normal, direction), size);
    received = select(received, 1.0, all(normal == vec3(0.0)));
    return cluster.power * emitted * received * inverse_distance * inverse_distance;
}

struct TriqmcDetailFork {
    // Of the first and the second child. Both are zero where neither can light the point.
    probabilities: vec2<f32>,
    links: vec2<u32>,
}

fn triqmc_detail_fork(link: u32, position: vec3<f32>, normal: vec3<f32>) -> TriqmcDetailFork {
    let entry = link >> TRIQMC_DETAIL_LINK_BITS;
    let first = triqmc_detail_cluster(entry);
    let second = triqmc_detail_cluster(entry + 2u);
    let weights = vec2(
        triqmc_detail_importance(first, position, normal),
        triqmc_detail_importance(second, position, normal),
    );
    return TriqmcDetailFork(weights / max(weights.x + weights.y, 1e-37), vec2(first.link, second.link));
}

fn triqmc_detail_choose_piece(position: vec3<f32>, normal: vec3<f32>, sample: vec2<f32>) -> TriqmcDetailChoice {
    var link = triqmc_detail_light_entry(0u).x;
    var probability = 1.0;
    var u = sample;
    while TRIQMC_DETAIL_MANY_PIECES && (link & TRIQMC_DETAIL_LINK_IS_PIECE) == 0u {
        let fork = triqmc_detail_fork(link, position, normal);
        let splits_y = (link & TRIQMC_DETAIL_LINK_SPLITS_Y) != 0u;
        let coordinate = select(u.x, u.y, splits_y);
        let second = coordinate >= fork.probabilities.x;
        let share = select(fork.probabilities.x, fork.probabilities.y, second);
        let within = coordinate - select(0.0, fork.probabilities.x, second);
        let stretched = min(within / max(share, 1e-30), TRIQMC_DETAIL_BELOW_ONE);
        u = select(vec2(stretched, u.y), vec2(u.x, stretched), splits_y);
        probability *= share;
        link = select(fork.links.x, fork.links.y, second);
    }
    return TriqmcDetailChoice(link >> TRIQMC_DETAIL_LINK_BITS, probability, u);
}

// The probability with which `triqmc_detail_choose_piece` takes the turns of `route`.
fn triqmc_detail_piece_probability(position: vec3<f32>, normal: vec3<f32>, route: TriqmcDetailRoute) -> f32 {
    var link = triqmc_detail_light_entry(0u).x;
    var trail = route.trail;
    var probability = 1.0;
    while TRIQMC_DETAIL_MANY_PIECES && (link & TRIQMC_DETAIL_LINK_IS_PIECE) == 0u {
        let fork = triqmc_detail_fork(link, position, normal);
        let second = (trail & 1u) != 0u;
        probability *= select(fork.probabilities.x, fork.probabilities.y, second);
        link = select(fork.links.x, fork.links.y, second);
        trail >>= 1u;
    }
    return probability;
}
