"""Runs the denoiser's own shaders again on recorded samples, with any values for its fitted constants."""

import json
import re
import subprocess
from functools import cache
from typing import Any

import numpy as np
import wgpu
from numpy.typing import NDArray

from frame_cases import COUNT, Case, cached
from make_scenes import HERE
from renderers import Image

Constants = dict[str, float]
FITTED = re.compile(r"^const TRIQMC_DETAIL_(\w+) = ([\d.e-]+); // Fitted.*$", re.MULTILINE)
DEVICE = wgpu.gpu.request_adapter_sync().request_device_sync()
# The textures of `replay.wgsl`: each one's format, its type in NumPy, and its words in `frames_record.wgsl`.
G_BUFFER = [
    ("rgba32float", "f4", 0, 4),
    ("rgba16float", "f2", 4, 8),
    ("rgba16float", "f2", 8, 12),
    ("rg32float", "f4", 12, 14),
]


def record(case: Case, travel: float) -> NDArray[Any]:
    """An element for each frame."""
    rows = case.size[::-1]
    fields: list[Any] = [(f"g{k}", kind, (*rows, end - start)) for k, (_, kind, start, end) in enumerate(G_BUFFER)]
    fields += [("samples", "u4", (2, *rows, 2)), ("last_clip", "f4", (16,))]

    def make() -> NDArray[Any]:
        output = subprocess.check_output([*case.command(COUNT, travel), "--record"], stderr=subprocess.DEVNULL)
        words, frames = np.frombuffer(output, "f4").reshape(COUNT, -1), np.zeros(COUNT, fields)
        frames["last_clip"], pixels = words[:, :16], words[:, 16:].reshape(COUNT, *rows, -1)
        for k, (_, _, start, end) in enumerate(G_BUFFER):
            frames[f"g{k}"] = pixels[..., start:end]
        frames["samples"] = np.stack(np.split(pixels.view("u4")[..., 16:20], 2, -1), 1)
        cached(f"{case.name}-colours", lambda: np.stack([pixels[-1, ..., k : k + 3] for k in (20, 24, 28)]))
        return frames

    return cached(f"{case.name}-recording-{travel}", make)


@cache
def plans(binary: str, size: tuple[int, int]) -> Any:
    return json.loads(subprocess.check_output([binary, "frames", "--plan", "--size={}x{}".format(*size)]))


@cache
def layout(reads: tuple[str, ...], writes: tuple[str, ...]) -> Any:
    """A uniform buffer, and then textures of these formats."""
    kinds: list[dict[str, Any]] = [{"buffer": {}}]
    kinds += [{"texture": {"sample_type": "uint" if "uint" in name else "unfilterable-float"}} for name in reads]
    kinds += [{"storage_texture": {"access": "write-only", "format": name}} for name in writes]
    entries = [{"binding": k, "visibility": "COMPUTE", **kind} for k, kind in enumerate(kinds)]
    return DEVICE.create_bind_group_layout(entries=entries)


HOST_LAYOUT = layout(tuple(name for name, *_ in G_BUFFER), ())


@cache
def pipeline(wgsl: str, calls_host: bool, own_layout: Any) -> Any:
    """The fitted constants become variables, which the entry point reads from a uniform buffer."""
    loads = [f"TRIQMC_DETAIL_{name} = replay.fitted[{k}].x;" for k, (name, _) in enumerate(FITTED.findall(wgsl))]
    wgsl = FITTED.sub(r"var<private> TRIQMC_DETAIL_\1: f32;", wgsl)
    wgsl = wgsl.replace("triqmc_detail_run(vec2", "".join(loads) + "triqmc_detail_run(vec2")
    uniforms, functions = (HERE / "replay.wgsl").read_text().split("// The host's functions.")
    module = DEVICE.create_shader_module(code=wgsl + uniforms + functions * calls_host)
    layouts = DEVICE.create_pipeline_layout(bind_group_layouts=[own_layout, HOST_LAYOUT])
    return DEVICE.create_compute_pipeline(layout=layouts, compute={"module": module, "entry_point": "triqmc_step"})


def texture(size: tuple[int, int], name: str) -> Any:
    usage = "TEXTURE_BINDING|STORAGE_BINDING|COPY_SRC|COPY_DST"
    return DEVICE.create_texture(size=(*size, 1), format=name, usage=usage)


def write(target: Any, texels: NDArray[Any]) -> None:
    DEVICE.queue.write_texture({"texture": target}, texels, {"bytes_per_row": texels[0].nbytes}, target.size)


def bind_group(group_layout: Any, buffer: Any, textures: list[Any]) -> Any:
    resources = [buffer, *(each.create_view() for each in textures)]
    entries = [{"binding": k, "resource": resource} for k, resource in enumerate(resources)]
    return DEVICE.create_bind_group(layout=group_layout, entries=entries)


class Clip:
    """The last `count` frames of a recording. Without `has_motion`, the light slides over surfaces that seem still."""

    def __init__(self, case: Case, travel: float, count: int = COUNT, has_motion: bool = True) -> None:
        self.case, self.frames, self.has_motion = case, record(case, travel)[-count:], has_motion
        self.colours = cached(f"{case.name}-colours", lambda: np.empty(0))
        plan = plans(case.binary, case.size)[int(self.frames[-1]["g2"].any())]
        textures = [texture(size, name) for size, name in zip(plan["textures"], plan["formats"], strict=True)]
        self.samples, self.results = ([textures[k] for k in plan["steps"][end]["writes"]] for end in (0, -1))
        self.g_buffer = [texture(case.size, name) for name, *_ in G_BUFFER]
        self.frame, self.replay = (DEVICE.create_buffer(size=2048, usage="UNIFORM|COPY_DST") for _ in range(2))
        self.host = bind_group(HOST_LAYOUT, self.replay, self.g_buffer)
        self.temporal: list[Any] = []
        self.spatial: list[Any] = []
        names = [step["name"] for step in plan["steps"]]
        for step in plan["steps"][names.index("reproject") :]:
            own = layout(*(tuple(plan["formats"][k] for k in step[way]) for way in ("reads", "writes")))
            group = bind_group(own, self.frame, [textures[k] for k in step["reads"] + step["writes"]])
            steps = self.spatial if step["name"].startswith("a-trous") else self.temporal
            steps.append((pipeline(step["wgsl"], step["calls_host"], own), group, step["workgroups"]))

    def dispatch(self, steps: list[Any], constants: Constants, last_clip: NDArray[Any]) -> None:
        rest = np.repeat([float(self.has_motion), *constants.values()], 4)
        DEVICE.queue.write_buffer(self.replay, 0, np.concatenate([last_clip, rest]).astype("f4"))
        encoder = DEVICE.create_command_encoder()
        compute = encoder.begin_compute_pass()
        for compiled, group, workgroups in steps:
            compute.set_pipeline(compiled)
            compute.set_bind_group(0, group)
            compute.set_bind_group(1, self.host)
            compute.dispatch_workgroups(*workgroups)
        compute.end()
        DEVICE.queue.submit([encoder.finish()])

    def accumulate(self, constants: Constants) -> None:
        """Runs the steps that make the histories. `constants` are in the order of their file."""
        for age, frame in enumerate(self.frames):
            words = np.array([*self.case.size, age, 0, age, np.float32(64).view("u4")], "u4")
            DEVICE.queue.write_buffer(self.frame, 0, words)
            for k, target in enumerate(self.g_buffer):
                write(target, frame[f"g{k}"])
            for target, samples in zip(self.samples, frame["samples"], strict=False):
                write(target, samples)
            self.dispatch(self.temporal, constants, frame["last_clip"])

    def image(self, constants: Constants) -> Image:
        """Runs the à-trous passes on those histories, and multiplies by the surfaces' colours."""
        self.dispatch(self.spatial, constants, np.zeros(16))
        image, (width, height) = np.array(self.colours[0]), self.case.size
        for result, colour in zip(self.results, self.colours[1:], strict=False):
            texels = DEVICE.queue.read_texture({"texture": result}, {"bytes_per_row": 8 * width}, result.size)
            light = np.frombuffer(texels, "f2").reshape(height, width, 4).astype("f4")
            image += colour * light[..., :3] * np.exp2(light[..., 3:])
        return image.astype(np.float64)
