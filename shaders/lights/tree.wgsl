// Chooses an instance, or a piece of a mesh, by walking down a light tree (Conty Estevez and Kulla,
// 2018). A walk starts at the root cut: up to eight nodes that hold all the lights between them.
//
// Each child choice splits one coordinate of the sample and rescales the chosen part to [0, 1), as
// in hierarchical sample warping (Clarberg and others, 2005). So every piece owns a rectangle of the
// unit square, neighbours in space own neighbouring rectangles, and one well-spread point set stays
// well spread over the whole mesh.

// The way to a leaf.
struct TriqmcDetailRoute {
    is_given: bool,
    // The node of the root cut that it is under, and the child choices from there, lowest bit first.
    cut_index: u32,
    bit_trail: u32,
}

struct TriqmcDetailChoice {
    link: u32,
    // Zero if no light can reach the receiver that way.
    probability: f32,
    // The sample, rescaled to fill the square again.
    u: vec2<f32>,
    // The address of the chosen node if its cluster is far, and else zero.
    far_node: u32,
}

fn triqmc_detail_rescale(coordinate: f32, start: f32, share: f32) -> f32 {
    return min((coordinate - start) / max(share, 1e-37), TRIQMC_DETAIL_BELOW_ONE);
}

fn triqmc_detail_is_cut(link: u32) -> bool {
    return TRIQMC_DETAIL_ROOT_CUTS && (link & 3u) == TRIQMC_DETAIL_LINK_TO_CUT;
}

// Chooses a node of the root cut: that of `route` if it is given, and else the one that `u.x` falls on.
fn triqmc_detail_choose_in_cut(
    tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    if !triqmc_detail_is_cut(tree.root) {
        return TriqmcDetailChoice(tree.root, 1.0, u, 0u);
    }
    let count = tree.root >> TRIQMC_DETAIL_LINK_BITS;
    if count == 0u {
        return TriqmcDetailChoice(0u, 0.0, u, 0u);
    }
    // The running sums, last first. Shifting them keeps them in registers, where indexing would not.
    var later = vec4(0.0);
    var earlier = vec4(0.0);
    // A bit for each node that may reach the receiver, and one for each that is far, last lowest.
    var reaching = 0u;
    var far = 0u;
    var index = 0u;
    loop {
        let importance = triqmc_detail_importance(triqmc_detail_cluster(triqmc_detail_cut_address(tree.base, index)), tree, receiver);
        earlier = vec4(later.w, earlier.xyz);
        later = vec4(later.x + triqmc_detail_tempered(importance.light), later.xyz);
        reaching = 2u * reaching + u32(importance.light > 0.0);
        far = 2u * far + u32(importance.is_far);
        index++;
        if index >= count {
            break;
        }
    }
    let addend = later.x * triqmc_detail_defensive_share(receiver) / f32(i32(count));
    let before = array(later.y, later.z, later.w, earlier.x, earlier.y, earlier.z, earlier.w, 0.0);
    let total = later.x + addend * f32(i32(countOneBits(reaching)));
    let chosen_sum = u.x * total;
    // From the last node back, until its range starts at or below that sum.
    var chosen = count;
    var range = vec2(total);
    for (var back = 0u; back < TRIQMC_DETAIL_MAX_CUT; back++) {
        let start = before[back] + addend * f32(i32(countOneBits(reaching >> (back + 1u))));
        let is_before = (back == 0u) | ((back < count) & select(range.x > chosen_sum, chosen > route.cut_index, route.is_given));
        chosen -= u32(is_before);
        range = select(range, vec2(start, range.x), is_before);
    }
    let share = range.y - range.x;
    let rest = vec2(triqmc_detail_rescale(chosen_sum, range.x, share), u.y);
    let node = triqmc_detail_cut_address(tree.base, chosen);
    let is_far = ((far >> (count - 1u - chosen)) & 1u) != 0u;
    return TriqmcDetailChoice(triqmc_detail_cluster_emission(node).link, share / max(total, 1e-37), rest, select(0u, node, is_far));
}

fn triqmc_detail_is_interior(link: u32) -> bool {
    return TRIQMC_DETAIL_INTERIOR_NODES && (link & TRIQMC_DETAIL_LINK_IS_INTERIOR) != 0u;
}

// One step down from the interior node of `choice`, whose two children have these `links` and `given` weights.
fn triqmc_detail_choose_child(
    receiver: TriqmcDetailReceiver, choice: TriqmcDetailChoice, links: vec2<u32>, given: vec2<f32>,
    route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    let separates = (choice.link & TRIQMC_DETAIL_LINK_SEPARATES) != 0u;
    let addend = select(0.0, (given.x + given.y) * (0.5 * triqmc_detail_defensive_share(receiver)), separates);
    let weights = select(given, given + addend, given > vec2(0.0));
    let total = weights.x + weights.y;
    let splits_y = (choice.link & TRIQMC_DETAIL_LINK_SPLITS_Y) != 0u;
    let chosen_sum = total * select(choice.u.x, choice.u.y, splits_y);
    let takes_second = select(chosen_sum >= weights.x, (route.bit_trail & 1u) != 0u, route.is_given);
    let weight = select(weights.x, weights.y, takes_second);
    let rescaled = triqmc_detail_rescale(chosen_sum, select(0.0, weights.x, takes_second), weight);
    return TriqmcDetailChoice(
        select(links.x, links.y, takes_second), choice.probability * (weight / max(total, 1e-37)),
        select(vec2(rescaled, choice.u.y), vec2(choice.u.x, rescaled), splits_y), 0u,
    );
}

// Walks down to a leaf: along `route` if it is given, and else as `u` decides.
fn triqmc_detail_descend(
    tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver, u: vec2<f32>, route: TriqmcDetailRoute,
) -> TriqmcDetailChoice {
    var choice = triqmc_detail_choose_in_cut(tree, receiver, u, route);
    var ahead = route;
    if triqmc_detail_is_interior(choice.link) & (choice.far_node == 0u) {
        loop {
            let children = tree.base + (choice.link >> TRIQMC_DETAIL_LINK_BITS);
            let first = triqmc_detail_cluster(children);
            let second = triqmc_detail_cluster(children + 2u);
            let from_first = triqmc_detail_importance(first, tree, receiver);
            let from_second = triqmc_detail_importance(second, tree, receiver);
            var weights = vec2(from_first.light, from_second.light);
            if (choice.link & TRIQMC_DETAIL_LINK_SEPARATES) != 0u {
                weights = vec2(triqmc_detail_tempered(weights.x), triqmc_detail_tempered(weights.y));
            }
            choice = triqmc_detail_choose_child(receiver, choice, vec2(first.link, second.link), weights, ahead);
            choice.far_node = select(
                select(0u, children + 2u, from_second.is_far), select(0u, children, from_first.is_far), choice.link == first.link,
            );
            ahead.bit_trail >>= 1u;
            if !triqmc_detail_is_interior(choice.link) | (choice.far_node != 0u) {
                break;
            }
        }
    }
    // The far walk. Most levels of a fine mesh are walked here, with half the reads and a fraction of the arithmetic.
    if triqmc_detail_is_interior(choice.link) {
        let outlook = triqmc_detail_outlook(triqmc_detail_cluster_sphere(choice.far_node), tree);
        loop {
            let children = tree.base + (choice.link >> TRIQMC_DETAIL_LINK_BITS);
            let first = triqmc_detail_cluster_emission(children);
            let second = triqmc_detail_cluster_emission(children + 2u);
            let weights = vec2(triqmc_detail_far_importance(first, outlook), triqmc_detail_far_importance(second, outlook));
            choice = triqmc_detail_choose_child(receiver, choice, vec2(first.link, second.link), weights, ahead);
            ahead.bit_trail >>= 1u;
            if !triqmc_detail_is_interior(choice.link) {
                break;
            }
        }
    }
    return choice;
}
