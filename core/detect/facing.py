"""Which end of an animal is its front."""

import numpy as np

from ..algebra.vectors import Array, unit
from ..joints.names import side_and_stem
from .limbs import is_central
from .survey import Chain, Pair, Survey

# How much each sign counts, set by trial.
_TOES = 2.0
_NAMES = 1.5
_SIDES = 1.2
_CARRIAGE = 0.8
_DETAIL = 0.9
_HOCKS = 0.8
# The differences at which two of them grow plain, in sizes of the skeleton and also by trial.
_PLAIN_CARRIAGE = 0.04
_PLAIN_HOCKS = 0.05
# Levels, in heights of the leg and by trial.
_SOLE = 0.1
_SHANK = 0.4


def forward_vote(survey: Survey, pairs: list[Pair]) -> float:
    """Positive if the animal faces -Y. No one sign is trusted alone."""
    if not pairs:
        return 0.0
    legs = [pair.left for pair in pairs]
    middle = np.mean([survey.heads[leg[0], 1] for leg in legs])
    ahead = middle - survey.middles[:, 1]  # of the legs, for each bone
    central = is_central(survey)
    vote = _TOES * float(np.mean([_toe_lead(survey, leg) for leg in legs]))
    if len(pairs) > 1:
        vote += _NAMES * _end_named(survey, ahead, "head", "neck", "jaw")
        vote -= _NAMES * _end_named(survey, ahead, "tail")
    vote += _SIDES * _sides_as_named(survey)
    vote += _CARRIAGE * _front_is_higher(survey, legs, central)
    vote += _DETAIL * _front_has_detail(survey, pairs, central, ahead)
    if len(pairs) == 2:
        vote += _HOCKS * _hocks_trail(survey, legs)
    return vote


def _toe_lead(survey: Survey, leg: Chain) -> float:
    foot = leg[-1]
    skin = survey.skin_of(survey.family(foot))
    if not len(skin):
        return float(-unit(survey.end_of(foot) - survey.heads[foot])[1])
    floor = skin[:, 2].min()
    height = survey.heads[leg, 2].max() - floor
    sole = skin[skin[:, 2] <= floor + _SOLE * height]
    shank = skin[(skin[:, 2] > floor + _SOLE * height) & (skin[:, 2] < floor + _SHANK * height)]
    if survey.heads[foot, 2] - floor > _SHANK * height and len(shank) and len(sole):
        # With no bone for the foot, only the skin shows its toes.
        return float(-unit(sole.mean(0) - shank.mean(0))[1])
    return float(-unit(skin.mean(0) - survey.heads[foot])[1])


def _end_named(survey: Survey, ahead: Array, *words: str) -> float:
    named = [bone for bone in range(len(ahead)) if survey.hints(bone, *words)]
    return float(np.sign(ahead[named].mean())) if named else 0.0


def _sides_as_named(survey: Survey) -> float:
    sides = np.array([side_and_stem(name)[0] for name in survey.skeleton.names])
    return float(sides @ np.sign(survey.heads[:, 0]) / max(np.abs(sides).sum(), 1))


def _front_is_higher(survey: Survey, legs: list[Chain], central: Array) -> float:
    along = survey.heads[:, 1]
    front = central & (along < along[legs[0][0]])
    rear = central & (along > along[legs[-1][0]])
    if not (front.any() and rear.any()):
        return 0.0
    rise = survey.heads[front, 2].max() - survey.heads[rear, 2].max()
    return float(np.tanh(rise / survey.size / _PLAIN_CARRIAGE))


def _front_has_detail(survey: Survey, pairs: list[Pair], central: Array, ahead: Array) -> float:
    """A head has more detail than a tail: more bones to either side, and more vertices."""
    detail = (survey.weights if survey.skinned else ~central).astype(float)
    detail[[bone for pair in pairs for leg in pair for bone in survey.family(leg[0])]] = 0.0
    return float(detail @ np.sign(ahead) / (detail.sum() + 1e-9))


def _hocks_trail(survey: Survey, legs: list[Chain]) -> float:
    """Knees and elbows point at each other either way, but the hock stands well behind its hip."""
    along = survey.heads[:, 1]
    trail = sum(along[leg[1:]].max() - 2 * along[leg[0]] + along[leg[1:]].min() for leg in legs if leg[1:])
    return float(np.tanh(trail / survey.size / _PLAIN_HOCKS))
