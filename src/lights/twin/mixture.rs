//! Chooses a point on a piece for a receiver that may be glossy.

use glam::Vec2;

use super::gloss::Receiver;
use super::table::Piece;
use super::{Twin, mix};

#[derive(Default)]
struct Mixture {
    follows_lobe: bool,
    other: f32,
}

impl Twin<'_> {
    fn mixture(self, piece: &Piece, receiver: &Receiver) -> Mixture {
        let Some(lobe) = receiver.lobe.filter(|_| self.options.solid_angle) else {
            return Mixture::default();
        };
        let offset = piece.point(Vec2::splat(0.5)) - receiver.position;
        let extent_squared = piece.side.length_squared() + piece.widths.max_element().powi(2);
        let size_squared = (0.25 * extent_squared / (offset.length_squared() + 1e-36)).min(1.0);
        let weight = lobe.reception(receiver.normal, offset, size_squared.sqrt(), 1.0).weight;
        let specular = (1.0 - (1.0 - lobe.share) / (weight + 1e-30)).max(lobe.share * size_squared);
        let mirror = lobe.mirror();
        let is_ahead =
            mirror.dot(offset) > 0.0 || mirror.dot(piece.normal) * offset.dot(piece.normal) > 0.0;
        let share = if is_ahead { specular } else { 0.0 };
        let overlap = 4.0 * lobe.alpha_squared * lobe.cosine / (size_squared + 1e-30);
        Mixture { follows_lobe: share > 0.5, other: (share.min(1.0 - share) - overlap).max(0.0) }
    }

    /// The point's (s, t), and its density per unit area.
    pub(super) fn piece_sample(self, piece: &Piece, receiver: &Receiver, u: Vec2) -> (Vec2, f32) {
        let Mixture { follows_lobe, other } = self.mixture(piece, receiver);
        let (follows_lobe, probability, x) = match other > 0.0 && other > 1.0 - u.x {
            true => (!follows_lobe, other, 1.0 - u.x),
            false => (follows_lobe, 1.0 - other, u.x),
        };
        let u = u.with_x((x / probability).min(0.999_999_94));
        let (st, mut pdf_area) =
            self.view_sample(piece, &self.view(piece, receiver, follows_lobe), u);
        if other > 0.0 {
            let unused = self.view(piece, receiver, !follows_lobe);
            pdf_area = mix(self.view_pdf_area(piece, &unused, st), pdf_area, probability);
        }
        (st, pdf_area)
    }

    pub(super) fn piece_pdf_area(self, piece: &Piece, receiver: &Receiver, st: Vec2) -> f32 {
        let Mixture { follows_lobe, other } = self.mixture(piece, receiver);
        let of =
            |follows_lobe| self.view_pdf_area(piece, &self.view(piece, receiver, follows_lobe), st);
        if other > 0.0 { mix(of(follows_lobe), of(!follows_lobe), other) } else { of(follows_lobe) }
    }
}
