// Chooses a point on a piece for a receiver that may be glossy.
//
// `piece.wgsl` fits its warp either to the receiver's cosine or to its lobe. Under a large lamp a varnished
// floor needs both, and no warp between the two suits either. So one is picked at random, and the density
// is that of their mixture (Veach and Guibas, 1995).

struct TriqmcDetailMixture {
    // Whether the main warp is the lobe's.
    follows_lobe: bool,
    // The probability of the other warp: at most a half.
    other: f32,
}

fn triqmc_detail_mixture(piece: TriqmcDetailPiece, receiver: TriqmcDetailReceiver) -> TriqmcDetailMixture {
    let lobe = receiver.lobe;
    if !TRIQMC_DETAIL_SOLID_ANGLE || lobe.share <= 0.0 {
        return TriqmcDetailMixture();
    }
    let offset = triqmc_detail_piece_point(piece, vec2(0.5)) - receiver.position;
    let width = max(piece.widths.x, piece.widths.y);
    let size_squared = min(0.25 * (dot(piece.side, piece.side) + width * width) / (dot(offset, offset) + 1e-36), 1.0);
    // The lobe's part of what the receiver reflects from this piece. The middle says little of one that looks large.
    let weight = triqmc_detail_lobe_reception(receiver, offset, sqrt(size_squared), 1.0).weight;
    let specular = max(1.0 - (1.0 - lobe.share) / (weight + 1e-30), lobe.share * size_squared);
    // The lobe's space has a second, false lobe straight behind the first. That misses any plane which the first meets.
    let mirror = triqmc_detail_mirror(lobe);
    let is_ahead = (dot(mirror, offset) > 0.0) | (dot(mirror, piece.normal) * dot(offset, piece.normal) > 0.0);
    let share = select(0.0, specular, is_ahead);
    // The lobe's solid angle over the piece's. The main warp already serves that much of the other's light,
    // and one warp alone keeps the points more even.
    let overlap = 4.0 * lobe.alpha_squared * lobe.cosine / (size_squared + 1e-30);
    return TriqmcDetailMixture(share > 0.5, max(min(share, 1.0 - share) - overlap, 0.0));
}

fn triqmc_detail_piece_sample(piece: TriqmcDetailPiece, receiver: TriqmcDetailReceiver, u: vec2<f32>) -> TriqmcDetailPiecePoint {
    let mixture = triqmc_detail_mixture(piece, receiver);
    // The first test lets a compiler drop the lobe's code for a matte receiver.
    let takes_other = (mixture.other > 0.0) & (mixture.other > 1.0 - u.x);
    let follows_lobe = mixture.follows_lobe != takes_other;
    let probability = select(1.0 - mixture.other, mixture.other, takes_other);
    // The other warp runs backwards, so that the point does not jump where the two meet.
    let rest = min(select(u.x, 1.0 - u.x, takes_other) / probability, 0.99999994);
    // Made first, it takes fewer registers than the receiver would.
    let unused = triqmc_detail_view(piece, receiver, !follows_lobe);
    var point = triqmc_detail_view_sample(piece, triqmc_detail_view(piece, receiver, follows_lobe), vec2(rest, u.y));
    if mixture.other > 0.0 {
        point.pdf_area = mix(triqmc_detail_view_pdf_area(piece, unused, point.st), point.pdf_area, probability);
    }
    return point;
}

fn triqmc_detail_piece_pdf_area(piece: TriqmcDetailPiece, receiver: TriqmcDetailReceiver, st: vec2<f32>) -> f32 {
    let mixture = triqmc_detail_mixture(piece, receiver);
    var pdf_area = triqmc_detail_view_pdf_area(piece, triqmc_detail_view(piece, receiver, mixture.follows_lobe), st);
    if mixture.other > 0.0 {
        let other = triqmc_detail_view(piece, receiver, !mixture.follows_lobe);
        pdf_area = mix(pdf_area, triqmc_detail_view_pdf_area(piece, other, st), mixture.other);
    }
    return pdf_area;
}
