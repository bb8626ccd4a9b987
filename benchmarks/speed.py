"""Every speed target, as a ratio against a baseline taken in the same run.

python3 tools/dev.py run benchmarks/speed.py [walk] [rebake] [terrain] [legs] [joints]
"""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.jobs.leaving import leave
from gaitwright.addon.scene import arrays, compat, sampling
from gaitwright.core.algebra import quaternions
from gaitwright.core.joints.estimate import estimate

sys.path.append(str(Path(__file__).parents[1] / "tools"))
import scenery  # noqa: E402

_STRIDE_FRAMES = 20  # of the wolf's walk, so that 50 cycles are 1,000 frames


def seconds(work: Callable[[], object], runs: int = 5) -> float:
    """The best of several runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def show(what: str, value: float, baseline: float, target: str, unit: str = "s") -> None:
    print(f"{what:52}{value:9.4f} /{baseline:9.4f} {unit:3}= {value / baseline:7.3f}   target {target}", flush=True)


def new(species: str = "wolf", **settings: Any) -> Any:
    files.start_afresh()
    armature = bpy.context.view_layer.objects.active = gaitwright.add_creature(species, mesh="none", **settings)
    armature.select_set(True)
    return armature


def walked(wolf: Any, frames: int) -> Any:
    return gaitwright.bake_gait(
        wolf, "walk", speed=1.05, cycle_frames=_STRIDE_FRAMES, cycles=frames // _STRIDE_FRAMES
    ).action


def nla_bake() -> float:
    """Of 1,000 frames of the wolf."""
    source = walked(wolf := new(), 1000)

    def bake() -> None:
        compat.assign(wolf, source)
        bpy.ops.nla.bake(frame_start=1, frame_end=1000, only_selected=False, bake_types={"POSE"})

    return seconds(bake, 2)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def walk() -> None:
    def fresh(frames: int) -> float:
        return min(seconds(partial(walked, new(), frames), 1) for _ in range(5))

    baseline, ours, longer, wolf = nla_bake(), fresh(1000), fresh(10_000), new()
    curves = compat.all_curves(walked(wolf, 1000))
    keys = {(c.data_path, c.array_index): arrays.vectors(c.keyframe_points, "co", 2).astype(np.float32) for c in curves}

    def floor() -> None:
        holder = compat.CurveWriter(bpy.data.actions.new("floor"), wolf).curves
        for (path, index), points in keys.items():
            curve = holder.new(path, index=index)
            curve.keyframe_points.add(len(points))
            curve.keyframe_points.foreach_set("co", points.ravel())
            curve.update()

    def insert() -> None:
        wolf.animation_data.action = None
        for frame in range(1, 1001):
            for path in {path for path, _ in keys}:
                wolf.keyframe_insert(path, frame=frame)

    show("1,000-frame walk / foreach_set", ours, seconds(floor), "3")
    show("1,000-frame walk / nla.bake", ours, baseline, "0.333")
    show("1,000-frame walk / keyframe_insert", ours, seconds(insert, 1), "0.033")
    show("10,000 / 1,000 frames", longer, ours, "12")
    large, small = (peak_megabytes(partial(walked, new(), frames)) for frames in (10_000, 1000))
    show("10,000 / 1,000 frames, peak of NumPy and Python", large, small, "12", "MB")


def rebake() -> None:
    baseline, wolf = nla_bake(), new()
    gaitwright.bake_gait(wolf, "walk")
    show("One-cycle rebake / nla.bake", seconds(lambda: gaitwright.rebake(wolf), 20), baseline, "0.1")


def terrain() -> None:
    baseline, times = nla_bake(), []
    for frames in (1000, 10_000):
        wolf, length = new(), 1.1 * frames / 24
        along = np.linspace(-length - 3, 3, 2001)
        ground = scenery.terrain(np.linspace(-5, 5, 51), along, scenery.hills(0.6, 0.7))
        route = scenery.curve([(2 * np.sin(y / 3), -y) for y in np.arange(0, length, 2.0)])
        times.append(seconds(partial(gaitwright.bake_gait, wolf, path=route, ground=ground, frames=frames), 2))
    show("1,000 frames on 100,000 faces / nla.bake", times[0], baseline, "1")
    show("10,000 / 1,000 frames on that terrain", times[1], times[0], "12")


def legs() -> None:
    times = {}
    for count in (12, 24, 50, 100):
        armature = new("millipede", leg_pairs=count // 2)
        times[count] = seconds(partial(gaitwright.bake_gait, armature, "wave", cycle_frames=12)) / count
        show(f"Time for each leg, {count} legs / 12 legs", times[count], times[12], "about 1")


def joints() -> None:
    samples = quaternions.from_vector(np.random.default_rng(0).normal(0, 0.4, (100, 30, 3)))
    show("30 bones of 100 samples / the paper's 20 ms", seconds(lambda: estimate(samples), 20), 0.02, "0.5")
    if "GAITWRIGHT_TEST_DATA" in os.environ:
        armature = files.open_armature(Path(os.environ["GAITWRIGHT_TEST_DATA"], "cmu", "01_01.bvh"))
        frames = sampling.frames_of(sampling.action_of(armature)).astype(int).tolist()
        stepping = seconds(lambda: [bpy.context.scene.frame_set(frame) for frame in frames], 3)
        gaitwright.register()
        show("Estimate Joints on 01_01.bvh / frame_set", seconds(bpy.ops.gaitwright.estimate_joints), stepping, "0.333")
        gaitwright.unregister()


if __name__ == "__main__":
    print(f"Blender {bpy.app.version_string}, {os.cpu_count()} cores")
    for benchmark in (walk, rebake, terrain, legs, joints):
        if benchmark.__name__ in sys.argv or not sys.argv[1:]:
            benchmark()
    leave(0)
