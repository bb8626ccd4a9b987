"""What an animator says about a rig, which overrides what is found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ..algebra.vectors import FORWARD, LEFT, UP, Array
from ..body.roles import Roles, leg_name
from ..errors import GaitwrightError, unknown
from ..settings import Setting, Values, canonical_keys
from . import limbs
from .survey import Chain, Pair, Survey

AXES = {"+z": UP, "+y": -FORWARD, "-y": FORWARD, "+x": LEFT, "-x": -LEFT, "-z": -UP}
_KEYS = ("root", "trunk", "neck", "head", "tail", "loose", "legs", "facing", "up")


@dataclass(frozen=True, eq=False)
class Corrections:
    """Bones are those of a survey. None leaves a part to be found, and an empty chain says that there is none."""

    root: Chain | None
    trunk: Chain | None
    neck: Chain | None
    head: Chain | None
    tail: Chain | None
    loose: Chain | None  # the bones of any number of chains
    legs: Mapping[str, Chain]  # by their names: LH, RF, L3, ...
    facing: Array | None
    up: Array | None

    @classmethod
    def read(cls, survey: Survey, given: object) -> Self:
        table = canonical_keys(given or {}, "body")
        for key in table:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)

        def part(key: str) -> Chain | None:
            return _read_bones(survey, table[key]) if key in table else None

        return cls(
            root=part("root"),
            trunk=part("trunk"),
            neck=part("neck"),
            head=part("head"),
            tail=part("tail"),
            loose=part("loose"),
            legs=_read_legs(survey, table.get("legs", {})),
            facing=_read_axis("facing", table.get("facing")),
            up=_read_axis("up", table.get("up")),
        )


def given_up(corrections: object) -> Array | None:
    """The one correction that is needed before there is a survey to read the others by."""
    return _read_axis("up", canonical_keys(corrections or {}, "body").get("up"))


def mapping_of(roles: Roles) -> Values:
    """The roles in the form that corrections take."""
    return {
        "root": roles.root,
        "trunk": list(roles.trunk),
        "neck": list(roles.neck),
        "head": roles.head,
        "tail": list(roles.tails[0]) if roles.tails else [],
        "loose": [name for chain in roles.loose or () for name in chain],
        "legs": {name: list(leg.chain) for name, leg in zip(roles.leg_names, roles.legs, strict=True)},
    }


def corrected_legs(survey: Survey, pairs: list[Pair], given: Mapping[str, Chain]) -> list[Pair]:
    """Given legs replace the found ones of the same name; a whole new set replaces them all."""
    found = {
        leg_name(side, number, len(pairs)): chain for number, pair in enumerate(pairs) for side, chain in pair.by_side
    }
    legs = {**found, **given} if set(given) <= set(found) else given
    chains = [chain for chain in legs.values() if chain]
    result = limbs.paired(survey, chains)
    if given and (2 * len(result) != len(chains) or not chains):
        raise GaitwrightError("the legs that were given must be left and right pairs")
    return result


def _read_legs(survey: Survey, table: object) -> dict[str, Chain]:
    return {name.upper(): _read_bones(survey, bones) for name, bones in canonical_keys(table, "legs").items()}


def _read_bones(survey: Survey, value: object) -> Chain:
    """From one name or a list of them."""
    if not value:
        return []
    listed = value if isinstance(value, list | tuple) else [value]
    for name in listed:
        if name not in survey.skeleton.names:
            raise unknown("bone", name, survey.skeleton.names)
    return [survey.skeleton.index(str(name)) for name in listed]


def _read_axis(key: str, value: object) -> Array | None:
    if not value:
        return None
    name = Setting(key, "", kind="text").read(value).strip().lower()
    for spelling in (name, f"+{name}"):
        if spelling in AXES:
            return AXES[spelling]
    raise unknown(key, name, AXES)
