"""Mood files: those that ship, and users' own. A mood changes whichever gait it is laid over."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..datafiles import data_files_in, naming, read_toml, without_version
from ..errors import unknown
from ..platforms import as_text
from ..settings import Setting, Settings, Values, canonical, canonical_keys, is_data_file, read_given, setting
from .style import STYLE

MOOD_VERSION = 1
NO_MOOD = "none"
TWO_LEGS = "two_legs"
SPRAWLED = "sprawled"
_FOLDER = Path(__file__).with_name("moods")
_MOST_SCALE = 10
_MOST_ADDED = 200

_SCALABLE = [Setting(each.name, each.help, low=0, high=_MOST_SCALE) for each in STYLE]
_ADDABLE = [
    *(Setting(each.name, each.help, low=-_MOST_ADDED, high=_MOST_ADDED) for each in STYLE),
    Setting("lean", "How far a biped leans forward", unit="°", low=-45, high=45),
    Setting("arch", "How far the back is rounded", unit="°", low=-30, high=30),
]


@dataclass(frozen=True)
class Limp(Settings):
    """How a sore leg is spared."""

    stance: float = setting("How much of a stride sooner it lifts", 0.0, low=0, high=0.3)
    load: float = setting("The share of its weight that it leaves to its partner", 0.0, low=0, high=0.6)
    lift: float = setting("The share by which it lifts higher", 0.0, low=-0.8, high=4)
    dip: float = setting("How far its end of the body sinks onto the sound leg", 0.0, unit="h", low=0, high=0.4)
    nod: float = setting("How far the head is thrown up as a sore forefoot lands", 0.0, unit="h", low=0, high=0.4)
    hike: float = setting("How far the sore side is rolled up", 0.0, unit="°", low=0, high=20)


@dataclass(frozen=True)
class _Keys(Settings):
    description: str = setting("What it is", "A mood", "text")
    tail_slope: float | None = setting("Of an upright quadruped's tail, over level", unit="°", low=-90, high=90)


@dataclass(frozen=True, eq=False)
class Changes:
    scale: dict[str, float]  # of the style's controls
    add: dict[str, float]
    limp: dict[str, float]

    def __or__(self, other: "Changes") -> "Changes":
        return Changes(self.scale | other.scale, self.add | other.add, self.limp | other.limp)


@dataclass(frozen=True, eq=False)
class Mood:
    name: str
    tail_slope: float | None
    usual: Changes
    by_build: dict[str, Changes]  # which take the place of the usual ones, key by key

    def changes_for(self, build: str | None) -> Changes:
        return self.usual if build is None else self.usual | self.by_build[build]


@cache
def mood_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in data_files_in(_FOLDER)))


def load_mood(name: str) -> Mood:
    """A mood by its name, or from a .toml file."""
    if is_data_file(name):
        return _from_file(Path(name))
    if canonical(name) not in mood_names():
        raise unknown("mood", name, mood_names())
    return _shipped(canonical(name))


@cache
def _shipped(name: str) -> Mood:
    return _from_file(_FOLDER / f"{name}.toml")


def _from_file(path: Path) -> Mood:
    stored = read_toml(path)
    with naming(path.name):
        table = without_version(stored, MOOD_VERSION, "mood")
        by_build = {}
        for build in (TWO_LEGS, SPRAWLED):
            own = canonical_keys(table.pop(build, {}), build)
            with naming(f"[{build}]"):
                by_build[build] = _taken_from(own)
                read_given((), own)
        usual = _taken_from(table)
        return Mood(as_text(path.stem), _Keys.read(table).tail_slope, usual, by_build)


def _taken_from(table: Values) -> Changes:
    return Changes(
        scale=read_given(_SCALABLE, table.pop("scale", {}), "scale"),
        add=read_given(_ADDABLE, table.pop("add", {}), "add"),
        limp=read_given(Limp.declared(), table.pop("limp", {}), "limp"),
    )
