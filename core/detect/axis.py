"""Finding the root, trunk, neck, head and tail, once the legs are known and the survey faces -Y."""

import numpy as np

from ..algebra.vectors import Array, norm
from .limbs import is_central
from .survey import Survey


def root_of(survey: Survey, legs: list[list[int]], ground: float) -> int | None:
    """The top bone, if it only carries the animal about."""
    top = survey.skeleton.lineage(legs[-1][0])[-1]
    low = survey.heads[top, 2] - ground < 0.3 * (survey.heads[legs[-1][0], 2] - ground)
    return top if low and survey.weights[top] <= 0.01 * survey.weights.sum() and top != legs[-1][0] else None


def trunk_of(survey: Survey, pairs: list[list[int]], arms: list[list[int]], ground: float) -> list[int]:
    """From rear to front. `pairs` holds each left leg, from the front."""
    central, height = is_central(survey), survey.heads[pairs[-1][0], 2] - ground
    raised = central & (survey.heads[:, 2] - ground > 0.3 * height)

    def carrier(chain: list[int]) -> int | None:
        return next(
            (bone for bone in survey.skeleton.lineage(chain[0])[1:] if raised[bone] and not _is_stub(survey, bone)),
            None,
        )

    rear, front = carrier(pairs[-1]), carrier(arms[0] if arms else pairs[0])
    if rear is not None and front is not None and rear != front:
        up, down = survey.skeleton.lineage(rear), survey.skeleton.lineage(front)
        shared = [bone for bone in up if bone in down and raised[bone]]
        above = [bone for bone in shared[1:] if survey.weights[bone] > 0 or not survey.skinned][::-1]
        return (
            above
            + [bone for bone in up if bone not in down and raised[bone]]
            + shared[:1]
            + [bone for bone in down[::-1] if bone not in up and raised[bone]]
        )
    if len(pairs) != 2 and rear is not None:
        return [rear]
    # All the legs hang from one bone, or none, and the back is made of bones beside them.
    near, far = survey.heads[pairs[0][0], 1], survey.heads[pairs[-1][0], 1]
    centres, margin = middles(survey), 0.15 * (far - near) + 0.01 * height
    between = raised & (centres[:, 1] > near - margin) & (centres[:, 1] < far + margin)
    bones = [
        bone
        for bone in np.flatnonzero(between).tolist()
        if bone != rear and (survey.weights[bone] > 0 or not survey.skinned)
    ]
    bones = [bone for bone in bones if rear is None or bone not in survey.skeleton.lineage(rear)]
    return sorted(bones, key=lambda bone: -centres[bone, 1]) or ([] if rear is None else [rear])


def neck_and_head(survey: Survey, trunk: list[int], upright: bool) -> list[int]:
    """The chain from the trunk's front; its last bone is the head."""
    start = survey.heads[trunk[-1]]
    way = np.array([0.0, -0.4, 1.0]) if upright else np.array([0.0, -1.0, 0.6])
    chain = _chain_toward(survey, trunk, way, float(start @ way))
    if not chain:
        return []
    named = [bone for bone in chain if survey.hints(bone, "head")]
    if named:
        head = named[0]
    elif survey.skinned:
        head = max(
            chain,
            key=lambda bone: (
                survey.weights[bone]
                + sum(survey.weights[survey.family(c)].sum() for c in survey.children[bone] if c not in chain)
            ),
        )
    else:
        head = next(
            (
                above
                for above, bone in zip(chain, chain[1:], strict=False)
                if survey.true_tails and not survey.continues(bone)
            ),
            chain[-1],
        )
    return chain[: chain.index(head) + 1]


def tail_of(survey: Survey, trunk: list[int], taken: list[int], hips: Array) -> list[int]:
    return _chain_toward(survey, trunk + taken, np.array([0.0, 1.0, -0.15]), float(hips[1] - 0.15 * hips[2]), only=True)


def _chain_toward(survey: Survey, taken: list[int], way: Array, beyond: float, only: bool = False) -> list[int]:
    """The free central bones that lead furthest along `way`. With `only`, all of them must lie `beyond`."""
    central, reach = is_central(survey), middles(survey) @ way
    above = {bone for each in taken for bone in survey.skeleton.lineage(each)}
    floor = survey.heads[:, 2].min() + 0.05 * survey.size

    def chain_to(bone: int) -> list[int]:
        return [each for each in survey.skeleton.lineage(bone)[::-1] if each not in above]

    free = [bone for bone in np.flatnonzero(central & (reach > beyond)).tolist() if bone not in above]
    chains = [
        chain
        for chain in map(chain_to, free)
        if survey.heads[chain[0], 2] > floor and not any(_is_stub(survey, b) for b in chain)
    ]
    chains = [chain for chain in chains if not only or reach[chain].min() > beyond - 0.05 * survey.size]
    if not chains:
        return []

    def merit(chain: list[int]) -> float:
        """A mane or an ear may reach further, but the spine's own bones run end to end."""
        length = float(norm(np.diff(survey.heads[chain], axis=0)).sum())
        return float(reach[chain[-1]] + 0.6 * length * only + 0.05 * survey.size * sum(map(survey.continues, chain)))

    return max(chains, key=merit)


def _is_stub(survey: Survey, bone: int) -> bool:
    """It starts on the midline, and leads out to one side."""
    below = survey.heads[survey.family(bone)[1:], 0]
    outward = survey.skeleton.tails[bone, 0] if survey.true_tails else 0.0
    return bool(
        abs(below.mean() if len(below) else outward) > 0.02 * survey.size
        and (not len(below) or below.min() * below.max() > 0)
    )


def middles(survey: Survey) -> Array:
    if survey.true_tails:
        return np.asarray((survey.heads + survey.skeleton.tails) / 2)
    skins = [survey.skin_of([bone]) for bone in range(len(survey.skeleton))]
    return np.array([skin.mean(0) if len(skin) else head for skin, head in zip(skins, survey.heads, strict=True)])
