"""Noise and time of triqmc beside Mitsuba 3 and Cycles. docs/benchmarks.md explains the figures."""

import argparse
import json
import shlex
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import make_scenes
import renderers
from scoring import Reference, make_reference

SPP = (16, 64, 256)
OWN_FOLDERS = [make_scenes.HERE / "scenes", make_scenes.HERE / "hard"]


@dataclass
class Result:
    errors: list[float]
    """The relMSE at each of SPP."""
    cost: float
    """The seconds that one more sample per pixel takes."""
    bias: float

    def seconds_to_reach(self, target: float) -> float:
        """Reads the sample count off a log-log line through the errors."""
        slope, offset = np.polyfit(np.log(SPP), np.log(np.maximum(self.errors, 1e-12)), 1)
        return self.cost * max(1.0, float(np.exp((np.log(target) - offset) / slope)))


def measure(render: renderers.Render, reference: Reference) -> Result:
    def timed(spp: int) -> tuple[float, renderers.Image]:
        start = time.perf_counter()
        image = render(spp, spp)
        return time.perf_counter() - start, image

    runs: list[tuple[float, renderers.Image]] = []
    for spp in (4, *SPP):
        if not runs or runs[-1][0] < 1:
            timed(spp)  # compiles the kernel; a slow renderer hides that cost
        runs.append(timed(spp))
    cost = (runs[-1][0] - runs[0][0]) / (SPP[-1] - 4)
    return Result([reference.error(image) for _, image in runs[1:]], cost, reference.bias(runs[-1][1]))


def compare(path: Path, camera: renderers.Camera, args: argparse.Namespace) -> None:
    """Prints a row for each renderer. The first one's error at 64 samples is the target."""
    if not path.with_suffix(".exr").exists():
        make_reference(path, camera)
    reference = Reference(path.with_suffix(".exr"))
    entrants = {peer: getattr(renderers, peer)(path, camera) for peer in args.peers.split(",") if peer}
    for flags in args.flags or [""]:
        entrants[f"triqmc {flags}".strip()] = renderers.triqmc(path, camera, args.triqmc, shlex.split(flags))
    target = None
    for entrant, render in entrants.items():
        if args.seeds:
            error = np.mean([reference.error(render(args.spp, seed)) for seed in range(args.seeds)])
            print(f"{path.stem:9}{entrant:46} relMSE@{args.spp} {error:.2e}", flush=True)
            continue
        result = measure(render, reference)
        target = target or result.errors[1]
        print(
            f"{path.stem:9}{entrant:30} relMSE@16/64/256",
            *(f"{error:.2e}" for error in result.errors),
            f"| {renderers.SIZE**2 / result.cost / 1e6:6.2f} Msamples/s",
            f"| {result.seconds_to_reach(target):7.3f} s to target | bias {result.bias:+.2%}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", help="default: all in the folders")
    parser.add_argument("--folder", type=Path, action="append", help="with OBJ files and a cameras.json")
    parser.add_argument("--triqmc", metavar="BINARY", default="target/release/triqmc")
    parser.add_argument("--flags", action="append", help="for triqmc, as --flags='--sampler vdc'; repeat to compare")
    parser.add_argument("--peers", default="mitsuba,cycles", help="comma-separated; may be empty")
    parser.add_argument("--seeds", type=int, help="measure only the error at --spp, as the mean over this many seeds")
    parser.add_argument("--spp", type=int, default=64)
    args = parser.parse_args()

    make_scenes.write_all()
    scenes = {
        name: (folder / f"{name}.obj", camera)
        for folder in args.folder or OWN_FOLDERS
        for name, camera in json.loads((folder / "cameras.json").read_text()).items()
    }
    if unknown := set(args.scenes) - set(scenes):
        parser.error(f"no scene is called {', '.join(sorted(unknown))}")
    for name in args.scenes or scenes:
        compare(*scenes[name], args)


if __name__ == "__main__":
    main()
