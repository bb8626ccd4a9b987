"""Recordings as other studios would have saved them, and a monkey's walk."""

from dataclasses import dataclass, replace

import numpy as np
from support import pose_of

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.algebra import quaternions
from gaitwright.core.algebra.rotations import about, apply, arc, inverse
from gaitwright.core.algebra.vectors import X, Y, Z, norm, unit
from gaitwright.core.body.skeleton import Skeleton
from gaitwright.core.formats.bvh_reading import read_bvh
from gaitwright.core.formats.bvh_text import bvh_text

AXES = {"X": X, "Y": Y, "Z": Z}


@dataclass(frozen=True)
class Capture:
    """In the file's axes, where Y is up."""

    names: tuple
    parents: tuple
    offsets: np.ndarray  # from each parent, at rest
    ends: np.ndarray  # End Sites
    turns: np.ndarray
    heads: np.ndarray
    fps: float

    def opened(self, folder):
        rest = self.offsets.copy()
        for bone, parent in enumerate(self.parents):
            rest[bone] += rest[parent] if parent >= 0 else 0.0
        skeleton = Skeleton(self.names, self.parents, rest, rest + self.ends)
        (folder / "clip.bvh").write_text(bvh_text(skeleton, self.turns, self.heads, self.fps))
        return files.open_armature(folder / "clip.bvh")

    @property
    def leaves(self):
        return [bone for bone in range(len(self.names)) if bone not in self.parents]


def read(path, first=0, last=None, step=1):
    bvh = read_bvh(path)
    values = bvh.values[first:last:step]
    columns = iter(values.T)
    parents, turns, heads, latest = [], [], [], {-1: -1}
    for index, joint in enumerate(bvh.joints):
        parent = latest[joint.depth - 1]
        latest[joint.depth] = index
        place = np.tile(joint.offset, (len(values), 1))
        turn = np.tile(np.eye(3), (len(values), 1, 1))
        for channel in joint.channels:
            if channel.endswith("position"):
                place[:, "XYZ".index(channel[0])] = next(columns)
            else:
                turn = turn @ about(AXES[channel[0]], np.radians(next(columns)))
        parents.append(parent)
        heads.append(place if parent < 0 else heads[parent] + apply(turns[parent], place))
        turns.append(turn if parent < 0 else turns[parent] @ turn)
    return Capture(
        names=tuple(joint.name for joint in bvh.joints),
        parents=tuple(parents),
        offsets=np.array([joint.offset for joint in bvh.joints]),
        ends=np.array([joint.tip or [0.0, 0.0, 0.0] for joint in bvh.joints]),
        turns=np.stack(turns, 1),
        heads=np.stack(heads, 1),
        fps=1 / bvh.frame_time / step,
    )


def _with_axes(clip, changes):
    """The same motion, from a rest pose in which each bone has been turned."""
    offsets = apply(changes[list(clip.parents)], clip.offsets)
    offsets[0] = 0.0
    return replace(clip, offsets=offsets, ends=apply(changes, clip.ends), turns=clip.turns @ inverse(changes))


def straightened(clip, random):
    """Every bone lies along one axis."""
    spans = clip.ends.copy()
    for bone in range(len(spans) - 1, 0, -1):
        spans[clip.parents[bone]] = clip.offsets[bone]
    axis = np.eye(3)[random.integers(3)]
    return _with_axes(clip, arc(spans + 1e-6, axis))


def scrambled(clip, random):
    """Every bone lies anyhow."""
    return _with_axes(clip, quaternions.to_matrix(unit(random.normal(size=(len(clip.names), 4)))))


def zeroed(clip, random):
    """Position channels hold all the offsets."""
    return replace(clip, offsets=0 * clip.offsets)


def reoriented(clip, random):
    """With another axis up, heading anywhere."""
    up = [Z, -Z, X, -X][random.integers(4)]
    turn = arc(Y, up)
    world = turn @ about(Y, random.uniform(0, 2 * np.pi))
    clip = replace(clip, turns=world @ clip.turns, heads=apply(world, clip.heads))
    return _with_axes(clip, np.tile(turn, (len(clip.names), 1, 1)))


def resized(clip, factor):
    return replace(clip, offsets=clip.offsets * factor, ends=clip.ends * factor, heads=clip.heads * factor)


def halved_rate(clip, random):
    return replace(clip, turns=clip.turns[::2], heads=clip.heads[::2], fps=clip.fps / 2)


def jittered(clip, random):
    """As by noise in the markers: 0.1% of its height."""
    spread = 0.001 * np.ptp(clip.heads[0, :, 1])
    return replace(clip, heads=clip.heads + random.normal(0, spread, (len(clip.heads), 1, 3)))


def nameless(clip, random):
    return replace(clip, names=tuple(f"joint{number}" for number in random.permutation(len(clip.names))))


def in_place(clip, random):
    return replace(clip, heads=clip.heads - clip.heads[:, :1] * [1, 0, 1])


def _with_bone(clip, name, parent, offset, end, turns):
    head = clip.heads[:, parent] + apply(clip.turns[:, parent], offset)
    return Capture(
        (*clip.names, name),
        (*clip.parents, parent),
        np.vstack([clip.offsets, offset]),
        np.vstack([clip.ends, end]),
        np.concatenate([clip.turns, turns[:, None]], 1),
        np.concatenate([clip.heads, head[:, None]], 1),
        clip.fps,
    )


def extra_toes(clip, random):
    """Each foot gains a long toe that curls through the floor as it swings, and ends in a marker of no length."""
    tips = clip.heads + apply(clip.turns, clip.ends)
    floor = np.median(tips[..., 1].min(1))
    height = np.median(clip.heads[:, 0, 1]) - floor
    length = random.uniform(0.15, 0.35) * height
    ahead = unit((clip.heads[-1, 0] - clip.heads[0, 0]) * [1, 0, 1])
    ahead = unit(ahead + about(Y, np.pi / 2) @ ahead * random.uniform(-0.2, 0.2))
    for foot in clip.leaves:
        if np.percentile(tips[:, foot, 1], 25) - floor > 0.1 * height or not clip.ends[foot].any():
            continue
        speeds = norm(np.gradient(tips[:, foot], axis=0))
        curl = np.clip(speeds / np.percentile(speeds, 80), 0, 1)[:, None]
        toe = unit(clip.ends[foot]) * length
        turns = arc(apply(clip.turns[:, foot], toe), ahead * (1 - curl) - curl * Y) @ clip.turns[:, foot]
        name = clip.names[foot]
        clip = _with_bone(clip, f"{name}Digit", foot, clip.ends[foot], toe, turns)
        clip = _with_bone(clip, f"{name}DigitNub", len(clip.names) - 1, toe, 0 * toe, turns)
    return clip


# Each bone's parent and head, in metres: X left, Y up, Z forward. Those of the left side are mirrored.
_MONKEY = {
    "Hips": (None, 0, 0.36, 0),
    "Spine": ("Hips", 0, 0.38, 0.1),
    "Chest": ("Spine", 0, 0.39, 0.22),
    "Neck": ("Chest", 0, 0.39, 0.35),
    "Head": ("Neck", 0, 0.43, 0.41),
    **{f"Tail{n}": (f"Tail{n - 1}" if n else "Hips", 0, 0.37 - 0.009 * n * n, -0.04 - 0.09 * n) for n in range(6)},
    "LeftThigh": ("Hips", 0.045, 0.34, 0),
    "LeftShin": ("LeftThigh", 0.05, 0.19, 0.08),
    "LeftFoot": ("LeftShin", 0.05, 0.03, -0.03),
    "LeftToe": ("LeftFoot", 0.05, 0.008, 0.07),
    "LeftCollar": ("Chest", 0.012, 0.36, 0.34),
    "LeftArm": ("LeftCollar", 0.06, 0.35, 0.33),
    "LeftForeArm": ("LeftArm", 0.06, 0.19, 0.27),
    "LeftHand": ("LeftForeArm", 0.06, 0.025, 0.33),
    "LeftFinger": ("LeftHand", 0.06, 0.008, 0.39),
    "LeftThumb": ("LeftHand", 0.04, 0.012, 0.35),
}
_MONKEY_ENDS = {"Head": (0, 0, 0.09), "Tail5": (0, -0.09, -0.05), "Thumb": (0, -0.004, 0.025)}
_WALK = "version = 1\ndescription = 'A walk'\nfroude = [0.03, 0.2, 0.5]\nhind_duty = [0.5, -0.12]\n[touch_down]\n"
_DIGIT = (0, -0.008, 0.05)


def monkey(folder, lag, speed=0.7):
    """A diagonal-sequence walk, in centimetres."""
    bones = dict(_MONKEY)
    for name, (parent, x, y, z) in _MONKEY.items():
        if name.startswith("Left"):
            bones[name.replace("Left", "Right")] = (parent.replace("Left", "Right"), -x, y, z)
    names = tuple(bones)
    parents = tuple(names.index(parent) if parent else -1 for parent, *_ in bones.values())
    rest = np.array([place for _, *place in bones.values()])
    offsets = rest - rest[list(parents)]
    offsets[0] = rest[0]
    ends = np.array([_MONKEY_ENDS.get(name.removeprefix("Left").removeprefix("Right"), _DIGIT) for name in names])
    still = np.tile(np.eye(3), (1, len(names), 1, 1))
    standing = Capture(names, parents, offsets, ends, still, rest[None], 60.0)
    armature = standing.opened(folder)
    (folder / "diagonal.toml").write_text(f"{_WALK}four_legs = [0.0, 0.5, {lag}, {lag - 0.5}]")
    baked = gaitwright.bake_gait(armature, folder / "diagonal.toml", speed=speed, cycles=3).summary
    body, pose = pose_of(armature)
    order = list(body.skeleton.indices(names))
    y_up = arc(Z, Y)
    turns = y_up @ pose.rotations[:, order] @ y_up.T
    return resized(replace(standing, turns=turns, heads=apply(y_up, pose.heads[:, order])), 100.0), baked
