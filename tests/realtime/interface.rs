//! What a host with another graphics API relies on.

use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use triqmc::gpu::RealtimePass;
use triqmc::lights::{LightOptions, LightSet};
use triqmc::rays::{RayOptions, RaySet};
use triqmc::realtime::{RealtimeError, RealtimeHits, RealtimeOptions, RealtimePlan};

use crate::stage::{FLOOR, GPU, SHADOWS, Stage, TWO_LAMPS, options};

const TABLE: &str = include_str!("../lights/buffer.wgsl");

#[test]
fn every_step_translates_for_metal_and_direct3d_and_keeps_out_of_the_hosts_names() {
    let host = LightSet::new(LightOptions::default()).wgsl() + TABLE;
    let rays = RaySet::new(RayOptions::default()).wgsl() + include_str!("ray_table.wgsl");
    let host = host + &[FLOOR, SHADOWS, &rays].concat().replace("@group(0)", "@group(1)");
    let plans = [
        RealtimeOptions::default(),
        options(|o| o.specular = true),
        options(|o| o.filter = false),
        options(|o| (o.specular, o.hits, o.bounces) = (true, RealtimeHits::RaySet, 2)),
        options(|o| (o.filter, o.hits, o.bounces) = (false, RealtimeHits::RaySet, 1)),
        options(|o| (o.sampling, o.show_history) = (false, true)),
    ];
    let plans = plans.map(|options| RealtimePlan::new(options, [9, 9]).unwrap());
    for step in plans.iter().flat_map(RealtimePlan::steps) {
        let own = step.wgsl(2);
        let source = if step.calls_host { host.clone() + &own } else { own.clone() };
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let info =
            Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
        let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let metal = msl::Options { lang_version: (2, 1), ..Default::default() };
        msl::write_string(&module, &info, &metal, &Default::default()).unwrap();
        let (mut text, options) = (String::new(), Default::default());
        hlsl::Writer::new(&mut text, &hlsl::Options::default(), &options)
            .write(&module, &info, None)
            .unwrap();

        for line in own.lines().filter(|_| step.calls_host) {
            let declared =
                line.rsplit_once(") var").map(|(_, rest)| rest.trim_start_matches("<uniform> "));
            let name =
                declared.or(["fn ", "const ", "struct "].iter().find_map(|k| line.strip_prefix(k)));
            assert!(
                name.is_none_or(|name| name.trim().to_lowercase().starts_with("triqmc")),
                "{line}"
            );
        }
    }
}

#[test]
fn the_guide_has_the_memory_and_the_bindings_right() {
    let guide = include_str!("../../docs/realtime.md");
    let kinds = [(true, true, 0), (false, true, 0), (true, false, 0), (true, true, 3)];
    for (kind, compact) in kinds.into_iter().flat_map(|k| [(k, true), (k, false)]) {
        let mut options = options(|o| (o.specular, o.filter, o.bounces) = kind);
        (options.compact, options.hits) = (compact, RealtimeHits::Host);
        let plan = RealtimePlan::new(options, [1280, 720]).unwrap();
        let bytes = (plan.memory() as f64 / (1280.0 * 720.0)).round();
        assert!(guide.contains(&format!("| {bytes} |")), "{bytes} bytes for {options:?}");
        for step in plan.steps() {
            let most_reads = if step.calls_host { 5 } else { 6 };
            assert!(step.reads.len() <= most_reads && step.writes.len() <= 2, "{}", step.name);
        }
    }
}

#[test]
fn bad_options_and_sizes_are_errors_that_change_nothing() {
    let made = RealtimePlan::new(options(|o| o.bounces = 1), [8, 8]);
    assert!(matches!(made, Err(RealtimeError::NoHits)));
    let made =
        RealtimePlan::new(options(|o| (o.hits, o.bounces) = (RealtimeHits::Host, 1025)), [8, 8]);
    assert!(matches!(made, Err(RealtimeError::Bounces(1025))));
    for history in [0, 256] {
        let made = RealtimePlan::new(options(|o| o.history = history), [8, 8]);
        assert!(matches!(made, Err(RealtimeError::History(_))));
    }
    let made = RealtimePass::new(GPU.device(), options(|_| ()), [8193, 1], "", &[]);
    assert!(made.unwrap_err().to_string().contains("8193x1; each side must be from 1 to 8192"));

    let [mut stage, mut twin] = [(); 2].map(|()| Stage::new(options(|_| ()), &TWO_LAMPS));
    assert_eq!(stage.run(3), twin.run(3));
    for size in [[0, 5], [5, u32::MAX]] {
        assert!(matches!(stage.pass.resize(size), Err(RealtimeError::Size { .. })));
    }
    // In one submission, and in two.
    twin.run(1);
    assert_eq!(stage.run(2), twin.run(1));
}

#[test]
fn an_empty_set_gives_black() {
    let image = Stage::new(options(|_| ()), &[]).run(2);
    assert!(image.iter().all(|light| light.length() == 0.0));
}
