# Sourced by `scripts/test` and `.ci/run`.

# phase NAME COMMAND...: runs the command and prints how long it took, also to the file $PHASES if that is set.
phase() {
    local name=$1 start=$SECONDS
    shift
    echo "== $name"
    "$@"
    local seconds=$((SECONDS - start))
    printf '%3d:%02d  %s\n' $((seconds / 60)) $((seconds % 60)) "$name" | tee -a "${PHASES:-/dev/null}"
}

# Always with the same features, so that the crate and each test are compiled once.
cargo_test() {
    cargo test --locked --features ray-query "$@"
}
