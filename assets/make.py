#!/usr/bin/env python3
"""Writes the built-in scenes' OBJ files and the sign's image beside this script. Needs NumPy.

Their materials are in materials.mtl, and their cameras in src/scene/builtin.rs.
"""

import struct
import zlib
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from math import cos, pi, radians, sin, sqrt, tau
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Point = Sequence[float] | Vector

UP = np.array([0.0, 1.0, 0.0])


def unit(vector: Vector) -> Vector:
    return vector / np.linalg.norm(vector)


def level(angle: float) -> Vector:
    """The horizontal direction `angle` radians counter-clockwise from +Z, seen from above."""
    return np.array([sin(angle), 0.0, cos(angle)])


class Obj:
    """An OBJ file in which equal positions and equal normals are written once."""

    def __init__(self) -> None:
        self.indices: dict[str, dict[str, int]] = {"v": {}, "vt": {}, "vn": {}}
        self.faces: dict[str, list[str]] = {}

    def index(self, keyword: str, values: Point) -> int:
        text = " ".join(f"{round(float(value), 3) + 0.0:g}" for value in values)
        return self.indices[keyword].setdefault(text, len(self.indices[keyword]) + 1)

    def flat(self, material: str, corners: Sequence[Point]) -> None:
        self.add(material, [str(self.index("v", corner)) for corner in corners])

    def picture(self, material: str, corners: Sequence[Point]) -> None:
        """A quad that shows a whole image, from its lower left corner."""
        places = zip(corners, [(0, 0), (1, 0), (1, 1), (0, 1)], strict=True)
        self.add(material, [f"{self.index('v', corner)}/{self.index('vt', uv)}" for corner, uv in places])

    def smooth(self, material: str, rows: Sequence[Sequence[tuple[Vector, Vector]]]) -> None:
        """A grid of positions and normals."""
        names = [[f"{self.index('v', p)}//{self.index('vn', n)}" for p, n in row] for row in rows]
        for low, high in pairwise(names):
            for (a, b), (d, c) in zip(pairwise(low), pairwise(high), strict=True):
                self.add(material, [a, b, c, d])

    def add(self, material: str, corners: list[str]) -> None:
        # A quad at a sphere's pole repeats a corner.
        self.faces.setdefault(material, []).append("f " + " ".join(dict.fromkeys(corners)))

    def save(self, name: str) -> None:
        lines = ["# Made for triqmc by make.py.", "mtllib materials.mtl"]
        lines += [f"{keyword} {text}" for keyword, texts in self.indices.items() for text in texts]
        for material, faces in self.faces.items():
            lines += [f"usemtl {material}", *faces]
        Path(__file__).with_name(f"{name}.obj").write_text("\n".join(lines) + "\n")


def sphere(obj: Obj, material: str, centre: Point, radius: float, rings: int) -> None:
    def sample(ring: int, step: int) -> tuple[Vector, Vector]:
        polar = pi * ring / rings
        normal = level(pi * step / rings) * sin(polar) - UP * cos(polar)
        return np.add(centre, radius * normal), normal

    steps = range(2 * rings + 1)
    obj.smooth(material, [[sample(ring, step) for step in steps] for ring in range(rings + 1)])


def tube(obj: Obj, material: str, loop: Callable[[float], Vector], radius: float, size: tuple[int, int]) -> None:
    """Round a closed curve of period tau. `size` counts the steps along it and round it."""

    def ring(t: float) -> list[tuple[Vector, Vector]]:
        before, centre, after = loop(t - 1e-3), loop(t), loop(t + 1e-3)
        side = unit(np.cross(centre - before, after - centre))
        top = np.cross(unit(after - before), side)
        normals = [side * cos(a) + top * sin(a) for a in np.linspace(0, tau, size[1] + 1)]
        return [(centre + radius * normal, normal) for normal in normals]

    obj.smooth(material, [ring(t) for t in np.linspace(0, tau, size[0] + 1)])


def prism(obj: Obj, material: str, base: Point, radius: float, height: float, turn: float) -> None:
    """An upright square block. `turn` is in degrees."""
    low = [np.add(base, radius * level(radians(turn + 45 + 90 * side))) for side in range(4)]
    for a, b in pairwise([*low, low[0]]):
        obj.flat(material, [a, b, b + height * UP, a + height * UP])
    obj.flat(material, [corner + height * UP for corner in low])


def sierpinski(obj: Obj, material: str, corners: Sequence[Vector], depth: int) -> None:
    if depth == 0:
        for face in [(0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)]:
            obj.flat(material, [corners[index] for index in face])
        return
    for kept in corners:
        sierpinski(obj, material, [(kept + corner) / 2 for corner in corners], depth - 1)


def lamp(obj: Obj, material: str, centre: Point, target: Point, radius: float) -> None:
    """An equilateral triangle that faces `target`."""
    normal = unit(np.subtract(target, centre))
    right = unit(np.cross(UP, normal))
    top = np.cross(normal, right)
    angles = [pi / 2 + tau * corner / 3 for corner in range(3)]
    obj.flat(material, [np.add(centre, radius * (right * cos(a) + top * sin(a))) for a in angles])


def sweep(obj: Obj, material: str, back: float, radius: float) -> None:
    """A photographer's backdrop: a floor that curves up into a wall at z = `back`."""
    profile = [(0.0, 10.0, 0.0)]
    angles = np.linspace(0, pi / 2, 13)
    profile += [(radius * (1 - cos(a)), back + radius * (1 - sin(a)), a) for a in angles]
    profile += [(10.0, back, pi / 2)]
    rows = [[(np.array([x, y, z]), np.array([0, cos(a), sin(a)])) for x in (-14, 14)] for y, z, a in profile]
    obj.smooth(material, rows)


def trefoil(centre: Point, scale: float, turn: float) -> Callable[[float], Vector]:
    """Upright on two of its lobes, which reach 2.736 * `scale` below the centre."""
    front = level(radians(turn))
    right = np.cross(UP, front)

    def loop(t: float) -> Vector:
        x, y, z = sin(t) + 2 * sin(2 * t), 2 * cos(2 * t) - cos(t), -1.15 * sin(3 * t)
        return np.asarray(np.add(centre, scale * (right * x + UP * y + front * z)))

    return loop


def still_life() -> Obj:
    obj = Obj()
    sweep(obj, "backdrop", back=-5.5, radius=2.5)
    base = [np.add((-1.25, 0.002, -0.1), 1.2 * level(radians(a))) for a in (22, 142, 262)]
    sierpinski(obj, "chalk", [*base, np.array([-1.25, 1.2 * sqrt(2), -0.1])], depth=2)
    tube(obj, "teal", trefoil((1.1, 0.26 * 2.736 + 0.17, 0.1), 0.26, turn=-15), 0.17, (90, 12))
    sphere(obj, "coral", (-0.1, 0.38, 1.85), 0.38, rings=16)
    lamp(obj, "amber", (0.0, 0.86, -1.9), (0.0, 0.86, 0.0), 1.7)
    lamp(obj, "key", (-4.0, 3.6, 1.4), (0.3, 0.0, 3.2), 0.75)
    lamp(obj, "fill", (2.5, 4.5, 4.0), (1.0, 0.0, 2.5), 1.6)
    return obj


def room() -> Obj:
    obj = Obj()
    x, y, z = 2.4, 3.0, 3.6
    obj.flat("floor", [(-x, 0, z), (x, 0, z), (x, 0, -2), (-x, 0, -2)])
    obj.flat("plaster", [(-x, y, z), (-x, y, -2), (x, y, -2), (x, y, z)])
    obj.flat("plaster", [(-x, 0, -2), (x, 0, -2), (x, y, -2), (-x, y, -2)])
    obj.flat("plaster", [(x, 0, z), (-x, 0, z), (-x, y, z), (x, y, z)])
    obj.flat("rust", [(-x, 0, z), (-x, 0, -2), (-x, y, -2), (-x, y, z)])
    obj.flat("slate", [(x, 0, -2), (x, 0, z), (x, y, z), (x, y, -2)])
    # Nine panes of a window, and a slatted screen that breaks its light into soft stripes.
    for row, column in product(range(3), range(3)):
        low, near = 1.25 + 0.42 * row, 0.9 - 0.42 * column
        pane = [(low, near), (low, near - 0.36), (low + 0.36, near - 0.36), (low + 0.36, near)]
        obj.flat("daylight", [(0.01 - x, height, depth) for height, depth in pane])
    for slat in range(6):
        prism(obj, "oak", (-0.9 + 0.16 * slat, 0, -0.35 - 0.25 * slat), 0.06, y, turn=0)
    prism(obj, "plaster", (1.15, 0, -0.7), 0.5, 0.8, turn=25)
    sphere(obj, "brass", (1.15, 1.2, -0.7), 0.4, rings=14)
    sphere(obj, "teal", (-0.05, 0.36, 0.35), 0.36, rings=14)
    return obj


def rings() -> Obj:
    obj = Obj()
    sweep(obj, "charcoal", back=-4.0, radius=2.5)

    def circle(centre: Point, radius: float, turn: float) -> Callable[[float], Vector]:
        across = level(radians(turn + 90))
        return lambda t: np.add(centre, radius * (across * cos(t) + UP * sin(t)))

    tube(obj, "neon-rose", circle((-1.45, 0.95, 0.1), 0.85, turn=40), 0.035, (48, 6))
    tube(obj, "neon-gold", circle((0.0, 1.4, -1.0), 1.3, turn=0), 0.035, (64, 6))
    tube(obj, "neon-cyan", circle((1.5, 0.8, 0.3), 0.7, turn=-42), 0.035, (48, 6))
    sphere(obj, "plaster", (0.0, 0.6, 0.0), 0.6, rings=16)
    for step in range(7):
        base = np.add((0, 0, 0.1), 1.5 * level(radians(18 * (step - 3))))
        prism(obj, "plaster", base, 0.07, 0.3, turn=18 * (step - 3))
    return obj


def sign() -> Obj:
    obj = Obj()
    obj.flat("wet", [(-14, 0, 10), (14, 0, 10), (14, 0, -1.6), (-14, 0, -1.6)])
    obj.flat("slate", [(-14, 0, -1.6), (14, 0, -1.6), (14, 10, -1.6), (-14, 10, -1.6)])
    obj.picture("sign", [(-2.2, 0.45, -1.5), (2.2, 0.45, -1.5), (2.2, 2.1, -1.5), (-2.2, 2.1, -1.5)])
    sphere(obj, "plaster", (-2.3, 0.45, 0.1), 0.45, rings=14)
    prism(obj, "plaster", (2.3, 0, 0.2), 0.4, 0.8, turn=30)
    lamp(obj, "moon", (-3.0, 7.0, 7.0), (0.0, 0.0, 0.0), 1.0)
    return obj


def sign_image(width: int = 512, height: int = 192) -> NDArray[np.uint8]:
    """A triangle and the word OPEN in bent tubes, on black. A unit is the image's height."""

    def arc(x: float, y: float, across: float, up: float, turns: float) -> list[complex]:
        return [complex(x + across * sin(a), y + up * cos(a)) for a in np.linspace(0, tau * turns, 40)]

    rose, gold, cyan = (255, 60, 110), (255, 170, 50), (50, 200, 255)
    strokes = [
        ([0.12 + 0.25j, 0.7 + 0.25j, 0.41 + 0.75j, 0.12 + 0.25j], gold),
        (arc(1.03, 0.5, 0.18, 0.25, 1), rose),
        ([1.36 + 0.25j, 1.36 + 0.75j, *arc(1.5, 0.61, 0.15, 0.14, 0.5), 1.36 + 0.47j], rose),
        ([2.05 + 0.75j, 1.79 + 0.75j, 1.79 + 0.5j, 2 + 0.5j, 1.79 + 0.5j, 1.79 + 0.25j, 2.05 + 0.25j], rose),
        ([2.19 + 0.25j, 2.19 + 0.75j, 2.5 + 0.25j, 2.5 + 0.75j], rose),
        ([0.12 + 0.08j, 2.5 + 0.08j], cyan),
        ([0.12 + 0.92j, 2.5 + 0.92j], cyan),
    ]
    places = (np.arange(width) + 1j * np.arange(height)[::-1, None] + 0.5 + 0.5j) / height
    image = np.zeros((height, width, 3), np.uint8)
    for points, colour in strokes:
        for start, end in pairwise(points):
            along = ((places - start) / (end - start)).real.clip(0, 1)
            image[abs(places - start - along * (end - start)) < 0.014] = colour
    return image


def save_png(name: str, image: NDArray[np.uint8]) -> None:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">2I5B", image.shape[1], image.shape[0], 8, 2, 0, 0, 0))
    rows = chunk(b"IDAT", zlib.compress(b"".join(b"\0" + row.tobytes() for row in image), 9))
    Path(__file__).with_name(name).write_bytes(b"\x89PNG\r\n\x1a\n" + header + rows + chunk(b"IEND", b""))


if __name__ == "__main__":
    still_life().save("still-life")
    room().save("room")
    rings().save("rings")
    sign().save("sign")
    save_png("sign.png", sign_image())
