"""An animal's back, as its skin has it: where it is over the feet, and how high."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..body.body import Body
from ..body.flesh import Flesh
from .axis import Anchor

# Set by trial.
_BACK_OVER_GIRDLE = 1.1  # where there is no skin to say, unless the spine is higher
_BACK_REACH = 0.1  # of the body's length, before and behind a pair of feet
_WHEELBASE_REACH = 0.15  # or of the distance from the first feet to the last, as Check Clip has it
_BACK_FROM = 0.55  # of the height of the skin there
_TOP = 90  # the percentile of that height which counts as the top


@dataclass(frozen=True, eq=False)
class Back:
    ends: list[Flesh]  # a point over each pair of feet, from the rear
    height: float


@lru_cache(maxsize=8)
def back_of(body: Body) -> Back:
    ends = []
    heights = []
    for girdle, pair in enumerate(body.pairs):
        end, height = _skin_over(body, pair) or _over_girdle(body, girdle)
        ends.append(end)
        heights.append(height)
    return Back(ends, min(heights))


def _skin_over(body: Body, pair: list[int]) -> tuple[Flesh, float] | None:
    if body.skin is None:
        return None
    points = body.skin.spread.at_rest(body.skeleton.heads)
    soles = [(body.legs[leg].contact + body.heel(body.legs[leg]))[1] / 2 for leg in pair]
    feet = min(soles) if body.legs[pair[0]].fore else max(soles)  # the outermost, if one is modelled mid step
    wheelbase = np.ptp([leg.contact[1] for leg in body.legs])
    is_near = np.abs(points[:, 1] - feet) < max(_BACK_REACH * np.ptp(points[:, 1]), _WHEELBASE_REACH * wheelbase)
    if not is_near.any():
        return None
    is_back = is_near & (points[:, 2] >= _BACK_FROM * np.percentile(points[is_near, 2], _TOP))
    height = float(np.percentile(points[is_back, 2], _TOP)) if is_back.any() else 0.0
    # Skin that stops short of the hips is no back.
    return (body.skin.spread[is_back].middle(), height) if height > body.hip_height / 2 else None


def _over_girdle(body: Body, girdle: int) -> tuple[Flesh, float]:
    anchor = Anchor.of_girdle(body, girdle)
    weights = np.eye(len(body.skeleton))[[anchor.bone]]
    height = max(_BACK_OVER_GIRDLE * anchor.rest[2], body.skeleton.heads[list(body.trunk), 2].max())
    return Flesh.of(anchor.rest[None], weights, body.skeleton.heads), float(height)
