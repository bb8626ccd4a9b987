"""Richards and Porro's measures of a jump: 4D angles, retraction and adduction."""

import csv
import io

import numpy as np

from ...algebra.rotations import apply, attitude, inverse
from ...algebra.vectors import Array, norm, unit
from ...motion.pose import Pose
from . import limbslerp
from .jumper import HIND, Jumper

SEGMENTS = ("thigh", "shank", "tarsus", "foot")


def jump_angles(jumper: Jumper, pose: Pose) -> dict[str, Array]:
    """Columns of degrees for each hind leg, named like "left_thigh_adduction".

    A 4D angle is that between a joint's quaternion and the straight leg's, which is half the joint's bend. Retraction
    is measured back from the trunk's heading, and adduction down from level.
    """
    body = jumper.body
    hips = jumper.hips.place_in(pose)
    axis = pose.carried(body.trunk[-1] if body.head is None else body.head, jumper.snout) - hips
    heading = np.arctan2(axis[:, 0], -axis[:, 1])
    columns = {"torso_pitch": np.arcsin(unit(axis)[:, 2]), "torso_yaw": heading}
    for side, index in zip(("left", "right"), HIND, strict=True):
        leg = body.legs[index]
        joints = pose.leg_points(leg)
        turns = limbslerp.quaternionize(np.concatenate([(joints[:, 0] + axis)[:, None], joints], axis=1))[:, 1:]
        spans = unit(apply(inverse(attitude(heading))[:, None], np.diff(joints, axis=1))) * [leg.side, 1.0, 1.0]
        for number, segment in enumerate(SEGMENTS[: len(leg.bones)]):
            columns[f"{side}_{segment}_4d"] = np.arctan2(norm(turns[:, number, 1:]), np.abs(turns[:, number, 0]))
            columns[f"{side}_{segment}_retraction"] = (
                np.arctan2(spans[:, number, 0], -spans[:, number, 1]) + np.pi / 2
            ) % (2 * np.pi) - np.pi / 2
            columns[f"{side}_{segment}_adduction"] = -np.arcsin(spans[:, number, 2])
    return {name: np.degrees(values) for name, values in columns.items()}


def csv_text(columns: dict[str, list[float]]) -> str:
    """It holds numbers and fixed headings alone, so nothing in it can be read as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        writer.writerow(f"{value:.4f}" for value in row)
    return text.getvalue()
