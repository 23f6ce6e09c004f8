"""Writes the benchmark scenes that are quicker to describe than to store."""

from collections.abc import Callable
from itertools import pairwise
from math import cos, pi, sin, tau
from pathlib import Path

from objfile import Part, Vector, write

Triangles = list[tuple[Vector, ...]]
GREY, CLAY = (0.7, 0.7, 0.7), (0.7, 0.45, 0.3)


def fan(*corners: Vector) -> Triangles:
    return [(corners[0], b, c) for b, c in pairwise(corners[1:])]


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


def write_all(folder: Path) -> None:
    for name, make in {"round": round_light, "coil": coil, "bulbs": bulbs, "sail": sail}.items():
        if not (folder / f"{name}.obj").exists():
            write(folder / f"{name}.obj", make())
