"""Which actions are a creature's own.

One that it plays, as its action or in a strip, is, though it may be shared. One that nothing plays belongs to the
creature whose identifier it carries. With no identifier, it belongs to the armature whose bones it fits, unless that
could as well be another.
"""

from dataclasses import dataclass

import bpy

from ...core.errors import GaitwrightError
from . import animation, compat, identity, overrides, records

_LEAST_FIT = 0.5  # share of an action's bones that an armature must have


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


def holdings_of(armature: bpy.types.Object) -> Holdings:
    played = {use.action for use in animation.uses_of(armature)}
    taken = _used_elsewhere(armature)
    identifiers = _identifiers_of(armature)
    own: list[bpy.types.Action] = []
    doubtful: list[bpy.types.Action] = []
    for action in bpy.data.actions:
        if action in played:
            own.append(action)
        elif action in taken and _maker_of(action) != armature:
            continue
        elif identifier := identity.identifier_of(action):
            if (identifier, action.library) in identifiers:
                own.append(action)
        elif armature in (claimants := _claimants(action)):
            (own if len(claimants) == 1 else doubtful).append(action)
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
        if action not in own and not identity.identifier_of(action) and not records.has(action, "clip")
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
    if _maker_of(action) not in (None, armature):
        return _maker_of(action)
    use = animation.Playing(action, compat.slot_for(action, armature))
    return next((thing for thing in _others(armature) if use in animation.uses_of(thing)), None)


def claim(armature: bpy.types.Object, *new: bpy.types.Action) -> None:
    """Give the armature its identifier, and put that on its clips and on `new`.

    This is also the upgrade of a file from 0.1, whose clips know their armature only by name.
    """
    overrides.make_editable(armature)
    clips = [action for action in holdings_of(armature).own if records.has(action, "clip")]
    identifier = identity.establish(armature)
    shared = _used_elsewhere(armature)
    for action in (*clips, *new):
        is_free = not action.library and action not in shared and _maker_of(action) is None
        if is_free and identity.identifier_of(action) != identifier:
            records.store(action, "owner", {"id": identifier})


def claim_all() -> None:
    """Settle whose each clip is, while the names and the order of creation still tell."""
    creatures = [
        thing
        for thing in identity.armatures()
        if not thing.library and (records.has(thing, "body") or _was_keyed(thing))
    ]
    has_strays = any(records.has(each, "clip") and not identity.identifier_of(each) for each in bpy.data.actions)
    for armature in creatures:
        is_untouched = armature.override_library and not overrides.annex_of(armature) and not _was_keyed(armature)
        if not is_untouched and (has_strays or not identity.holds_its_identifier(armature)):
            claim(armature)


def _maker_of(action: bpy.types.Action) -> bpy.types.Object | None:
    """The creature that a clip was baked on. A copy of the clip has another name, and goes to whoever plays it."""
    identifier = identity.identifier_of(action)
    if identifier is None or records.peek(action, "clip").get("action") != action.name:
        return None
    return next((each for each in identity.armatures() if (identifier, action.library) in _identifiers_of(each)), None)


def _was_keyed(armature: bpy.types.Object) -> bool:
    return any(records.has(use.action, "clip") and not use.action.library for use in animation.uses_of(armature))


def _identifiers_of(armature: bpy.types.Object) -> set[tuple[str | None, bpy.types.Library | None]]:
    """Each with the library whose actions it names. An override also has the clips of what it overrides."""
    own = identity.identifier_of(armature)
    identifiers = {(own, armature.library)} if identity.holds_its_identifier(armature) else set()
    if armature.override_library:
        original = armature.override_library.reference
        inherited = identity.identifier_of(original)
        identifiers.add((inherited, original.library))
        # A creature that has been moved into a library keeps the clips that it left behind.
        if [each for each in identity.armatures() if identity.identifier_of(each) == inherited] == [armature]:
            identifiers.add((inherited, None))
    return identifiers


def _others(armature: bpy.types.Object) -> list[bpy.types.Object]:
    overridden = overrides.references()
    return [thing for thing in bpy.data.objects if thing != armature and thing not in overridden]


def _used_elsewhere(armature: bpy.types.Object) -> set[bpy.types.Action]:
    """By other objects, or as part of any rig's mechanism."""
    played = {use.action for thing in _others(armature) for use in animation.uses_of(thing)}
    bones = [bone for thing in identity.armatures() if thing.pose for bone in thing.pose.bones]
    return played | {each.action for bone in bones for each in bone.constraints if each.type == "ACTION"}


def _claimants(action: bpy.types.Action) -> list[bpy.types.Object]:
    """The armatures that an action with no identifier might belong to."""
    fits = {armature: _fit(action, armature) for armature in identity.armatures()}
    baked_on = records.peek(action, "clip").get("armature")
    names = {baked_on} if baked_on else compat.slot_names(action)

    def evidence(armature: bpy.types.Object) -> tuple[float, ...]:
        is_named = bool(names & (identity.names_of(armature) | _former_names(armature)))
        if baked_on:  # 0.1 also keyed one creature's controls in the clips of others, so the bones say least
            return is_named, _is_sized_for(armature, action), fits[armature]
        return fits[armature], is_named

    weighed = {armature: evidence(armature) for armature, fit in fits.items() if fit >= _LEAST_FIT}
    return [armature for armature, weight in weighed.items() if weight == max(weighed.values())]


def _former_names(armature: bpy.types.Object) -> set[str]:
    """Those that it had when the clips that it plays were baked."""
    clips = [(records.peek(use.action, "clip"), use.action.name) for use in animation.uses_of(armature)]
    return {record["armature"] for record, name in clips if "armature" in record and record.get("action") == name}


def _is_sized_for(armature: bpy.types.Object, action: bpy.types.Action) -> bool:
    """Whether a clip's speed and Froude number give the hip height that the creature was built with."""
    summary = records.peek(action, "clip").get("summary", {})
    creature = records.peek(armature, "creature")
    if not (creature and summary.get("froude") and summary.get("speed")):
        return False
    built = creature["shape"].get("hip_height") or creature["base"]["hip_height"]
    return bool(abs(summary["speed"] ** 2 / (9.81 * summary["froude"] * built) - 1) < 0.02)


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
