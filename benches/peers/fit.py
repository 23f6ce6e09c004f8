"""Fits the constants of the denoiser, or measures what each of its terms is worth. docs/denoiser.md has the method."""

import argparse
import re
import time
from dataclasses import dataclass

import numpy as np

import frame_cases
from frame_cases import TRAVEL, Case
from make_scenes import HERE
from replay import FITTED, Clip, Constants

FILE = HERE.parents[1] / "shaders" / "realtime" / "constants.wgsl"
# Each kind of clip: its weight in the loss; the error over the baseline's beyond which more counts fourfold; and
# its travel, its frames and whether the denoiser knows of the motion.
KINDS = {
    "still": (1.0, 0.7, (0, 32, True)),
    "first": (0.6, np.inf, (0, 1, True)),
    "fourth": (0.4, np.inf, (0, 4, True)),
    "moving": (1.5, 3.0, (TRAVEL, 32, True)),
    "changing": (0.5, np.inf, (TRAVEL, 16, False)),
}
# No constant is raised beyond these, which `constants.wgsl` explains.
LARGEST = {"STEEPNESS": 1.9, "NORMALISATION": 1.0, "RESTRAINT": 1.0}
# An error of the mean of this size counts as much as a factor of e in the squared error.
BIAS = 0.06


@dataclass
class Scores:
    constants: Constants
    # By case and kind: the error over the baseline's, and the error of the mean.
    errors: dict[tuple[str, str], tuple[float, float]]

    @property
    def loss(self) -> float:
        errors, biases = np.array(list(self.errors.values())).T
        weights, bars, _ = zip(*(KINDS[kind] for _, kind in self.errors), strict=True)
        terms = np.log(np.maximum(errors, 1e-3)) + 3 * np.log(np.maximum(errors / bars, 1)) + (biases / BIAS) ** 2
        return float(np.average(terms, weights=weights))

    def __str__(self) -> str:
        lines = [f"{'':10}" + "".join(f"{kind:>16}" for kind in KINDS)]
        for name in dict.fromkeys(name for name, _ in self.errors):
            cells = (self.errors.get((name, kind)) for kind in KINDS)
            lines.append(f"{name:10}" + "".join(f"{c[0]:9.3f}{c[1]:+7.1%}" if c else " " * 16 for c in cells))
        return "\n".join([*lines, f"loss {self.loss:.4f}"])


class Scorer:
    def __init__(self, cases: list[Case], kinds: list[str]) -> None:
        self.clips = {(case.name, kind): Clip(case, *KINDS[kind][2]) for case in cases for kind in kinds}
        self.baselines = {case.name: case.baseline()[1:] for case in cases}
        # The constants that the clips' histories were made with. Most are of no matter to those.
        self.made_with: Constants = {}
        shaders = (FILE.parent / "denoiser").glob("*.wgsl")
        spatial = "".join(path.read_text() for path in shaders if re.match("a_trous|from_|to_", path.name))
        self.is_spatial = set(re.findall(r"TRIQMC_DETAIL_(\w+)", spatial))

    def __call__(self, constants: Constants) -> Scores:
        temporal = {name: value for name, value in constants.items() if name not in self.is_spatial}
        errors = {}
        for (name, kind), clip in self.clips.items():
            if temporal != self.made_with:
                clip.accumulate(constants)
            error, bias = clip.case.score(clip.image(constants))
            errors[name, kind] = error / self.baselines[name][kind == "first"], bias
        self.made_with = temporal
        return Scores(constants, errors)


def fit(score: Scorer, best: Scores, names: list[str], seconds: float) -> Scores:
    """A coordinate search: each constant is scaled by a factor, which grows when that helps and else shrinks."""
    steps, end = dict.fromkeys(names, 0.5), time.monotonic() + seconds
    while time.monotonic() < end and max(map(abs, steps.values())) > 0.06:
        for name in names:
            if abs(steps[name]) <= 0.06 or time.monotonic() > end:
                continue
            for step in (steps[name], -steps[name]):
                value = min(best.constants[name] * np.exp(step), LARGEST.get(name, np.inf))
                tried = score(best.constants | {name: float(f"{value:.2g}")})
                if tried.loss < best.loss - 2e-4:
                    best, steps[name] = tried, 1.3 * step
                    break
            else:
                steps[name] *= 0.4
        print(f"loss {best.loss:.4f}:", *(f"{name}={best.constants[name]}" for name in names), flush=True)
    return best


def ablate(score: Scorer, whole: Scores, names: list[str]) -> None:
    """Turns off each term whose constant says how, and prints the mean rise in error, and the largest."""
    for name, off in re.findall(r"TRIQMC_DETAIL_(\w+) = .*// Fitted; off at ([\d.e]+)\.", FILE.read_text()):
        if name in names:
            errors = score(whole.constants | {name: float(off)}).errors
            ratios = {key: errors[key][0] / error for key, (error, _) in whole.errors.items()}
            worst, mean = max(ratios, key=lambda key: ratios[key]), np.exp(np.mean(np.log(list(ratios.values()))))
            print(f"without {name:24}{mean - 1:+7.1%}, and {ratios[worst] - 1:+.0%} on {', '.join(worst)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("constants", nargs="*", help="without their prefix; default: all that are fitted")
    parser.add_argument("--triqmc", metavar="BINARY", default="target/release/triqmc", help="with the feature `fit`")
    parser.add_argument("--kinds", default=",".join(KINDS), help="of clips")
    parser.add_argument("--minutes", type=float, default=30, help="to search for; the result is written to the file")
    parser.add_argument("--ablate", action="store_true", help="in place of the search")
    args = parser.parse_args()

    constants = {name: float(value) for name, value in FITTED.findall(FILE.read_text())}
    score = Scorer([case for case in frame_cases.load(args.triqmc, []) if case.is_fitted], args.kinds.split(","))
    print(scores := score(constants), flush=True)
    if args.ablate:
        return ablate(score, scores, args.constants or list(constants))
    print(scores := fit(score, scores, args.constants or list(constants), 60 * args.minutes))
    FILE.write_text(
        FITTED.sub(lambda line: line[0].replace(f"= {line[2]};", f"= {scores.constants[line[1]]};"), FILE.read_text())
    )


if __name__ == "__main__":
    main()
