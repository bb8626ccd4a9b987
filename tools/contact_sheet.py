"""Render a clip from the side, the front and above, in one picture.

python tools/contact_sheet.py out/rex.blend sheet.png --action stroll
"""

import argparse
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import stage
from PIL import Image, ImageDraw

from gaitwright import GaitwrightError
from gaitwright.addon.exchange import files
from gaitwright.addon.scene import compat, isolation, lookup, sampling


def contact_sheet(
    armature: Any, columns: int = 8, views: tuple[str, ...] = ("side", "front", "top"), width: int = 260
) -> Image.Image:
    """Of the armature's current action."""
    frames = np.linspace(*sampling.action_of(armature).frame_range, columns, endpoint=False)
    boxes = []
    for frame in frames:
        isolation.go_to(frame)
        boxes.append(stage.bounds(armature))
    lows, highs = np.array(boxes).transpose(1, 0, 2)
    size, centres = (highs - lows).max(0), (lows + highs) / 2
    span, tall = 1.12 * max(size[:2].max(), 1.3 * size[2]), highs[:, 2].max() - lows[:, 2].min()
    if tall < 0.72 * span:
        centres[:, 2] = lows[:, 2].min() + tall / 2
    scenery = [thing for thing in bpy.context.scene.objects if thing.type == "MESH" and thing.visible_get()]
    if all(thing.find_armature() == armature for thing in scenery):
        stage.add_floor(
            centres.mean(0), float(np.ptp(centres, axis=0).max() + 5 * span), span / 8, min(np.median(lows[:, 2]), 0.0)
        )
    for thing in (thing for thing in scenery if thing.find_armature() is None):
        thing.modifiers.new("Slab", "SOLIDIFY").thickness = span / 30  # so that it shows edge on
    if not any(thing.find_armature() == armature for thing in scenery):
        stage.add_bone_sticks(armature)

    height = width * 3 // 4
    camera, sheet = stage.prepare((width, height)), Image.new("RGB", (columns * width, len(views) * height))
    for column, (frame, centre) in enumerate(zip(frames, centres, strict=True)):
        isolation.go_to(frame)
        for row, view in enumerate(views):
            sheet.paste(stage.shoot(camera, centre, stage.VIEWS[view], span), (column * width, row * height))
        ImageDraw.Draw(sheet).text((column * width + 4, 2), f"{frame:.4g}", fill="black")
    return sheet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clip", type=Path, help="a .blend, .glb, .gltf, .fbx or .bvh file")
    parser.add_argument("picture", type=Path)
    parser.add_argument("--action", help="which of the file's actions")
    parser.add_argument("--columns", type=int, default=8)
    arguments = parser.parse_args()
    try:
        armature = files.open_armature(arguments.clip)
        if arguments.action:
            compat.assign(armature, lookup.named(bpy.data.actions, arguments.action, "action"))
        contact_sheet(armature, arguments.columns).save(arguments.picture)
    except GaitwrightError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
