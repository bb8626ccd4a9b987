"""The mean of a recording's poses, made the same on both sides so that its legs can be paired."""

from itertools import combinations

import numpy as np

from ..algebra import quaternions, rotations
from ..algebra.rotations import about, apply
from ..algebra.vectors import Array, cross, dot, norm, reject, signed_angle, unit
from ..body.skeleton import Skeleton
from ..joints.names import side_and_stem
from ..joints.names import twins as twins_by_name
from ..motion.pose import Pose

# Set by trial.
_TWIN_GAP = 0.06  # of the skeleton's size
_JOINED = 1e-4  # of its size, between a bone's tail and its child's head
_NARROWEST = 0.06  # of a limb's height, from the midplane to its foot
_LEAST_WIDTH = 0.05  # of its greatest reach
_UNEQUAL = 0.1  # of a limb's length, by which its twin's bones may differ in all
_ON_MIDPLANE = 0.7  # the cosine of a girdle's mean turn out of it
_MARKER = 0.1  # of its distance from its parent: a last bone that is shorter only marks where that ends
_MADE_UP_LENGTH = 0.1  # units, which Blender's importer gives to a BVH joint of no length


def mirror_twins(skeleton: Skeleton, across: Array) -> Array | None:
    """Each bone's mirror image, if the rest pose is symmetric."""
    ends = np.stack([skeleton.heads, skeleton.tails], axis=1) - skeleton.heads.mean(0)
    gaps = norm((ends @ _mirror(across))[:, None] - ends).sum(-1)
    twins = gaps.argmin(1)
    all_match = gaps.min(1).max() < _TWIN_GAP * norm(np.ptp(ends[:, 0], axis=0))
    has_width = np.ptp(dot(ends[:, 1], across)) > _LEAST_WIDTH * np.abs(ends).max()
    # A layout of bones in one plane mirrors onto itself, which the names give away.
    named = twins_by_name(skeleton.names)
    names_agree = 2 * sum(twins[bone] == twin for bone, twin in named.items()) >= len(named)
    return twins if all_match and has_width and names_agree else None


def _mean(turns: Array) -> Array:
    return quaternions.to_matrix(quaternions.mean(quaternions.from_matrix(turns)))


def evened(skeleton: Skeleton, turns: Array, footing: Array, twins: Array, across: Array, up: Array) -> Array:
    """Mean turns that are the same on both sides, from a rest pose that is. A limb counts only while it stands."""
    mirror = _mirror(across)
    means = np.empty((len(twins), 3, 3))
    for bone, twin in enumerate(twins):
        own = turns[:, bone]
        means[bone] = _mean(np.concatenate([own, mirror @ own @ mirror]) if twin == bone else own[footing[:, bone]])
    return _uncrossed(skeleton, _shared(skeleton, means, twins, across), twins, across, up)


def fits_mirror(skeleton: Skeleton, turns: Array, twins: Array, across: Array) -> bool:
    """Whether the girdles keep to the midplane in motion. A layout of bones may be symmetric by chance."""
    parents = np.array(skeleton.parents)
    girdles = parents[(twins != np.arange(len(twins))) & (twins[parents] == parents) & (parents >= 0)]
    return all(abs(across @ _mean(turns[:, girdle]) @ across) > _ON_MIDPLANE for girdle in girdles)


def squared(skeleton: Skeleton, turns: Array, footing: Array, up: Array) -> Array:
    """The same from any other rest pose, facing along an axis."""
    means = _mean(turns)
    joints = joints_in(skeleton, means)
    paired = twins_by_name(skeleton.names) or _twins_by_shape(skeleton)
    tops = [bone for bone in paired if skeleton.parents[bone] not in paired]
    if not tops:
        return means
    near = [bone for bone in paired if bone in tops or skeleton.parents[bone] in tops]
    spans = reject(joints[near] - joints[[paired[bone] for bone in near]], up)
    across = np.linalg.eigh(spans.T @ spans)[1][:, -1]
    for bone in paired:
        means[bone] = _mean(turns[footing[:, bone], bone])
    # A link of the spine or the tail is its own twin. Where a bone forks or ends, its direction may mean nothing.
    children = {parent: bone for bone, parent in enumerate(skeleton.parents) if skeleton.parents.count(parent) == 1}
    is_sided = [bone in paired or side_and_stem(name)[0] for bone, name in enumerate(skeleton.names)]
    gap = _JOINED * norm(np.ptp(joints, axis=0))
    links = [
        bone
        for bone, child in children.items()
        if bone >= 0 and skeleton.parents[bone] >= 0 and norm(skeleton.heads[child] - skeleton.tails[bone]) < gap
        if not any(is_sided[above] for above in skeleton.lineage(child))
    ]
    twins = np.array([paired.get(bone, bone) for bone in range(len(skeleton))])
    even = [*paired, *links]
    means[even] = _shared(skeleton, means, twins, across)[even]
    return _onto_axis(across, up) @ _uncrossed(skeleton, means, twins, across, up)


def _twins_by_shape(skeleton: Skeleton) -> dict[int, int]:
    """Limbs that hang from one bone, with joints as many and as far apart."""
    lengths = norm(skeleton.heads - skeleton.heads[list(skeleton.parents)])
    depths = [len(skeleton.lineage(bone)) for bone in range(len(skeleton))]
    families = [
        sorted(family_of(skeleton, bone), key=lambda each: (depths[each], lengths[each]))
        for bone in range(len(skeleton))
    ]
    twins: dict[int, int] = {}
    for one, other in combinations(skeleton.order, 2):
        if skeleton.parents[one] != skeleton.parents[other] or one in twins or other in twins:
            continue
        left = families[one]
        right = families[other]
        if (
            len(left) == len(right) > 1
            and np.abs(lengths[left] - lengths[right]).sum() < _UNEQUAL * lengths[left].sum()
        ):
            twins |= dict(zip(left + right, right + left, strict=True))
    return twins


def _onto_axis(direction: Array, up: Array) -> Array:
    """The least turn about `up` that lays a level direction along an axis."""
    nearest = np.abs(direction).argmax()
    return about(up, signed_angle(direction, np.sign(direction[nearest]) * np.eye(3)[nearest], up))


def _shared(skeleton: Skeleton, means: Array, twins: Array, across: Array) -> Array:
    """Only directions are shared: many skeletons twist one side's bones half a turn against the other's."""
    directions = apply(means, unit(skeleton.tails - skeleton.heads))
    return np.asarray(rotations.arc(directions, directions + directions[twins] @ _mirror(across)) @ means)


def _uncrossed(skeleton: Skeleton, means: Array, twins: Array, across: Array, up: Array) -> Array:
    """With each limb swung out to its own side. Many animals walk with their feet on one line, or even over it."""
    heads = joints_in(skeleton, means)
    ends = heads + apply(means, skeleton.tails - skeleton.heads)
    outward = (ends - ends[twins]) @ across / 2
    means = means.copy()
    for top, parent in enumerate(skeleton.parents):
        if twins[top] == top or twins[parent] != parent:
            continue
        limb = family_of(skeleton, top)
        side = np.sign(outward[top])
        drops = (heads[top] - ends[limb]) @ up
        low = drops > drops.max() / 2
        lacking = _NARROWEST - side * outward[limb][low] / drops[low]
        means[limb] = about(unit(cross(across, up)), side * lacking.max(initial=0.0)) @ means[limb]
    return means


def _mirror(across: Array) -> Array:
    return np.eye(3) - 2 * np.outer(across, across)


def family_of(skeleton: Skeleton, bone: int) -> list[int]:
    family = [bone]
    for other in skeleton.order:
        if skeleton.parents[other] in family:
            family.append(other)
    return family


def joints_in(skeleton: Skeleton, turns: Array) -> Array:
    pose = Pose.at_rest(skeleton, 1)
    for bone in skeleton.order:
        pose.attach(bone, turns[bone])
    return np.asarray(pose.heads[0])


def with_markers_in_line(skeleton: Skeleton, means: Array) -> Array:
    """A marker's own direction means nothing, and would be taken for a toe's."""
    heads = joints_in(skeleton, means)
    spans = apply(means, skeleton.tails - skeleton.heads)
    onward = heads - heads[list(skeleton.parents)]
    is_last = ~np.isin(np.arange(len(skeleton)), skeleton.parents) & (np.array(skeleton.parents) >= 0)
    is_short = (norm(spans) < _MARKER * norm(onward)) | np.isclose(norm(spans), _MADE_UP_LENGTH, rtol=1e-3)
    is_marker = is_last & is_short & (norm(onward) > 0)
    return np.where(is_marker[:, None, None], rotations.arc(spans, onward) @ means, means)
