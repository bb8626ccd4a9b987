"""Finding out which bones are which."""

from typing import Any

from ..core.errors import GaitwrightError
from . import records
from .rig import Rig, read_rig


def rig_of(armature: Any) -> Rig:
    roles = records.load(armature, "body")
    if roles is None:
        raise GaitwrightError(f"{armature.name!r} was not built by Gaitwright. Select a creature, or add one")
    return read_rig(armature, roles)
