"""Finding the root, trunk, neck, head and tail, once the legs are known and the survey faces -Y."""

from collections.abc import Callable

import numpy as np

from ..algebra.vectors import Array, norm
from .head import up_to_head
from .limbs import is_central
from .survey import Chain, Survey

# Set by trial. In hip heights:
_RAISED = 0.3  # a root lies below this, and the trunk above
_HIGHEST_ROOT = 0.6  # where the skin shows that it holds nothing
_LEAST_BACK_MARGIN = 0.01
# In sizes of the skeleton:
_OFF_THE_FLOOR = 0.05  # where a neck or a tail may start
_TAIL_SLACK = 0.05  # how far short of the hips a tail may start
_JOINED_MERIT = 0.05  # of each bone that starts where its parent ends
_STEEP_NECK = 0.1  # by which a joint of it lies above the last
_STUB_REACH = 0.02  # to one side
# Shares:
_ROOT_WEIGHT = 0.01  # of all the skin, at most
_BACK_MARGIN = 0.15  # of the distance between the girdles, by which the back may pass them
_TAIL_LENGTH_MERIT = 0.6  # how much a tail's length counts beside its reach
_FEWEST_TAIL_BONES = 2  # in one that points toward the body
# Which way each lies:
_UPRIGHT_HEAD = np.array([0.0, -0.4, 1.0])
_LEVEL_HEAD = np.array([0.0, -1.0, 0.6])
_TAIL = np.array([0.0, 1.0, -0.15])


def root_of(survey: Survey, hind_leg: Chain, ground: float) -> int | None:
    """The top bone, if it only carries the animal about."""
    hip = hind_leg[0]
    top = survey.skeleton.lineage(hip)[-1]
    highest = _HIGHEST_ROOT if survey.skinned else _RAISED
    is_low = survey.heads[top, 2] - ground < highest * (survey.heads[hip, 2] - ground)
    is_bare = survey.weights[top] <= _ROOT_WEIGHT * survey.weights.sum() and top not in survey.owners
    return top if is_low and is_bare and top != hip else None


def trunk_of(survey: Survey, legs: list[Chain], arms: list[Chain], ground: float, root: Chain) -> Chain:
    """From rear to front. `legs` are the left ones, from the front."""
    height = survey.heads[legs[-1][0], 2] - ground
    raised = is_central(survey) & (survey.heads[:, 2] - ground > _RAISED * height)
    raised[root] = False

    def carrier(limb: Chain) -> int | None:
        above = survey.skeleton.lineage(limb[0])[1:]
        return next((bone for bone in above if raised[bone] and not _is_stub(survey, bone)), None)

    rear = carrier(legs[-1])
    front = carrier(arms[0] if arms else legs[0])
    if rear is not None and front is not None and rear != front:
        return _trunk_between(survey, rear, front, raised)
    if len(legs) != 2 and rear is not None:
        return [rear]
    # All the legs hang from one bone, or none, and the back is made of bones beside them.
    near = survey.heads[legs[0][0], 1]
    far = survey.heads[legs[-1][0], 1]
    along = survey.middles[:, 1]
    margin = _BACK_MARGIN * (far - near) + _LEAST_BACK_MARGIN * height
    between = np.flatnonzero(raised & (along > near - margin) & (along < far + margin)).tolist()
    carriers = [] if rear is None else survey.skeleton.lineage(rear)
    back = [bone for bone in between if bone not in carriers and _is_of_back(survey, bone, (near + far) / 2)]
    back.sort(key=lambda bone: -along[bone])
    if back and rear is not None and _may_hold_skin(survey, rear) and rear in survey.skeleton.lineage(back[-1]):
        # A pelvis that starts the spine, to which the forelegs were not parented.
        spine = _trunk_between(survey, rear, back[-1], raised)
        if along[rear] > (near + far) / 2 and (along[back] < along[rear]).all():
            return spine
    if rear is not None and rear in between and _may_hold_skin(survey, rear) and _lies_level(survey, rear):
        back = sorted([*back, rear], key=lambda bone: -along[bone])
    nearest = sorted(np.flatnonzero(raised).tolist(), key=lambda bone: abs(survey.heads[bone, 1] - far))
    return back or carriers[:1] or nearest[:1]


def split_at_girdles(survey: Survey, trunk: Chain, shoulder: int, hip: int) -> tuple[Chain, Chain]:
    """The trunk without any neck that the forelegs hang from; and a tail, if the hierarchy starts at its tip."""
    along = survey.heads[:, 1]
    margin = _BACK_MARGIN * (along[hip] - along[shoulder])
    trunk = list(trunk)
    while len(trunk) > 1 and along[trunk[-1]] < along[shoulder] - margin / 3 and not _leads_back(survey, trunk):
        trunk.pop()
    behind = 0
    # A tail that hangs from the first bone shows that this is a pelvis.
    has_tail = any(along[survey.family(child)].max() > along[trunk[0]] + margin for child in survey.children[trunk[0]])
    while not has_tail and behind + 2 < len(trunk) and along[trunk[behind + 1]] > along[hip] + margin:
        behind += 1
    if behind < _FEWEST_TAIL_BONES:
        return trunk, []
    if survey.skeleton.pinned & set(trunk[: behind + 1]) or trunk[0] not in survey.skeleton.lineage(trunk[behind]):
        return trunk, []
    return trunk[behind:], trunk[:behind][::-1]


def is_neck(survey: Survey, front: Chain, shoulders: float) -> bool:
    """Whether the first of these bones rises steeply, and mostly ahead of the shoulders."""
    start, end = survey.heads[front[:2]]
    return bool(end[2] - start[2] > start[1] - end[1] and start[1] + end[1] < 2 * shoulders)


def _lies_level(survey: Survey, bone: int) -> bool:
    _, run, rise = np.abs(survey.skeleton.tails[bone] - survey.heads[bone])
    return bool(survey.true_tails and run > rise)


def _leads_back(survey: Survey, trunk: Chain) -> bool:
    """Whether the hierarchy runs from the chest to the pelvis."""
    return trunk[-1] in survey.skeleton.lineage(trunk[-2])


def _is_of_back(survey: Survey, bone: int, middle: float) -> bool:
    """A neck may rise from between the girdles, and a stub or a belly hang there."""
    _, run, rise = survey.middles[bone] - survey.heads[bone]
    rises = survey.true_tails and rise > abs(run) and survey.heads[bone, 1] < middle
    parent = survey.skeleton.parents[bone]
    is_on_neck = parent >= 0 and survey.heads[bone, 2] - survey.heads[parent, 2] > _STEEP_NECK * survey.size
    is_ahead = survey.heads[bone, 1] < middle and survey.weights[parent] > 0 and survey.heads[parent, 1] < middle
    return _may_hold_skin(survey, bone) and not (rises or (is_on_neck and is_ahead) or _is_stub(survey, bone))


def neck_and_head(survey: Survey, trunk: Chain, upright: bool) -> Chain:
    """The chain from the trunk's front; its last bone is the head."""
    way = _UPRIGHT_HEAD if upright else _LEVEL_HEAD
    reach = survey.middles @ way
    chains = _free_chains(survey, trunk, reach > float(survey.heads[trunk[-1]] @ way))
    if not chains:
        return []
    return up_to_head(survey, max(chains, key=_merit(survey, reach, length_merit=0.0)))


def tail_of(survey: Survey, taken: list[int], hip: Array) -> Chain:
    reach = survey.middles @ _TAIL
    hip_reach = float(hip[1] + _TAIL[2] * hip[2])
    chains = _free_chains(survey, taken, reach > hip_reach)
    behind = [chain for chain in chains if reach[chain].min() > hip_reach - _TAIL_SLACK * survey.size]
    return max(behind, key=_merit(survey, reach, _TAIL_LENGTH_MERIT), default=[])


def _trunk_between(survey: Survey, rear: int, front: int, raised: Array) -> Chain:
    """Up the hierarchy from one girdle, and down it to the other."""
    up = [bone for bone in survey.skeleton.lineage(rear) if raised[bone]]
    down = [bone for bone in reversed(survey.skeleton.lineage(front)) if raised[bone]]
    shared = [bone for bone in up if bone in down]
    above = [bone for bone in reversed(shared[1:]) if _may_hold_skin(survey, bone)]
    rear_part = [bone for bone in up if bone not in shared]
    front_part = [bone for bone in down if bone not in shared]
    return above + rear_part + shared[:1] + front_part


def _may_hold_skin(survey: Survey, bone: int) -> bool:
    return bool(survey.weights[bone] > 0 or not survey.skinned)


def _free_chains(survey: Survey, taken: list[int], may_end: Array) -> list[Chain]:
    """Those that lead from the bones that are taken to a central bone at which they may end."""
    above = {bone for each in taken for bone in survey.skeleton.lineage(each)}
    floor = survey.heads[:, 2].min() + _OFF_THE_FLOOR * survey.size
    chains = []
    for end in np.flatnonzero(is_central(survey) & may_end).tolist():
        chain = [bone for bone in reversed(survey.skeleton.lineage(end)) if bone not in above]
        if chain and survey.heads[chain[0], 2] > floor and not any(_is_stub(survey, bone) for bone in chain):
            chains.append(chain)
    return chains


def _merit(survey: Survey, reach: Array, length_merit: float) -> Callable[[Chain], float]:
    """A mane or an ear may reach further, but the spine's own bones run end to end."""

    def merit(chain: Chain) -> float:
        length = float(norm(np.diff(survey.heads[chain], axis=0)).sum())
        joined = sum(map(survey.continues, chain))
        return float(reach[chain[-1]] + length_merit * length + _JOINED_MERIT * survey.size * joined)

    return merit


def _is_stub(survey: Survey, bone: int) -> bool:
    """It starts on the midline, and leads out to one side."""
    least = _STUB_REACH * survey.size
    below = survey.heads[survey.family(bone)[1:], 0]
    if len(below):
        return bool(abs(below.mean()) > least and below.min() * below.max() > 0)
    return bool(survey.true_tails and abs(survey.skeleton.tails[bone, 0]) > least)
