"""The scenes of the real-time benchmark: how to run `triqmc frames` on each, and how to score a frame."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import make_scenes
import objfile
import renderers
from make_scenes import HERE
from renderers import SIZE, Camera, Image
from restir import restir
from scoring import Reference, make_reference

COUNT = 32
# The moving camera's eye goes sideways by this share of its distance from what it looks at.
TRAVEL = 0.1
# Other people's scenes, which are not part of this repository.
SHARED = Path(os.environ.get("TRIQMC_SHARED", HERE.parents[2] / "shared"))
# What takes long to compute, and does not depend on the filter. Delete it after changing a scene.
CACHE = HERE.parents[1] / "target" / "frames"


def cached(name: str, make: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    path = CACHE / f"{name}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(path, make())
    array: NDArray[Any] = np.load(path, mmap_mode="r")
    return array


@dataclass
class Case:
    name: str
    is_fitted: bool
    path: Path
    camera: Camera
    binary: str
    size = (SIZE, SIZE)

    @property
    def bounces(self) -> int:
        return int(self.camera.get("bounces", 0))

    def command(self, count: int, travel: float = 0) -> list[str]:
        eye, look_at = (np.array(self.camera[key], float) for key in ("eye", "look_at"))
        right = np.cross(look_at - eye, [0, 1, 0])
        start = eye - travel * np.linalg.norm(look_at - eye) * right / np.linalg.norm(right)
        vectors = {"eye": eye, "look-at": look_at, "from-eye": start}
        view = [f"--{flag}=" + ",".join(map(str, vector)) for flag, vector in vectors.items()]
        view += [f"--fov={self.camera['fov']}", "--size={}x{}".format(*self.size), f"--count={count}"]
        view += [f"--bounces={self.bounces}"] * (self.bounces > 0)
        return [self.binary, "frames", str(self.path), *view, *self.camera.get("flags", [])]

    def frames(self, command: list[str], name: str = "last.exr") -> list[Image]:
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([*command, "-o", f"{folder}/{name}"], capture_output=True, text=True, check=False)
            if done.returncode:
                raise SystemExit(f"triqmc failed on {self.name}: {done.stderr.strip()[-160:]}")
            return [renderers.read_exr(file) for file in sorted(Path(folder).iterdir())]

    def score(self, image: Image) -> tuple[float, float]:
        """The error, and the relative error of the mean."""
        raise NotImplementedError

    def baseline(self) -> tuple[str, float, float]:
        """Its name, and its error after COUNT frames and after one."""
        raise NotImplementedError


class Plain(Case):
    """An OBJ scene, scored by relMSE against Mitsuba."""

    @cached_property
    def reference(self) -> Reference:
        if not self.path.with_suffix(".exr").exists():
            make_reference(self.path, self.camera)
        return Reference(self.path.with_suffix(".exr"))

    @cached_property
    def scored(self) -> NDArray[np.bool_]:
        """The pixels that see one plane only, where a sample at the centre is as good as a box filter."""

        def make() -> NDArray[np.bool_]:
            position, normal, _ = self.first_hits(0.5, 0.5)
            scored: NDArray[np.bool_] = self.reference.scored.copy()
            for x, y in np.ndindex(5, 5):
                other_position, other_normal, _ = self.first_hits(x / 4, y / 4)
                scored &= abs(other_normal - normal).sum(2) < 0.05
                scored &= abs(((other_position - position) * normal).sum(2)) < 2e-3
            return scored

        return np.array(cached(f"{self.name}-scored", make), np.bool_)

    @cached_property
    def mitsuba(self) -> tuple[Any, Any]:
        return renderers.mitsuba_scene(self.path, self.camera, "independent", None)

    def first_hits(self, x: float, y: float) -> list[Image]:
        """The position, normal and albedo that each pixel sees at this place within it."""
        (mi, scene), (rows, columns) = self.mitsuba, np.indices(self.size, np.float32).reshape(2, -1)
        film = mi.Point2f((columns + np.float32(x)) / SIZE, (rows + np.float32(y)) / SIZE)
        hit = scene.ray_intersect(scene.sensors()[0].sample_ray(0, 0, film, mi.Point2f(0))[0])
        fields = hit.p, hit.n, hit.bsdf().eval_diffuse_reflectance(hit)
        return [np.where(np.array(hit.is_valid()), np.array(field), 0).T.reshape(SIZE, SIZE, 3) for field in fields]

    @cached_property
    def weights(self) -> NDArray[np.float32]:
        """Of each squared difference in the relMSE, and of each value in the mean over the truth's."""
        truth, scored = self.reference.image, np.repeat(self.scored[..., None], 3, 2)
        floor = (0.1 * truth[scored].mean()) ** 2
        return np.array([scored / (truth**2 + floor) / scored.sum(), scored / truth[scored].sum()], np.float32)

    def score(self, image: Image) -> tuple[float, float]:
        error = np.vdot((image - self.reference.image) ** 2, self.weights[0]) - self.reference.own_error
        return float(error), float(np.vdot(image, self.weights[1]) - 1)

    def baseline(self) -> tuple[str, float, float]:
        def offline(samples: int, flags: list[str]) -> Image:
            render = renderers.triqmc(self.path, self.camera, self.binary, flags)
            return np.array([self.score(render(count, 1))[0] for count in (samples, 1)])

        key = f"{self.name}-baseline"
        if self.bounces:
            # The pass traces a path from one pixel in four.
            name, errors = "denoised", cached(key, lambda: offline(COUNT // 4, ["--denoise"]))
        elif any(part.roughness or part.emission_map for part in objfile.read(self.path)):
            name, errors = "render", cached(key, lambda: offline(COUNT, []))
        else:
            name, errors = "ReSTIR", cached(key, self.filtered_restir)
        return name, errors[0], errors[1]

    def filtered_restir(self) -> Image:
        """With a still camera, and whichever history and blur turn out best for the scene."""
        frames, (position, normal, albedo) = restir(self.path, self.camera)(COUNT, 1), self.first_hits(0.5, 0.5)
        albedo, steps, alike = np.maximum(albedo, 1e-3), range(-8, 9), {}
        for axis, step in [(axis, step) for axis in (0, 1) for step in steps]:
            is_inside = np.expand_dims((np.arange(SIZE) >= step) & (np.arange(SIZE) < SIZE + step), 1 - axis)
            is_level = abs(((np.roll(position, step, axis) - position) * normal).sum(2)) < 0.02
            is_parallel = (np.roll(normal, step, axis) * normal).sum(2) > 0.9
            alike[axis, step] = (is_inside & is_level & is_parallel | (step == 0))[..., None]

        def blurred(image: Image, width: float) -> Image:
            light: Any = image / albedo
            for axis in (0, 1):
                weights = [alike[axis, step] * np.exp(-((step / width) ** 2) / 2) for step in steps]
                light = sum(np.roll(light, s, axis) * w for s, w in zip(steps, weights, strict=True)) / sum(weights)
            return np.asarray(light * albedo)

        def best(images: list[Image]) -> float:
            widths = (0.01, 0.5, 0.7, 1, 1.5, 2.3, 3.5)
            return min(self.score(blurred(image, width))[0] for image in images for width in widths)

        return np.array([best([frames[-kept:].mean(0) for kept in (16, 24, 32)]), best([frames[0]])])


class Model(Case):
    """A downloaded model, scored over every pixel by the squared error of the image as it is shown."""

    size = (160, 120)

    @cached_property
    def raw_means(self) -> Image:
        """The means of unfiltered frames: of one, of COUNT, and of two further runs of 256, which are the truth."""

        def make() -> Image:
            raw = np.array(self.frames([*self.command(COUNT + 512), "--raw", "--seed=99"], "####.exr"))
            return np.array([raw[0], *(part.mean(0) for part in np.split(raw, [COUNT, COUNT + 256]))])

        return cached(f"{self.name}-raw", make)

    @cached_property
    def scorer(self) -> Callable[[Image], tuple[float, float]]:
        halves = self.raw_means[2:]
        truth = halves.mean(0)
        exposure, is_usual = 0.18 / np.median(truth[truth > 0]), truth < np.quantile(truth, 0.99)

        def shown(image: Image) -> Image:
            """At an exposure that makes the truth's median a middle grey."""
            return np.asarray(np.clip(exposure * image, 0, 1) ** (1 / 2.2))

        right, own_error = shown(truth), np.mean((shown(halves[0]) - shown(halves[1])) ** 2) / 4
        level = truth[is_usual].mean()
        return lambda image: (
            float(np.mean((shown(image) - right) ** 2) - own_error),
            image[is_usual].mean() / level - 1,
        )

    def score(self, image: Image) -> tuple[float, float]:
        return self.scorer(image)

    def baseline(self) -> tuple[str, float, float]:
        return "no filter", self.score(self.raw_means[1])[0], self.score(self.raw_means[0])[0]


def load(binary: str, names: list[str]) -> list[Case]:
    """Those with these names, or all. It leaves out any whose file is missing, and says so."""
    make_scenes.write_all()
    entries = json.loads((HERE / "frame_cases.json").read_text())
    cases: list[Case] = []
    if unknown := set(names) - set(entries):
        raise SystemExit(f"no scene is called {', '.join(sorted(unknown))}")
    for name in names or entries:
        entry, (folder, _, file) = entries[name], entries[name]["file"].rpartition(":")
        path = (SHARED if folder else HERE) / file
        if not path.exists():
            print(f"{name} is left out, as there is no {path}", file=sys.stderr)
            continue
        camera = entry if "eye" in entry else json.loads(path.with_name("cameras.json").read_text())[name]
        cases.append((Model if "eye" in entry else Plain)(name, entry["fitted"], path, camera, binary))
    return cases
