"""The quick form of Check Clip that follows every bake: the same measures, on a few frames.

What was solved says where to look. It stands in for Blender's pose only in bare bones that nothing but keys moves.
"""

from dataclasses import replace

import bpy
import numpy as np

from ...core.algebra import quaternions
from ...core.algebra.vectors import Array
from ...core.motion.contacts import slip
from ...core.motion.motion import Motion
from ...core.motion.pops import MOST_POP, MOST_TURN, SAMPLES_PER_CYCLE, watched_owners, watched_turns
from ...core.quality.measures import COMMON_MEASURES
from ...core.quality.pace import Pace
from ...core.quality.quality import Quality, measure_pops
from ...core.settings import Settings
from ...core.world.world import World
from ..rigs.rig import Rig
from ..scene import compat, sampling
from ..scene.clip_record import ClipRecord
from . import readings, skins
from .foresight import is_plain

# Set by trial.
_MOST_LOOKS = 24  # frames in a stride
_SHOT_STRIDES = 2.0  # that are looked at in a clip that is no loop
_SUSPECT = 0.3  # of the limits on pops, from key to key: between keys a bone may do three times as much
_SLIPPING = 1e-3  # of the body's size


def warnings(rig: Rig, action: bpy.types.Action, motion: Motion, settings: Settings, world: World) -> list[str]:
    """Loose meshes and the armature object's own motion are left out, since a bake has other warnings for them."""
    record = compat.present(ClipRecord.load(action))
    first = compat.frame_range(action)[0]
    samples = _samples(rig, motion, record.cycle)
    frames = first + motion.frames[samples]
    probes = first + _probes(motion, record.cycle / SAMPLES_PER_CYCLE)
    moments = np.union1d(frames, probes)
    if len(probes) or skins.meshes_of(rig.armature) or not is_plain(rig.armature):
        pose = rig.pose_from(sampling.evaluated(rig.armature, action, moments)[0])
    else:
        pose = motion.pose[samples]

    is_whole = len(samples) > 1 and samples[0] == 0 and samples[-1] == len(motion.frames) - 1
    record = replace(record, loops=record.loops and is_whole)
    shown = pose[np.searchsorted(moments, frames)]
    clip = readings.part_as_baked(rig, record, settings, world, frames, shown, first, action.name)
    if not (is_whole or motion.is_in_place):
        clip = replace(clip, whole_pace=Pace.of(rig.body, motion.frames, motion.pose, record.cycle, motion.loops))
    clip = replace(clip, skin=skins.track(rig, action, clip, with_object=False))
    quality = Quality()
    for stretch in readings.stretches_of(record, clip):
        quality.include(stretch.judged(), stretch.measures, stretch.place)
    quality.take(COMMON_MEASURES, clip)

    skeleton = rig.body.skeleton
    bones = readings.watched_bones(rig)

    def read(at: Array) -> Array:
        return watched_turns(quaternions.from_matrix(pose.rotations[np.searchsorted(moments, at)]), skeleton, bones)

    measure_pops(quality, probes, read, None, [skeleton.names[bone] for bone in watched_owners(skeleton, bones)])
    return list(quality.advice.values())


def _samples(rig: Rig, motion: Motion, cycle: float) -> Array:
    """One repeat of a loop; or else the strides in which a foot slips most, or the hips are lowest."""
    frames = motion.frames
    span = _SHOT_STRIDES * cycle
    start = 0.0
    # Hops that each land higher have to be counted from the first.
    if motion.length > span and rig.body.legs and not motion.is_in_place and not motion.loops:
        tips = motion.pose.contact_points(rig.body)
        slips = slip(tips, motion.contacts, frames).max(1) / rig.body.size
        heights = motion.pose.heads[:, list(rig.body.trunk), 2].min(1) - motion.way.positions[:, 2]
        worst = slips.argmax() if slips.max() > _SLIPPING else heights.argmin()
        start = float(np.clip(frames[worst] - span / 2, 0.0, motion.length - span))
    first, end = np.searchsorted(frames, [start, start + span], side="left")
    last = min(end, len(frames) - 1)
    looks = round(_MOST_LOOKS * max((frames[last] - frames[first]) / cycle, 1.0)) + 1
    return np.unique(np.linspace(first, last, min(looks, last - first + 1)).round().astype(int))


def _probes(motion: Motion, spacing: float) -> Array:
    """(probes, 3): Check Clip's own samples, around the key at which a bone's turning changes most, if much."""
    frames = motion.frames
    if len(frames) < 3:
        return np.zeros((0, 3))
    # Two of a rotation's axes tell the third.
    rates = np.diff(motion.pose.rotations[..., 1:], axis=0).reshape(len(frames) - 1, -1) / np.diff(frames)[:, None]
    turns = np.degrees(np.abs(rates).max(1)) * spacing / MOST_TURN
    pops = np.degrees(np.abs(np.diff(rates, axis=0)).max(1)) * 2 / (frames[2:] - frames[:-2]) * spacing**2 / MOST_POP
    nearness = np.maximum(pops, np.maximum(turns[1:], turns[:-1]) ** 2)
    if nearness.max() < _SUSPECT:
        return np.zeros((0, 3))
    sharpest = frames[nearness.argmax() + 1]
    length = motion.length * motion.repeats
    count = max(round(length / spacing), 2)
    middles = np.unique(np.clip(round(sharpest / length * count) + np.arange(-3, 4), 1, count - 1))
    return np.asarray((middles[:, None] + [-1, 0, 1]) * length / count)
