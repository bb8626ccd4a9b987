"""The quality measures of any action, taken from the pose and the skin that Blender evaluates."""

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, dot
from ...core.analysis.quality import Quality, measure_footing, measure_keyed, measure_loop, measure_pops
from ...core.analysis.skin import RestSkin
from ...core.motion.pops import SAMPLES_PER_CYCLE, probes_through, watched_turns
from ...core.settings import Values
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, sampling, state
from . import skins
from .foresight import Foresight
from .readings import Reading, reading_of


def check(armature: bpy.types.Object, action: bpy.types.Action) -> Values:
    rig = rig_of(armature)
    clip = reading_of(rig, action)
    quality = Quality()
    measure_keyed(quality, rig.body, clip.frames, clip.pose, clip.contacts, clip.world, clip.under_joints)
    tips = clip.pose.contact_points(rig.body) - clip.foot_offsets
    measure_footing(quality, rig.body, clip.frames, tips, clip.contacts, clip.under_feet)
    if clip.loops:
        measure_loop(quality, rig.body, clip.frames, clip.pose)
    _measure_pops(quality, rig, action, clip)
    _measure_keys(quality, armature, action, clip.frames)
    _measure_skin(quality, rig, action, clip)
    return quality.as_table()


def _measure_pops(quality: Quality, rig: Rig, action: bpy.types.Action, clip: Reading) -> None:
    armature = rig.armature
    skeleton = rig.body.skeleton
    deforming = {index for index, name in enumerate(skeleton.names) if armature.data.bones[name].use_deform}
    bones = sorted(rig.body.moving | deforming)
    keys = sampling.key_frames(action, armature)
    moments = np.union1d(clip.frames, keys[(keys > clip.frames[0]) & (keys < clip.frames[-1])])
    probes = probes_through(moments, clip.cycle / SAMPLES_PER_CYCLE)

    def read(frames: Array) -> Array:
        pose = rig.pose_from(*sampling.evaluated(armature, action, frames))
        return watched_turns(quaternions.from_matrix(pose.rotations), skeleton, bones)

    with state.playing(armature, action):
        foresight = Foresight.of(rig, action)
    foresee = (lambda frames: watched_turns(foresight.turns(frames), skeleton, bones)) if foresight else None
    measure_pops(quality, probes, read, foresee)


def _measure_skin(quality: Quality, rig: Rig, action: bpy.types.Action, clip: Reading) -> None:
    sinks = np.zeros(len(clip.frames))
    if meshes := skins.meshes_of(rig.armature):
        with skins.reading(rig, action, meshes) as reader:
            rest = reader.at_rest()
            skin = RestSkin(rig.body, rest)
            for index, frame in enumerate(clip.frames if len(rest) else ()):
                sinks[index] = skin.sink(reader.at(frame, clip.skin_moves[index]), clip.under_skin)
    quality.record("skin_below_ground", clip.frames, sinks)


def _measure_keys(quality: Quality, armature: bpy.types.Object, action: bpy.types.Action, frames: Array) -> None:
    channels: dict[str, list[Array]] = {}
    for curve in compat.curves_of(action, armature):
        if curve.data_path.startswith("pose."):
            channels.setdefault(curve.data_path, []).append(sampling.curve_values(curve, frames, 0.0))
    flips = np.zeros(len(frames) - 1)
    for path, columns in channels.items():
        values = np.stack(columns, axis=1)
        if path.endswith("rotation_quaternion"):
            flips += dot(values[1:], values[:-1]) < 0
        elif path.endswith("rotation_euler"):
            flips += np.abs(np.diff(values, axis=0)).max(1, initial=0.0) > np.pi
    quality.record("key_flips", frames[1:], flips)
    scaled = [path for path, columns in channels.items() if path.endswith(".scale") and not np.allclose(columns, 1)]
    quality.record("scale_keys", frames[:1], np.array([len(scaled)]))
