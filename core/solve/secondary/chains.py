"""The chains of a body that swing, and how stiff and how free each of their bones is."""

from dataclasses import dataclass

import numpy as np

from ...algebra.vectors import TINY, Array, dot, norm, unit
from ...body.body import Body

# Set by eye.
# Its stiffness over a pendulum's, if it hangs, lies level or stands up: the higher it is held, the firmer it must be.
_TONES = (3.0, 5.0, 6.0)
_MOST_TILTS = (0.3, 0.5, 0.4)  # radians at its tip, likewise
_MUSCLED_GIVE = 0.45  # of the usual: a biped's or a sprawler's tail is part of its body, and an insect's is its abdomen
_LEAST_SHARE = 0.05  # of its length: a bone that ends nearer to its base swings as if it ended there
_FLESH = 0.2  # of the body's size: how thick the body is taken to be around its bones
_LEAST_ROOM = 0.15  # of the gap to those bones


@dataclass(frozen=True, eq=False)
class LooseChain:
    """Vectors are in the rest pose."""

    bones: list[int]
    carrier: int
    reaches: Array  # m, along it to each bone's tip
    tone: float
    give: float  # the share of a spring's lag that shows
    most_tilt: float
    inward: Array  # from its tip to the nearest of the body
    room: float  # m, that its tip may go that way

    @property
    def length(self) -> float:
        return float(self.reaches[-1])

    @property
    def shares(self) -> Array:
        return np.asarray(self.reaches / self.length)

    def frequencies(self, gravity: float) -> Array:
        """In radians a second. Each bone's tip is a pendulum from the base, so a swing runs outward as a wave."""
        return np.asarray(np.sqrt(self.tone * gravity / self.reaches))

    def period(self, gravity: float) -> float:
        return float(2 * np.pi / self.frequencies(gravity)[-1])


def chains_of(body: Body) -> list[LooseChain]:
    """One that hangs from another comes after it."""
    skeleton = body.skeleton
    chains = sorted((*body.tails, *body.loose), key=lambda chain: len(skeleton.lineage(chain[0])))
    lengths = norm(skeleton.tails - skeleton.heads)
    return [_chain(body, list(chain)) for chain in chains if lengths[list(chain)].sum() > TINY]


def _chain(body: Body, bones: list[int]) -> LooseChain:
    skeleton = body.skeleton
    spans = skeleton.tails[bones] - skeleton.heads[bones]
    reaches = np.cumsum(norm(spans))
    rise = spans[:, 2].sum() / reaches[-1]
    inward = _to_body(body, skeleton.tails[bones[-1]])
    gap = float(norm(inward))
    is_muscled = tuple(bones) in body.tails[:1] and (len(body.legs) != 4 or body.legs[0].sprawled)
    give = _MUSCLED_GIVE if is_muscled else 1.0
    return LooseChain(
        bones,
        carrier=skeleton.parents[bones[0]],
        reaches=np.maximum(reaches, _LEAST_SHARE * reaches[-1]),
        tone=float(np.interp(rise, (-1, 0, 1), _TONES)),
        give=give,
        most_tilt=give**0.5 * float(np.interp(rise, (-1, 0, 1), _MOST_TILTS)),
        inward=unit(inward),
        room=max(gap - _FLESH * body.size, _LEAST_ROOM * gap),
    )


def _to_body(body: Body, point: Array) -> Array:
    """From `point` to the nearest bone of the spine or a leg."""
    bones = [*body.spine, *(bone for leg in body.legs for bone in leg.bones)]
    starts = body.skeleton.heads[bones] - point
    spans = body.skeleton.tails[bones] - body.skeleton.heads[bones]
    nearest = starts + np.clip(-dot(starts, spans) / np.maximum(dot(spans, spans), TINY), 0.0, 1.0)[:, None] * spans
    return np.asarray(nearest[np.argmin(norm(nearest))])
