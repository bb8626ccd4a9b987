"""The skin of a foot, which is kept out of the ground where its bones alone would not keep it so."""

from dataclasses import dataclass

import numpy as np

from ..algebra.signals import ease, resample, runs
from ..algebra.vectors import Array
from ..body.body import Body
from ..body.flesh import Flesh
from ..body.limbs import Leg
from ..motion.pose import Pose
from ..world.surfaces import Surface
from .back import back_of
from .steps import Steps

# In heights of the back; set by trial.
_HEADROOM = 0.25
_HARMLESS = 0.016  # a sole that sinks no further stays as its bones have it, dead still
_FLAT = 0.014  # and one that sinks less as it stands never rolls
_GIVE = 0.003  # of a pad under load
_EASING = 0.008  # more, over which rolling sets in
_SWING_ROOM = 0.035  # so that it does not skim the ground
_LEAVING = 0.17  # of the swing, in which that room opens; and it closes likewise
_QUICKEST_LEAVING = 0.2  # of the stance, where that is briefer


@dataclass(frozen=True, eq=False)
class Sole:
    flesh: Flesh
    back_height: float
    rest_height: float  # m, of its lowest point

    @classmethod
    def of(cls, body: Body, leg: Leg) -> "Sole | None":
        if body.skin is None or not len(flesh := body.skin.low.of_bones(leg.bones)):
            return None
        lowest = float(flesh.at_rest(body.skeleton.heads)[:, 2].min())
        return cls(flesh, back_of(body).height, lowest)

    def depth(self, pose: Pose, surface: Surface, times: Array) -> Array:
        """Of its lowest point."""
        return self._depth(self.flesh.posed(pose.rotations, pose.heads), surface, times)

    def rolling(self, pose: Pose, surface: Surface, steps: Steps, has_begun: bool) -> Array | None:
        """(samples, 3): how the foot must move for its lowest skin to stand still on the ground, if it must."""
        points = self.flesh.posed(pose.rotations, pose.heads)
        depth = self._depth(points, surface, steps.times) / self.back_height
        if not (has_begun or depth.max() > _HARMLESS):
            return None
        duty = float(steps.planted.mean())
        leaving = min(_LEAVING, _QUICKEST_LEAVING * duty / max(1 - duty, 1e-9))
        room = _SWING_ROOM * ease(np.minimum(steps.swing, 1 - steps.swing), 0.0, leaving) * ~steps.planted
        standing = depth[steps.planted].max(initial=_GIVE)
        stays_flat = not has_begun and standing < _FLAT  # it is only the swing that digs in
        over = np.maximum(depth + room - (standing if stays_flat else _GIVE), 0.0)
        rise = over**2 / (over + _EASING) * self.back_height
        return np.column_stack([np.zeros((len(rise), 2)) if stays_flat else -_creep(points, steps), rise])

    def _depth(self, points: Array, surface: Surface, times: Array) -> Array:
        lowest = points[np.arange(len(points)), points[..., 2].argmin(1), None]
        return surface.depth(lowest, times, _HEADROOM * self.back_height)[:, 0] + min(self.rest_height, 0.0)


def _creep(points: Array, steps: Steps) -> Array:
    """(samples, 2): how far whatever is lowest has slid in each stance, about its mean. Swings join those."""
    samples = np.arange(len(points) - 1)
    lowest = (points[1:, :, 2] + points[:-1, :, 2]).argmin(1)
    is_standing = steps.planted[1:] & steps.planted[:-1]
    slides = (points[samples + 1, lowest, :2] - points[samples, lowest, :2]) * is_standing[:, None]
    slid = np.concatenate([np.zeros((1, 2)), np.cumsum(slides, axis=0)])
    for first, last in runs(steps.planted):
        slid[first : last + 1] -= slid[first : last + 1].mean(0)
    return resample(steps.times, steps.times[steps.planted], slid[steps.planted])
