"""Which bone is which, by name: what a species builds, what detection finds, and what an armature stores."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields

from ..settings import Values

Chain = tuple[str, ...]
Numbers = tuple[float, ...]


@dataclass(frozen=True)
class LegRoles:
    """See `Leg` for the meanings."""

    side: int
    pair: int
    bones: Chain
    foot_bones: int
    fore: bool
    sprawled: bool
    blade: str | None = None
    reversed: bool = False

    @property
    def chain(self) -> Chain:
        """With any shoulder blade."""
        return self.bones if self.blade is None else (self.blade, *self.bones)


@dataclass(frozen=True)
class Roles:
    """Places are in the armature's space."""

    root: str | None = None
    trunk: Chain = ()  # from rear to front
    neck: Chain = ()
    head: str | None = None
    tails: tuple[Chain, ...] = ()
    legs: tuple[LegRoles, ...] = ()
    arms: tuple[Chain, ...] = ()  # left, then right
    wings: tuple[Chain, ...] = ()  # likewise
    loose: tuple[Chain, ...] | None = None  # chains with no role that swing; None if they were never looked for
    riders: Mapping[str, str] = field(default_factory=dict)  # bones with no role, and what their skin goes with
    haunches: Chain = ()  # riders on a thigh that hold skin above the hip, and so take only part of its swing

    # From the armature's space to body space.
    turn: tuple[Numbers, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    origin: Numbers = (0.0, 0.0, 0.0)
    tips: Mapping[str, Numbers] = field(default_factory=dict)  # where bones end, whatever their tails say
    flipped: Chain = ()  # bones that point the wrong way along their chains
    stance: Mapping[str, Numbers] = field(default_factory=dict)  # a quaternion and a head, where rest is no pose

    followers: Mapping[str, str] = field(default_factory=dict)  # each control, and the bone that it goes with
    controls: Chain = ()  # if there are any, they alone are keyed
    deformers: Mapping[str, str] = field(default_factory=dict)  # the bone that shows where another really is

    doubts: tuple[str, ...] = ()
    corrections: object = None  # as the animator gave them
    rest: int | None = None  # a checksum of the rest pose that they were found in; None if they were built
    skin: int | None = None  # a checksum of the skin that the riders were found from, if any could ride

    @classmethod
    def from_table(cls, table: Values) -> "Roles":
        known: Values = {each.name: _frozen(table[each.name]) for each in fields(cls) if each.name in table}
        known["legs"] = tuple(LegRoles(**leg) for leg in known.get("legs", ()))
        known["corrections"] = table.get("corrections")
        return cls(**known)

    def as_table(self) -> Values:
        """Whatever says nothing is left out, apart from the body's main parts."""
        blank = asdict(Roles())
        always = ("root", "trunk", "neck", "head", "tails", "legs")
        return {key: value for key, value in asdict(self).items() if key in always or value != blank[key]}

    @property
    def spine(self) -> Chain:
        """From the rear of the trunk to the head."""
        return (*self.trunk, *self.neck, *([self.head] if self.head else []))

    @property
    def chains(self) -> tuple[Chain, ...]:
        """Every bone that has a role, but the root."""
        return (self.spine, *self.tails, *(leg.chain for leg in self.legs), *self.arms, *self.wings)

    @property
    def leg_names(self) -> list[str]:
        pairs = 1 + max((leg.pair for leg in self.legs), default=0)
        return [leg_name(leg.side, leg.pair, pairs) for leg in self.legs]


def leg_name(side: int, pair: int, pairs: int) -> str:
    place = {1: "H", 2: "FH"[pair % 2]}.get(pairs, str(pair + 1))
    return ("L" if side > 0 else "R") + place


def _frozen(value: object) -> object:
    """JSON with its lists as tuples."""
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
