"""What the Blender tests share."""

import csv
import json
from pathlib import Path

import bpy
import numpy as np
import pytest

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import arrays, compat, isolation, modes, sampling

ROOT = Path(__file__).parents[1]
QUADRUPEDS = ["dog", "wolf", "cat", "lion", "cheetah", "horse", "deer", "camel", "elephant", "bear"]
FROGS = ["frog", "tree_frog", "bullfrog", "toad"]
HIP_HEIGHTS = {"khronos_Fox.glb": 0.3, "mesh2motion_horse.glb": 1.2, "quaternius_Horse_2018.fbx": 1.2}


def mostly_thorough(values, *quick):
    """Test parameters, of which only `quick` run on every Blender version."""
    return [pytest.param(value, marks=[] if value in quick else [pytest.mark.thorough]) for value in values]


def mostly_exhaustive(values, *usual):
    """Test parameters of a long sweep, of which only `usual` run unless the rest are asked for."""
    rest = [pytest.mark.thorough, pytest.mark.exhaustive]
    return [pytest.param(value, marks=rest[:1] if value in usual else rest) for value in values]


def creature(species="wolf", **settings):
    armature = gaitwright.add_creature(species, **{"mesh": "none"} | settings)
    bpy.context.view_layer.objects.active = armature
    return armature


def assert_sound(armature, what=""):
    """The current action meets every quality measure."""
    quality = gaitwright.check_clip(armature)
    assert quality["passed"], (what, {name: (quality[name], spans[:3]) for name, spans in quality["faults"].items()})
    return quality


def hip_height(armature):
    return rig_of(armature).body.hip_height


def world_points(armature, frames, names=None, end="head"):
    """(frames, bones, 3), straight from Blender."""
    points = []
    for frame in frames:
        isolation.go_to(frame)
        points.append(
            [armature.matrix_world @ getattr(armature.pose.bones[n], end) for n in names or armature.pose.bones.keys()]
        )
    return np.array(points)


def pose_of(armature, frames=None):
    """The Body and its evaluated Pose, at `frames` or at every key."""
    rig, action = rig_of(armature), sampling.action_of(armature)
    frames = sampling.key_frames(action, armature) if frames is None else np.asarray(frames, dtype=float)
    return rig.body, rig.pose_from(*sampling.evaluated(armature, action, frames))


def keys_of(action):
    return {
        (c.data_path, c.array_index): arrays.vectors(c.keyframe_points, "co", 2).tolist()
        for c in compat.all_curves(action)
    }


def snapshot():
    """Enough of the file to tell that nothing in it changed."""
    things = {
        thing.name: (
            np.array(thing.matrix_world).round(6).tolist(),
            thing.mode,
            thing.select_get(),
            getattr(thing.animation_data and thing.animation_data.action, "name", None),
            [key for key in thing.keys() if key.startswith("_")],
            [
                (bone.name, [c.name for c in bone.constraints], list(bone.bone.head_local))
                for bone in getattr(thing.pose, "bones", ())
            ],
        )
        for thing in bpy.context.scene.objects
    }
    counts = [len(blocks) for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.armatures, bpy.data.curves)]
    return (
        things,
        counts,
        {action.name: keys_of(action) for action in bpy.data.actions},
        bpy.context.scene.frame_current,
    )


def empty(name, location=(0, 0, 0)):
    thing = bpy.data.objects.new(name, None)
    bpy.context.scene.collection.objects.link(thing)
    thing.location = location
    bpy.context.view_layer.update()
    return thing


def chain(count=3, name="Chain"):
    """An upright chain of bones of length 1, named link0, link1 and so on."""
    armature = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    bpy.context.scene.collection.objects.link(armature)
    with modes.mode_of(armature, "EDIT"):
        parent = None
        for number in range(count):
            bone = armature.data.edit_bones.new(f"link{number}")
            bone.head, bone.tail, bone.parent, parent = (0, 0, number), (0, 0, number + 1), parent, bone
    bpy.context.view_layer.objects.active = armature
    return armature


def key(bone, path, values, frames=None):
    for frame, value in zip(frames or range(1, len(values) + 1), values, strict=True):
        setattr(bone, path, value)
        bone.keyframe_insert(path, frame=frame)


def bake_job(folder, text, *flags, status=0):
    """Run a job through the command line in this process. Returns the report."""
    (folder / "job.toml").write_text(text, encoding="utf-8")
    assert gaitwright.main(["bake", folder / "job.toml", "--out", folder / "out", *flags]) == status
    return json.loads((folder / "out" / "report.json").read_text(encoding="utf-8")) if status < 2 else None


def source_and_height(data, file):
    if file in HIP_HEIGHTS:
        return data / "rigs" / file, HIP_HEIGHTS[file]
    rows = csv.DictReader((data / "wild-rigs/INDEX.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return data / "wild-rigs" / file, next(float(row["hip_height"]) for row in rows if row["file"] == file)


def artists_rig(data, folder, file):
    """At its real size, in a scene of its own."""
    source, height = source_and_height(data, file)
    bake_job(folder, f"[[creature]]\nname = 'animal'\nsource = '{source}'\nhip_height = {height}\n")
    return files.open_armature(folder / "out/animal.blend", "animal")
