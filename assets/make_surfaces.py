#!/usr/bin/env python3
"""Writes surfaces.gltf beside this script: every kind of material and light, for `triqmc verify`."""

import json
import struct
import zlib
from base64 import b64encode
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

Json = dict[str, Any]

document: Json = {"asset": {"version": "2.0", "generator": "triqmc's make_surfaces.py"}}

LEVEL = [-0.7071068, 0, 0, 0.7071068]
FACING_DOWN = [0.7071068, 0, 0, 0.7071068]


def add(kind: str, item: Json) -> int:
    document.setdefault(kind, []).append(item)
    return len(document[kind]) - 1


def uri(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{b64encode(data).decode()}"


def accessor(rows: Sequence[Sequence[float]]) -> int:
    data = b"".join(struct.pack(f"<{len(row)}f", *row) for row in rows)
    buffer = add("buffers", {"uri": uri("application/octet-stream", data), "byteLength": len(data)})
    view = add("bufferViews", {"buffer": buffer, "byteLength": len(data)})
    columns = list(zip(*rows, strict=True))
    bounds = {"min": [min(column) for column in columns], "max": [max(column) for column in columns]}
    shape = {"componentType": 5126, "type": f"VEC{len(columns)}", "count": len(rows)}
    return add("accessors", {"bufferView": view, **shape, **bounds})


def texture(kind: str, image: bytes) -> Json:
    return {"index": add("textures", {"source": add("images", {"uri": uri(kind, image)})})}


def png(*texels: Sequence[int]) -> Json:
    """A texture of one row."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = chunk(b"IHDR" + struct.pack(">2I5B", len(texels), 1, 8, 6, 0, 0, 0))
    row = chunk(b"IDAT" + zlib.compress(b"\0" + b"".join(map(bytes, texels))))
    return texture("image/png", b"\x89PNG\r\n\x1a\n" + header + row + chunk(b"IEND"))


def material(color: Sequence[float], roughness: float, color_map: Json | None = None, **rest: Any) -> Json:
    pbr = {"baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": roughness}
    return {"pbrMetallicRoughness": pbr | ({"baseColorTexture": color_map} if color_map else {}), **rest}


def place(attributes: Json, surface: Json, at: Sequence[float], size: float, **rest: Any) -> None:
    mesh = add("meshes", {"primitives": [{"attributes": attributes, "material": add("materials", surface)}]})
    add("nodes", {"mesh": mesh, "translation": at, "scale": [size] * 3, **rest})


def main() -> None:
    corners = [(-1, -1), (1, -1), (1, 1), (-1, -1), (1, 1), (-1, 1)]
    square = {
        "POSITION": accessor([(x, y, 0) for x, y in corners]),
        "TEXCOORD_0": accessor([((x + 1) / 2, (1 - y) / 2) for x, y in corners]),
        "TEXCOORD_1": accessor([(y, x) for x, y in corners]),
        "COLOR_0": accessor([(0.8 + 0.2 * x, 0.8 + 0.2 * y, 0.9, 0.9 + 0.1 * x) for x, y in corners]),
    }
    faces = [[(x, 0, 0), (0, y, 0), (0, 0, z)][:: x * y * z] for x, y, z in product((-1, 1), repeat=3)]
    octahedron = {"POSITION": accessor([corner for face in faces for corner in face])}

    white, clear = (1, 1, 1, 1), {"KHR_materials_transmission": {"transmissionFactor": 1}}
    tiles = png((255, 255, 255, 255), (150, 170, 220, 255)) | {"texCoord": 1}
    tiles["extensions"] = {"KHR_texture_transform": {"scale": [2, 2], "rotation": 0.5}}
    ripples = png((90, 128, 245, 255), (166, 150, 245, 255))
    place(square, material(white, 0.6, tiles, normalTexture=ripples), (0, 0, 0), 4, rotation=LEVEL)

    holes = png((255, 255, 255, 255), (255, 255, 255, 0))
    glow = texture("image/vnd.radiance", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\xc0\xa0\x80\x83")
    lamp = material((0, 0, 0, 1), 1, holes, alphaMode="MASK", emissiveFactor=[1, 1, 1], emissiveTexture=glow)
    place(square, lamp, (0, 3.5, 0), 1.5, rotation=FACING_DOWN)
    # A smooth surface that reflected the punctual lights would make specks that no test could average.
    dull = clear | {"KHR_materials_specular": {"specularFactor": 0}}
    place(square, material((1, 0.6, 0.3, 1), 0, extensions=dull), (-0.8, 1.5, 0), 0.7, rotation=LEVEL)
    place(square, material((0.2, 0.8, 0.3, 0.5), 1, alphaMode="BLEND"), (1, 0.8, -1), 0.7)
    place(square, material(white, 0.5, extensions=clear), (-1, 0.7, 1.2), 0.6)
    volume = {"thicknessFactor": 1, "attenuationDistance": 1, "attenuationColor": [0.5, 0.7, 1]}
    place(octahedron, material(white, 0, extensions=dull | {"KHR_materials_volume": volume}), (0.7, 0.8, 1), 0.8)

    lights = [
        {"type": "point", "intensity": 2, "color": [1, 0.7, 0.4], "range": 6},
        {"type": "spot", "intensity": 4, "spot": {"innerConeAngle": 0.3, "outerConeAngle": 0.7}},
        {"type": "directional", "intensity": 0.4, "color": [0.6, 0.8, 1]},
    ]
    document["extensions"] = {"KHR_lights_punctual": {"lights": lights}}
    for index in range(len(lights)):
        light = {"KHR_lights_punctual": {"light": index}}
        add("nodes", {"translation": [4 * index - 2, 2.5, 0], "rotation": LEVEL, "extensions": light})
    camera = add("cameras", {"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.1}})
    add("nodes", {"camera": camera, "translation": [0, 3.5, 4.5], "rotation": [-0.3090170, 0, 0, 0.9510565]})

    document["scenes"] = [{"nodes": list(range(len(document["nodes"])))}]
    document["extensionsUsed"] = [*dull, "KHR_materials_volume", "KHR_texture_transform", "KHR_lights_punctual"]
    Path(__file__).with_name("surfaces.gltf").write_text(json.dumps(document, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
