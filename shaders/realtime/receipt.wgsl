// An entry point that also says that the step has run. `src/gpu/realtime.rs` sets RECEIPTS_BINDING.

@group(TRIQMC_DETAIL_GROUP) @binding(RECEIPTS_BINDING) var<storage, read_write> dispatches_run: atomic<u32>;

@compute @workgroup_size(8, 8)
fn step_with_receipt(@builtin(global_invocation_id) id: vec3<u32>) {
    triqmc_detail_run(vec2<i32>(id.xy));
    if all(id.xy == vec2(0u)) {
        atomicAdd(&dispatches_run, 1u);
    }
}
