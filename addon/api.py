"""The Python API. `armature` is an object or its name; None means the active object.

Settings are keyword arguments, in metres, seconds and degrees. docs/settings.md lists them.
"""

from os import PathLike
from pathlib import Path
from typing import Any
from warnings import warn

import bpy

from ..core.acts.jump.angles import csv_text
from ..core.analysis.settings import AnalysisSettings
from ..core.anatomy.catalogue import species_names
from ..core.datafiles import write_text
from ..core.detect.corrections import mapping_of
from ..core.habits.catalogue import gait_names
from ..core.joints.estimate import EstimateSettings
from ..core.requests.clip import POLISH
from ..core.settings import Setting, canonical, frame_span
from .clips import analysis, baking, checking, game_set
from .clips.takes import Clip
from .editing import controls, hinges, joints, polishing, reworking
from .rigs import creatures, detection, limits
from .rigs.rig import read_rig
from .scene import lookup, sampling

File = str | PathLike[str]
Frames = tuple[float, float] | str | None


def list_species() -> list[str]:
    return list(species_names())


def list_gaits() -> list[str]:
    return list(gait_names())


def add_creature(species: File = "wolf", *, name: str | None = None, **settings: Any) -> Any:
    """Build a species, or a species file, at the origin. Returns its armature object."""
    return creatures.add({"species": species, **settings}, name)


def update_creature(armature: Any = None, **settings: Any) -> list[str]:
    """Rebuild a creature with new proportions, and with any joints that were moved in Edit Mode. Returns warnings."""
    return creatures.update(lookup.armature_of(armature), settings)


def save_species(armature: Any, path: File) -> None:
    """Write the creature's shape as a species file."""
    creatures.save_species(lookup.armature_of(armature), Path(path))


def bake_gait(armature: Any = None, gait: File = "auto", **settings: Any) -> Clip:
    """Bake a looping gait, or a shot along a path or over ground, and make it the armature's action."""
    return baking.finish(baking.gait_bake(armature, {"gait": gait, **settings}))


def bake_jump(armature: Any = None, **settings: Any) -> Clip:
    """Bake a frog's jump from crouch to crouch, and make it the armature's action."""
    return baking.finish(baking.jump_bake(armature, settings))


def bake_game_set(armature: Any = None, gait: File = "auto", **settings: Any) -> list[Clip]:
    """Bake a gait's loop, then idle, start, stop, left and right clips whose phases match it."""
    return baking.finish(game_set.bake(armature, {"gait": gait, **settings}))


def rebake(armature: Any = None, **changes: Any) -> Clip:
    """Bake the current action again from the settings that it remembers, with any changes."""
    return baking.finish(baking.rebake(armature, changes))


def check_clip(armature: Any = None, action: Any = None) -> dict[str, Any]:
    """The quality measures of an action, from the pose that Blender evaluates, and the frames at fault."""
    armature = lookup.armature_of(armature, editable=False)
    return checking.check(armature, _action(armature, action))


def detect_body(armature: Any = None, corrections: dict[str, Any] | None = None) -> dict[str, Any]:
    """Find and store which bone is which. Returns the mapping, in the form of `corrections`, and any `doubts`."""
    armature = lookup.armature_of(armature)
    rig = read_rig(armature, detection.detected_roles(armature, corrections))
    detection.remember(rig)
    return mapping_of(rig.roles) | {"doubts": list(rig.roles.doubts)}


def add_controls(armature: Any = None) -> list[str]:
    """Give a built creature IK feet, poles, and body and head controls, with its clips on them. Returns warnings."""
    return controls.add(lookup.armature_of(armature))


def remove_controls(armature: Any = None) -> list[str]:
    """Key whatever the controls do on the plain bones, and take them off. Returns warnings."""
    return controls.remove(lookup.armature_of(armature))


def reduce_keys(armature: Any = None, action: Any = None, tolerance: float = 0.04) -> dict[str, Any]:
    """Remove keys while no foot moves by more than `tolerance` percent of hip height. Returns the counts."""
    armature = lookup.armature_of(armature)
    return polishing.reduce_keys(armature, _action(armature, action), POLISH[0].read(tolerance)).as_table()


def push_to_nla(armature: Any = None, action: Any = None) -> Any:
    """Put the action on a new NLA track, and return the track."""
    armature = lookup.armature_of(armature)
    return polishing.push_to_nla(armature, _action(armature, action))


def bake_reach(armature: Any = None, **settings: Any) -> Clip:
    """A copy of an action in which a chain of bones follows a target, within its limits."""
    return reworking.reach_bake(armature, settings)


def bake_look_at(armature: Any = None, **settings: Any) -> Clip:
    """A copy of an action in which the neck, head and eyes follow a target."""
    return reworking.look_at_bake(armature, settings)


def plant_feet(armature: Any = None, **settings: Any) -> Clip:
    """A copy of a sliding action with its feet pinned."""
    return reworking.plant_feet_bake(armature, settings)


def analyze_gait(armature: Any = None, action: Any = None, *, frames: Frames = None, **settings: Any) -> dict[str, Any]:
    """Contacts and strides of any action. Returns what `analyze --json` writes."""
    values, armature = AnalysisSettings.read(settings), lookup.armature_of(armature, editable=False)
    return analysis.analyze(armature, _action(armature, action), _span(frames), values).as_table()


def learn_gait(
    armature: Any, path: File, *, action: Any = None, frames: Frames = None, gait: str | None = None, **settings: Any
) -> dict[str, Any]:
    """Write a gait file from the strides in `frames`: those of `gait`, or of the commonest gait there."""
    values, armature = AnalysisSettings.read(settings), lookup.armature_of(armature, editable=False)
    return analysis.learn_gait(
        armature, _action(armature, action), _span(frames), gait and canonical(gait), values, Path(path)
    ).as_table()


def jump_angles(armature: Any = None, action: Any = None, *, csv: File | None = None) -> dict[str, list[float]]:
    """4D angles, retraction and adduction of each hind segment at each key, as columns of degrees."""
    armature = lookup.armature_of(armature, editable=False)
    columns = analysis.angles_of_jump(armature, _action(armature, action))
    if csv is not None:
        write_text(Path(csv), csv_text(columns))
    return columns


def estimate_joints(
    armature: Any = None,
    *,
    actions: list[Any] | None = None,
    frames: Frames = None,
    bones: list[str] | None = None,
    apply: bool = True,
    **settings: Any,
) -> dict[str, Any]:
    """Find each joint's type and limits and, with `apply`, constrain it. Returns what `limits --json` writes."""
    values, armature = EstimateSettings.read(settings), lookup.armature_of(armature, editable=apply)
    recordings = joints.recordings_of(armature, actions, _span(frames))
    return joints.estimate_on(armature, recordings, bones, values, apply).as_table()


def remove_limits(armature: Any = None) -> int:
    """Take off the estimated limits and put back the IK settings from before. Returns how many joints had them."""
    return limits.remove(lookup.armature_of(armature))


def save_limits(armature: Any, path: File) -> None:
    joints.save(lookup.armature_of(armature, editable=False), Path(path))


def load_limits(armature: Any, path: File) -> list[str]:
    """Apply a limits file. Returns the names in it that the armature has no bone for."""
    return joints.load(lookup.armature_of(armature), Path(path))


def transfer_limits(source: Any, target: Any, bone_map: dict[str, str] | None = None) -> dict[str, str]:
    """Carry limits to an armature with other rolls, rest pose or names. Returns the bone map that was used."""
    return joints.transfer(lookup.armature_of(source, editable=False), lookup.armature_of(target), bone_map)


def align_hinges(armature: Any = None, bones: list[str] | None = None) -> list[str]:
    """Roll each oblique hinge's bone so that it turns about X, converting its actions. Returns those bones."""
    rolled, warnings = hinges.align(lookup.armature_of(armature), bones)
    for warning in warnings:
        warn(warning, stacklevel=2)  # its result has no room for them
    return rolled


def run_job(job: File, out: File, *, jobs: int = 1, resume: bool = False) -> dict[str, Any]:
    """Bake a job file in `jobs` other processes, leaving the open file alone. Returns the report."""
    from .jobs import batch

    workers = Setting("jobs", "", kind="whole", low=1, high=1024).read(jobs)
    return batch.run(Path(job), Path(out), workers, (1, 1), resume)[0].as_table()


def _span(frames: Frames) -> tuple[float, float] | None:
    return None if frames is None else frame_span(frames)


def _action(armature: Any, action: Any) -> Any:
    return sampling.action_of(armature) if action is None else lookup.named(bpy.data.actions, action, "action")
