// Estimates all the light that a receiver gets: a function that a host calls.
//
// A cluster is a poor guide to its light from close by. So the estimate follows one branch down to a
// piece, which it weighs well, and adds up the clusters that it passes.

struct TriqmcDetailBranch {
    // The leaf that the walk ends on.
    leaf: TriqmcDetailCluster,
    // The light and the power of the passed clusters that run alongside that leaf, as the strips of a
    // long tube do, and the light of all the others.
    alongside: vec2<f32>,
    rest: f32,
}

// How much a cluster is worth a closer look, if its estimate is `light`. Beside a long lamp the truth
// is far more: between that and its power over the squared distance to its box.
fn triqmc_detail_potential(cluster: TriqmcDetailCluster, tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver, light: f32) -> f32 {
    let to_centre = cluster.centre - tree.position;
    let to_core = to_centre - clamp(to_centre, -cluster.core, cluster.core);
    let gap = select(to_core, tree.to_world * to_core, tree.is_mapped);
    let radius_squared = cluster.radius * cluster.radius;
    let is_close = dot(gap, gap) < 0.25 * radius_squared && triqmc_detail_is_core_above(cluster, tree, receiver);
    let between = sqrt(light) * sqrt(cluster.power / (dot(gap, gap) + radius_squared / 64.0));
    let is_facing = dot(cluster.normal, to_centre) < 0.0 || cluster.emits_both_sides;
    return select(light, select(4.0, 16.0, is_facing) * between, is_close);
}

// Makes `passed` a cluster that the walk has not taken. `light` is its estimate.
fn triqmc_detail_pass(given: TriqmcDetailBranch, passed: TriqmcDetailCluster, light: f32) -> TriqmcDetailBranch {
    var branch = given;
    let difference = distance(passed.centre, branch.leaf.centre) + abs(passed.radius - branch.leaf.radius);
    if light > 0.0 && difference < 0.2 * branch.leaf.radius {
        branch.alongside += vec2(light, passed.power);
    } else {
        branch.rest += light;
    }
    return branch;
}

// Goes down to the cluster with the most potential among siblings: first the nodes of the root cut,
// and then pairs of children.
fn triqmc_detail_follow(tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver) -> TriqmcDetailBranch {
    var branch: TriqmcDetailBranch;
    var first = triqmc_detail_cut_address(tree.base, 0u);
    var count = select(1u, tree.root >> TRIQMC_DETAIL_LINK_BITS, triqmc_detail_is_cut(tree.root));
    if count == 0u {
        return branch;
    }
    var index = 0u;
    // The light and the potential of the leading sibling so far.
    var leading = vec2(0.0, -1.0);
    loop {
        var cluster = triqmc_detail_cluster(first + 2u * index);
        var light = triqmc_detail_light_from(cluster, tree, receiver).light;
        let potential = triqmc_detail_potential(cluster, tree, receiver, light);
        if potential > leading.y {
            let overtaken = branch.leaf;
            let overtaken_light = leading.x;
            if cluster.radius < 0.8 * overtaken.radius {
                branch = TriqmcDetailBranch(cluster, vec2(0.0), branch.rest + branch.alongside.x);
            }
            branch.leaf = cluster;
            leading = vec2(light, potential);
            cluster = overtaken;
            light = overtaken_light;
        }
        branch = triqmc_detail_pass(branch, cluster, light);
        index++;
        if index == count && (branch.leaf.link & TRIQMC_DETAIL_LINK_IS_INTERIOR) != 0u {
            first = tree.base + (branch.leaf.link >> TRIQMC_DETAIL_LINK_BITS);
            count = 2u;
            index = 0u;
            leading = vec2(0.0, -1.0);
        }
        if index >= count {
            break;
        }
    }
    return branch;
}

// The irradiance from a piece of radiance 1, by a lattice of five samples.
fn triqmc_detail_piece_irradiance(piece: TriqmcDetailPiece, receiver: TriqmcDetailReceiver) -> f32 {
    var sum = 0.0;
    var u = vec2(0.1, 0.3);
    loop {
        let point = triqmc_detail_piece_sample(piece, receiver, u);
        let position = triqmc_detail_piece_point(piece, point.st);
        let light = triqmc_detail_light_sample(piece, receiver.position, position, point.pdf_area);
        let cosine = select(dot(receiver.normal, normalize(position - receiver.position)), 1.0, all(receiver.normal == vec3(0.0)));
        sum += select(0.0, max(cosine, 0.0) / light.pdf_solid_angle, light.pdf_solid_angle > 0.0);
        u = vec2(u.x + 0.2, fract(u.y + 0.6));
        if u.x > 1.0 {
            break;
        }
    }
    return sum / 5.0;
}

// About the irradiance that the lights give a receiver if nothing is in their way, as the mean of
// red, green and blue. It is positive wherever the truth is, so a host can choose between these
// lights and its own in proportion.
fn triqmc_lights_irradiance(position: vec3<f32>, normal: vec3<f32>) -> f32 {
    let receiver = triqmc_detail_matte(position, normal);
    var outer: TriqmcDetailBranch;
    if TRIQMC_DETAIL_INSTANCES {
        outer = triqmc_detail_follow(triqmc_detail_instance_tree(receiver), receiver);
    }
    let instance = triqmc_detail_instance(outer.leaf.link >> TRIQMC_DETAIL_LINK_BITS);
    if instance.base == 0u {
        return 0.0;
    }
    let tree = triqmc_detail_mesh_tree(instance, receiver);
    let inner = triqmc_detail_follow(tree, receiver);
    var of_mesh = inner.rest + inner.alongside.x;
    if inner.leaf.power > 0.0 {
        // It keeps the estimate positive where the samples miss. Found first, it frees the cluster's registers.
        let at_least = 0.25 * triqmc_detail_light_from(inner.leaf, tree, receiver).light;
        let local = triqmc_detail_piece(instance.base + (inner.leaf.link >> TRIQMC_DETAIL_LINK_BITS));
        // By power, because that has the texture in it, which the piece's radiance has not.
        let area = max(0.5 * local.span * (local.widths.x + local.widths.y), 1e-37);
        let per_power = triqmc_detail_piece_irradiance(triqmc_detail_to_world(instance, local), receiver)
            / max(area * abs(determinant(tree.to_world)), 1e-37);
        let of_piece = max(per_power * inner.leaf.power, at_least);
        // What runs alongside the piece is taken to face the receiver half as well.
        of_mesh = inner.rest + of_piece + max(inner.alongside.x, 0.5 * per_power * inner.alongside.y);
    }
    let unit = bitcast<f32>(triqmc_light_entry(0u).w);
    return unit * (outer.rest + outer.alongside.x + triqmc_detail_instance_power(instance) * of_mesh);
}
