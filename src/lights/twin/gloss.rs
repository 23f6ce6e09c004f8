//! The receiver of light samples, and its specular lobe.

use glam::{Mat3, Vec2, Vec3};

use super::{Twin, inverse_sqrt, mix, saturate};

/// A receiver's specular lobe: the twin of `TriqmcGloss`. It only steers the samples, so any rough
/// likeness of a material is unbiased.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Gloss {
    /// The unit vector from the receiver to the viewer.
    pub view: [f32; 3],
    /// As in glTF: GGX's alpha is its square.
    pub roughness: f32,
    /// The lobe's share of the light that the receiver reflects: 1 for a metal, 0 if it is matte.
    pub share: f32,
}

impl Gloss {
    /// From its fields, in their order.
    pub fn new(view: [f32; 3], roughness: f32, share: f32) -> Self {
        Self { view, roughness, share }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Lobe {
    pub share: f32,
    view: Vec3,
    pub cosine: f32,
    across: Vec3,
    along: Vec3,
    pub alpha_squared: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Receiver {
    pub position: Vec3,
    pub normal: Vec3,
    /// `None` where the shader has a `share` of zero.
    pub lobe: Option<Lobe>,
}

impl Twin<'_> {
    pub(super) fn glossy(self, position: Vec3, normal: Vec3, gloss: Gloss) -> Receiver {
        let (view, share) = (Vec3::from(gloss.view), saturate(gloss.share));
        let cosine = normal.dot(view);
        let lobe = (self.options.follow_gloss && cosine > 0.0 && share > 0.0).then(|| {
            let other = if normal.x.abs() > 0.6 { Vec3::Y } else { Vec3::X };
            let sideways = normal.cross(if cosine > 0.9999 { other } else { view });
            let across = sideways * inverse_sqrt(sideways.length_squared() + 1e-30);
            let alpha_squared = gloss.roughness.powi(2).clamp(1e-3, 1.0).powi(2);
            let (cosine, along) = (cosine.max(1e-3), across.cross(normal));
            Lobe { share, view, cosine, across, along, alpha_squared }
        });
        Receiver { position, normal, lobe }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reception {
    pub weight: f32,
    pub scale_squared: f32,
}

impl Lobe {
    pub fn reception(&self, normal: Vec3, offset: Vec3, size: f32, cosine: f32) -> Reception {
        let sum = self.view + offset * inverse_sqrt(offset.length_squared() + 1e-36);
        let half_vector = Vec3::new(sum.dot(self.across), sum.dot(self.along), sum.dot(normal));
        let (squares, blur) = (half_vector * half_vector, 0.5 * size * size);
        let length_squared = squares.element_sum() + blur + 1e-6;
        let widening = blur * Vec2::new(length_squared.recip(), 0.25);
        let Vec2 { x, y } = (self.alpha_squared + widening).min(Vec2::ONE);
        let spread = squares.dot(Vec3::new(y, x, x * y)) + (blur + 1e-6) * (x * y);
        let peak = x * y * length_squared / spread;
        let alpha = self.alpha_squared.sqrt();
        let masking = cosine * mix(4.0 * self.cosine, 2.0, alpha) + 2.0 * alpha * self.cosine;
        let specular = peak * peak * inverse_sqrt(x * y * masking * masking);
        let scale_squared = 4.0 * (squares.x + squares.y + self.alpha_squared * length_squared);
        Reception { weight: cosine * mix(1.0, specular, self.share), scale_squared }
    }

    pub fn mirror(&self) -> Vec3 {
        self.view - 2.0 * self.view.dot(self.along) * self.along
    }

    pub fn space(&self) -> Mat3 {
        let (mirror, narrowing) =
            (self.mirror(), (self.cosine + self.alpha_squared.sqrt()).min(1.0));
        let [across, along] = [narrowing * narrowing, 1.0]
            .map(|factor| inverse_sqrt((4.0 * self.alpha_squared * factor).min(1.0) + 1e-5));
        Mat3::from_cols(across * self.across, along * mirror.cross(self.across), mirror).transpose()
    }
}
