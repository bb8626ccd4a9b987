"""A body's outline, in the regions that each control lifts off the ground."""

from dataclasses import dataclass

import numpy as np

from ...algebra.vectors import Array, distance_to_segment, norm
from ...body.body import Body
from ...body.flesh import Flesh
from ...motion.mass import bone_masses, centre_of_mass
from ...motion.pose import Pose

# In hip heights; set by trial.
GIVE = 0.008  # by which flesh may press into the ground
_JOINT_ROOM = 0.012
_FOOT_HEIGHT = 0.1  # skin of a leg that is lower than this at rest is its foot's
_HAUNCH = 0.3  # and skin that is nearer than this to its hip or shoulder cannot be lifted by its foot
_SOLE_GAP = 0.3  # skin that ends further from the bones' ground is not what the animal stands on
# Of a body with no mesh.
_TRUNK_RADIUS = 0.2
_HEAD_RADIUS = 0.1
_LIMB_RADIUS = 0.04

_THIGH_SHARE = 0.75  # of a long thigh, which is haunch too
_WHOLLY = 0.9  # of a point's weight
_AROUND = np.concatenate([np.eye(3), -np.eye(3)])


@dataclass(frozen=True, eq=False)
class Hide:
    """Its points are the skin's and then the joints. Each region is flags for them."""

    flesh: Flesh
    floors: Array  # the height over the ground that each point may come down to
    trunk: Array  # (2, points): the rear half and the front half, without their legs
    ends: Array  # likewise, with their legs but not their feet
    haunches: Array  # likewise, with only the tops of their legs
    legs: Array  # (legs, points), without their feet
    feet: Array  # (legs, points)
    head: Array  # with the neck
    tails: Array
    muzzle: Array  # whatever the head bears, an elephant's trunk included
    radii: Array  # (bones,): how thick each bone of a tail is
    sag: Array  # how far the middle of the trunk's flesh is from its bones, at rest

    @classmethod
    def of(cls, body: Body) -> "Hide":
        skeleton = body.skeleton
        skin = body.outline() or _bare(body)
        joints = Flesh.of(skeleton.heads[body.fleshed], np.eye(len(skeleton))[body.fleshed], skeleton.heads)
        flesh = Flesh(np.concatenate([skin.weights, joints.weights]), np.concatenate([skin.moments, joints.moments]))
        rest = flesh.at_rest(skeleton.heads)
        is_skin = np.arange(len(flesh)) < len(skin)
        sole = rest[is_skin, 2].min()
        sole = sole if abs(sole) < _SOLE_GAP * body.size and body.skin is not None else 0.0
        floors = np.minimum(np.where(is_skin, sole - GIVE * body.size, _JOINT_ROOM * body.size), rest[:, 2])

        def share(bones: tuple[int, ...]) -> Array:
            return np.asarray(flesh.weights[:, [*bones, *skeleton.descendants(bones)]].sum(1))

        tails = share(sum(body.tails, ())) > _WHOLLY
        ahead = share(body.spine[len(body.trunk) :])
        whole_legs = np.array([share(leg.bones) > 1 / 2 for leg in body.legs])
        soles = np.array([share(leg.bones[len(leg.bones) - leg.foot_bones :]) > 1 / 2 for leg in body.legs])
        feet = soles | (whole_legs & (rest[:, 2] - sole < _FOOT_HEIGHT * body.size))
        legs = whole_legs & ~feet
        on_legs = whole_legs.any(0)
        head = (ahead > _WHOLLY) & ~tails & ~on_legs
        is_moved = flesh.weights[:, sorted(body.moving - {body.root})].sum(1) > 1 / 2
        is_rear = rest[:, 1] >= body.girdles[:, 1].mean()
        trunk = np.array([is_rear, ~is_rear]) & is_moved & ~(tails | head | on_legs)
        halves = end_of_legs(body)
        ends = trunk | np.array([legs[halves == end].any(0) for end in (0, 1)])
        hips = skeleton.heads[[leg.bones[0] for leg in body.legs]]
        knees = skeleton.tails[[leg.bones[0] for leg in body.legs]]
        reaches = np.maximum(_HAUNCH * body.size, _THIGH_SHARE * norm(knees - hips))
        haunches = trunk | (ends & (norm(rest[:, None] - hips) < reaches).any(1))
        muzzle = share(() if body.head is None else (body.head,)) > 1 / 2
        between = (
            trunk.any(0) & is_skin & (np.abs(rest[:, 1] - body.girdles[:, 1].mean()) <= np.ptp(body.girdles[:, 1]) / 2)
        )
        sag = np.zeros(3)
        if between.any():
            spine = (skeleton.heads + skeleton.tails)[list(body.trunk), 2].mean() / 2
            sag[2] = (rest[between, 2].min() + rest[between, 2].max()) / 2 - spine
        return cls(
            flesh, floors, trunk, ends, haunches, legs, feet, head, tails, muzzle, _radii(body, flesh[tails]), sag
        )

    def centre(self, body: Body, pose: Pose) -> Array:
        """Of mass. The belly hangs from the spine, which matters once the body is reared or on its side."""
        turn = pose.rotations[:, body.trunk[len(body.trunk) // 2]]
        return np.asarray(centre_of_mass(body, pose) + bone_masses(body)[list(body.trunk)].sum() * turn @ self.sag)

    def points(self, pose: Pose) -> Array:
        return self.flesh.posed(pose.rotations, pose.heads)


def end_of_legs(body: Body) -> Array:
    """For each leg, 0 if it goes with the hips and 1 if with the shoulders."""
    return np.asarray(np.arange(len(body.legs)) // 2 >= len(body.pairs) / 2).astype(int)


def deepest(depths: Array, regions: Array) -> Array:
    """(samples, regions), from (samples, points). An empty region is never in the ground."""
    return np.stack([depths[:, region].max(1, initial=-np.inf) for region in regions], axis=1)


def _radii(body: Body, tails: Flesh) -> Array:
    skeleton = body.skeleton
    owners = tails.weights.argmax(1)
    distances = distance_to_segment(tails.at_rest(skeleton.heads), skeleton.heads[owners], skeleton.tails[owners])
    radii = np.zeros(len(skeleton))
    np.maximum.at(radii, owners, distances)
    return radii


def _bare(body: Body) -> Flesh:
    """Room for the flesh that a bare armature may be given."""
    skeleton = body.skeleton
    bones = body.fleshed
    radii = np.full(len(skeleton), _LIMB_RADIUS)
    radii[list(body.spine)] = _HEAD_RADIUS
    radii[list(body.trunk)] = _TRUNK_RADIUS
    ends = np.concatenate([skeleton.heads[bones], skeleton.tails[bones]])
    sizes = np.minimum(np.tile(radii[bones], 2) * body.size, np.maximum(ends[:, 2], 0.0))
    points = ends[:, None] + sizes[:, None, None] * _AROUND
    weights = np.eye(len(skeleton))[np.repeat(bones * 2, len(_AROUND))]
    return Flesh.of(points.reshape(-1, 3), weights, skeleton.heads)
