"""Exports as three.js and ufbx read them, beside what Blender evaluates; and small meshes to export."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from gaitwright.addon.scene import arrays, isolation, state, units

READERS = Path(__file__).parent / "readers"
SUFFIXES = {"godot": "glb", "unity": "fbx", "unreal": "fbx"}


def read(path, times=None):
    """What the reader finds, with the vertices at these seconds of each clip."""
    if path.suffix == ".fbx":
        pytest.importorskip("ufbx")
        command = [sys.executable, READERS / "fbx_skin.py"]
    elif shutil.which("node") and (READERS / "node_modules").exists():
        command = ["node", READERS / "skin.js"]
    else:
        pytest.skip("needs Node.js, and npm install in tests/readers")
    found = json.loads(subprocess.check_output([*command, path, json.dumps(times or {})]))
    assert found["errors"] == []
    return found


def block(name, parent=None, bone=None):
    mesh = bpy.data.meshes.new(name)
    corners = [(0, 0, 0), (0.1, 0, 0), (0, 0.2, 0), (0, 0, 0.3)]
    mesh.from_pydata(corners, [], [(0, 2, 1), (0, 1, 3), (1, 2, 3), (0, 3, 2)])
    thing = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(thing)
    thing.location = (0.1, 0.2, 0.3)
    thing.rotation_euler = (0.3, 0.2, 0.1)
    return hung(thing, parent, bone)


def hung(thing, parent, bone=None):
    thing.parent = parent
    if bone:
        thing.parent_type = "BONE"
        thing.parent_bone = bone
    return thing


def tube(armature, name):
    """Rings along a bone, weighted to it alone."""
    bone = armature.data.bones[name]
    rings = [
        bone.matrix_local @ Matrix.Rotation(angle, 4, "Y") @ Matrix.Translation((0.04, along, 0))
        for along in np.linspace(0, bone.length, 9)
        for angle in (0, 2, 4)
    ]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata([ring.translation for ring in rings], [], [(n, n + 1, n + 3) for n in range(len(rings) - 3)])
    thing = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(thing)
    thing.vertex_groups.new(name=name).add(range(len(rings)), 1.0, "REPLACE")
    thing.modifiers.new("Armature", "ARMATURE").object = armature
    return hung(thing, armature)


def vertices_in_blender(things):
    """Those in faces, in metres with Y up."""
    points = []
    for thing in map(isolation.evaluated, things):
        mesh = thing.to_mesh()
        corners = np.empty(len(mesh.loops), dtype=np.int32)
        mesh.loops.foreach_get("vertex_index", corners)
        place = np.array(thing.matrix_world)
        points.append(arrays.vectors(mesh.vertices, "co")[np.unique(corners)] @ place[:3, :3].T + place[:3, 3])
    return np.concatenate(points)[:, [0, 2, 1]] * [1, 1, -1] * units.metres_per_unit()


def three_frames(action):
    first, last = action.frame_range
    return np.array([first, max(first, np.floor(first + 0.4 * (last - first))), last])


def skin_error(path, armature, actions, things=None):
    """The farthest, in metres, that a vertex is from Blender's at three frames of each clip.

    `actions` has each clip's name in the file. Readers renumber and split vertices, so each is paired with the one
    whose whole track is nearest, both ways round.
    """
    spatial = pytest.importorskip("scipy.spatial")
    things = things or [thing for thing in bpy.context.scene.objects if thing.type == "MESH"]
    expected = []
    times = {}
    for name, action in actions.items():
        frames = three_frames(action)
        times[name] = ((frames - frames[0]) / units.world().fps).tolist()
        with state.playing(armature, action, *things):
            for frame in frames:
                isolation.go_to(frame)
                expected.append(vertices_in_blender(things))
    found = read(path, times)
    assert found["durations"] == pytest.approx({name: seconds[-1] for name, seconds in times.items()}, abs=1e-4)
    tracks = [np.concatenate(poses, axis=1) for poses in (expected, np.array(found["poses"]))]
    worst = 0.0
    for ours, theirs in (tracks, tracks[::-1]):
        nearest = spatial.cKDTree(theirs).query(ours)[1]
        worst = max(worst, np.linalg.norm((ours - theirs[nearest]).reshape(-1, 3), axis=1).max())
    return worst
