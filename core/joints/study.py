"""From recordings of one skeleton to its joints: clean each, pool them, and estimate."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from ..algebra import quaternions
from ..algebra.vectors import Array, dot, norm
from ..errors import GaitwrightError
from ..settings import Values
from .cleaning import glitches, leading_pose
from .estimate import EstimateSettings, estimate
from .joint import LIMITS_VERSION, Joint
from .names import twins
from .retarget import RestPose, conversions, mirrorings
from .screw import fit_screw

_LEAST_TRAVEL = 0.01  # of the median bone's length, under which a joint stays in its place; set by trial


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    rest: RestPose
    frames: Array
    rotations: Array  # (frames, bones, 4), about each bone's own axes
    locations: Array  # (frames, bones, 3)


@dataclass(frozen=True)
class ClipReport:
    """What was left out of one recording, in frames."""

    name: str
    frames: list[float]  # the first and the last
    t_pose_frames: list[float]
    glitches: dict[str, list[float]]  # by bone
    skipped_frames: list[float]  # for either reason

    def as_table(self) -> Values:
        return asdict(self)


@dataclass(frozen=True, eq=False)
class Study:
    joints: dict[str, Joint]
    clips: list[ClipReport]

    def as_table(self) -> Values:
        joints = {name: joint.as_table() for name, joint in self.joints.items()}
        return {"version": LIMITS_VERSION, "clips": [clip.as_table() for clip in self.clips], "joints": joints}


def study(recordings: list[Recording], bones: list[str], settings: EstimateSettings) -> Study:
    """The first recording's skeleton is the one described."""
    rest = recordings[0].rest
    cleaned = []
    reports = []
    for recording in recordings:
        kept, report = _cleaned(recording, settings.clean)
        cleaned.append(kept)
        reports.append(report)
    samples = np.concatenate([_on_skeleton(recording, cleaned[0]) for recording in cleaned])
    pairs = twins(rest.skeleton.names) if settings.symmetric else {}
    if pairs:
        images = samples.copy()
        for bone, mirror in mirrorings(rest, pairs).items():
            images[:, pairs[bone]] = mirror(samples[:, bone])
        samples = np.concatenate([samples, images])
    chosen = [rest.skeleton.index(name) for name in bones]
    joints = estimate(samples[:, chosen], np.radians(settings.margin), np.radians(settings.hinge_tolerance))
    joints = [_with_travel(joint, cleaned[0], bone) for joint, bone in zip(joints, chosen, strict=True)]
    return Study(dict(zip(bones, joints, strict=True)), reports)


def _cleaned(recording: Recording, clean: bool) -> tuple[Recording, ClipReport]:
    names = recording.rest.skeleton.names
    frames = recording.frames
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
    kept = frames[skip:]
    report = ClipReport(
        name=recording.name,
        frames=[float(frames[0]), float(frames[-1])],
        t_pose_frames=frames[:skip].tolist(),
        glitches={names[bone]: kept[flags[:, bone]].tolist() for bone in np.flatnonzero(flags.any(0))},
        skipped_frames=[*frames[:skip].tolist(), *kept[flags.any(1)].tolist()],
    )
    return replace(recording, frames=kept, rotations=rotations, locations=recording.locations[skip:]), report


def _on_skeleton(recording: Recording, first: Recording) -> Array:
    source = recording.rest
    target = first.rest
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
    skeleton = recording.rest.skeleton
    shifts = recording.locations[:, bone]
    if norm(np.ptp(shifts, axis=0)) < _LEAST_TRAVEL * np.median(norm(skeleton.tails - skeleton.heads)):
        return joint
    if skeleton.parents[bone] < 0:
        return replace(joint, free=True)
    screw = fit_screw(recording.rotations[:, bone], shifts)
    return replace(joint, figures=joint.figures | {"screw": screw.as_table()})
