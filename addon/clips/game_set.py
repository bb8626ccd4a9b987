"""The clips that a game needs around one gait. Each loop has the same length, and starts as LH lands."""

from collections.abc import Generator
from typing import Any

import numpy as np

from ...core.acts.gait.walker import MOST_GRIP
from ...core.errors import GaitwrightError
from ...core.settings import Values, read_all
from ..rigs.detection import rig_of
from ..scene import lookup, units
from . import playback
from .baking import SETTINGS, channels_for, solve_gait, write_motion
from .takes import Clip

_TURN = 28.0  # degrees in each stride


def bake(subject: Any, given: Values) -> Generator[float, None, list[Clip]]:
    values, rig = read_all(SETTINGS["gait"], given), rig_of(lookup.armature_of(subject))
    for key in ("path", "ground", "frames", "speed_keys", "from_standing", "to_standing", "turn"):
        if values[key]:
            raise GaitwrightError(f"A game set is made of level, steady clips, and cannot use '{key}'. Leave it out")
    world = units.world(values["start_frame"])
    loop = yield from solve_gait(rig, values, None, None)
    speed, period = loop.summary["speed"], loop.summary["period"]
    if speed <= 0:
        raise GaitwrightError("A game set needs a forward speed")
    gait = loop.summary["gait"] if values["gait"] == "auto" else values["gait"]
    lead = "right" if values["lead"] == "auto" else values["lead"]
    matched = values | {"gait": gait, "speed": speed, "froude": None, "stride_length": None, "lead": lead}
    matched |= {"cycle_frames": max(round(period * world.fps), 2)}
    turn = min(_TURN / period, float(np.degrees(0.9 * MOST_GRIP * world.gravity / speed)))
    parts = {
        "idle": matched | {"gait": "auto", "speed": 0.0, "cycle_frames": None, "cycles": 1},
        "start": matched | {"from_standing": True, "cycles": 3},
        "stop": matched | {"to_standing": True, "cycles": 2},
        "left": matched | {"turn": turn},
        "right": matched | {"turn": -turn},
    }
    name = values["name"] or f"{rig.armature.name} {loop.summary['gait']}"
    solved = [(loop, (yield from channels_for(rig, loop)), values | {"name": name})]
    for part, settings in parts.items():
        motion = yield from solve_gait(rig, settings, None, None)
        solved.append((motion, (yield from channels_for(rig, motion)), settings | {"name": f"{name}_{part}"}))
    clips = [
        write_motion(rig, motion, channels, {"kind": "gait", "settings": settings})
        for motion, channels, settings in solved
    ]
    playback.set_aside(rig.armature)
    playback.play(rig.armature, clips[0].action)
    playback.show(rig.armature)
    return clips
