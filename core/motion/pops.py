"""How abruptly bones turn. A probe is three moments, and compares the turn into the middle one with the turn out."""

from collections.abc import Callable

import numpy as np

from ..algebra import quaternions
from ..algebra.quaternions import IDENTITY, conjugate, multiply
from ..algebra.vectors import Array, dot, norm
from ..body.skeleton import Skeleton
from .pose import Pose

Reader = Callable[[Array], Array]  # from rising frames to (frames, turns, 4) quaternions
SAMPLES_PER_CYCLE = 200
MOST_TURN = 8.0  # degrees from one of those samples to the next
MOST_POP = 2.5  # degrees by which that step may change
_HALF_TURN = 180.0  # degrees: the most that a turn can be, and what one that is not a number counts as
_BLOCK = 1000  # probes measured at once, which bounds the memory that a long clip takes
_SAME_MOMENT = 0.02  # of the time between two samples


def probes_through(moments: Array, spacing: float) -> Array:
    """(probes, 3) frames: samples about `spacing` apart, and each of `moments` that falls between two of them.

    `moments` are the clip's keys and whole frames, at which a pop may be briefer than the spacing.
    """
    length = moments[-1] - moments[0]
    if not length > 0:
        return np.zeros((0, 3))
    samples = np.linspace(moments[0], moments[-1], max(round(length / spacing), 2) + 1)
    # Blender keeps time in single precision, which late in a long clip is a good share of the spacing.
    samples = np.unique(samples.astype(np.float32)).astype(float)
    after = np.searchsorted(samples, moments).clip(1, len(samples) - 1)
    between = np.column_stack([samples[after - 1], moments, samples[after]])
    between = between[np.diff(between).min(1) > min(_SAME_MOMENT * spacing, _SAME_MOMENT)]
    probes = np.concatenate([np.column_stack([samples[:-2], samples[1:-1], samples[2:]]), between])
    return probes[np.argsort(probes[:, 1])]


def watched_turns(turns: Array, skeleton: Skeleton, bones: list[int]) -> Array:
    """From every bone's quaternions. Each of `bones` counts both in the world and against its parent."""
    jointed = [bone for bone in bones if skeleton.parents[bone] >= 0]
    parents = [skeleton.parents[bone] for bone in jointed]
    local = multiply(conjugate(turns[:, parents]), turns[:, jointed])
    return np.concatenate([turns[:, bones], local], axis=1)


def watched_owners(skeleton: Skeleton, bones: list[int]) -> list[int]:
    """The bone of each of the `watched_turns`."""
    return bones + [bone for bone in bones if skeleton.parents[bone] >= 0]


def sizes_at(probes: Array, read: Reader) -> Array:
    """(probes, 2), in degrees: the largest turn of any bone, and the largest change from one turn to the next."""
    blocks = [_sizes(probes[first : first + _BLOCK], read) for first in range(0, len(probes), _BLOCK)]
    return np.concatenate([np.zeros((0, 2)), *blocks])


def _sizes(probes: Array, read: Reader) -> Array:
    frames, places = np.unique(probes.ravel(), return_inverse=True)
    turns = read(frames)
    before, middle, after = (turns[column] for column in places.reshape(-1, 3).T)
    into = _step(before, middle)
    out = _step(middle, after)
    # Each step is weighted by the other's time, so that a steady turn cancels wherever the middle moment is.
    share = ((probes[:, 1] - probes[:, 0]) / (probes[:, 2] - probes[:, 0]))[:, None, None]
    change = 2 * (into * (1 - share) - out * share)
    chords = np.column_stack([np.maximum(norm(into), norm(out)).max(1), norm(change).max(1)])
    return np.degrees(np.minimum(4 * np.arcsin(np.minimum(chords / 2, 1.0)), np.pi))


def _step(start: Array, end: Array) -> Array:
    """The shorter turn from one to the other, as a chord from no turn at all."""
    sign = np.where(dot(start, end) < 0, -1.0, 1.0)[..., None]
    return np.asarray(sign * multiply(end, conjugate(start)) - IDENTITY)


def _worst(pose: Pose) -> Array:
    """The largest turn between two samples, and the largest change in it."""
    turns = watched_turns(quaternions.from_matrix(pose.rotations), pose.skeleton, list(range(len(pose.skeleton))))
    probes = np.arange(1.0, len(pose) - 1)[:, None] + [-1, 0, 1]
    sizes = sizes_at(probes, lambda samples: turns[samples.astype(int)])
    return np.asarray(np.nan_to_num(sizes, nan=_HALF_TURN).max(0, initial=0.0))


def abruptness_of_keys(keys: Pose, keys_in_cycle: float) -> float:
    """As `abruptness`, of even keys. Where they are sparser than the samples, a key's whole change may show in one."""
    turn, pop = _worst(keys)
    spacing = keys_in_cycle / SAMPLES_PER_CYCLE
    return float(max(turn * spacing / MOST_TURN, (pop * spacing * max(spacing, 1.0) / MOST_POP) ** 0.5))


def abruptness(cycle: Pose) -> float:
    """How near the quickest bone of an evenly sampled cycle comes to the limits on pops; over 1 is past them."""
    turn, pop = _worst(cycle)
    nearest = max(turn / MOST_TURN, (pop / MOST_POP) ** 0.5)
    return float(nearest * (len(cycle) - 1) / SAMPLES_PER_CYCLE)
