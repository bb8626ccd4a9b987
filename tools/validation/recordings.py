"""What the validation scripts share: the data folder, and joint angles as Blender evaluates them."""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from gaitwright.addon.rigs.detection import rig_of
from gaitwright.addon.scene import sampling
from gaitwright.core.acts.jump.limbslerp import interior_angles

# Each joint's leg (LH or LF) and its place among that leg's joints.
JOINTS = {"stifle": ("LH", 0), "hock": ("LH", 1), "elbow": ("LF", 0), "carpus": ("LF", 1)}
SAMPLES = 20  # in a stride, from the leg's own touch-down


def data_folder() -> Path:
    if not os.environ.get("GAITWRIGHT_TEST_DATA"):
        sys.exit("Set GAITWRIGHT_TEST_DATA to the folder of recordings. See docs/validation.md")
    return Path(os.environ["GAITWRIGHT_TEST_DATA"])


def stride_angles(armature: Any, action: Any, joint: str, touch_down: float, next_touch_down: float) -> np.ndarray:
    """The joint's interior angle through one stride, in degrees."""
    rig, (foot, place) = rig_of(armature), JOINTS[joint]
    pose = rig.pose_from(
        *sampling.evaluated(armature, action, np.linspace(touch_down, next_touch_down, SAMPLES, False))
    )
    leg = next(leg for leg in rig.body.legs if leg.name == foot)
    points = np.concatenate([pose.heads[:, list(leg.bones)], pose.carried(leg.bones[-1], leg.contact)[:, None]], axis=1)
    return np.degrees(interior_angles(points)[:, place])


def baked_angles(armature: Any, clip: Any, joint: str) -> np.ndarray:
    """From a bake of three cycles or more."""
    landings = [start for start, _ in clip.contacts[JOINTS[joint][0]] if start >= clip.action.frame_range[0]]
    return stride_angles(armature, clip.action, joint, *landings[:2])


def rms(differences: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(differences))))
