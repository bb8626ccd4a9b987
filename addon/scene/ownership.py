"""Which actions are a creature's own.

One that it plays, as its action or in a strip, is, though it may be shared. One that nothing plays belongs to the
creature whose identifier it carries. With no identifier, it belongs to the armature whose bones it fits, unless that
could as well be another.
"""

from dataclasses import dataclass
from typing import NamedTuple

import bpy

from ...core.errors import GaitwrightError
from ...core.settings import Values
from ...core.world.world import EARTH_GRAVITY
from . import animation, compat, identity, overrides, records
from .clip_record import ClipRecord

# Set by trial.
_LEAST_FIT = 0.5  # share of an action's bones that an armature must have
_SAME_SIZE = 0.02  # share by which two hip heights may differ and be one creature's


@dataclass(frozen=True)
class Holdings:
    own: list[bpy.types.Action]
    doubtful: list[bpy.types.Action]  # they suit another armature just as well, and nothing says whose they are

    @property
    def warnings(self) -> list[str]:
        """For an edit that rewrites the creature's actions."""
        return [
            f"Action {action.name!r} was left as it is, since it may be another armature's. If it is this one's, "
            "undo, put it on an NLA track, and try again"
            for action in self.doubtful
        ]


class _Mark(NamedTuple):
    """What an action has if it is a certain creature's."""

    identifier: str | None
    library: bpy.types.Library | None


@dataclass(frozen=True)
class _BuiltSize(records.Record):
    """The part of a built creature's record that tells its size."""

    KIND = "creature"

    base: Values  # its species
    shape: Values  # the settings that changed that

    @property
    def hip_height(self) -> float:
        return float(self.shape.get("hip_height") or self.base["hip_height"])


def holdings_of(armature: bpy.types.Object) -> Holdings:
    played = {use.action for use in animation.uses_of(armature)}
    taken = _used_elsewhere(armature)
    marks = _marks_of(armature)
    own: list[bpy.types.Action] = []
    doubtful: list[bpy.types.Action] = []
    for action in bpy.data.actions:
        if action in played:
            own.append(action)
        elif action in taken and _maker_of(action) != armature:
            continue
        elif identifier := identity.identifier_of(action):
            if _Mark(identifier, action.library) in marks:
                own.append(action)
        elif armature in (claimants := _claimants(action)):
            if len(claimants) == 1:
                own.append(action)
            else:
                doubtful.append(action)
    return Holdings(own, doubtful)


def actions_of(armature: bpy.types.Object) -> list[bpy.types.Action]:
    """For reading: those that move its bones and are not known to be another's. The current one comes first."""
    holdings = holdings_of(armature)
    return _current_first(armature, [each for each in holdings.own + holdings.doubtful if _fit(each, armature)])


def recordings_for(armature: bpy.types.Object) -> list[bpy.types.Action]:
    """Its actions, and other takes of the same skeleton, which importers put on an armature each."""
    own = actions_of(armature)
    unowned = [
        action
        for action in bpy.data.actions
        if action not in own and not identity.identifier_of(action) and not ClipRecord.is_on(action)
    ]
    return own + [action for action in unowned if _fit(action, armature) >= _LEAST_FIT]


def rewritable(armature: bpy.types.Object) -> Holdings:
    """For an edit that must change all of its actions. Refuses if one cannot be changed for it alone."""
    holdings = holdings_of(armature)
    played = {use.action for use in animation.uses_of(armature)}
    own = [action for action in holdings.own if _fit(action, armature) and (action in played or not action.library)]
    for action in own:
        if action.library or action.override_library:
            raise GaitwrightError(f"Action {action.name!r} is linked, so it cannot be changed. Make it local first")
        if other := sharer_of(action, armature):
            raise GaitwrightError(
                f"Action {action.name!r} is also that of {other.name!r}. Give each its own copy first"
            )
    return Holdings(own, [action for action in holdings.doubtful if not action.library])


def sharer_of(action: bpy.types.Action, armature: bpy.types.Object) -> bpy.types.Object | None:
    """Another object that plays the same curves, or whose clip it is."""
    maker = _maker_of(action)
    if maker not in (None, armature):
        return maker
    use = animation.Playing(action, compat.slot_for(action, armature))
    return next((thing for thing in _others(armature) if use in animation.uses_of(thing)), None)


def claim(armature: bpy.types.Object, *new: bpy.types.Action) -> None:
    """Give the armature its identifier, and put that on its clips and on `new`.

    This is also the upgrade of a file from 0.1, whose clips know their armature only by name.
    """
    overrides.make_editable(armature)
    clips = [action for action in holdings_of(armature).own if ClipRecord.is_on(action)]
    identifier = identity.establish(armature)
    shared = _used_elsewhere(armature)
    for action in (*clips, *new):
        is_free = not action.library and action not in shared and _maker_of(action) is None
        if is_free and identity.identifier_of(action) != identifier:
            identity.OwnerRecord(identifier).store(action)


def claim_all() -> None:
    """Settle whose each clip is, while the names and the order of creation still tell."""
    creatures = [
        thing
        for thing in identity.armatures()
        if not thing.library and (records.has(thing, "body") or _was_keyed(thing))
    ]
    has_strays = any(ClipRecord.is_on(each) and not identity.identifier_of(each) for each in bpy.data.actions)
    for armature in creatures:
        is_untouched = armature.override_library and not overrides.annex_of(armature) and not _was_keyed(armature)
        if not is_untouched and (has_strays or not identity.holds_its_identifier(armature)):
            claim(armature)


def _maker_of(action: bpy.types.Action) -> bpy.types.Object | None:
    """The creature that a clip was baked on. A copy of the clip has another name, and goes to whoever plays it."""
    identifier = identity.identifier_of(action)
    if identifier is None or _original_record(action) is None:
        return None
    mark = _Mark(identifier, action.library)
    return next((armature for armature in identity.armatures() if mark in _marks_of(armature)), None)


def _original_record(action: bpy.types.Action) -> ClipRecord | None:
    """That of a clip which still has the name that it was baked with."""
    record = ClipRecord.peek(action)
    return record if record and record.action == action.name else None


def _was_keyed(armature: bpy.types.Object) -> bool:
    return any(ClipRecord.is_on(use.action) and not use.action.library for use in animation.uses_of(armature))


def _marks_of(armature: bpy.types.Object) -> set[_Mark]:
    """An override also has the clips of what it overrides."""
    marks = set()
    if identity.holds_its_identifier(armature):
        marks.add(_Mark(identity.identifier_of(armature), armature.library))
    if original := overrides.original_of(armature):
        inherited = identity.identifier_of(original)
        marks.add(_Mark(inherited, original.library))
        # A creature that has been moved into a library keeps the clips that it left behind.
        heirs = [each for each in identity.armatures() if identity.identifier_of(each) == inherited]
        if heirs == [armature]:
            marks.add(_Mark(inherited, None))
    return marks


def _others(armature: bpy.types.Object) -> list[bpy.types.Object]:
    overridden = overrides.references()
    return [thing for thing in bpy.data.objects if thing != armature and thing not in overridden]


def _used_elsewhere(armature: bpy.types.Object) -> set[bpy.types.Action]:
    """By other objects, or as part of any rig's mechanism."""
    played = {use.action for thing in _others(armature) for use in animation.uses_of(thing)}
    bones = [bone for thing in identity.armatures() if thing.pose for bone in thing.pose.bones]
    constraints = [each for bone in bones for each in bone.constraints if isinstance(each, bpy.types.ActionConstraint)]
    return played | {constraint.action for constraint in constraints if constraint.action}


def _claimants(action: bpy.types.Action) -> list[bpy.types.Object]:
    """The armatures that an action with no identifier might belong to."""
    fits = {armature: _fit(action, armature) for armature in identity.armatures()}
    record = ClipRecord.peek(action)
    names = {record.armature} if record and record.armature else compat.slot_names(action)

    def evidence(armature: bpy.types.Object) -> tuple[float, ...]:
        is_named = bool(names & (identity.names_of(armature) | _former_names(armature)))
        if record and record.armature:
            # 0.1 also keyed one creature's controls in the clips of others, so the bones say least.
            return is_named, _is_sized_for(armature, record), fits[armature]
        return fits[armature], is_named

    weighed = {armature: evidence(armature) for armature, fit in fits.items() if fit >= _LEAST_FIT}
    return [armature for armature, weight in weighed.items() if weight == max(weighed.values())]


def _former_names(armature: bpy.types.Object) -> set[str]:
    """Those that it had when the clips that it plays were baked."""
    clips = [_original_record(use.action) for use in animation.uses_of(armature)]
    return {clip.armature for clip in clips if clip and clip.armature}


def _is_sized_for(armature: bpy.types.Object, clip: ClipRecord) -> bool:
    """Whether a clip's speed and Froude number give the hip height that the creature was built with."""
    built = _BuiltSize.peek(armature)
    speed = clip.summary.get("speed")
    froude = clip.summary.get("froude")
    if not (built and speed and froude):
        return False
    return bool(abs(speed**2 / (EARTH_GRAVITY * froude * built.hip_height) - 1) < _SAME_SIZE)


def _fit(action: bpy.types.Action, armature: bpy.types.Object) -> float:
    """The share of the bones that the action keys which the armature has."""
    paths = {curve.data_path for curve in compat.curves_of(action, armature)}
    keyed = {path.rpartition(".")[0] for path in paths if path.startswith("pose.bones[") and not path.endswith("]")}
    bones = {f'pose.bones["{bpy.utils.escape_identifier(name)}"]' for name in armature.data.bones.keys()}
    keyed = {path for path in keyed if path in bones or '"].' not in path}  # not a constraint's settings
    return len(keyed & bones) / max(len(keyed), 1)


def _current_first(armature: bpy.types.Object, actions: list[bpy.types.Action]) -> list[bpy.types.Action]:
    current = animation.current_action(armature)
    return sorted(actions, key=lambda action: action != current)
