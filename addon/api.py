"""The Python API. `armature` is an object or its name; None means the active object.

Settings are keyword arguments, in metres, seconds and degrees. docs/settings.md lists them.
"""

from os import PathLike
from pathlib import Path
from warnings import warn

import bpy

from ..core.acts.jump.angles import csv_text
from ..core.analysis.settings import AnalysisSettings
from ..core.anatomy.catalogue import species_names
from ..core.anatomy.character import Character
from ..core.datafiles import write_text
from ..core.detect.corrections import mapping_of
from ..core.habits.catalogue import gait_names
from ..core.joints.estimate import EstimateSettings
from ..core.requests.clip import Polish, game_set_request, request_for, request_in
from ..core.settings import Reference, Setting, Values, canonical, frame_span
from .built import creatures
from .clips import analysis, baking, checking, game_set
from .clips.takes import Clip
from .editing import controls, hinges, joints, polishing, repairing, reworking
from .exchange import behaviours
from .jobs import batch
from .jobs.clip import bake_request
from .rigs import character, detection, limits
from .scene import lookup, sampling

File = str | PathLike[str]
Frames = tuple[float, float] | str | None
_WORKERS = Setting("jobs", "Worker processes", kind="whole", low=1, high=1024)


def list_species() -> list[str]:
    return list(species_names())


def list_gaits() -> list[str]:
    return list(gait_names())


def add_creature(species: File = "wolf", *, name: str | None = None, **settings: object) -> bpy.types.Object:
    """Build a species, or a species file, at the origin. Returns its armature object."""
    return creatures.add({"species": species, **settings}, name)


def update_creature(armature: Reference | None = None, **settings: object) -> list[str]:
    """Rebuild a creature with new proportions, and with any joints that were moved in Edit Mode. Returns warnings."""
    return creatures.update(lookup.armature_of(armature), settings)


def save_species(armature: Reference | None, path: File) -> None:
    """Write the creature's shape as a species file."""
    creatures.save_species(lookup.armature_of(armature), Path(path))


def save_behaviour(armature: Reference | None, path: File) -> None:
    """Write the rig's current pose as a behaviour file, which goes into that pose from standing and holds it."""
    behaviours.save_pose(lookup.armature_of(armature, editable=False), Path(path))


def bake_clip(armature: Reference | None = None, **clip: object) -> Clip:
    """Bake any clip from the keys of a job's clip table, and make it the armature's action.

    Of a game set, it returns the loop.
    """
    request = request_in(clip)
    armature = lookup.armature_of(armature)
    clips = bake_request(armature, request)
    for each in clips if request.polish.nla else ():
        polishing.push_to_nla(armature, each.action).mute = each is not clips[0]
    return clips[0]


def bake_gait(armature: Reference | None = None, gait: File = "auto", **settings: object) -> Clip:
    """Bake a looping gait, or a shot along a path or over ground, and make it the armature's action."""
    return baking.finish(baking.bake(armature, request_for("gait", {"gait": gait, **settings})))


def bake_jump(armature: Reference | None = None, **settings: object) -> Clip:
    """Bake a jump, from a stand or a run-up, and make it the armature's action."""
    return baking.finish(baking.bake(armature, request_for("jump", settings)))


def bake_game_set(armature: Reference | None = None, gait: File = "auto", **settings: object) -> list[Clip]:
    """Bake a gait's loop, then idle, start, stop, left and right clips that match it; with `full_set`, many more."""
    return baking.finish(game_set.bake(armature, game_set_request({"gait": gait, **settings})))


def rebake(armature: Reference | None = None, **changes: object) -> Clip:
    """Bake the current action again from the settings that it remembers, with any changes."""
    return baking.finish(baking.rebake(armature, changes))


def check_clip(armature: Reference | None = None, action: Reference | None = None) -> Values:
    """The quality measures of an action, from the pose that Blender evaluates, and the frames at fault."""
    armature = lookup.armature_of(armature, editable=False)
    return checking.check(armature, _action(armature, action)).as_table()


def detect_body(armature: Reference | None = None, corrections: Values | None = None) -> Values:
    """Find and store which bone is which. Returns the mapping, in the form of `corrections`, and any `doubts`."""
    roles = detection.detect_and_remember(lookup.armature_of(armature), corrections)
    return mapping_of(roles) | {"doubts": list(roles.doubts)}


def set_character(armature: Reference | None = None, **settings: object) -> None:
    """Say which species it moves `like`, and the `real_size` that it moves as. What is left out is worked out."""
    given = Character.read(settings)
    character.set_character(lookup.armature_of(armature), given)


def repair_skin(armature: Reference | None = None) -> list[str]:
    """Weight vertices that have no weights, and attach loose parts. Returns a line for each object that it mended."""
    return repairing.repair(lookup.armature_of(armature))


def add_controls(armature: Reference | None = None) -> list[str]:
    """Give a built creature IK feet, poles, and body and head controls, with its clips on them. Returns warnings."""
    return controls.add(lookup.armature_of(armature))


def remove_controls(armature: Reference | None = None) -> list[str]:
    """Key whatever the controls do on the plain bones, and take them off. Returns warnings."""
    return controls.remove(lookup.armature_of(armature))


def reduce_keys(armature: Reference | None = None, action: Reference | None = None, tolerance: float = 0.04) -> Values:
    """Remove keys while no foot moves by more than `tolerance` percent of hip height. Returns the counts."""
    armature = lookup.armature_of(armature)
    tolerance = Polish.declaration("reduce_keys").read(tolerance)
    return polishing.reduce_keys(armature, _action(armature, action), tolerance).as_table()


def push_to_nla(armature: Reference | None = None, action: Reference | None = None) -> bpy.types.NlaTrack:
    """Put the action on a new NLA track, and return the track."""
    armature = lookup.armature_of(armature)
    return polishing.push_to_nla(armature, _action(armature, action))


def bake_reach(armature: Reference | None = None, **settings: object) -> Clip:
    """A copy of an action in which a chain of bones follows a target, within its limits."""
    return reworking.rework(armature, request_for("reach", settings))


def bake_look_at(armature: Reference | None = None, **settings: object) -> Clip:
    """A copy of an action in which the neck, head and eyes follow a target."""
    return reworking.rework(armature, request_for("look_at", settings))


def plant_feet(armature: Reference | None = None, **settings: object) -> Clip:
    """A copy of a sliding action with its feet pinned."""
    return reworking.rework(armature, request_for("plant_feet", settings))


def analyze_gait(
    armature: Reference | None = None, action: Reference | None = None, *, frames: Frames = None, **settings: object
) -> Values:
    """Contacts and strides of any action. Returns what `analyze --json` writes."""
    values = AnalysisSettings.read(settings)
    armature = lookup.armature_of(armature, editable=False)
    return analysis.analyze(armature, _action(armature, action), _span(frames), values).as_table()


def learn_gait(
    armature: Reference | None,
    path: File,
    *,
    action: Reference | None = None,
    frames: Frames = None,
    gait: str | None = None,
    **settings: object,
) -> Values:
    """Write a gait file from the strides in `frames`: those of `gait`, or of the commonest gait there."""
    values = AnalysisSettings.read(settings)
    armature = lookup.armature_of(armature, editable=False)
    name = canonical(gait) if gait else None
    return analysis.learn_gait(armature, _action(armature, action), _span(frames), name, values, Path(path)).as_table()


def jump_angles(
    armature: Reference | None = None, action: Reference | None = None, *, csv: File | None = None
) -> dict[str, list[float]]:
    """4D angles, retraction and adduction of each hind segment at each key, as columns of degrees."""
    armature = lookup.armature_of(armature, editable=False)
    columns = analysis.angles_of_jump(armature, _action(armature, action))
    if csv is not None:
        write_text(Path(csv), csv_text(columns))
    return columns


def estimate_joints(
    armature: Reference | None = None,
    *,
    actions: list[Reference] | None = None,
    frames: Frames = None,
    bones: list[str] | None = None,
    apply: bool = True,
    **settings: object,
) -> Values:
    """Find each joint's type and limits and, with `apply`, constrain it. Returns what `limits --json` writes."""
    values = EstimateSettings.read(settings)
    armature = lookup.armature_of(armature, editable=apply)
    recordings = joints.recordings_of(armature, actions, _span(frames))
    return joints.estimate_on(armature, recordings, bones, values, apply).as_table()


def remove_limits(armature: Reference | None = None) -> int:
    """Take off the estimated limits and put back the IK settings from before. Returns how many joints had them."""
    return limits.remove(lookup.armature_of(armature))


def save_limits(armature: Reference | None, path: File) -> None:
    joints.save(lookup.armature_of(armature, editable=False), Path(path))


def load_limits(armature: Reference | None, path: File) -> list[str]:
    """Apply a limits file. Returns the names in it that the armature has no bone for."""
    return joints.load(lookup.armature_of(armature), Path(path))


def transfer_limits(source: Reference, target: Reference, bone_map: dict[str, str] | None = None) -> dict[str, str]:
    """Carry limits to an armature with other rolls, rest pose or names. Returns the bone map that was used."""
    return joints.transfer(lookup.armature_of(source, editable=False), lookup.armature_of(target), bone_map)


def align_hinges(armature: Reference | None = None, bones: list[str] | None = None) -> list[str]:
    """Roll each oblique hinge's bone so that it turns about X, converting its actions. Returns those bones."""
    rolled, warnings = hinges.align(lookup.armature_of(armature), bones)
    for warning in warnings:
        warn(warning, stacklevel=2)  # its result has no room for them
    return rolled


def run_job(job: File, out: File, *, jobs: int = 1, resume: bool = False) -> Values:
    """Bake a job file in `jobs` other processes, leaving the open file alone. Returns the report."""
    return batch.run(Path(job), Path(out), _WORKERS.read(jobs), (1, 1), resume)[0].as_table()


def _span(frames: Frames) -> tuple[float, float] | None:
    return None if frames is None else frame_span(frames)


def _action(armature: bpy.types.Object, action: Reference | None) -> bpy.types.Action:
    return sampling.action_of(armature) if action is None else lookup.named(bpy.data.actions, action, "action")
