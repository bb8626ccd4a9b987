"""The quality measures of any action, taken from the pose and the skin that Blender evaluates."""

import bpy
import numpy as np

from ...core.acts.registry import ACTS
from ...core.algebra import quaternions
from ...core.algebra.vectors import Array, dot
from ...core.motion.pops import SAMPLES_PER_CYCLE, probes_through, watched_turns
from ...core.quality.measures import COMMON_MEASURES, KEY_FLIPS, LEG_MEASURES, SCALE_KEYS, SKIN_BELOW_GROUND
from ...core.quality.quality import Quality, measure_pops
from ...core.quality.reading import Reading
from ...core.quality.skin import RestSkin
from ..rigs.detection import rig_of
from ..rigs.rig import Rig
from ..scene import compat, sampling, state
from . import baking, readings, skins, takes
from .foresight import Foresight


def check(armature: bpy.types.Object, action: bpy.types.Action) -> Quality:
    """A baked clip is held to its act's measures, and any other to those of an animal on legs."""
    baked = takes.baked_record(action)
    rig = rig_of(armature) if baked is None else baking.rig_for(ACTS[baked.kind], armature)
    if baked is not None and set(baked.contacts) == {leg.name for leg in rig.body.legs}:
        clip = readings.as_baked(rig, action, baked)
        measures = ACTS[baked.kind].measures
    else:
        clip = readings.as_found(rig, action)
        measures = LEG_MEASURES
    quality = Quality()
    quality.take((*measures, *COMMON_MEASURES), clip)
    _measure_pops(quality, rig, action, clip)
    _measure_keys(quality, armature, action, clip.frames)
    _measure_skin(quality, rig, action, clip)
    return quality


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
    quality.record(SKIN_BELOW_GROUND, clip.frames, sinks)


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
    quality.record(KEY_FLIPS, frames[1:], flips)
    scaled = [path for path, columns in channels.items() if path.endswith(".scale") and not np.allclose(columns, 1)]
    quality.record(SCALE_KEYS, frames[:1], np.array([len(scaled)]))
