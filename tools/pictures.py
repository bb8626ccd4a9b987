"""Render the pictures in docs/images: python3 tools/dev.py run tools/pictures.py [parade] [frog] [sequence] ..."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import stage
from PIL import Image, ImageDraw

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.jobs.leaving import leave
from gaitwright.addon.scene import isolation, sampling
from gaitwright.addon.scene.clip_record import ClipRecord
from gaitwright.core.acts.behaviour.catalogue import behaviour_names

ROOT = Path(__file__).parents[1]
IMAGES = ROOT / "docs" / "images"
_FRAMES = 24  # in the parade's loop
_PARADE = [("wolf", "walk", 1), ("horse", "canter", 2), ("cheetah", "rotary_gallop", 2)]
_PARADE += [("elephant", "walk", 1), ("cat", "trot", 2), ("ostrich", "run", 2)]


def strip(armature: Any, frames: np.ndarray, size: tuple[int, int], label: str, view: Any = (1, -0.45, 0.2)) -> list:
    """The camera travels with the root, over a floor whose squares repeat with the clip."""
    roots, boxes = [], []
    for frame in (*frames, armature.animation_data.action.frame_range[1]):
        isolation.go_to(frame)
        roots.append(np.array(armature.pose.bones["root"].head))
        boxes.append(np.array(stage.bounds(armature)) - roots[-1])
    low, high = np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))
    span = 1.12 * max(high[1] - low[1] + 0.3 * (high[0] - low[0]), (high[2] - low[2]) * size[0] / size[1])
    stride = -(roots[-1] - np.array(armature.data.bones["root"].head_local))[1]
    stage.add_floor(
        np.zeros(3), 5 * span + stride, stride / (2 * max(round(3 * stride / span), 1)) if len(frames) > 1 else span / 6
    )
    camera, pictures = stage.prepare(size, shadows=True), []
    for frame, root in zip(frames, roots, strict=False):
        isolation.go_to(frame)
        pictures.append(stage.shoot(camera, root + (low + high) / 2, view, span))
        ImageDraw.Draw(pictures[-1]).text((6, 4), label.replace("_", " "), fill="black", font_size=13)
    return pictures


def tiled(pictures: list[Image.Image], columns: int) -> Image.Image:
    width, height = pictures[0].size
    sheet = Image.new("RGB", (columns * width, -(-len(pictures) // columns) * height), "white")
    for number, picture in enumerate(pictures):
        sheet.paste(picture, (number % columns * width, number // columns * height))
    return sheet


def save_animation(pictures: list[Image.Image], name: str) -> None:
    pictures[0].save(IMAGES / name, save_all=True, append_images=pictures[1:], duration=42, loop=0, quality=70)


def new(species: str, **settings: Any) -> Any:
    files.start_afresh()
    return gaitwright.add_creature(species, **settings)


def parade() -> None:
    strips = []
    for species, gait, strides in _PARADE:
        armature = new(species)
        action = gaitwright.bake_gait(armature, gait, cycles=strides).action
        strips.append(
            strip(armature, np.linspace(*action.frame_range, _FRAMES, False), (300, 210), f"{species}, {gait}")
        )
    save_animation([tiled(list(moment), 3) for moment in zip(*strips, strict=True)], "parade.webp")


def frog() -> None:
    armature = new("frog")
    action = gaitwright.bake_jump(armature, pitch=35, slow_motion=4).action
    save_animation(
        strip(armature, np.arange(*action.frame_range), (450, 270), "at a quarter of life's speed"), "frog.webp"
    )


def gallery() -> None:
    pictures = []
    for species, mesh in [
        *((name, "body") for name in gaitwright.list_species()),
        *((n, "skeleton") for n in ("wolf", "horse", "frog")),
    ]:
        armature = new(species, mesh=mesh)
        first, last = gaitwright.bake_gait(armature).action.frame_range
        label = species if mesh == "body" else f"{species}, skeleton mesh"
        pictures += strip(armature, np.array([first + 0.1 * (last - first)]), (320, 220), label, (1, -0.55, 0.35))
    tiled(pictures, 4).save(IMAGES / "gallery.jpg", quality=85)


def shot() -> None:
    with tempfile.TemporaryDirectory() as folder:
        gaitwright.main(["bake", str(ROOT / "examples" / "shot.toml"), "--out", folder])
        armature = files.open_armature(Path(folder, "courser.blend"))
    skin = armature.children[0]
    for frame in (1, 60, 92, 116, 138, 160, 183, 205):
        isolation.go_to(frame)
        mesh = bpy.data.meshes.new_from_object(skin.evaluated_get(bpy.context.evaluated_depsgraph_get()))
        bpy.context.scene.collection.objects.link(bpy.data.objects.new("Moment", mesh))
    camera, skin.hide_render = stage.prepare((1400, 330), shadows=True), True
    bpy.data.objects["Hills"].color = 0.17, 0.24, 0.1, 1.0
    stage.shoot(camera, np.array([0.0, -12.0, 0.8]), (1, 0, 0.4), 27.0).save(IMAGES / "shot.jpg", quality=85)


def sequence() -> None:
    """The first example of its page, as it stands there."""
    files.start_afresh()
    exec((ROOT / "docs" / "sequences.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    armature = bpy.data.objects["Dog"]
    trot, sit, lie = ClipRecord.load(armature.animation_data.action).summary["steps"]
    leap = trot["summary"]["leaps"][0]
    moments = {
        "trots": 6,
        "takes off": leap["take_off_frame"] - 1,
        "clears the log": (leap["take_off_frame"] + leap["landing_frame"]) / 2,
        "lands": leap["landing_frame"] + 1,
        "slows": sit["frame"] - 30,
        "stands": sit["frame"],
        "sits": lie["frame"],
        "lies": bpy.context.scene.frame_end,
    }
    stage.add_floor(np.array([0.0, -4.0]), 7.0, 0.3)
    camera = stage.prepare((300, 210), shadows=True)
    pictures = []
    for label, frame in moments.items():
        isolation.go_to(frame)
        centre = np.array(armature.pose.bones["root"].head) * [1, 1, 0] + [0, 0, 0.55]
        pictures.append(stage.shoot(camera, centre, (1, -0.25, 0.15), 2.0))
        ImageDraw.Draw(pictures[-1]).text((6, 4), f"{frame:.0f}: {label}", fill="black", font_size=13)
    tiled(pictures, 4).save(IMAGES / "sequence.jpg", quality=85)


def behaviours() -> None:
    """Each where the body is furthest from how it stands."""
    kinds = [kind for kind in behaviour_names() if kind not in ("idle", "side_step")]
    pictures = []
    for species in ("dog", "horse", "bear"):
        for kind in kinds:
            armature = new(species)
            frames = np.linspace(*gaitwright.bake_clip(armature, behaviour={"kind": kind}).action.frame_range, 25)
            places = sampling.evaluated(armature, armature.animation_data.action, frames)[0][..., :3, 3]
            furthest = np.linalg.norm(places - places[0], axis=-1).sum(1).argmax()
            pictures += strip(armature, frames[[furthest]], (220, 170), kind, (1, -0.6, 0.25))
    tiled(pictures, len(kinds) // 2).save(IMAGES / "behaviours.jpg", quality=85)


if __name__ == "__main__":
    for picture in (parade, frog, gallery, shot, sequence, behaviours):
        if picture.__name__ in sys.argv or not sys.argv[1:]:
            picture()
    leave(0)
