"""ReSTIR DI (Bitterli and others, 2020) in Mitsuba and Dr.Jit: the real-time baseline."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import objfile
from renderers import SIZE, Camera, Image, mitsuba_scene

# An array of Dr.Jit, with an element for each pixel, or a tuple of those.
Lanes = Any


def restir(
    path: Path, camera: Camera, candidates: int = 32, neighbours: int = 3, radius: float = 8, cap: int = 20
) -> Callable[[int, int], Image]:
    """Returns render(frames, seed): every frame of a still camera, as (frames, SIZE, SIZE, 3).

    Direct light on Lambertian faces, at pixel centres. Candidates go by power; then come visibility reuse, temporal
    reuse, and one spatial pass with pairwise MIS. The weights include visibility, so it is unbiased, and a frame
    costs a pixel at most 1 + 2 * neighbours shadow rays. It shades every sample of the spatial pass, and not
    only the kept one, which has less colour noise for the same rays.
    """
    mi, scene = mitsuba_scene(path, camera, "independent", None)
    import drjit as dr

    lamps = [part for part in objfile.read(path) if any(part.radiance)]
    a, b, c = np.concatenate([part.triangles for part in lamps]).transpose(1, 0, 2)
    radiance = np.concatenate([[part.radiance] * len(part.triangles) for part in lamps])
    normal = np.cross(b - a, c - a) / 2  # As long as the triangle's area.
    by_power = mi.DiscreteDistribution(mi.Float(np.linalg.norm(normal, axis=1) * radiance.sum(1)))
    table = [mi.Vector3f(column.T.astype(np.float32, order="C")) for column in (a, b - a, c - a, normal, radiance)]

    pixel = dr.arange(mi.UInt32, SIZE * SIZE)
    centre = mi.Point2f(pixel % SIZE, pixel // SIZE) + 0.5
    hit = scene.ray_intersect(scene.sensors()[0].sample_ray(0, 0, centre / SIZE, mi.Point2f(0))[0])
    facing = dr.select(hit.is_valid(), dr.mulsign(hit.n, hit.wi.z), 0)
    here = (
        dr.select(hit.is_valid(), hit.p + 1e-4 * facing, 0),
        facing,
        mi.Vector3f(hit.bsdf().eval_diffuse_reflectance(hit)),
    )
    dr.eval(here)

    def at(arrays: Lanes, index: Lanes) -> Lanes:
        return tuple(dr.gather(type(array), array, index) for array in arrays)

    def light(surface: Lanes, sample: Lanes, traced: Lanes = None) -> Lanes:
        """What a sample (triangle, weights) gives a surface, per share of the triangle. Shadowed only if `traced`."""
        (position, facing, albedo), (corner, u, v, normal, radiance) = surface, at(table, sample[0])
        way = corner + u * sample[1].x + v * sample[1].y - position
        form = dr.maximum(dr.dot(facing, way), 0) * dr.maximum(-dr.dot(normal, way), 0) / dr.squared_norm(way) ** 2
        if traced is not None:
            ray = mi.Ray3f(mi.Ray3f(position, way + 1e-4 * dr.normalize(normal)), 1 - 1e-5)
            form = dr.select(traced & ~scene.ray_test(ray, traced & (form > 0)), form, 0)
        return albedo * radiance * form / dr.pi

    def target(surface: Lanes, sample: Lanes, traced: Lanes = None) -> Lanes:
        return dr.sum(light(surface, sample, traced))

    def ratio(x: Lanes, y: Lanes) -> Lanes:
        return dr.select(y > 0, x / y, 0)

    def render(frames: int, seed: int) -> Image:
        random = mi.load_dict({"type": "independent"})
        random.seed(seed, SIZE * SIZE)

        def resample(offers: Iterable[Lanes]) -> Lanes:
            """Keeps one of the (sample, weight) pairs. Returns it with its contribution weight W."""
            kept, total = (0 * pixel, 0 * centre), 0 * centre.x
            for sample, weight in offers:
                total = total + weight
                takes = random.next_1d() * total < weight
                kept = tuple(dr.select(takes, new, old) for new, old in zip(sample, kept, strict=True))
                random.schedule_state()
                dr.eval(kept, total)
            return kept, ratio(total, target(here, kept))

        def fresh() -> Iterator[Lanes]:
            for _ in range(candidates):
                triangle, chance = by_power.sample_pmf(random.next_1d())
                sample = triangle, mi.warp.square_to_uniform_triangle(random.next_2d())
                yield sample, target(here, sample) / (chance * candidates)

        def nearby(own: Lanes, weight: Lanes) -> Iterator[Lanes]:
            own_target, own_share = target(here, own), 1
            for _ in range(neighbours):
                place = dr.clip(centre + radius * mi.warp.square_to_uniform_disk(random.next_2d()), 0, SIZE - 1)
                index = mi.UInt32(place.y) * SIZE + mi.UInt32(place.x)
                there, (*other, other_weight) = at(here, index), at((*own, weight), index)
                alike = (dr.dot(there[1], facing) > 0.9) & (dr.abs(dr.dot(there[0] - here[0], facing)) < 0.1)
                mine, theirs = target(here, other, alike & (other_weight > 0)), neighbours * target(there, other)
                offer = other, ratio(theirs, theirs + mine) * mine * other_weight / (neighbours + 1)
                theirs = neighbours * target(there, own, alike & (weight > 0))
                own_share += ratio(own_target, own_target + theirs)
                random.schedule_state()
                dr.eval(offer, own_share)
                yield offer
            yield own, own_share * own_target * weight / (neighbours + 1)

        last: Lanes = None
        images, history = [], 0  # History is M in units of one frame's candidates.
        for _ in range(frames):
            sample, weight = resample(fresh())
            offers = [(sample, target(here, sample, weight > 0) * weight / (1 + history))]
            offers += [(last[0], target(here, last[0]) * last[1] * history / (1 + history))] if last else []
            offers = list(nearby(*resample(offers)))
            last = resample(offers)
            shaded = [(x, ratio(w, target(here, x))) for x, w in offers]
            image = sum(light(here, x) * w for x, w in shaded)
            history = min(cap, (history + 1) * (neighbours + 1))
            images.append(np.array(image, np.float64).T.reshape(SIZE, SIZE, 3))
        return np.array(images)

    return render
