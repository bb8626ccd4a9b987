"""The point that each leg stands on in a clip, which need not be its last."""

from dataclasses import replace

import numpy as np

from ..algebra.rotations import apply
from ..algebra.vectors import FORWARD, UP, Array, dot
from ..body.body import Body
from ..body.limbs import Leg
from ..motion.pose import Pose
from .contacts import FEWEST_SAMPLES

# Set by trial. Depths are in hip heights.
_BRISK_PERCENTILE = 75  # of an ankle's speeds against its hip
_STROKE = 0.3  # of that speed: one that goes backward faster is in its stroke
_MIDDLE = (30, 70)  # percentiles of its places in the stroke
_DEEPEST_PERCENTILE = 3  # of a point's heights
_DEEP_DIP = 0.1  # under the floor
_SOUND_DIP = 0.3  # of the tip's, for a joint that is to stand in for it
_HIGHEST_STAND_IN = 0.2  # above the tip's floor
_FEWEST_BONES = 2
_USUAL_BONES = 3


def on_true_feet(body: Body, pose: Pose) -> tuple[Body, Pose]:
    """Without the bones that swing through the floor: long toes that nobody recorded, and markers beyond them."""
    if len(pose) < FEWEST_SAMPLES:
        return body, pose
    ahead = apply(pose.rotations[:, body.trunk[0]], FORWARD) * [1.0, 1.0, 0.0]
    points = [pose.leg_points(leg) / body.hip_height for leg in body.legs]
    standing = [_mid_stroke(leg[:, min(_FEWEST_BONES, leg.shape[1] - 1)] - leg[:, 0], ahead) for leg in points]
    if not all(flags.any() for flags in standing):
        return body, pose
    kept = [_bones_to_keep(leg, flags) for leg, flags in zip(points, standing, strict=True)]
    for pair in body.pairs:
        if len({len(body.legs[leg].bones) for leg in pair}) == 1:
            fewest = min(kept[leg] for leg in pair)
            kept = [fewest if leg in pair else count for leg, count in enumerate(kept)]
    if kept == [len(leg.bones) for leg in body.legs]:
        return body, pose

    contacts = [body.joints(leg)[count] for leg, count in zip(body.legs, kept, strict=True)]
    # The ground was taken to be under those bones, so the hips' height is read from the motion.
    height = np.mean([np.median(np.ptp(points[leg][standing[leg], :, 2], axis=1)) for leg in body.pairs[0]])
    drop = UP * body.hip_height * (1 - height)
    skeleton = replace(body.skeleton, heads=body.skeleton.heads - drop, tails=body.skeleton.tails - drop)
    legs = [_cut(leg, count, contact - drop) for leg, count, contact in zip(body.legs, kept, contacts, strict=True)]
    skeleton.tails[[leg.bones[-1] for leg in legs]] = [leg.contact for leg in legs]
    others = [limb for limb in body.limbs if not isinstance(limb, Leg)]
    return replace(body, skeleton=skeleton, limbs=(*legs, *others)), replace(pose, skeleton=skeleton)


def _bones_to_keep(points: Array, standing: Array) -> int:
    """`points` is (samples, points, 3), from the hip to the tip."""
    bones = int(points.shape[1]) - 1
    floors = np.median(points[standing, :, 2], axis=0)
    dips = floors - np.percentile(points[..., 2], _DEEPEST_PERCENTILE, axis=0)
    sound = np.flatnonzero((dips < _SOUND_DIP * dips[-1]) & (floors < floors[-1] + _HIGHEST_STAND_IN))
    return int(sound[-1]) if dips[-1] > _DEEP_DIP and sound.max(initial=0) >= _FEWEST_BONES else bones


def _mid_stroke(ankle: Array, ahead: Array) -> Array:
    """Flags: the ankle, seen from its hip, is passing back under it. In any gait the foot is then down."""
    backward = -dot(np.gradient(ankle, axis=0), ahead)
    stroke = backward > _STROKE * np.percentile(np.abs(backward), _BRISK_PERCENTILE)
    if not stroke.any():
        return stroke
    lead = dot(ankle, ahead)
    rear, front = np.percentile(lead[stroke], _MIDDLE)
    return np.asarray(stroke & (lead >= rear) & (lead <= front))


def _cut(leg: Leg, count: int, contact: Array) -> Leg:
    bones = leg.bones[:count]
    dropped = len(leg.bones) - count
    cut = replace(leg, bones=bones, contact=contact, foot_bones=max(leg.foot_bones - dropped, 0))
    if dropped and leg.blade is not None and count < _USUAL_BONES:
        # The extra bones made the upper arm look like a shoulder blade.
        return replace(cut, bones=(leg.blade, *bones), blade=None)
    return cut
