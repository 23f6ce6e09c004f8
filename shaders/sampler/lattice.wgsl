// The rotated lattice (Basu and Owen, section 4). Counts are clamped to 1..=TRIQMC_MAX_COUNT.

// The cosine and sine of the paper's angle, 3 pi / 8.
const TRIQMC_LATTICE_DIRECTION: vec2<f32> = vec2(0.38268343, 0.9238795);

// A walk over the lattice's points. Only `point` is part of the interface.
//
//     var walk = triqmc_lattice_begin(64u, TRIQMC_LATTICE_DIRECTION, triqmc_lattice_shift(seed), false);
//     while triqmc_lattice_next(&walk) {
//         mean += integrand(walk.point) / 64.0;
//     }
struct TriqmcLatticeWalk {
    point: vec3<f32>,
    grid: TriqmcDetailGrid,
    // The next point's column and row.
    place: vec2<i32>,
    last_column: i32,
    // For step 5: whether it is taken, the points still owed, and those added so far.
    exact: bool,
    owed: u32,
    added: u32,
}

// A uniform shift in [-1/2, 1/2)^2, in cells.
fn triqmc_lattice_shift(seed: u32) -> vec2<f32> {
    return triqmc_random_square(0u, seed) - 0.5;
}

// Starts a walk over about `count` points. `direction` is the cosine and sine of the angle, and `shift`
// is in cells, at most 1 in size on each axis. With a uniform shift, the sum over the points divided by
// `count` is unbiased.
//
// `exact` takes step 5, which gives exactly `count` points and is slightly biased: the walk stops
// early, or goes on with van der Corput points.
fn triqmc_lattice_begin(
    count: u32,
    direction: vec2<f32>,
    shift: vec2<f32>,
    exact: bool,
) -> TriqmcLatticeWalk {
    let side = triqmc_detail_grid_step(count, direction);
    let origin = vec2(
        triqmc_detail_grid_scale(side.x, shift.x) - triqmc_detail_grid_scale(side.y, shift.y),
        triqmc_detail_grid_scale(side.y, shift.x) + triqmc_detail_grid_scale(side.x, shift.y),
    );
    let grid = triqmc_detail_grid(side, origin);
    let owed = clamp(count, 1u, TRIQMC_MAX_COUNT);
    return TriqmcLatticeWalk(vec3(0.0), grid, vec2(0, grid.first_row - 1), -1, exact, owed, 0u);
}

// Puts the next point into `point`, or returns false when there are no more.
fn triqmc_lattice_next(walk: ptr<function, TriqmcLatticeWalk>) -> bool {
    if (*walk).exact && (*walk).owed == 0u {
        return false;
    }
    while (*walk).place.x > (*walk).last_column && (*walk).place.y < (*walk).grid.last_row {
        let row = (*walk).place.y + 1;
        let span = triqmc_detail_grid_clip((*walk).grid, row);
        (*walk).place = vec2(span.x, row);
        (*walk).last_column = span.y;
    }
    if (*walk).place.x <= (*walk).last_column {
        (*walk).point = triqmc_detail_grid_point((*walk).grid, (*walk).place);
        (*walk).place.x += 1;
    } else if (*walk).exact {
        (*walk).point = triqmc_vdc((*walk).added);
        (*walk).added += 1u;
    } else {
        return false;
    }
    (*walk).owed -= u32((*walk).exact);
    return true;
}
