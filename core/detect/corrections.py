"""What an animator says about a rig, which overrides what is found."""

import numpy as np

from ..algebra.vectors import FORWARD, LEFT, UP, Array
from ..body.roles import Roles, leg_name
from ..errors import GaitwrightError, unknown
from ..settings import Setting, Values, canonical_keys
from . import limbs
from .survey import Survey

AXES = {"+z": UP, "+y": -FORWARD, "-y": FORWARD, "+x": LEFT, "-x": -LEFT, "-z": -UP}
_CHAINS = ("root", "trunk", "neck", "head", "tail")


def mapping_of(roles: Roles) -> Values:
    """The roles in the form that corrections take."""
    return {
        "root": roles.root,
        "trunk": list(roles.trunk),
        "neck": list(roles.neck),
        "head": roles.head,
        "tail": list(roles.tails[0]) if roles.tails else [],
        "legs": {name: list(leg.chain) for name, leg in zip(roles.leg_names, roles.legs, strict=True)},
    }


def corrected_legs(
    survey: Survey, pairs: list[tuple[list[int], list[int]]], given: dict[str, list[int]]
) -> list[tuple[list[int], list[int]]]:
    """Given legs replace the found ones of the same name; a whole new set replaces them all."""
    found = {
        leg_name(side, number, len(pairs)): chain
        for number, pair in enumerate(pairs)
        for side, chain in zip((1, -1), pair, strict=True)
    }
    chains = [chain for chain in ((found | given) if set(given) <= set(found) else given).values() if chain]
    result = limbs.paired(survey, chains)
    if given and (2 * len(result) != len(chains) or min(map(len, chains), default=0) < 2):
        raise GaitwrightError("the legs that were given must be left and right pairs of two bones or more")
    return result


def read_corrections(survey: Survey, corrections: object) -> Values:
    table = canonical_keys(corrections or {}, "body")

    def bones(value: object) -> list[int]:
        listed = value if isinstance(value, list | tuple) else [value] if value else []
        for name in listed:
            if name not in survey.skeleton.names:
                raise unknown("bone", name, survey.skeleton.names)
        return [survey.skeleton.index(str(name)) for name in listed]

    for key in table:
        if key not in (*_CHAINS, "legs", "facing", "up"):
            raise unknown("key", key, (*_CHAINS, "legs", "facing", "up"))
    given: Values = {key: bones(table[key]) for key in _CHAINS if key in table}
    given["legs"] = {
        name.upper(): bones(chain) for name, chain in canonical_keys(table.get("legs", {}), "legs").items()
    }
    return given | {key: read_axis(key, table[key]) for key in ("facing", "up") if table.get(key)}


def read_axis(key: str, value: object) -> Array:
    name = Setting(key, "", kind="text").read(value).strip().lower()
    if name not in AXES and f"+{name}" not in AXES:
        raise unknown(key, name, AXES)
    return np.asarray(AXES.get(name, AXES.get(f"+{name}")))
