"""Writes the benchmark scenes that are quicker to describe than to store."""

from collections.abc import Callable
from math import cos, pi, sin, tau
from pathlib import Path
from shutil import copyfile

import numpy as np
import OpenEXR

from objfile import Part, Vector, fan, write

Triangles = list[tuple[Vector, ...]]
HERE = Path(__file__).resolve().parent
GREY, CLAY = (0.7, 0.7, 0.7), (0.7, 0.45, 0.3)


def grid(columns: int, rows: int, surface: Callable[[float, float], Vector]) -> Triangles:
    cells = ([(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(columns) for j in range(rows))
    return [triangle for cell in cells for triangle in fan(*(surface(i / columns, j / rows) for i, j in cell))]


def ball(centre: Vector, radius: float, rows: int) -> Triangles:
    def surface(u: float, v: float) -> Vector:
        direction = (cos(tau * u) * sin(pi * v), cos(pi * v), sin(tau * u) * sin(pi * v))
        return tuple(round(c + radius * d, 7) for c, d in zip(centre, direction, strict=True))

    return [triangle for triangle in grid(2 * rows, rows, surface) if len(set(triangle)) == 3]


def block(x: float, z: float, half_side: float, height: float, turn: float) -> Triangles:
    feet = [(x + half_side * cos(turn + k * pi / 2), z + half_side * sin(turn + k * pi / 2)) for k in range(4)]
    sides = zip(feet, feet[1:] + feet[:1], strict=True)
    walls = [t for (a, b), (c, d) in sides for t in fan((a, 0, b), (c, 0, d), (c, height, d), (a, height, b))]
    return walls + fan(*((a, height, b) for a, b in feet))


def stage() -> Part:
    floor = fan((-4, 0, 4), (4, 0, 4), (4, 0, -4), (-4, 0, -4))
    return Part(GREY, triangles=floor + fan((-4, 0, -2), (4, 0, -2), (4, 4, -2), (-4, 4, -2)))


def blocks() -> Part:
    places = [
        (-0.9, 0.2, 0.3, 0.9, 0.3),
        (0.1, -0.5, 0.4, 0.5, 1.0),
        (0.9, 0.5, 0.2, 1.2, 0.1),
        (0, 0.9, 0.25, 0.3, 0.7),
    ]
    return Part(CLAY, triangles=[triangle for place in places for triangle in block(*place)])


def round_light() -> list[Part]:
    """A tilted disc of 64 sides."""
    rim = [(0.8 * cos(tau * k / 64), 0.8 * sin(tau * k / 64)) for k in range(64)]
    disc = fan(*((0.8 * x - 0.8, 2.2 + 0.6 * x, z + 0.3) for x, z in rim))
    return [stage(), blocks(), Part(radiance=(9, 8, 7), triangles=disc)]


def coil() -> list[Part]:
    """A square light over a coil of 49,152 triangles."""

    def surface(u: float, v: float) -> Vector:
        radius = 0.45 + 0.06 * cos(tau * v)
        return (2.4 * u - 1.2 + 0.06 * sin(tau * v), 0.52 + radius * sin(6 * tau * u), radius * cos(6 * tau * u))

    light = fan((-1.2, 2.4, 0.2), (-0.2, 2.4, 0.2), (-0.2, 2.4, 1.2), (-1.2, 2.4, 1.2))
    return [stage(), Part(CLAY, triangles=grid(1024, 24, surface)), Part(radiance=(14, 14, 14), triangles=light)]


def bulbs() -> list[Part]:
    """Three round lamps of different sizes and colours, among the blocks."""
    lamps = [((-1.6, 1.4, 1), 0.3, (20, 12, 5)), ((1.5, 0.6, -0.8), 0.15, (8, 20, 40)), ((0.2, 2.6, 0), 0.5, (5, 5, 5))]
    return [stage(), blocks(), *(Part(radiance=glow, triangles=ball(at, size, 12)) for at, size, glow in lamps)]


def sail() -> list[Part]:
    """One long triangle that stands beside the blocks and nearly touches the floor."""
    light = fan((-2.2, 0.05, 1.6), (-2.0, 0.05, -1.2), (-1.6, 2.2, -0.6))
    return [stage(), blocks(), Part(radiance=(6, 6, 6), triangles=light)]


def sheen() -> list[Part]:
    """The same, with a floor and a wall of smooth metal."""
    return [Part((1, 1, 1), triangles=stage().triangles, roughness=0.13), *sail()[1:]]


def globe() -> list[Part]:
    """The built-in sign round a barrel. Only once round: Mitsuba needs each texel to be in one place."""

    def surface(u: float, v: float) -> Vector:
        radius = 0.45 + 0.25 * sin(pi * v)
        return (radius * sin(tau * u) - 0.2, 1.3 + v, radius * cos(tau * u) - 0.4)

    image = Path(copyfile(HERE.parents[1] / "assets" / "sign.png", HERE / "hard" / "globe.png"))
    lamp = Part(radiance=(60, 60, 60), triangles=grid(40, 12, surface), emission_map=image)
    lamp.places = grid(40, 12, lambda u, v: (u, v))
    return [stage(), blocks(), lamp]


def glossy_floor(roughness: float) -> list[Part]:
    """Twelve balls and two strips over a metal floor."""
    floor = Part((1, 1, 1), triangles=fan((-6, 0, 6), (6, 0, 6), (6, 0, -4), (-6, 0, -4)), roughness=roughness)
    parts = [floor, blocks()]
    for k in range(12):
        centre = (3.5 * sin(2.4 * k), 0.5 + 0.13 * k, 1.5 * cos(1.7 * k) - 1.5)
        glow = tuple((5 + 6 * (k % 5)) * (1.1 + cos(k + 2.1 * channel)) for channel in range(3))
        parts.append(Part(radiance=glow, triangles=ball(centre, 0.06 + 0.03 * (k % 3), 6)))
    for y in (0.4, 2.4):
        strip = fan((-3, y, -3.5), (3, y, -3.5), (3, y + 0.08, -3.5), (-3, y + 0.08, -3.5))
        parts.append(Part(radiance=(12, 10, 8), triangles=strip))
    return parts


def gallery() -> list[Part]:
    """A closed room under one panel, with 24 balls and four coils: 11,534 triangles for bounces to go among."""

    def coil_at(x: float, z: float) -> Triangles:
        def surface(u: float, v: float) -> Vector:
            radius = 0.25 + 0.05 * cos(tau * v)
            return (x + radius * cos(6 * tau * u), 1.8 * u + 0.05 * sin(tau * v), z + radius * sin(6 * tau * u))

        return grid(96, 8, surface)

    room = block(0, 0, 4, 2.6, pi / 4) + fan((-3, 0, 3), (3, 0, 3), (3, 0, -3), (-3, 0, -3))
    coils = [triangle for x, z in [(-1.8, -1.6), (-0.7, -0.4), (0.8, -1.9), (1.7, 0)] for triangle in coil_at(x, z)]
    places = [(2.3 * sin(2.4 * k), 0.2 + 0.5 * (k % 4), 1.6 * cos(1.7 * k) - 0.8) for k in range(24)]
    balls = [triangle for place in places for triangle in ball(place, 0.2, 8)]
    light = fan((-0.6, 2.55, -0.9), (0.6, 2.55, -0.9), (0.6, 2.55, 0.3), (-0.6, 2.55, 0.3))
    parts = [Part(GREY, triangles=room), Part(CLAY, triangles=coils), Part((0.4, 0.6, 0.7), triangles=balls)]
    return [*parts, Part(radiance=(10, 10, 10), triangles=light)]


def noon() -> list[Part]:
    """The blocks, two balls and a slatted roof, under a blue sky whose sun is a degree wide."""
    rows, columns = (np.indices((512, 1024)) + 0.5) * pi / 512
    ways = np.dstack([np.sin(columns) * np.sin(rows), np.cos(rows), -np.cos(columns) * np.sin(rows)])
    from_sun = np.degrees(np.arccos(ways @ (np.array([-5, 7, 4]) / 90**0.5)))[..., None]
    height = ways[..., 1:2]
    blue = np.array([0.15, 0.3, 0.7]) + np.exp(-4 * np.abs(height)) * 0.5 + np.exp(-from_sun / 10) * 2
    sky = np.where(height > 0, blue + (from_sun < 0.5) * np.array([15e3, 14e3, 12e3]), 0.1)
    OpenEXR.File({}, {"RGB": sky.astype(np.float32)}).write(str(HERE / "hard" / "noon.sky.exr"))

    edges = [0.3 * k - 2.4 for k in range(8)]
    slats = [t for x in edges for t in fan((x, 1.6, 1.2), (x + 0.15, 1.6, 1.2), (x + 0.15, 1.6, -2), (x, 1.6, -2))]
    balls = ball((1.7, 0.4, -0.3), 0.4, 12) + ball((-0.6, 0.25, 1.4), 0.25, 12)
    return [stage(), blocks(), Part(GREY, triangles=slats + balls)]


SCENES: dict[str, Callable[[], list[Part]]] = {
    "scenes/round": round_light,
    "scenes/coil": coil,
    "scenes/bulbs": bulbs,
    "scenes/sail": sail,
    "frames/sheen": sheen,
    "hard/globe": globe,
    "hard/gallery": gallery,
    "hard/noon": noon,
    "hard/satin": lambda: glossy_floor(0.4),
    "hard/polish": lambda: glossy_floor(0.13),
}


def write_all() -> None:
    for name, make in SCENES.items():
        if not (HERE / f"{name}.obj").exists():
            write(HERE / f"{name}.obj", make())
