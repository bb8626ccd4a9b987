"""Engell-Nørregård and Erleben's experiment on CMU subject 02: is IK nearer the recording with limits?"""

from pathlib import Path

import numpy as np
from recordings import data_folder

from gaitwright.addon.editing import joints
from gaitwright.addon.exchange import files
from gaitwright.addon.rigs import limits
from gaitwright.addon.rigs.bones import Bones
from gaitwright.addon.scene import sampling
from gaitwright.core.algebra import quaternions
from gaitwright.core.algebra.rotations import inverse
from gaitwright.core.joints.estimate import EstimateSettings
from gaitwright.core.motion.pose import Pose
from gaitwright.core.solve.limits import reach

LIMBS = {"elbow": ("Arm", "ForeArm"), "knee": ("UpLeg", "Leg")}
_CENTIMETRES = 5.644  # in a CMU unit


def compare(data: Path, numbers: tuple[int, ...] = (1, 2, 3, 4, 5, 6)) -> dict[str, np.ndarray]:
    """For the elbow and the knee: (clips, 2) mean distances in cm, without and with limits from the other clips."""
    paths = [data / "cmu" / f"02_{number:02}.bvh" for number in numbers]
    recordings = [joints.recordings_of(files.open_armature(path), None, None)[0] for path in paths]
    rows: dict[str, list[np.ndarray]] = {name: [] for name in LIMBS}
    for path, own in zip(paths, recordings, strict=True):
        armature = files.open_armature(path)
        action, bones = sampling.action_of(armature), Bones.of(armature)
        recorded = Pose(
            bones.skeleton, *bones.turns_and_heads(sampling.evaluated(armature, action, own.frames[1::12])[0])
        )
        others = [each for each in recordings if each is not own]
        joints.estimate_on(armature, others, None, EstimateSettings(), apply=True)
        usual = quaternions.to_matrix(quaternions.mean(np.concatenate([each.rotations[1:] for each in others])))
        for name, parts in LIMBS.items():
            chains = [[bones.skeleton.index(side + part) for part in parts] for side in ("Left", "Right")]
            ranges = ({}, limits.ranges_with_hinges(armature))
            rows[name].append(np.mean([[_miss(bones, recorded, usual, c, r) for r in ranges] for c in chains], axis=0))
    return {name: np.array(values) for name, values in rows.items()}


def _miss(bones: Bones, recorded: Pose, usual: np.ndarray, chain: list[int], ranges: dict) -> float:
    """Both solves start from the other clips' mean pose, and know only where the wrist or ankle is."""
    pose, tip = recorded.copy(), bones.skeleton.tails[chain[-1]]
    for bone in chain:
        above = pose.rotations[:, bones.skeleton.parents[bone]]
        pose.attach(bone, above @ bones.axes[bone] @ usual[bone] @ inverse(bones.axes[bone]))
    reach(pose, chain, tip, recorded.carried(chain[-1], tip), (bones.axes, bones.axes), ranges)
    return float(np.linalg.norm((pose.heads - recorded.heads)[:, chain[-1]], axis=1).mean() * _CENTIMETRES)


if __name__ == "__main__":
    for joint, misses in compare(data_folder()).items():
        free, limited = misses.mean(0)
        print(f"{joint}: {free:.2f} cm without limits, {limited:.2f} cm with. By clip: {misses.round(2).tolist()}")
