//! How radiance becomes the colours of a PNG file or of the viewer.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use triqmc::render::ToneMap;

use crate::flags::parse_exposure;

#[derive(clap::Args, Clone, Copy, Debug, Default)]
pub struct Look {
    /// Brighten the picture by this many stops; an EXR is left as it is
    #[arg(long, value_name = "STOPS", default_value_t = 0.0)]
    #[arg(value_parser = parse_exposure, allow_negative_numbers = true)]
    pub exposure: f32,
    /// How the picture shows what is brighter than white
    #[arg(long, value_name = "NAME", default_value = "clip", value_parser = tone_map_parser())]
    pub tone_map: ToneMap,
}

fn tone_map_parser() -> impl TypedValueParser<Value = ToneMap> {
    let names = PossibleValuesParser::new([
        PossibleValue::new("clip").alias("none").help("Clip each channel"),
        PossibleValue::new("neutral").alias("pbr-neutral").help("Khronos's PBR Neutral"),
    ]);
    names.map(|name| if name.ends_with("neutral") { ToneMap::Neutral } else { ToneMap::Clip })
}
