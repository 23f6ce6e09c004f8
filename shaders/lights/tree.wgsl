// Chooses a piece of the lights by weighing the largest separate lights one by one, and then
// walking down the chosen one's binary tree.
//
// Each turn splits one coordinate of the sample and stretches the chosen part back to [0, 1). So
// every piece owns a rectangle of the unit square, neighbours in space own neighbouring
// rectangles, and one well-spread point set stays well spread over the whole mesh.

// The mean of max(0, x) for x uniform within `width` of `mean`. It is zero only if every x is.
fn triqmc_detail_mean_cosine(mean: f32, width: f32) -> f32 {
    let overlap = clamp(mean + width, 0.0, 2.0 * width);
    return overlap * overlap / (4.0 * width) + max(mean - width, 0.0);
}

// Of the inside of a closed lamp, from afar. Not zero, so that it is no bias to be wrong: the lamp
// may be transparent, or cross itself.
const TRIQMC_DETAIL_HIDDEN_WEIGHT = 1.0 / 128.0;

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
    let back_weight = select(TRIQMC_DETAIL_HIDDEN_WEIGHT, 1.0, size * cluster.back_range > 1.0);
    // The mean of max(0, -x) is the mean of max(0, x) less the mean of x.
    emitted += select(0.0, back_weight * max(emitted - facing, 0.0), cluster.emits_both_sides);
    var received = triqmc_detail_mean_cosine(dot(normal, direction), size);
    received = select(received, 1.0, all(normal == vec3(0.0)));
    return cluster.power * emitted * received * inverse_distance * inverse_distance;
}

// A dim light may be all that reaches a shadow, and stratified error falls faster than 1/n. Both
// favour more even shares between separate lights: their importance to the power of 3/4.
fn triqmc_detail_tempered(importance: f32) -> f32 {
    let root = sqrt(importance);
    return select(importance, root * sqrt(root), TRIQMC_DETAIL_WEIGH_CLUSTERS);
}

struct TriqmcDetailChoice {
    link: u32,
    // Zero if no light can reach the receiver that way.
    probability: f32,
    // The sample, stretched to fill the square again.
    u: vec2<f32>,
}

fn triqmc_detail_stretch(coordinate: f32, start: f32, share: f32) -> f32 {
    return min((coordinate - start) / max(share, 1e-37), TRIQMC_DETAIL_BELOW_ONE);
}

// Chooses the top cluster of `route`, if it leads to a piece, and else the one that `u.x` falls on.
fn triqmc_detail_choose_top(
    position: vec3<f32>, normal: vec3<f32>, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    if !TRIQMC_DETAIL_MANY_PIECES {
        return TriqmcDetailChoice(triqmc_detail_top_cluster(0u).link, 1.0, u);
    }
    let count = triqmc_detail_light_entry(0u).x;
    var ends: array<f32, TRIQMC_DETAIL_MAX_TOPS>;
    var total = 0.0;
    for (var top = 0u; top < count; top++) {
        total += triqmc_detail_tempered(triqmc_detail_importance(triqmc_detail_top_cluster(top), position, normal));
        ends[top] = total;
    }
    let chosen_sum = u.x * total;
    var chosen = 0u;
    var range = vec2(0.0, ends[0]);
    for (var top = 1u; top < TRIQMC_DETAIL_MAX_TOPS; top++) {
        let passes = top < count && select(chosen_sum >= range.y, top <= route.top, route.piece != 0u);
        chosen = select(chosen, top, passes);
        range = select(range, vec2(range.y, ends[top]), passes);
    }
    let share = range.y - range.x;
    let rest = vec2(triqmc_detail_stretch(chosen_sum, range.x, share), u.y);
    return TriqmcDetailChoice(triqmc_detail_top_cluster(chosen).link, share / max(total, 1e-37), rest);
}

// Walks down to a piece: along `route` if it leads to one, and else as `u` decides.
fn triqmc_detail_descend(
    position: vec3<f32>, normal: vec3<f32>, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    let start = triqmc_detail_choose_top(position, normal, u, route);
    var link = start.link;
    var probability = start.probability;
    var rest = start.u;
    var turns = route.trail;
    while TRIQMC_DETAIL_MANY_PIECES && (link & TRIQMC_DETAIL_LINK_IS_PIECE) == 0u {
        let first = triqmc_detail_cluster(link >> TRIQMC_DETAIL_LINK_BITS);
        let second = triqmc_detail_cluster((link >> TRIQMC_DETAIL_LINK_BITS) + 2u);
        var weights = vec2(
            triqmc_detail_importance(first, position, normal),
            triqmc_detail_importance(second, position, normal),
        );
        if (link & TRIQMC_DETAIL_LINK_SEPARATES) != 0u {
            weights = vec2(triqmc_detail_tempered(weights.x), triqmc_detail_tempered(weights.y));
        }
        let shares = weights * (1.0 / max(weights.x + weights.y, 1e-37));

        let splits_y = (link & TRIQMC_DETAIL_LINK_SPLITS_Y) != 0u;
        let coordinate = select(rest.x, rest.y, splits_y);
        let takes_second = select(coordinate >= shares.x, (turns & 1u) != 0u, route.piece != 0u);
        let share = select(shares.x, shares.y, takes_second);
        let stretched = triqmc_detail_stretch(coordinate, select(0.0, shares.x, takes_second), share);
        rest = select(vec2(stretched, rest.y), vec2(rest.x, stretched), splits_y);
        turns >>= 1u;
        probability *= share;
        link = select(first.link, second.link, takes_second);
    }
    return TriqmcDetailChoice(link, probability, rest);
}
