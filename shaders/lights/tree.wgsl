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
    if TRIQMC_DETAIL_ONE_TOP {
        return TriqmcDetailChoice(triqmc_detail_top_cluster(frame.block, 0u).link, 1.0, u);
    }
    let count = triqmc_light_entry(frame.block).x;
    if count == 0u {
        return TriqmcDetailChoice(0u, 0.0, u);
    }
    // The running sums, last first. Shifting them keeps them in registers, where indexing would not.
    var later = vec4(0.0);
    var earlier = vec4(0.0);
    var top = 0u;
    loop {
        let importance = triqmc_detail_importance(triqmc_detail_top_cluster(frame.block, top), frame, receiver);
        earlier = vec4(later.w, earlier.xyz);
        later = vec4(later.x + triqmc_detail_tempered(importance), later.xyz);
        top++;
        if top >= count {
            break;
        }
    }
    let total = later.x;
    let chosen_sum = u.x * total;
    let starts = array(later.y, later.z, later.w, earlier.x, earlier.y, earlier.z, earlier.w, 0.0);
    var chosen = count - 1u;
    var range = vec2(starts[0], total);
    for (var back = 1u; back < TRIQMC_DETAIL_MAX_TOPS; back++) {
        let is_before = (back < count) & select(range.x > chosen_sum, chosen > route.top, route.is_given);
        chosen -= u32(is_before);
        range = select(range, vec2(starts[back], range.x), is_before);
    }
    let share = range.y - range.x;
    let rest = vec2(triqmc_detail_stretch(chosen_sum, range.x, share), u.y);
    return TriqmcDetailChoice(triqmc_detail_top_cluster(frame.block, chosen).link, share / max(total, 1e-37), rest);
}

fn triqmc_detail_is_fork(link: u32) -> bool {
    return TRIQMC_DETAIL_FORKS && (link & TRIQMC_DETAIL_LINK_IS_FORK) != 0u;
}

// One step down from the fork of `choice`, whose two children have these `links` and `weights`.
fn triqmc_detail_turn(
    choice: TriqmcDetailChoice, links: vec2<u32>, weights: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    let total = weights.x + weights.y;
    let splits_y = (choice.link & TRIQMC_DETAIL_LINK_SPLITS_Y) != 0u;
    let chosen_sum = total * select(choice.u.x, choice.u.y, splits_y);
    let takes_second = select(chosen_sum >= weights.x, (route.trail & 1u) != 0u, route.is_given);
    let weight = select(weights.x, weights.y, takes_second);
    let stretched = triqmc_detail_stretch(chosen_sum, select(0.0, weights.x, takes_second), weight);
    return TriqmcDetailChoice(
        select(links.x, links.y, takes_second), choice.probability * (weight / max(total, 1e-37)),
        select(vec2(stretched, choice.u.y), vec2(choice.u.x, stretched), splits_y),
    );
}

// Walks down to a leaf: along `route` if it is given, and else as `u` decides.
fn triqmc_detail_descend(
    frame: TriqmcDetailFrame, receiver: TriqmcDetailReceiver, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    var choice = triqmc_detail_choose_top(frame, receiver, u, route);
    var ahead = route;
    if triqmc_detail_is_fork(choice.link) {
        loop {
            let children = frame.block + (choice.link >> TRIQMC_DETAIL_LINK_BITS);
            let first = triqmc_detail_cluster(children);
            let second = triqmc_detail_cluster(children + 2u);
            var weights = vec2(
                triqmc_detail_importance(first, frame, receiver),
                triqmc_detail_importance(second, frame, receiver),
            );
            if (choice.link & TRIQMC_DETAIL_LINK_SEPARATES) != 0u {
                weights = vec2(triqmc_detail_tempered(weights.x), triqmc_detail_tempered(weights.y));
            }
            choice = triqmc_detail_turn(choice, vec2(first.link, second.link), weights, ahead);
            ahead.trail >>= 1u;
            let is_even = select(
                triqmc_detail_is_even(second, frame, receiver), triqmc_detail_is_even(first, frame, receiver),
                choice.link == first.link,
            );
            if !triqmc_detail_is_fork(choice.link) | (TRIQMC_DETAIL_CELLS && is_even) {
                break;
            }
        }
    }
    // An emission map makes a deep tree, and most of the way down only the powers differ.
    if TRIQMC_DETAIL_CELLS && triqmc_detail_is_fork(choice.link) {
        loop {
            let children = frame.block + (choice.link >> TRIQMC_DETAIL_LINK_BITS);
            let first = triqmc_detail_cluster(children);
            let second = triqmc_detail_cluster(children + 2u);
            choice = triqmc_detail_turn(choice, vec2(first.link, second.link), vec2(first.power, second.power), ahead);
            ahead.trail >>= 1u;
            if !triqmc_detail_is_fork(choice.link) {
                break;
            }
        }
    }
    return choice;
}
