"""What a behaviour is held to, beyond what every clip is."""

from dataclasses import replace

import numpy as np

from ...algebra.vectors import Array, norm
from ...quality.measure import Finding, Measure
from ...quality.measures import LEG_MEASURES
from ...quality.reading import Reading
from ...world.surfaces import HEADROOM
from .hide import GIVE, Hide, deepest

# These define the measures.
_STILL = 0.03  # hip heights that no joint moves by, within a beat before and after, in a pose that is held
_LOOKS = 6  # held frames that are judged
_BEARING = 0.04  # hip heights: skin that is nearer to the ground bears weight
_DOWN = 0.4  # of its standing height: a girdle that is lower is lying, not crouching
_ANGLES = np.linspace(0.0, 2 * np.pi, 48, endpoint=False)
_DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def on_own_feet(clip: Reading) -> Reading:
    """A behaviour leaves each foot as high as it is modelled."""
    return replace(clip, foot_offsets=np.array([leg.contact * [0.0, 0.0, 1.0] for leg in clip.body.legs]))


def _held(clip: Reading) -> Array:
    beat = np.sqrt(clip.body.size / clip.world.gravity) * clip.world.fps
    heads = clip.pose.heads[:, list(clip.body.trunk)]
    before, after = (np.searchsorted(clip.frames, clip.frames + way * beat).clip(0, len(heads) - 1) for way in (-1, 1))
    moves = np.maximum(norm(heads[before] - heads), norm(heads[after] - heads)).max(1)
    held = np.flatnonzero(moves < _STILL * clip.body.size)
    return np.unique(held[np.linspace(0, len(held) - 1, _LOOKS).astype(int)]) if len(held) else held


def _gaps(clip: Reading, hide: Hide, samples: Array) -> tuple[Array, Array]:
    """The hide's points, and their heights over the ground."""
    points = hide.points(clip.pose[samples])
    depths = clip.under_skin.depth(points, clip.frames[samples] / clip.world.fps, HEADROOM * clip.body.size)
    return points, -depths - hide.floors - GIVE * clip.body.size


def _off_balance(clip: Reading) -> Finding:
    """How far the centre of mass of a held pose is outside whatever touches the ground."""
    values = np.zeros(len(clip.frames))
    if len(held := _held(clip)):
        hide = Hide.of(clip.body)
        points, gaps = _gaps(clip, hide, held)
        tips = clip.tips[held]
        bears = np.concatenate([gaps < _BEARING * clip.body.size, clip.footing.touching[held]], axis=1)
        offsets = np.concatenate([points, tips], axis=1) - hide.centre(clip.body, clip.pose[held])[:, None]
        reaches = np.where(bears[..., None], offsets[..., :2] @ _DIRECTIONS, -clip.body.size).max(1)
        values[held] = -reaches.min(1)
    return Finding.among(clip.percent(values)[:, None], clip.body.trunk, clip)


def _rest_gap(clip: Reading) -> Finding:
    """How far an end of the body that is lying down is over the ground, leaving out its feet."""
    body = clip.body
    values = np.zeros((len(clip.frames), 2))
    tops = [body.legs[pair[0]].top for pair in (body.pairs[0], body.pairs[-1])]
    if len(held := _held(clip)):
        hide = Hide.of(body)
        heights = clip.pose.heads[held][:, tops, 2] - clip.tips[held, :, 2].min(1, keepdims=True)
        gaps = -deepest(-_gaps(clip, hide, held)[1], hide.ends)
        values[held] = np.where((heights < _DOWN * body.skeleton.heads[tops, 2]) & np.isfinite(gaps), gaps, 0.0)
    return Finding.among(clip.percent(values), tops, clip)


_OF_SIZE = "% of hip height"
BEHAVIOUR_MEASURES = (
    *(measure for measure in LEG_MEASURES if measure.name in ("slip", "stretch")),
    Measure("off_balance", 2.0, _OF_SIZE, _off_balance, "Move its feet under it, or give that key 'balance = true'"),
    Measure("rest_gap", 3.0, _OF_SIZE, _rest_gap, "Bake it again on the ground as it is now"),
)
