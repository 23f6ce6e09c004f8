// Estimates how much light a receiver gets from a cluster: its importance.
//
// The terms are those of Conty Estevez and Kulla (2018): power, distance and both cosines. They take
// the largest cosines that the cluster's bounds allow, and we take the mean.

// One tree as a receiver sees it: the instance tree, or that of an instance's mesh.
struct TriqmcDetailTree {
    base: u32,
    // The link to its root.
    root: u32,
    // Whether some triangle is cut into cells along an emission map.
    has_cells: bool,
    // The receiver's position in the tree's own space, and what gives a height above its horizon there.
    position: vec3<f32>,
    up: vec3<f32>,
    // Whether that space is not the world's. If so, a point's offset from the receiver in the world
    // is `to_world * point + origin`, at a scale that keeps the mesh's size. Heights are at that
    // scale too, and `height_stretch` is the length of `up`.
    is_mapped: bool,
    to_world: mat3x3<f32>,
    origin: vec3<f32>,
    height_stretch: f32,
    // Whether `to_world` changes angles.
    is_uneven: bool,
}

fn triqmc_detail_instance_tree(receiver: TriqmcDetailReceiver) -> TriqmcDetailTree {
    let header = triqmc_light_entry(0u);
    return TriqmcDetailTree(
        header.x, header.y, false, receiver.position, receiver.normal, false, mat3x3<f32>(), vec3(0.0), 1.0, false,
    );
}

fn triqmc_detail_mesh_tree(instance: TriqmcDetailInstance, receiver: TriqmcDetailReceiver) -> TriqmcDetailTree {
    let shrink = 1.0 / abs(instance.scale);
    let to_world = instance.linear * shrink;
    let up = select(receiver.normal, receiver.normal * to_world, TRIQMC_DETAIL_INSTANCES);
    let header = triqmc_light_entry(instance.base);
    return TriqmcDetailTree(
        instance.base, header.x, TRIQMC_DETAIL_CELLS && header.w != 0u, triqmc_detail_to_mesh(instance, receiver.position), up,
        TRIQMC_DETAIL_INSTANCES, to_world, (instance.translation - receiver.position) * shrink, length(up),
        TRIQMC_DETAIL_INSTANCES && instance.even_scale == 0.0,
    );
}

// From the receiver to a cluster's centre, in the world.
fn triqmc_detail_offset(cluster: TriqmcDetailCluster, tree: TriqmcDetailTree) -> vec3<f32> {
    // Not by way of `tree.position`: going there and back would lose digits under a strong shear.
    return select(cluster.centre - tree.position, tree.to_world * cluster.centre + tree.origin, tree.is_mapped);
}

// Whether any of a cluster's core may be above the horizon. A sphere around lamps that lie spread
// out under a floor reaches far above it, and their box does not.
fn triqmc_detail_is_core_above(cluster: TriqmcDetailCluster, tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver) -> bool {
    return dot(receiver.normal, triqmc_detail_offset(cluster, tree)) + dot(abs(tree.up), cluster.core) >= 0.0;
}

// A cluster's radius in the world, as a share of that in its tree, going by its core. A squashed cluster
// would otherwise blur a lobe as if it were still whole.
fn triqmc_detail_shrinkage(cluster: TriqmcDetailCluster, tree: TriqmcDetailTree) -> f32 {
    let axes = tree.to_world;
    let stretches = vec3(dot(axes[0], axes[0]), dot(axes[1], axes[1]), dot(axes[2], axes[2]));
    let squares = cluster.core * cluster.core + 1e-36;
    return sqrt(dot(squares, stretches) / (squares.x + squares.y + squares.z));
}

// The mean of max(0, x) for x uniform within `width` of `mean`. It is zero only if every x is.
fn triqmc_detail_mean_cosine(mean: f32, width: f32) -> f32 {
    let positive = saturate(0.5 + 0.5 * (mean / width));
    return max(mean, width * positive * positive);
}

// Of the inside of a closed lamp, from afar. Not zero, so that it is no bias to be wrong: the lamp
// may be transparent, or cross itself.
const TRIQMC_DETAIL_HIDDEN_WEIGHT = 1.0 / 128.0;

// The receiver as a cluster's lights see it, in the tree's space.
struct TriqmcDetailOutlook {
    // One over the receiver's root mean square distance from the cluster, taken as a disc.
    nearness: f32,
    // From the centre to the receiver, times the nearness.
    direction: vec3<f32>,
    // The most by which a light's cosine exceeds the one that it would have at the centre.
    parallax: f32,
    back_weight: f32,
}

fn triqmc_detail_outlook(cluster: TriqmcDetailCluster, tree: TriqmcDetailTree) -> TriqmcDetailOutlook {
    let to_centre = cluster.centre - tree.position;
    let nearness = inverseSqrt(dot(to_centre, to_centre) + 0.5 * cluster.radius * cluster.radius);
    let is_near = cluster.radius * nearness * cluster.back_range > 1.0;
    let back_weight = select(TRIQMC_DETAIL_HIDDEN_WEIGHT, 1.0, is_near);
    return TriqmcDetailOutlook(nearness, -nearness * to_centre, cluster.concavity * nearness, back_weight);
}

// A cluster's power times its mean cosine. The outlook is its own, or that of a cluster that holds it.
// `shift` is added to every cosine.
fn triqmc_detail_intensity(cluster: TriqmcDetailCluster, outlook: TriqmcDetailOutlook, shift: f32) -> f32 {
    let facing = dot(cluster.normal, outlook.direction) + shift;
    var cosine = triqmc_detail_mean_cosine(facing, cluster.spread + max(outlook.parallax, 0.0));
    if cluster.emits_both_sides {
        // The mean of max(0, -x) is the mean of max(0, x) less the mean of x.
        cosine += outlook.back_weight * (cosine - facing);
    }
    return cluster.power * cosine;
}

// The largest angular radius of a far cluster. The variance that a far walk adds goes with its square.
const TRIQMC_DETAIL_FAR_SIZE = 0.1;
// The same for the flat parts of a mesh with cells, whose trees are deep, and whose maps add more.
const TRIQMC_DETAIL_FAR_SIZE_OF_CELLS = 0.25;

struct TriqmcDetailEstimate {
    // Positive wherever the truth is.
    light: f32,
    // Whether the cluster looks so small that distance, the receiver's cosine and its lobe are about
    // the same for all its lights.
    is_far: bool,
}

// The irradiance that a cluster gives, weighed by the receiver's lobe.
fn triqmc_detail_light_from(
    cluster: TriqmcDetailCluster, tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver,
) -> TriqmcDetailEstimate {
    let outlook = triqmc_detail_outlook(cluster, tree);
    // With no shift: what the near side of a convex lamp loses by its cosines, it gains by being nearer.
    var intensity = triqmc_detail_intensity(cluster, outlook, 0.0);
    let offset = triqmc_detail_offset(cluster, tree);
    var nearness = outlook.nearness;
    if tree.is_mapped {
        nearness = inverseSqrt(dot(offset, offset) + 0.5 * cluster.radius * cluster.radius);
        // Area times cosine times distance is a volume, and a linear map scales all of those alike.
        intensity *= nearness / outlook.nearness;
    }
    let size = cluster.radius * nearness;
    let width = size * select(1.0, tree.height_stretch, tree.is_mapped) + 1e-6;
    var cosine = triqmc_detail_mean_cosine(dot(receiver.normal, offset) * nearness, width);
    cosine = select(cosine, 1.0, all(receiver.normal == vec3(0.0)));
    var reception = TriqmcDetailReception(cosine, 1.0);
    if receiver.lobe.share > 0.0 {
        var seen_size = size;
        if tree.is_uneven {
            seen_size *= triqmc_detail_shrinkage(cluster, tree);
        }
        reception = triqmc_detail_lobe_reception(receiver, offset, seen_size, cosine);
    }
    let share = select(cluster.outside, 1.0, triqmc_detail_is_core_above(cluster, tree, receiver));

    let is_flat = cluster.spread < TRIQMC_DETAIL_FAR_SIZE_OF_CELLS * abs(dot(cluster.normal, outlook.direction));
    let excess = size * select(1.0 / TRIQMC_DETAIL_FAR_SIZE, 1.0 / TRIQMC_DETAIL_FAR_SIZE_OF_CELLS, tree.has_cells & is_flat);
    let is_far = (excess < 2.0 * cosine) & (excess * excess < min(reception.scale_squared, 1.0));
    return TriqmcDetailEstimate(share * intensity * reception.weight * nearness * nearness, is_far);
}

// The importance where lights are not weighed.
fn triqmc_detail_emitted_power(cluster: TriqmcDetailCluster) -> f32 {
    return cluster.power * select(1.0, 2.0, cluster.emits_both_sides);
}

fn triqmc_detail_importance(
    cluster: TriqmcDetailCluster, tree: TriqmcDetailTree, receiver: TriqmcDetailReceiver,
) -> TriqmcDetailEstimate {
    if TRIQMC_DETAIL_WEIGH_LIGHTS {
        return triqmc_detail_light_from(cluster, tree, receiver);
    }
    return TriqmcDetailEstimate(triqmc_detail_emitted_power(cluster), true);
}

// Within a far cluster, whose outlook this is. It leaves out the factors that are the same for all.
fn triqmc_detail_far_importance(cluster: TriqmcDetailCluster, outlook: TriqmcDetailOutlook) -> f32 {
    let intensity = triqmc_detail_intensity(cluster, outlook, min(outlook.parallax, 0.0));
    return select(triqmc_detail_emitted_power(cluster), intensity, TRIQMC_DETAIL_WEIGH_LIGHTS);
}

// A dim light may be all that reaches a shadow, and stratified error falls faster than 1/n. Both
// favour more even shares between separate lights: their importance to the power of 3/4.
fn triqmc_detail_tempered(importance: f32) -> f32 {
    let root = sqrt(importance);
    return select(importance, root * sqrt(root), TRIQMC_DETAIL_WEIGH_LIGHTS);
}

// A bright light may be hidden, and must not starve the rest. So in each choice among separate lights,
// this share of the total is added, and divided evenly among those that may reach the receiver: a
// defensive mixture (Hesterberg, 1995). A specular lobe often sees one light alone, and is then so
// clean that each sample taken from it shows. So it gives a quarter as much.
fn triqmc_detail_defensive_share(receiver: TriqmcDetailReceiver) -> f32 {
    return select(0.0, mix(1.0 / 64.0, 1.0 / 256.0, receiver.lobe.share), TRIQMC_DETAIL_WEIGH_LIGHTS);
}
