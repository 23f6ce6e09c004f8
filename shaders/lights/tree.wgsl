// Chooses an instance, or a piece of a mesh, by weighing the largest separate lights one by one, and
// then walking down the chosen one's binary tree.
//
// Each turn splits one coordinate of the sample and stretches the chosen part back to [0, 1). So
// every piece owns a rectangle of the unit square, neighbours in space own neighbouring
// rectangles, and one well-spread point set stays well spread over the whole mesh.

// The way to a leaf.
struct TriqmcDetailRoute {
    is_given: bool,
    // The top cluster that it is under, and the turns from there, first turn in the lowest bit.
    top: u32,
    trail: u32,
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

// Chooses the top cluster of `route`, if it is given, and else the one that `u.x` falls on.
fn triqmc_detail_choose_top(
    frame: TriqmcDetailFrame, receiver: TriqmcDetailReceiver, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    if !TRIQMC_DETAIL_MANY_PIECES {
        return TriqmcDetailChoice(triqmc_detail_top_cluster(frame.block, 0u).link, 1.0, u);
    }
    let count = triqmc_light_entry(frame.block).x;
    var ends: array<f32, TRIQMC_DETAIL_MAX_TOPS>;
    var total = 0.0;
    for (var top = 0u; top < count; top++) {
        let cluster = triqmc_detail_top_cluster(frame.block, top);
        total += triqmc_detail_tempered(triqmc_detail_importance(cluster, frame, receiver));
        ends[top] = total;
    }
    let chosen_sum = u.x * total;
    var chosen = 0u;
    var range = vec2(0.0, ends[0]);
    for (var top = 1u; top < TRIQMC_DETAIL_MAX_TOPS; top++) {
        let passes = top < count && select(chosen_sum >= range.y, top <= route.top, route.is_given);
        chosen = select(chosen, top, passes);
        range = select(range, vec2(range.y, ends[top]), passes);
    }
    let share = range.y - range.x;
    let rest = vec2(triqmc_detail_stretch(chosen_sum, range.x, share), u.y);
    let link = select(0u, triqmc_detail_top_cluster(frame.block, chosen).link, count > 0u);
    return TriqmcDetailChoice(link, share / max(total, 1e-37), rest);
}

// Walks down to a leaf: along `route` if it is given, and else as `u` decides.
fn triqmc_detail_descend(
    frame: TriqmcDetailFrame, receiver: TriqmcDetailReceiver, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    let start = triqmc_detail_choose_top(frame, receiver, u, route);
    var link = start.link;
    var probability = start.probability;
    var rest = start.u;
    var turns = route.trail;
    while TRIQMC_DETAIL_MANY_PIECES && (link & TRIQMC_DETAIL_LINK_IS_FORK) != 0u {
        let children = frame.block + (link >> TRIQMC_DETAIL_LINK_BITS);
        let first = triqmc_detail_cluster(children);
        let second = triqmc_detail_cluster(children + 2u);
        var weights = vec2(
            triqmc_detail_importance(first, frame, receiver),
            triqmc_detail_importance(second, frame, receiver),
        );
        if (link & TRIQMC_DETAIL_LINK_SEPARATES) != 0u {
            weights = vec2(triqmc_detail_tempered(weights.x), triqmc_detail_tempered(weights.y));
        }
        let shares = weights * (1.0 / max(weights.x + weights.y, 1e-37));

        let splits_y = (link & TRIQMC_DETAIL_LINK_SPLITS_Y) != 0u;
        let coordinate = select(rest.x, rest.y, splits_y);
        let takes_second = select(coordinate >= shares.x, (turns & 1u) != 0u, route.is_given);
        let share = select(shares.x, shares.y, takes_second);
        let stretched = triqmc_detail_stretch(coordinate, select(0.0, shares.x, takes_second), share);
        rest = select(vec2(stretched, rest.y), vec2(rest.x, stretched), splits_y);
        turns >>= 1u;
        probability *= share;
        link = select(first.link, second.link, takes_second);
    }
    return TriqmcDetailChoice(link, probability, rest);
}
