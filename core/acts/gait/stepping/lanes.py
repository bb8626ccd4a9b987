"""How far from the midline each foot goes, so that legs pass beside each other as a gallop gathers them."""

from functools import lru_cache

import numpy as np

from ....algebra.signals import mix
from ....algebra.vectors import Array
from ....body.body import Body
from ....habits.style import Amount
from ....solve.linkage import Linkage, linkages_of
from .schedule import Schedule

# In hip heights, set by trial on the built species.
_USUAL_THICKNESS = 0.105  # of a lower leg
_THINNEST = 0.06
_THICKEST = 0.14  # stouter legs would have to waddle to miss each other

_SIDES = (5, 95)  # the percentiles of a leg's skin that count as its sides
_FORE_LANE = 0.55  # of the thickness, from the midline
_SWING_OUT = 0.6  # of the thickness


def lane_of(body: Body, linkage: Linkage, schedule: Schedule) -> Amount:
    """To the left of the midline, in metres."""
    own = _own_lane(body, linkage, schedule)
    if not _can_straddle(body):
        return own
    fore = np.maximum(np.abs(_own_lane(body, linkages_of(body)[-1], schedule)), _FORE_LANE * _thickness(body))
    clear = fore if linkage.leg.fore else np.maximum(np.abs(own), fore + _thickness(body))
    return mix(own, linkage.leg.side * clear, schedule.style.straddle * schedule.stepping)


def swing_out(body: Body, linkage: Linkage, schedule: Schedule) -> Array:
    """How much further to the left a hind foot goes as it overtakes the foreleg, which is wider above its foot."""
    share = linkage.leg.side * _SWING_OUT if _can_straddle(body) and not linkage.leg.fore else 0.0
    return np.asarray(share * _thickness(body) * schedule.style.straddle)


def _can_straddle(body: Body) -> bool:
    return len(body.legs) == 4 and not body.legs[0].sprawled


def _own_lane(body: Body, linkage: Linkage, schedule: Schedule) -> Amount:
    leg = linkage.leg
    at_rest = body.skeleton.heads[leg.bones[0], 0] if linkage.splay else leg.contact[0]
    return at_rest * mix(1.0, schedule.style.of_leg(leg.fore).step_width, schedule.stepping)


@lru_cache(maxsize=8)
def _thickness(body: Body) -> float:
    parts = [] if body.skin is None else [body.skin.low.of_bones(leg.bones) for leg in body.legs]
    widths = [np.ptp(np.percentile(part.at_rest(body.skeleton.heads)[:, 0], _SIDES)) for part in parts if len(part)]
    share = np.mean(widths) / body.hip_height if widths else _USUAL_THICKNESS
    return float(np.clip(share, _THINNEST, _THICKEST) * body.hip_height)
