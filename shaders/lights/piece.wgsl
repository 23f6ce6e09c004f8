// Chooses a point on a piece nearly in proportion to projected solid angle: first the line
// through it, at s, and then the place along that line, at t.

// A piece as one receiver sees it.
struct TriqmcDetailView {
    piece: TriqmcDetailPiece,
    // From the receiver to the piece's corner.
    offset: vec3<f32>,
    normal: vec3<f32>,
    // The inverse of a typical distance to the piece, which keeps fourth powers in range.
    scale: f32,
}

fn triqmc_detail_view(piece: TriqmcDetailPiece, position: vec3<f32>, normal: vec3<f32>) -> TriqmcDetailView {
    let offset = piece.corner - position;
    return TriqmcDetailView(piece, offset, normal, inverseSqrt(dot(offset, offset) + dot(piece.side, piece.side)));
}

// The geometry term at `offset`, up to a factor that is the same all over the piece's plane.
fn triqmc_detail_geometry(view: TriqmcDetailView, offset: vec3<f32>) -> f32 {
    if !TRIQMC_DETAIL_SOLID_ANGLE {
        return 1.0;
    }
    let scaled = offset * view.scale;
    let distance_squared = dot(scaled, scaled) + 1e-10;
    let rise = select(max(dot(view.normal, scaled), 0.0), 1.0, all(view.normal == vec3(0.0)));
    return rise / (distance_squared * distance_squared);
}

fn triqmc_detail_width(piece: TriqmcDetailPiece, s: f32) -> f32 {
    return mix(piece.widths.x, piece.widths.y, s);
}

fn triqmc_detail_warp_along(view: TriqmcDetailView, s: f32) -> TriqmcDetailWarp {
    let width = triqmc_detail_width(view.piece, s);
    let first = view.offset + s * view.piece.side;
    let last = first + width * view.piece.direction;
    let start = dot(first, view.piece.direction);
    let clearance = length(first - start * view.piece.direction);
    let light = vec2(triqmc_detail_geometry(view, first), triqmc_detail_geometry(view, last));
    return triqmc_detail_warp(clearance, start, width, light);
}

fn triqmc_detail_warp_across(view: TriqmcDetailView) -> TriqmcDetailWarp {
    let piece = view.piece;
    let lines = vec2(triqmc_detail_warp_along(view, 0.0).total, triqmc_detail_warp_along(view, 1.0).total);
    // A triangle's first line has no length, and its last may be below the horizon. Lending each
    // line a little of the other's light keeps the density positive wherever there is any.
    let light = (lines + 0.01 * lines.yx) * piece.widths;
    // A receiver beyond the ends of the lines is that much further from all of them.
    let starts = dot(view.offset, piece.direction) + vec2(0.0, dot(piece.side, piece.direction));
    let ends = starts + piece.widths;
    let beyond = max(max(min(starts.x, starts.y), -max(ends.x, ends.y)), 0.0);
    let clearance = length(vec2(dot(view.offset, piece.normal), beyond));
    let start = dot(view.offset, cross(piece.direction, piece.normal));
    return triqmc_detail_warp(clearance, start, piece.height, light);
}

struct TriqmcDetailPiecePoint {
    st: vec2<f32>,
    position: vec3<f32>,
    pdf_area: f32,
}

fn triqmc_detail_piece_sample(view: TriqmcDetailView, u: vec2<f32>) -> TriqmcDetailPiecePoint {
    let piece = view.piece;
    let s = triqmc_detail_warp_sample(triqmc_detail_warp_across(view), u.x);
    let t = triqmc_detail_warp_sample(triqmc_detail_warp_along(view, s.x), u.y);
    let width = triqmc_detail_width(piece, s.x);
    let position = piece.corner + s.x * piece.side + t.x * width * piece.direction;
    return TriqmcDetailPiecePoint(vec2(s.x, t.x), position, s.y * t.y / max(piece.height * width, 1e-30));
}

fn triqmc_detail_piece_pdf_area(view: TriqmcDetailView, position: vec3<f32>) -> f32 {
    let piece = view.piece;
    let local = position - piece.corner;
    // Not quite to the ends, where a triangle's width and density both vanish.
    let s = clamp(dot(local, cross(piece.direction, piece.normal)) / piece.height, 1e-4, 0.9999);
    let width = triqmc_detail_width(piece, s);
    let t = saturate(dot(local - s * piece.side, piece.direction) / width);
    let across = triqmc_detail_warp_density(triqmc_detail_warp_across(view), s);
    let along = triqmc_detail_warp_density(triqmc_detail_warp_along(view, s), t);
    return across * along / max(piece.height * width, 1e-30);
}
