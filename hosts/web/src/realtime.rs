//! One `RealtimePlan`, which `package/realtime.js` runs on a `GPUDevice`.

use std::cell::RefCell;

use triqmc::realtime::{RealtimeError, RealtimeHits, RealtimeOptions, RealtimePlan, RealtimeStep};

use crate::STATE;

thread_local! {
    static PLAN: RefCell<Option<RealtimePlan>> = const { RefCell::new(None) };
}

fn with_plan<T>(work: impl FnOnce(&mut RealtimePlan) -> T) -> T {
    PLAN.with_borrow_mut(|plan| work(plan.as_mut().expect("`plan_new` comes first")))
}

fn set_output(bytes: impl Into<Vec<u8>>) {
    STATE.with_borrow_mut(|state| state.output = bytes.into());
}

/// Returns whether it went well. The output is then the plan as JSON, and else the error's message.
fn describe(outcome: Result<(), RealtimeError>) -> bool {
    let json = |plan: &mut RealtimePlan| {
        let step = |step: &RealtimeStep| {
            let RealtimeStep { name, entry_point, calls_host, reads, writes, workgroups, .. } =
                step;
            format!(
                r#"{{"name":{name:?},"entryPoint":{entry_point:?},"callsHost":{calls_host},"reads":{reads:?},"writes":{writes:?},"workgroups":{workgroups:?}}}"#
            )
        };
        let steps = Vec::from_iter(plan.steps().iter().map(step)).join(",");
        let (textures, lights, bytes) =
            (plan.textures(), [plan.diffuse(), plan.specular()], plan.uniform_size());
        let formats = Vec::from_iter(plan.formats().iter().map(|format| format.name()));
        let memory = plan.memory();
        format!(
            r#"{{"steps":[{steps}],"textures":{textures:?},"formats":{formats:?},"memory":{memory},"lights":{lights:?},"uniformSize":{bytes}}}"#
        )
    };
    set_output(outcome.as_ref().map_or_else(ToString::to_string, |()| with_plan(json)));
    outcome.is_ok()
}

/// `switches` has a bit for each option that is on or off, in the order below, and `hits` is
/// an index into the list below.
#[unsafe(no_mangle)]
extern "C" fn plan_new(
    width: u32,
    height: u32,
    switches: u32,
    history: u32,
    seed: u32,
    hits: usize,
    bounces: u32,
) -> bool {
    let mut options = RealtimeOptions::default();
    let o = &mut options;
    let in_order = [
        &mut o.shadows,
        &mut o.emission_maps,
        &mut o.specular,
        &mut o.learning,
        &mut o.filter,
        &mut o.sampling,
        &mut o.compact,
        &mut o.show_history,
        &mut o.lobe_samples,
    ];
    for (bit, switch) in in_order.into_iter().enumerate() {
        *switch = switches >> bit & 1 == 1;
    }
    (options.history, options.seed, options.bounces) = (history, seed, bounces);
    options.hits = [RealtimeHits::None, RealtimeHits::RaySet, RealtimeHits::Host][hits];
    describe(RealtimePlan::new(options, [width, height]).map(|plan| PLAN.set(Some(plan))))
}

#[unsafe(no_mangle)]
extern "C" fn plan_resize(width: u32, height: u32) -> bool {
    describe(with_plan(|plan| plan.resize([width, height])))
}

#[unsafe(no_mangle)]
extern "C" fn plan_reset() {
    with_plan(RealtimePlan::reset);
}

#[unsafe(no_mangle)]
extern "C" fn plan_step_wgsl(step: usize, group: u32) {
    set_output(with_plan(|plan| plan.steps()[step].wgsl(group)));
}

#[unsafe(no_mangle)]
extern "C" fn plan_next_frame() {
    set_output(with_plan(RealtimePlan::next_frame));
}
