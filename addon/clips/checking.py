"""The quality measures of any action, taken from the pose and the skin that Blender evaluates."""

from dataclasses import replace

import bpy
import numpy as np

from ...core.acts.act import Stretch
from ...core.acts.registry import ACTS
from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, dot
from ...core.motion.pops import SAMPLES_PER_CYCLE, probes_through, watched_owners, watched_turns
from ...core.quality.measure import Finding
from ...core.quality.measures import COMMON_MEASURES, GAIT_MEASURES, KEY_FLIPS, SCALE_KEYS
from ...core.quality.quality import Quality, measure_pops
from ...core.quality.reading import Reading
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, sampling, state
from ..skin.faults import faults_of
from . import baking, readings, skins, takes
from .foresight import Foresight
from .readings import watched_bones


def check(armature: bpy.types.Object, action: bpy.types.Action) -> Quality:
    """A baked clip is held to its act's measures, and any other to those of an animal on legs."""
    baked = takes.baked_record(action)
    rig = rig_of(armature) if baked is None else baking.rig_for(ACTS[baked.kind], armature)
    clip = readings.as_found(rig, action) if baked is None else readings.as_baked(rig, action, baked)
    clip = replace(clip, skin=skins.track(rig, action, clip, faults_of(armature)))
    quality = Quality()
    stretches = [Stretch(clip, GAIT_MEASURES)] if baked is None else readings.stretches_of(baked, clip)
    for stretch in stretches:
        quality.include(stretch.judged(), stretch.measures, stretch.place)
    quality.take(COMMON_MEASURES, clip)
    for stretch in stretches:
        pops = Quality()
        _measure_pops(pops, rig, action, stretch.reading, clip.frames)
        quality.include(pops, (), stretch.place)
    _measure_keys(quality, armature, action, clip.frames)
    return quality


def _measure_pops(quality: Quality, rig: Rig, action: bpy.types.Action, clip: Reading, whole: Array) -> None:
    """They are followed to the frame of the `whole` on each side, so that none hides in a join."""
    armature = rig.armature
    skeleton = rig.body.skeleton
    bones = watched_bones(rig)
    keys = sampling.key_frames(action, armature)
    first, last = np.searchsorted(whole, clip.frames[[0, -1]])
    frames = whole[max(first - 1, 0) : last + 2]
    moments = np.union1d(frames, keys[(keys > frames[0]) & (keys < frames[-1])])
    probes = probes_through(moments, clip.cycle / SAMPLES_PER_CYCLE)

    def read(frames: Array) -> Array:
        pose = rig.pose_from(*sampling.evaluated(armature, action, frames))
        return watched_turns(quaternions.from_matrix(pose.rotations), skeleton, bones)

    with state.playing(armature, action):
        foresight = Foresight.of(rig, action)
    foresee = (lambda frames: watched_turns(foresight.turns(frames), skeleton, bones)) if foresight else None
    measure_pops(quality, probes, read, foresee, [skeleton.names[bone] for bone in watched_owners(skeleton, bones)])


def _measure_keys(quality: Quality, armature: bpy.types.Object, action: bpy.types.Action, frames: Array) -> None:
    channels: dict[str, list[Array]] = {}
    for curve in compat.curves_of(action, armature):
        if curve.data_path.startswith("pose."):
            channels.setdefault(curve.data_path, []).append(sampling.curve_values(curve, frames, 0.0))
    flips: dict[str, Array] = {}
    for path, columns in channels.items():
        values = np.stack(columns, axis=1)
        if path.endswith("rotation_quaternion"):
            flips[path] = dot(values[1:], values[:-1]) < 0
        elif path.endswith("rotation_euler"):
            flips[path] = np.abs(np.diff(values, axis=0)).max(1, initial=0.0) > np.pi
    flipped = [path for path, flags in flips.items() if flags.any()]
    counts = sum(flips.values(), np.zeros(len(frames) - 1))
    quality.record(KEY_FLIPS, frames[1:], Finding(counts, _first_bone(armature, flipped)))
    scaled = [path for path, columns in channels.items() if path.endswith(".scale") and not np.allclose(columns, 1)]
    quality.record(SCALE_KEYS, frames[:1], Finding(np.array([len(scaled)]), _first_bone(armature, scaled)))


def _first_bone(armature: bpy.types.Object, paths: list[str]) -> str:
    owners = {path.rpartition(".")[0] for path in paths}
    return next((f"bone {bone.name!r}" for bone in armature.pose.bones if bone.path_from_id() in owners), "")
