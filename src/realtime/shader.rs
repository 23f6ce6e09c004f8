//! Turns a step into what a host runs: its bindings' textures, and the whole of its WGSL.

use std::fmt::Write;

use super::signal::{Layer, Signal};
use super::steps::{Binding, Step, wgsl};
use super::textures::{RealtimeFormat, Textures};
use super::{RealtimeHits, RealtimeOptions};

/// One compute dispatch of the real-time pass.
///
/// It has one bind group of its own. Binding 0 is the uniform buffer; then come the textures of
/// `reads`, as 2D textures that are not filtered, and then those of `writes`, as write-only storage
/// textures. The steps may differ in any release, so treat them all alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RealtimeStep {
    /// For labels and profilers.
    pub name: &'static str,
    /// The name of the shader's entry point.
    pub entry_point: &'static str,
    /// Whether the host's WGSL goes in front of the step's, and the host's bind groups are set.
    pub calls_host: bool,
    /// Indices into [`RealtimePlan::textures`](super::RealtimePlan::textures).
    pub reads: Vec<usize>,
    /// The same for the textures that it writes.
    pub writes: Vec<usize>,
    /// How many workgroups to dispatch, at the plan's present size.
    pub workgroups: [u32; 3],
    source: String,
}

impl RealtimeStep {
    /// The shader, with its own bindings in `group`. It does not depend on the size.
    pub fn wgsl(&self, group: u32) -> String {
        set_switch(&self.source, "GROUP", group)
    }

    pub(super) fn new(
        step: &Step,
        options: &RealtimeOptions,
        size: [u32; 2],
        textures: &mut Textures,
    ) -> Self {
        let (signals, layer) = (Signal::list(options), step.layer);
        let bit = |&signal: &Signal| u32::from(layer.denoises_as_specular(signal));
        let specular = signals.iter().rev().fold(0, |bits, signal| 2 * bits + bit(signal));
        let switches = [
            ("INDIRECT", (layer == Layer::Indirect).into()),
            ("SCALE", layer.scale(options)),
            ("SIGNALS", signals.len() as u32),
            ("SPECULAR_SIGNALS", specular),
            ("LEVEL", step.level),
            ("SPECULAR", options.specular.into()),
            ("LOBE_SAMPLES", options.samples_lobes().into()),
            ("BOUNCES", options.bounces),
            #[cfg(feature = "fit")]
            ("WHITE_NOISE", (options.white_bounces && layer == Layer::Indirect).into()),
            ("LEARNING", options.learns().into()),
            ("FILTER", options.filter.into()),
            ("COMPACT", options.compact.into()),
        ];
        let set = |text: String, (name, value)| set_switch(&text, name, value);
        let mut source = switches.into_iter().fold(wgsl!("switches"), set);
        source += &wgsl!("constants", "frame", "texels");
        if step.calls_host {
            source += &wgsl!("surface");
        }
        if step.calls_host && options.hits != RealtimeHits::None {
            source += &wgsl!("bounce");
        }
        source += &for_each(&step.wgsl, signals.len());

        let mut bindings = Bindings { source, textures, signals, bound: Vec::new() };
        step.reads.iter().for_each(|&binding| bindings.add(layer, binding, Access::Load));
        for &binding in &step.indirect_reads {
            bindings.add(Layer::Indirect, binding, Access::Load);
        }
        let read_count = bindings.bound.len();
        step.writes.iter().for_each(|&binding| bindings.add(layer, binding, Access::Store));
        let Bindings { source, bound: mut reads, .. } = bindings;
        Self {
            name: step.name,
            entry_point: "triqmc_step",
            calls_host: step.calls_host,
            writes: reads.split_off(read_count),
            reads,
            workgroups: step.unit.workgroups(layer.size(options, size)),
            source,
        }
    }
}

/// Replaces the value that `switches.wgsl` gives to a switch.
fn set_switch(text: &str, name: &str, value: u32) -> String {
    let declaration = format!("const TRIQMC_DETAIL_{name} = ");
    let (before, rest) = text.split_once(&declaration).expect("switches.wgsl has every switch");
    let (old, after) = rest.split_once(';').expect("a declaration ends");
    let value =
        if old.parse::<bool>().is_ok() { format!("{}", value > 0) } else { format!("{value}") };
    format!("{before}{declaration}{value};{after}")
}

/// Repeats each line that starts with `@each(signal)` for every signal. A loop would not do: it must
/// be unrolled, so that the choice among the signals' textures is made when the shader is compiled.
fn for_each(text: &str, signals: usize) -> String {
    let expand = |line: &str| match line.trim_start().strip_prefix("@each(signal)") {
        Some(code) => (0..signals).map(|k| format!("{{ let signal = {k};{code} }}\n")).collect(),
        None => format!("{line}\n"),
    };
    text.lines().map(expand).collect()
}

#[derive(Clone, Copy)]
enum Access {
    Load,
    Store,
}

/// Declares a step's textures, behind functions that hide their formats.
struct Bindings<'a> {
    source: String,
    textures: &'a mut Textures,
    signals: Vec<Signal>,
    /// The textures so far, from binding 1.
    bound: Vec<usize>,
}

impl Bindings<'_> {
    /// Adds `triqmc_detail_load_NAME(texel)` or `triqmc_detail_store_NAME(texel, value)`. If each signal
    /// has a texture of its own, the signal comes first.
    fn add(&mut self, layer: Layer, (name, image): Binding, access: Access) {
        let scalar = |format| if format == RealtimeFormat::Rgba16Uint { "u32" } else { "f32" };
        let value = format!("vec4<{}>", scalar(image.compact_format()));
        let signals = if image.is_per_signal() { &self.signals[..] } else { &self.signals[..1] };
        let mut body = String::new();
        for (index, &signal) in signals.iter().enumerate() {
            let texture = self.textures.index(layer, image, signal);
            let format = self.textures.formats[texture];
            self.bound.push(texture);
            let (binding, stored) = (self.bound.len(), scalar(format));
            let variable = format!("triqmc_detail_binding{binding}_texture");
            let (kind, statement) = match access {
                Access::Load => (
                    format!("texture_2d<{stored}>"),
                    format!("return {value}(textureLoad({variable}, texel, 0));"),
                ),
                Access::Store => (
                    format!("texture_storage_2d<{}, write>", format.name()),
                    format!("textureStore({variable}, texel, vec4<{stored}>(value)); return;"),
                ),
            };
            let place = format!("@group(TRIQMC_DETAIL_GROUP) @binding({binding})");
            let _ = writeln!(self.source, "{place} var {variable}: {kind};");
            body += &match index + 1 == signals.len() {
                true => statement,
                false => format!("if signal == {index} {{ {statement} }} "),
            };
        }
        let signal = if image.is_per_signal() { "signal: i32, " } else { "" };
        let signature = match access {
            Access::Load => format!("load_{name}({signal}texel: vec2<i32>) -> {value}"),
            Access::Store => format!("store_{name}({signal}texel: vec2<i32>, value: {value})"),
        };
        let _ = writeln!(self.source, "fn triqmc_detail_{signature} {{ {body} }}");
    }
}
