"""The error of `triqmc frames` beside its baselines, or its time beside another build's. docs/benchmarks.md has the method."""

import argparse
import resource
from collections import defaultdict

import numpy as np

import frame_cases
from frame_cases import COUNT, TRAVEL, Case


def errors(cases: list[Case]) -> None:
    print(f"{'':24}{'baseline':>20}{'still':>8}{'moving':>8}{'first':>8}{'mean':>8}")
    groups = defaultdict(list)
    for case in cases:
        runs = [(COUNT, 0), (COUNT, TRAVEL), (1, 0)]
        (still, bias), (moving, _), (first, _) = (case.score(case.frames(case.command(*run))[0]) for run in runs)
        baseline, settled, single = case.baseline()
        ratios, use = [still / settled, moving / settled, first / single], "fitted" if case.is_fitted else "only scored"
        groups[use, baseline].append(ratios)
        print(
            f"{case.name:12}{use:12}{baseline:>10}{settled:10.2e}",
            *(f"{r:7.2f}" for r in ratios),
            f"{bias:+7.1%}",
            flush=True,
        )
    for (use, baseline), rows in groups.items():
        means = np.exp(np.log(rows).mean(0))
        print(f"{f'mean of {len(rows)}':12}{use:12}{baseline:>10}{'':10}", *(f"{mean:7.2f}" for mean in means))


def frame_seconds(case: Case, binary: str, travel: float) -> float:
    """The processor time of a frame: the difference between a long run and a short one, which leaves out start-up."""

    def seconds(count: int) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        case.frames([binary, *case.command(count, travel)[1:]])
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    seconds(1)  # Fills the driver's cache of shaders.
    return (seconds(2 * COUNT + 1) - seconds(1)) / (2 * COUNT)


def times(cases: list[Case], other: str) -> None:
    for case in cases:
        for camera, travel in (("still", 0), ("moving", 2 * TRAVEL)):
            ours, theirs = (frame_seconds(case, binary, travel) for binary in (case.binary, other))
            print(
                f"{case.name:12}{camera:8}{1e3 * ours:7.1f} ms, against {1e3 * theirs:.1f}: {ours / theirs:.2f}",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", help="default: all in frame_cases.json")
    parser.add_argument("--triqmc", metavar="BINARY", default="target/release/triqmc")
    parser.add_argument("--time-against", metavar="BINARY", help="measure processor time, and not error")
    args = parser.parse_args()
    cases = frame_cases.load(args.triqmc, args.scenes)
    return times(cases, args.time_against) if args.time_against else errors(cases)


if __name__ == "__main__":
    main()
