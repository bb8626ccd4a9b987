"""Rewriting all of a creature's actions in place, when its bones change. Nothing is written until all are known."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.errors import GaitwrightError
from ..clips import takes
from ..scene import animation, compat, records
from ..scene.clip_record import ClipRecord
from ..scene.curves import Channel, fingerprint, is_altered, set_channel
from ..scene.modes import changed


@dataclass(frozen=True, eq=False)
class Rekeying:
    action: bpy.types.Action
    frames: Array
    channel: Channel

    def altered_curve(self, armature: bpy.types.Object) -> bpy.types.FCurve | None:
        """One that this would overwrite, and that the animator has muted or given a modifier."""
        curves = compat.curves_of(self.action, armature)
        return next((curve for curve in curves if curve.data_path == self.channel.path and is_altered(curve)), None)


def with_whole_frames(keys: Array) -> Array:
    """The frames of some keys, and every whole frame between them."""
    return np.union1d(keys, np.arange(np.ceil(keys[0]), keys[-1]))


def constraint_holders() -> Iterator[bpy.types.Object | bpy.types.PoseBone]:
    """Everything in the file that can have a constraint."""
    for thing in bpy.data.objects:
        yield thing
        if thing.pose is not None:
            yield from thing.pose.bones


def refuse_to_spoil(armature: bpy.types.Object, rekeyings: list[Rekeying]) -> None:
    for rekeying in rekeyings:
        if curve := rekeying.altered_curve(armature):
            has = "a modifier on" if animation.shaping_modifiers(curve) else "muted"
            raise GaitwrightError(
                f"Action {rekeying.action.name!r} has {has} a curve of {rekeying.channel.group!r}, which must be "
                "keyed again. Bake, unmute or delete that curve first"
            )


@contextmanager
def still_bakes(actions: list[bpy.types.Action]) -> Iterator[None]:
    """Those that are unedited bakes count as such afterwards too, so that baking again replaces them."""
    untouched = [action for action in actions if not takes.was_edited(action)]
    yield
    for action in untouched:
        # As a table, so that the rest stays exactly as whichever release baked it stored it.
        stored = records.peek(action, ClipRecord.KIND)
        records.store(action, ClipRecord.KIND, stored | {"fingerprint": fingerprint(action)})


def rekey(armature: bpy.types.Object, rekeyings: list[Rekeying]) -> None:
    for rekeying in rekeyings:
        set_channel(rekeying.action, armature, rekeying.frames, rekeying.channel)


@contextmanager
def without_constraints(constraints: list[bpy.types.Constraint]) -> Iterator[None]:
    """What they do would otherwise be keyed, and then done a second time."""
    with ExitStack() as undo:
        for constraint in constraints:
            undo.enter_context(changed(constraint, "mute", True))
        yield
