"""What a behaviour file says: keys, each of which changes some of the posture before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...datafiles import naming, without_version
from ...errors import GaitwrightError
from ...settings import Setting, Settings, Values, canonical_keys, read_given, setting

BEHAVIOUR_VERSION = 1
FEET = ("lh", "rh", "lf", "rf")
_PAIRS = {"hind": FEET[:2], "fore": FEET[2:]}
_TIMED = ("hips", "shoulders", "trunk", "head", "tail", *_PAIRS, *FEET)
_PLACES = ("home", "under", "laid", "tucked", "carried", "limp")
_NEEDS = ("legs", "four_legs", "folding_legs", "neck")
_BENT = ("trunk", "neck", "head", "tail")
_MOST_KEYS = 100

Window = tuple[float, float]  # shares of a key's time


def _angle(help: str, most: float) -> float | None:
    return setting(help, unit="°", low=-most, high=most)  # type: ignore[no-any-return]


def _length(help: str) -> float | None:
    return setting(help, unit="h", low=-3, high=3)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Shape(Settings):
    """The controls that mean the same on every body."""

    forward: float | None = _length("How far the trunk is ahead of where it stood")
    left: float | None = _length("How far it is to the left")
    yaw: float | None = _angle("Its turn to the left", 90)
    roll: float | None = _angle("How far its left side is lifted", 120)
    twist: float | None = _angle("How much more the chest is rolled than the hips", 90)
    arch: float | None = _angle("How far the back is rounded", 90)
    curl: float | None = _angle("How far the back is bent to the left", 120)
    neck: float | None = _angle("How far the neck is lifted from its standing slope", 140)
    head: float | None = _angle("Likewise the nose", 140)
    turn: float | None = _angle("How far the head is turned to the left", 150)
    tilt: float | None = _angle("How far its left side is lifted", 120)
    tail: float | None = _angle("How far the tail is lifted", 140)
    wag: float | None = _angle("How far it is bent to the left", 180)


@dataclass(frozen=True)
class Aims(Settings):
    """What has to be worked out on the body."""

    time: float = setting("How long the move takes, in units of sqrt(h/g)", 3.0, low=0.2, high=200)
    hips: float | None = setting("Of their standing height; 0 is down until they rest", low=0, high=3)
    shoulders: float | None = setting("Likewise", low=0, high=5)
    pitch: float | None = _angle("The slope from hips to shoulders; with both heights, the most it gains", 80)
    muzzle: float | None = setting("The height to which the neck lowers the head", unit="h", low=0, high=3)
    balance: bool = setting("Shift the trunk until its weight is over the planted feet", False, "switch")
    waves: float = setting("How many times whatever is in 'wave' goes to and fro", 1.0, low=0.5, high=50)


@dataclass(frozen=True)
class FootKey(Settings):
    place: str = setting("What its offsets count from", "home", "choice", choices=lambda: _PLACES)
    forward: float = setting("Its offset ahead", 0.0, unit="h", low=-3, high=3)
    left: float = setting("To the left", 0.0, unit="h", low=-3, high=3)
    out: float = setting("Away from the midline", 0.0, unit="h", low=-3, high=3)
    up: float = setting("Toward the back, if it is carried or limp", 0.0, unit="h", low=-3, high=3)
    toe: float | None = _angle("How far the toes point down", 180)
    fold: float | None = setting("The hock's or wrist's share of the leg's folding", low=0, high=1.5)
    knee: float = setting("How far the knee or elbow is turned out", 0.0, unit="°", low=-90, high=90)


@dataclass(frozen=True)
class _Header(Settings):
    description: str = setting("What it is", "A behaviour", "text")
    after: str | None = setting("The posture that it starts from and goes back to, if not standing", kind="text")
    final: bool = setting("There is no way out of it", False, "switch")


@dataclass(frozen=True, eq=False)
class Key:
    aims: Aims = Aims()
    shape: Shape = Shape()
    wave: Shape = Shape()
    feet: Mapping[str, FootKey] = field(default_factory=dict)
    when: Mapping[str, Window] = field(default_factory=dict)
    bends: Mapping[str, Sequence[float]] = field(default_factory=dict)  # along a chain: x, y and z of each further turn


Keys = tuple[Key, ...]


@dataclass(frozen=True, eq=False)
class Script:
    """The last key of a loop, of a way out and of a shortcut gives only timing: where it ends is known."""

    name: str
    needs: tuple[str, ...]
    after: str | None
    way_in: Keys
    loop: Keys
    way_out: Keys
    shortcuts: Mapping[str, Keys]  # ways in from other postures

    @property
    def parts(self) -> tuple[str, ...]:
        keyed = {"in": self.way_in or self.after, "loop": self.loop, "out": self.way_out}
        return ("whole", *(part for part, keys in keyed.items() if keys))


def script_from(stored: object, name: str) -> Script:
    table = without_version(stored, BEHAVIOUR_VERSION, "behaviour")
    way_in, loop, way_out = (_keys(table.pop(part, []), part) for part in ("in", "loop", "out"))
    others = canonical_keys(table.pop("from", {}), "from")
    shortcuts = {other: _keys(keys, f"from.{other}") for other, keys in others.items()}
    needs = table.pop("needs", ["four_legs"])
    need = Setting("needs", "What a body must have", kind="choice", choices=lambda: _NEEDS)
    needs = tuple(need.read(each) for each in (needs if isinstance(needs, list) else [needs]))
    header = _Header.read(table)
    if not (way_in or loop):
        raise GaitwrightError("A behaviour needs at least one [[in]] or [[loop]] key")
    if header.final and way_out:
        raise GaitwrightError("A 'final' behaviour has no way out. Remove that or its [[out]] keys")
    if way_in and not (way_out or header.final):
        way_out = (Key(),)
    return Script(name, needs, header.after, way_in, loop, way_out, shortcuts)


def _keys(tables: object, part: str) -> Keys:
    if not isinstance(tables, list) or len(tables) > _MOST_KEYS:
        raise GaitwrightError(f"'{part}' must be up to {_MOST_KEYS} tables, each headed [[{part}]]")
    keys = []
    for number, table in enumerate(tables, start=1):
        with naming(f"[[{part}]] {number}"):
            keys.append(_key(canonical_keys(table, part)))
    return tuple(keys)


def _key(table: Values) -> Key:
    given = {name: canonical_keys(table.pop(name), name) for name in (*_PAIRS, *FEET) if name in table}
    feet = {
        foot: FootKey.read(given.get(pair, {}) | given.get(foot, {}), foot)
        for pair, own in _PAIRS.items()
        for foot in own
        if pair in given or foot in given
    }
    wave = Shape.read(table.pop("wave", {}), "wave")
    when = read_given([Setting(name, "", kind="numbers", low=0, high=1) for name in _TIMED], table.pop("when", {}))
    for name, window in when.items():
        if len(window) != 2 or window[0] >= window[1]:
            raise GaitwrightError(f"'when.{name}' must be a start and a later end, such as [0, 0.6]")
    for pair, own in _PAIRS.items():
        when |= {foot: when[pair] for foot in own if pair in when and foot not in when}
    turns = [Setting(name, "", kind="numbers", unit="°", low=-180, high=180) for name in _BENT]
    bends = read_given(turns, table.pop("bends", {}), "bends")
    for name, numbers in bends.items():
        if not numbers or len(numbers) % 3:
            raise GaitwrightError(f"'bends.{name}' must be rows of three numbers")
    values = read_given((*Aims.declared(), *Shape.declared()), table)
    aims = Aims.picked_from(values)
    windows = {name: (start, end) for name, (start, end) in when.items()}
    return Key(aims, Shape.picked_from(values), wave, feet, windows, bends)
