"""From recordings of one skeleton to its joints: clean each, pool them, and estimate."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra import quaternions
from ..algebra.rotations import IDENTITY
from ..algebra.vectors import Array, dot, norm
from ..errors import GaitwrightError
from ..settings import Values
from .cleaning import glitches, leading_pose
from .estimate import estimate
from .joint import LIMITS_VERSION, Joint
from .names import twins
from .retarget import RestPose, conversions, mirrorings


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    rest: RestPose
    frames: Array
    rotations: Array  # (frames, bones, 4), about each bone's own axes
    locations: Array  # (frames, bones, 3)


@dataclass(frozen=True, eq=False)
class Study:
    joints: dict[str, Joint]
    clips: list[Values]

    def as_table(self) -> Values:
        joints = {name: joint.as_table() for name, joint in self.joints.items()}
        return {"version": LIMITS_VERSION, "clips": self.clips, "joints": joints}


def study(recordings: list[Recording], bones: list[str], values: Values) -> Study:
    """The first recording's skeleton is the one described. `values` are the ESTIMATE settings."""
    rest = recordings[0].rest
    cleaned, clips = zip(*(_cleaned(recording, values["clean"]) for recording in recordings), strict=True)
    samples = np.concatenate([_on_skeleton(recording, cleaned[0]) for recording in cleaned])
    pairs = twins(rest.skeleton.names) if values["symmetric"] else {}
    if pairs:
        images = samples.copy()
        for bone, mirror in mirrorings(rest, pairs).items():
            images[:, pairs[bone]] = mirror(samples[:, bone])
        samples = np.concatenate([samples, images])
    chosen = [rest.skeleton.index(name) for name in bones]
    joints = estimate(samples[:, chosen], np.radians(values["margin"]), np.radians(values["hinge_tolerance"]))
    joints = [_with_travel(joint, cleaned[0], bone) for joint, bone in zip(joints, chosen, strict=True)]
    return Study(dict(zip(bones, joints, strict=True)), list(clips))


def _cleaned(recording: Recording, clean: bool) -> tuple[Recording, Values]:
    names, frames = recording.rest.skeleton.names, recording.frames
    broken = ~np.isfinite(recording.rotations).all(-1)
    if broken.any():
        frame, bone = np.argwhere(broken)[0]
        raise GaitwrightError(
            f"{recording.name}: bone {names[bone]!r} is NaN at frame {frames[frame]:g}. Mend that key"
        )
    skip = leading_pose(recording.rotations) if clean else 0
    rotations = recording.rotations[skip:]
    flags = glitches(rotations) if clean else np.zeros(rotations.shape[:2], dtype=bool)
    if flags.any():
        # A glitch is replaced by the bone's last good sample, which leaves the other bones' samples in.
        good = np.maximum.accumulate(np.where(flags, 0, np.arange(len(flags))[:, None]), axis=0)
        rotations = np.take_along_axis(rotations, good[..., None], axis=0)
    report = {
        "name": recording.name,
        "frames": [float(frames[0]), float(frames[-1])],
        "t_pose_frames": frames[:skip].tolist(),
        "glitches": {names[bone]: frames[skip:][flags[:, bone]].tolist() for bone in np.flatnonzero(flags.any(0))},
        "skipped_frames": [*frames[:skip].tolist(), *frames[skip:][flags.any(1)].tolist()],
    }
    return replace(recording, frames=frames[skip:], rotations=rotations, locations=recording.locations[skip:]), report


def _on_skeleton(recording: Recording, first: Recording) -> Array:
    source, target = recording.rest, first.rest
    if source is target or (source.skeleton.names == target.skeleton.names and np.allclose(source.axes, target.axes)):
        return recording.rotations
    missing = [name for name in target.skeleton.names if name not in source.skeleton.names]
    if missing:
        raise GaitwrightError(
            f"{recording.name} has no bone {missing[0]!r}, as {first.name} has. Pool one skeleton's clips"
        )
    pairs = {source.skeleton.index(name): index for index, name in enumerate(target.skeleton.names)}
    readings = []
    for same_axes in (False, True):
        convert = conversions(source, target, pairs, same_axes)
        readings.append(np.stack([convert[bone](recording.rotations[:, bone]) for bone in pairs], axis=1))
    # Whether the rolls changed with the rest pose cannot be seen at rest; the motion tells.
    jointed = np.array(target.skeleton.parents) >= 0
    usual = quaternions.mean(first.rotations)
    return max(readings, key=lambda reading: np.abs(dot(quaternions.mean(reading), usual))[jointed].sum())


def _with_travel(joint: Joint, recording: Recording, bone: int) -> Joint:
    """Mark a root that carries the body about, or describe the screw along which any other joint slides."""
    skeleton, shifts = recording.rest.skeleton, recording.locations[:, bone]
    if norm(np.ptp(shifts, axis=0)) < 0.01 * np.median(norm(skeleton.tails - skeleton.heads)):
        return joint
    if skeleton.parents[bone] < 0:
        return replace(joint, free=True)
    return replace(joint, figures=joint.figures | {"screw": _screw(recording.rotations[:, bone], shifts)})


def _screw(turns: Array, shifts: Array) -> Values:
    """The fixed screw that best explains a joint's motion, in the bone's axes and units."""
    mean = quaternions.mean(turns)
    vectors = quaternions.to_vector(quaternions.multiply(turns, quaternions.conjugate(mean)))
    turning = norm(vectors).max() > np.radians(2.0)
    moved = vectors if turning else shifts - shifts.mean(0)
    axis = np.linalg.eigh(moved.T @ moved)[1][:, -1]
    axis = axis * np.sign(axis[np.abs(axis).argmax()])
    table: Values = {"axis": axis.round(6).tolist(), "travel": round(float(np.ptp(shifts @ axis)), 6)}
    if not turning:
        return table | {"centre": None, "pitch": None}
    # shift = offset + (1 - turn) (centre - offset) + pitch * angle * axis
    rows = np.dstack(
        [np.tile(IDENTITY, (len(turns), 1, 1)), IDENTITY - quaternions.to_matrix(quaternions.from_vector(vectors))]
    )
    rows = np.dstack([rows, np.outer(vectors @ axis, axis)]).reshape(-1, 7)
    solution = np.linalg.lstsq(rows, shifts.ravel(), rcond=1e-3)[0]
    return table | {
        "centre": (solution[:3] + solution[3:6]).round(6).tolist(),
        "pitch": round(float(solution[6] * np.pi / 180), 8),
        "residual": round(float(np.sqrt(np.mean((rows @ solution - shifts.ravel()) ** 2))), 6),
    }
