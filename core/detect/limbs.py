"""Finding the chains that reach the ground, and what each of their bones is. The survey's midplane is x = 0."""

import numpy as np

from ..algebra.vectors import LEFT, Array, norm, signed_angle, unit
from ..settings import Values
from .survey import Survey

_MIDLINE = 0.012  # of the skeleton's size
_GROUNDED = 0.2  # of a limb's own height


def is_central(survey: Survey) -> Array:
    """A bone is lateral if it and all that hangs from it lie to one side."""
    across = survey.heads[:, 0]
    families = [across[survey.family(bone)] for bone in range(len(across))]
    one_sided = np.array([xs.min() * xs.max() > 0 and np.abs(xs).max() > 2 * _MIDLINE * survey.size for xs in families])
    return np.asarray(~one_sided | (np.abs(across) < 0.4 * _MIDLINE * survey.size))


def side_chains(survey: Survey) -> tuple[list[list[int]], list[list[int]]]:
    """The chains that stand on the ground, each ending in any foot that is parented elsewhere; and the other chains."""
    central, parents = is_central(survey), survey.skeleton.parents
    tops = [bone for bone in np.flatnonzero(~central).tolist() if parents[bone] < 0 or central[parents[bone]]]
    chains = [_down_from(survey, top) for top in tops]
    ground = min(survey.lowest(bone) for chain in chains for bone in chain) if chains else 0.0
    height = float(np.percentile(survey.heads[central, 2], 75)) - ground if central.any() else survey.size
    feet = [chain for chain in chains if survey.heads[chain, 2].max() - ground < 0.2 * height and len(chain) < 3]
    chains = [chain for chain in chains if chain not in feet and len(chain) > 1]
    gaps = [
        (float(norm(survey.end_of(chain[-1]) - survey.heads[foot[0]])), chain, foot)
        for chain in chains
        for foot in feet
    ]
    for gap, chain, foot in sorted(gaps):
        if foot in feet and chain[-1] in survey.family(chain[0]) and gap < 0.5 * _length(survey, chain):
            feet.remove(foot)
            if (
                survey.heads[chain[-1], 2] - ground > 0.15 * height
                or norm(survey.heads[chain[-1]] - survey.heads[foot[0]]) > 0.3 * height
            ):
                chain += foot[:1]

    def stands(chain: list[int]) -> bool:
        top = survey.heads[chain, 2].max() - ground
        low = min(map(survey.lowest, survey.family(chain[-1]) + chain)) - ground
        if survey.lowest_in_motion is not None:
            low = survey.lowest_in_motion[survey.family(chain[-1]) + chain].min()
        return bool(low < _GROUNDED * top and top > 0.3 * height)

    return [chain for chain in chains if stands(chain)], [chain for chain in chains if not stands(chain)]


def paired(survey: Survey, chains: list[list[int]]) -> list[tuple[list[int], list[int]]]:
    """Left and right, from -Y to +Y. A chain with no partner is left out."""
    left, right = ([chain for chain in chains if side * survey.heads[chain, 0].mean() > 0] for side in (1, -1))
    pairs = []
    for chain in sorted(left, key=lambda chain: survey.heads[chain[0], 1] + 0.01 * survey.heads[chain[-1], 1]):
        image = survey.heads[[chain[0], chain[-1]]] * [-1, 1, 1]
        gaps = [float(norm(survey.heads[[other[0], other[-1]]] - image) @ [1.0, 0.2]) for other in right]
        if gaps and min(gaps) < 0.15 * survey.size:
            pairs.append((chain, right.pop(int(np.argmin(gaps)))))
    return pairs


def is_sprawled(survey: Survey, chain: list[int]) -> bool:
    joints = np.vstack([survey.heads[chain], survey.end_of(chain[-1])])
    drop = joints[0, 2] - min(map(survey.lowest, chain))
    return bool(np.ptp(joints[:, 0]) > (0.62 if _length(survey, chain) > 2.1 * drop else 0.75) * drop)


def leg_role(survey: Survey, chain: list[int], fore: bool, sprawled: bool, as_given: bool) -> Values:
    """The survey faces -Y by now. A chain that the animator gave keeps its first bone."""
    while not as_given and len(chain) > 2 and _is_girdle_bone(survey, chain, fore, sprawled):
        chain = chain[1:]
    spans = np.diff(survey.heads[chain], axis=0)
    blade = None
    if fore and not sprawled and len(chain) > 3:
        named = survey.hints(chain[0], "scapula", "shoulder", "clavicle")
        if named or len(chain) > 4 or (unit(spans[0])[1] < -0.15 and unit(spans[1])[1] > 0.15):
            blade, chain = chain[0], chain[1:]
    ground = min(map(survey.lowest, survey.family(chain[-1]) + chain))
    free = min(max(len(chain) - sprawled, 2), 3)
    if free == 3 and not sprawled and survey.heads[chain[2], 2] - ground < 0.17 * (survey.heads[chain[0], 2] - ground):
        free = 2
    bones = [survey.skeleton.names[bone] for bone in chain]
    role = {"bones": bones, "foot_bones": len(chain) - free, "fore": fore, "sprawled": sprawled}
    return role | ({} if blade is None else {"blade": survey.skeleton.names[blade]})


def wrong_way_bend(survey: Survey, role: Values) -> float:
    """How far a leg with one joint above its foot is bent against a knee's or an elbow's way at rest."""
    chain = [survey.skeleton.index(name) for name in role["bones"]]
    if role["sprawled"] or len(chain) - role["foot_bones"] != 2:
        return 0.0
    spans = np.diff(np.vstack([survey.heads[chain], survey.end_of(chain[-1])]), axis=0)
    return float(signed_angle(spans[0], spans[1], LEFT) * (1 if role["fore"] else -1))


def contact_point(survey: Survey, role: Values) -> Array:
    """The front edge of the sole, which is what a foot rolls over."""
    chain = [survey.skeleton.index(name) for name in role["bones"]]
    foot = chain[len(chain) - max(role["foot_bones"], 1) :]
    skin = survey.skin_of([bone for part in foot for bone in survey.family(part)])
    if not len(skin):
        ends = [survey.end_of(chain[-1])] + [
            survey.skeleton.tails[bone] for bone in survey.family(chain[-1]) if survey.true_tails and not survey.skinned
        ]
        lowest = min(survey.heads[foot, 2].min(), *(end[2] for end in ends))
        return np.append(ends[0][:2], lowest) if role["foot_bones"] else ends[0]
    floor = skin[:, 2].min()
    sole = skin[skin[:, 2] < floor + 0.025 * (survey.heads[chain, 2].max() - floor)]
    outward = np.array([0.0, -1.0])
    if role["sprawled"]:
        outward = unit(
            np.append((sole.mean(0) - survey.heads[chain[max(len(chain) - role["foot_bones"] - 1, 0)]])[:2], 0.0)
        )[:2]
    reach = (sole[:, :2] - sole[:, :2].mean(0)) @ outward
    return np.append(
        sole[:, :2].mean(0) + outward * reach.max() * bool(role["foot_bones"]), min(floor, survey.heads[foot, 2].min())
    )


def _down_from(survey: Survey, top: int) -> list[int]:
    """To the lowest bone, stopping where the chain fans out into toes."""
    family = survey.family(top)
    bottom = min(
        family, key=lambda bone: (round(survey.lowest(bone) / survey.size / 0.01), -len(survey.path(top, bone)))
    )
    chain, floor = survey.path(top, bottom), survey.lowest(bottom)
    rise = survey.heads[chain, 2].max() - floor
    for place, bone in enumerate(chain[2:], start=2):
        digits = [
            child for child in survey.children[bone] if max(survey.heads[survey.family(child), 2]) - floor < 0.2 * rise
        ]
        if len(digits) > 2 or (len(digits) == 2 and survey.heads[bone, 2] - floor < 0.07 * rise):
            return chain[: place + 1]
    while survey.children[chain[-1]] and len(chain) < 6:
        chain.append(
            max(
                survey.children[chain[-1]], key=lambda child: float(norm(survey.heads[child] - survey.heads[chain[-1]]))
            )
        )
    return _without_twist_bones(survey, chain)


def _without_twist_bones(survey: Survey, chain: list[int]) -> list[int]:
    """Nor any of no length. A straight run stays unless the leg is bent elsewhere and long enough without it."""
    kept = [
        bone
        for bone, below in zip(chain, chain[1:], strict=False)
        if norm(survey.heads[below] - survey.heads[bone]) > 1e-3 * survey.size
    ]
    kept.append(chain[-1])
    directions = unit(np.diff(survey.heads[kept], axis=0))
    bent = [True, *(norm(np.diff(directions, axis=0)) > 0.01), True]
    fewer = [bone for bone, keep in zip(kept, bent, strict=False) if keep]
    return fewer if len(fewer) >= 4 or (len(fewer) == 3 and len(kept) > 4) else kept


def _is_girdle_bone(survey: Survey, chain: list[int], fore: bool, sprawled: bool) -> bool:
    """A stub or a pelvic bone that leads from the spine out to the real hip."""
    spans = np.diff(survey.heads[chain], axis=0)
    direction, share = unit(spans[0]), norm(spans[0]) / _length(survey, chain)
    if sprawled:
        return bool(abs(direction[0]) > 0.9 and share < 0.15 and len(chain) > 3)
    if abs(direction[0]) > 0.75 or direction[2] > 0:
        return True
    return bool(not fore and len(chain) > 4 and direction[1] > 0.2 and unit(spans[1])[1] < 0.0)


def _length(survey: Survey, chain: list[int]) -> float:
    return float(norm(np.diff(np.vstack([survey.heads[chain], survey.end_of(chain[-1])]), axis=0)).sum())
