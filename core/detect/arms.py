"""Limbs that do not carry the body: arms and wings. The survey faces -Y."""

import numpy as np

from ..algebra.vectors import norm
from .limbs import paired
from .survey import Chain, Pair, Survey

# Set by trial. In hip heights:
_SHORTEST_ARM = 0.35
_LONGEST_ARM = 1.6
_SHORTEST_WING = 0.25
# Shares:
_BROAD = 0.3  # of the length of a wing's skin, that its breadth is at the least
_THIN = 0.35  # of its breadth, that its thickness is at the most
_COLLAR = 0.4  # of the shoulder's distance from the midplane, within which a collar bone starts
_OUTSIZED = 1.7  # of the hind leg's length: no foreleg is so long
_OUTSPREAD = 3.0  # times as far to the side as the hind leg: no foreleg of an upright animal reaches so
_MOST_WINGED_PAIRS = 3  # with more limbs on the ground, it is no vertebrate


def without_wings(survey: Survey, pairs: list[Pair]) -> list[Pair]:
    """Of the pairs that reach the ground, as a drooping wing may."""
    if not 1 < len(pairs) <= _MOST_WINGED_PAIRS:
        return pairs
    lengths = [survey.length_of(_outstretched(survey, pair.left[0])) for pair in pairs]
    usual = float(np.median(lengths)) if len(pairs) > 2 else lengths[-1]

    def is_wing(pair: Pair, length: float) -> bool:
        is_spread = min(_spread(survey, pair), 1.0) > _OUTSPREAD * _spread(survey, pairs[-1]) and length > usual
        is_outsized = (length > _OUTSIZED * usual or (is_spread and len(pairs) > 2)) and pair is not pairs[-1]
        return is_outsized or (_is_named_wing(survey, pair.left) and length > usual)

    return [pair for pair, length in zip(pairs, lengths, strict=True) if not is_wing(pair, length)]


def arms_and_wings(survey: Survey, chains: list[Chain], legs: list[Pair], ground: float) -> tuple[list[Chain], ...]:
    """A biped's upper arm and forearm; and each wing out to its tip. Left and then right, or none."""
    height = survey.heads[legs[-1].left[0], 2] - ground
    limbs = paired(survey, [_outstretched(survey, chain[0]) for chain in chains])
    limbs.sort(key=lambda pair: -survey.length_of(pair.left))
    wings = [pair for pair in limbs if len(legs) <= 2 and _is_wing(survey, pair.left, height)]
    arms = [pair for pair in limbs if len(legs) == 1 and pair not in wings and _is_arm(survey, pair, height)]
    return [_long_bones(survey, arm) for pair in arms[:1] for arm in pair], list(wings[0]) if wings else []


def _spread(survey: Survey, pair: Pair) -> float:
    """How far it reaches to the side, for each unit of its height."""
    across, _, height = np.ptp(survey.joints_of(pair.left), axis=0)
    return float(across / max(height, 1e-9))


def _outstretched(survey: Survey, top: int) -> Chain:
    return survey.path(top, survey.furthest(survey.family(top), top))


def _is_named_wing(survey: Survey, chain: Chain) -> bool:
    return any(survey.hints(bone, "wing", "feather") for bone in chain)


def _is_wing(survey: Survey, chain: Chain, height: float) -> bool:
    length = survey.length_of(chain) / height
    if length < _SHORTEST_WING:
        return False
    if length > _LONGEST_ARM or _is_named_wing(survey, chain):
        return True
    skin = survey.skin_of(survey.family(chain[0]))
    if len(skin) <= 3 or length < 1:
        return False
    long, broad, thick = np.linalg.svd(skin - skin.mean(0), compute_uv=False)
    return bool(broad > _BROAD * long and thick < _THIN * broad)


def _is_arm(survey: Survey, pair: Pair, height: float) -> bool:
    reach = norm(np.diff(survey.heads[pair.left], axis=0)).sum()
    return min(map(len, pair)) > 2 and reach > _SHORTEST_ARM * height


def _long_bones(survey: Survey, arm: Chain) -> Chain:
    if len(arm) > 3 and abs(survey.heads[arm[0], 0]) < _COLLAR * abs(survey.heads[arm[1], 0]):
        arm = arm[1:]
    spans = norm(np.diff(survey.heads[arm], axis=0))
    first = int(np.argmax(spans[:-1] + spans[1:]))
    return arm[first : first + 2]
