import json

import numpy as np
import pytest
from mathutils import Matrix, Vector
from support import bake_job, world_points

import gaitwright
from gaitwright.addon.exchange import files
from gaitwright.core.formats.bvh_reading import read_bvh

KNEE_OFFSET = (1.0, -4.0, 0.5)
SHIN = (0.3, -4.0, 1.0)


def leg(folder, channels="Zrotation Xrotation Yrotation", rows=("0 10 20 30",) * 3, frames=None):
    """The first value of a row lifts the hip, and the rest are the knee's."""
    (folder / "leg.bvh").write_text(
        f"""HIERARCHY
ROOT joint1 {{
  OFFSET 0 0 0
  CHANNELS 1 Yposition
  JOINT joint2 {{
    OFFSET {" ".join(map(str, KNEE_OFFSET))}
    CHANNELS {len(channels.split())} {channels}
    End Site {{ OFFSET {" ".join(map(str, SHIN))} }}
  }}
}}
MOTION
Frames: {len(rows) if frames is None else frames}
Frame Time: 0.04
"""
        + "\n".join(rows)
    )
    return folder / "leg.bvh"


@pytest.mark.parametrize(
    "channels",
    [
        "",
        "Xrotation",
        "Zrotation Xrotation",
        "Xrotation Zrotation",
        "Yposition",
        "Zrotation Xposition Yrotation Zposition",
        "Yrotation Xscale Xrotation",
    ],
)
def test_any_set_of_channels_moves_a_joint_as_the_format_says(tmp_path, channels):
    values = dict(zip(channels.split(), (40.0, -25.0, 7.0, 3.0), strict=False))
    armature = files.open_armature(leg(tmp_path, channels, [" ".join(map(str, [2.0, *values.values()]))] * 2))
    knee = Vector([values.get(f"{axis}position", rest) for axis, rest in zip("XYZ", KNEE_OFFSET, strict=True)])
    turn = Matrix.Identity(3)
    for name, degrees in values.items():
        if name.endswith("rotation"):
            turn = turn @ Matrix.Rotation(np.radians(degrees), 3, name[0])
    x, y, z = Vector((0, 2, 0)) + knee + turn @ Vector(SHIN)
    assert world_points(armature, [2], ["joint2"], "tail")[0, 0] == pytest.approx([x, -z, y], abs=1e-4)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["1 0 10 20 30"] * 3, "frame 1, on line 14, has too many values: 5 for 4"),
        (["0 10 20 30", "0 10 20", "30 0 10 20 30"], "frame 2, on line 15, is cut short: 3 for 4"),
        (["0 10 20 30 0 10 20 30"], "too many values"),
        (["0 10,5 20 30"], "'10,5'"),
        (["0 1e39 20 30"], "too large"),
        ([], "0 frames"),
    ],
)
def test_a_row_that_does_not_fit_the_channels_is_refused(tmp_path, rows, message):
    with pytest.raises(gaitwright.GaitwrightError, match=f"leg.bvh.*{message}"):
        read_bvh(leg(tmp_path, rows=rows))


@pytest.mark.parametrize("frames", [2, 3, 4, 900])
def test_a_wrong_frame_count_is_named_by_commands_and_jobs(tmp_path, capsys, frames):
    path = leg(tmp_path, frames=frames)
    warning = f"says {frames} frames but it has 3 rows"
    assert gaitwright.main(["limits", path, "--json", tmp_path / "limits.json"]) == 0
    assert list(json.loads((tmp_path / "limits.json").read_text())["joints"]) == ["joint1", "joint2"]
    assert (warning in capsys.readouterr().err) == (frames != 3)
    (entry,) = bake_job(tmp_path, "[[creature]]\nsource = 'leg.bvh'")["creatures"]
    assert (warning in capsys.readouterr().err) == (warning in str(entry["warnings"])) == (frames != 3)


def test_padding_is_no_part_of_a_channels_name(tmp_path):
    bvh = read_bvh(leg(tmp_path, "Xrotation\0\0", ["0 10", "0 20\x1a"]))
    assert bvh.joints[1].channels == ["Xrotation"]
    assert not bvh.warnings


def test_files_from_many_programs_are_read(data):
    warned = {path.name: read_bvh(path).warnings for path in (data / "bvh-variety").glob("*.bvh")}
    assert "3069 frames but it has 3070 rows" in warned.pop("assimp_Boxing_Toes.bvh")[0]
    assert warned and not any(warned.values())
