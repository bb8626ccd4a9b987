"""Which spare bones swing: ears, antennae, trunks and further tails. The survey faces -Y.

A wobbling horn is worse than a still ear, so a chain whose shape leaves a doubt needs a name to go with it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.vectors import Array, mirrored, norm
from ...body.roles import Roles
from ...errors import GaitwrightError
from ..corrections import Corrections
from ..survey import Chain, Survey

_LOOSE_WORDS = """ear ears earlobe ohr oreille oreja orecchio orelha ucho antenna antennae antenne feeler proboscis tail
tentacle whisker whiskers barbel mane hair ponytail forelock beard wattle dewlap tassel"""
_FIRM_WORDS = """jaw chin mouth lip lips beak mandible fang tooth teeth tongue eye eyes eyeball eyelid lid brow eyebrow
horn horns antler antlers tusk tusks spike toe toes claw finger wing wings feather fin ik pole target ctrl ctl control
mch"""

# Set by trial. Of the skeleton's size:
_TO_ONE_SIDE = 0.008
_TWIN_GAP = 0.03
_SHORTEST = 0.02
_SHORTEST_TAIL = 0.15
# Of the head's size:
_EAR_REACH = (0.15, 0.4)  # one that hangs may be longer
_EAR_BEHIND = 0.1  # the head's middle; eyes, cheeks and tusks start further forward
_SHORTEST_TRUNK = 0.5
_STANDING_OUT = 0.3  # of its own reach, from the head's skin to its tip
# The spread of its skin one way, over that the next wider way:
_BROAD = 0.38
_ROUND = 0.6
_SLENDER = 0.35
_FEWEST_POINTS = 6  # to tell a shape by
_FEWEST_LINKS = 3  # of a trunk or a tail


def loose_chains(survey: Survey, roles: Roles, given: Corrections) -> list[Chain]:
    """Each from its base."""
    skeleton = survey.skeleton
    parts = skeleton.indices(name for chain in roles.chains for name in chain)
    bearing = {above for part in parts for above in skeleton.lineage(part)}
    if given.loose is not None:
        for bone in bearing.intersection(given.loose):
            raise GaitwrightError(f"bone {skeleton.names[bone]!r} has another role or carries one, so cannot be loose")
        return list(_runs(survey, set(given.loose)))
    axial = skeleton.indices((*roles.spine, *sum(roles.tails, ())))

    def may_swing(bone: int) -> bool:
        lineage = skeleton.lineage(bone)
        carrier = next((above for above in lineage if above in parts), None)
        return bone not in bearing and carrier in axial and not survey.hints(bone, *_FIRM_WORDS.split())

    spare = set(filter(may_swing, range(len(skeleton))))
    named = {bone for bone in spare if survey.hints(bone, *_LOOSE_WORDS.split())}
    candidates = [_Candidate(survey, roles, chain) for chain in _runs(survey, spare - named)]
    shaped = [each for each in candidates if each.is_free and each.looks_loose]
    found = [each.chain for each in shaped if not each.is_to_one_side or any(map(each.mirrors, candidates))]
    found += _runs(survey, named)
    chains = (_without_end_marker(survey, chain) for chain in found)
    chains = (chain for chain in chains if survey.length_of(chain) > _SHORTEST * survey.size)
    # What the animator has left out of the tail is meant to be still.
    return sorted(chain for chain in chains if given.tail is None or not _is_behind_hips(survey, roles, chain))


def _is_behind_hips(survey: Survey, roles: Roles, chain: Chain) -> bool:
    hips = max(survey.heads[survey.skeleton.index(leg.bones[0]), 1] for leg in roles.legs)
    on_head = roles.head in survey.names_of(survey.skeleton.lineage(chain[0]))
    return not on_head and bool(survey.joints_of(chain)[1:, 1].min() > hips)


def _runs(survey: Survey, bones: set[int]) -> Iterator[Chain]:
    """The unbranched chains that these bones make."""
    heirs = {bone: [child for child in survey.children[bone] if child in bones] for bone in bones}
    onward = {bone: children[0] for bone, children in heirs.items() if len(children) == 1}
    for first in sorted(bones - set(onward.values())):
        chain = [first]
        while chain[-1] in onward:
            chain.append(onward[chain[-1]])
        yield chain


def _without_end_marker(survey: Survey, chain: Chain) -> Chain:
    is_marker = len(chain) > 1 and survey.skinned and not survey.weights[survey.family(chain[-1])].any()
    return chain[:-1] if is_marker else chain


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A chain whose names say nothing."""

    survey: Survey
    roles: Roles
    chain: Chain

    @property
    def is_free(self) -> bool:
        """It carries nothing, is not part of something firm, and has skin enough to judge by."""
        survey = self.survey
        parent = survey.skeleton.parents[self.chain[0]]
        is_alone = not survey.children[self.chain[-1]] and not survey.hints(parent, *_FIRM_WORDS.split())
        return is_alone and len(self._skin) >= _FEWEST_POINTS

    @property
    def is_to_one_side(self) -> bool:
        return bool(abs(self._skin[:, 0].mean()) > _TO_ONE_SIDE * self.survey.size)

    def mirrors(self, other: "_Candidate") -> bool:
        ends = self.survey.heads[[self.chain[-1], other.chain[-1]]]
        return other is not self and bool(norm(mirrored(ends[0]) - ends[1]) < _TWIN_GAP * self.survey.size)

    @property
    def looks_loose(self) -> bool:
        if not len(self._head):
            return self._is_tail
        if not self.is_to_one_side:
            return self._is_trunk
        return self._is_antenna if len(self.roles.legs) > 4 else self._is_ear

    @property
    def _is_tail(self) -> bool:
        """Further forward it could be a wing, an arm or a pincer."""
        survey = self.survey
        is_behind = _is_behind_hips(survey, self.roles, self.chain)
        return bool(self._is_long and is_behind and self._reach > _SHORTEST_TAIL * survey.size)

    @property
    def _is_trunk(self) -> bool:
        """A tongue lies in the head, and a horn rises from it."""
        tip = self._skin[norm(self._skin - self._base).argmax()]
        hangs_out = tip[2] < self._base[2] and norm(self._head - tip).min() > _STANDING_OUT * self._reach
        return bool(self._is_long and hangs_out and self._reach > _SHORTEST_TRUNK * self._head_size)

    @property
    def _is_antenna(self) -> bool:
        is_high = self._base[2] > self._head[:, 2].mean()  # the mouth's parts are lower
        return bool(len(self.chain) > 1 and is_high and self._reach > _EAR_REACH[1] * self._head_size)

    @property
    def _is_ear(self) -> bool:
        length, width, thickness = self._spreads
        is_jointed = len(self.chain) > 1
        is_leaf = width > _BROAD * length if is_jointed else width > _ROUND * length and thickness < _ROUND * width
        offset = self._skin.mean(0) - self._base
        hangs = is_jointed and -offset[2] > norm(offset[:2])
        shortest, longest = np.multiply(_EAR_REACH, self._head_size)
        is_behind = self._base[1] > self._head[:, 1].mean() + _EAR_BEHIND * self._head_size
        return bool(is_leaf and is_behind and self._reach > shortest and (hangs or self._reach < longest))

    @property
    def _is_long(self) -> bool:
        return bool(len(self.chain) >= _FEWEST_LINKS and self._spreads[1] < _SLENDER * self._spreads[0])

    @property
    def _base(self) -> Array:
        return np.asarray(self.survey.heads[self.chain[0]])

    @property
    def _reach(self) -> float:
        return float(norm(self._skin - self._base).max())

    @cached_property
    def _skin(self) -> Array:
        return self.survey.skin_of(self.chain)

    @cached_property
    def _spreads(self) -> Array:
        """Of its skin, widest first."""
        return np.linalg.svd(self._skin - self._skin.mean(0), compute_uv=False)

    @cached_property
    def _head(self) -> Array:
        """The skin of the head, if the chain hangs from there or from the top of the neck; otherwise none."""
        skeleton = self.survey.skeleton
        tops = skeleton.indices([self.roles.head, *self.roles.neck[-1:]] if self.roles.head else [])
        if set(tops).isdisjoint(skeleton.lineage(self.chain[0])):
            return np.zeros((0, 3))
        # A trunk or an antenna may be much longer than the head.
        is_small = self.is_to_one_side and len(self.roles.legs) <= 4
        return self.survey.skin_of(self.survey.family(tops[0]) if is_small else [tops[0]])

    @property
    def _head_size(self) -> float:
        return float(norm(np.ptp(self._head, axis=0)))
