"""Gait files: those that ship, and users' own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..algebra.signals import mix
from ..algebra.vectors import Array
from ..datafiles import data_files_in, naming, read_toml, without_version
from ..errors import GaitwrightError, unknown
from ..platforms import as_text
from ..settings import Setting, Settings, canonical, canonical_keys, is_data_file, read_given, setting
from .style import STYLE

GAIT_VERSION = 1
_FOLDER = Path(__file__).with_name("gaits")
_LENGTHS = {"froude": 3, "hind_duty": 2, "fore_duty": 2, "duty_range": 2}
_TABLES = ("touch_down", "scale", "add", "curves")
_MOST_CHANGE = 200  # to a style control
_MOST_IN_A_CURVE = 1000
Numbers = Sequence[float]


@dataclass(frozen=True)
class _Keys(Settings):
    """What a gait file says outside its tables."""

    description: str = setting("What it is", "A gait", "text")
    froude: Numbers = setting(
        "Its lowest, usual and highest Froude number", (0.1, 0.5, 2.0), "numbers", low=1e-4, high=100
    )
    stride: float = setting("Its stride over the species' law", 1.0, low=0.05, high=10)
    hind_duty: Numbers = setting("a and b in duty factor = a Fr^b", (0.5, 0.0), "numbers", low=-2, high=2)
    fore_duty: Numbers = setting("The same for the front pair", kind="numbers", low=-2, high=2)
    duty_range: Numbers = setting("Bounds on those laws", (0.12, 0.85), "numbers", low=0.05, high=0.95)
    bounce: float = setting("0 vaults over stiff legs; 1 bounces on springy ones", 0.0, low=0, high=1)
    lead: str = setting(
        "The forefoot that leads as listed", "none", "choice", choices=lambda: ("none", "left", "right")
    )
    lateral: bool = setting("Each forefoot follows its hind foot by the species' own lag", False, "switch")
    wave_from: int | None = setting(
        "From this many legs up, unlisted counts step in a wave", kind="whole", low=2, high=1000
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Gait(_Keys):
    name: str
    touch_down: dict[int, Array]  # by number of legs; from the rear, left before right
    scale: dict[str, float]  # of the species' style controls
    add: dict[str, float]
    curves: dict[str, Array]  # measured shapes that take the place of the model's

    def fits(self, legs: int) -> bool:
        return legs in self.touch_down or (self.wave_from is not None and legs >= self.wave_from)


@cache
def gait_names() -> tuple[str, ...]:
    """From slowest to fastest."""
    gaits = [_shipped(path.stem) for path in data_files_in(_FOLDER)]
    return tuple(gait.name for gait in sorted(gaits, key=lambda gait: (gait.froude[1], gait.name)))


def gaits_for(legs: int) -> list[str]:
    return [name for name in gait_names() if _shipped(name).fits(legs)]


def is_shipped(gait: Gait) -> bool:
    """An animator's own file may have the same name."""
    return gait.name in gait_names() and gait is _shipped(gait.name)


def load_gait(name: str) -> Gait:
    """A gait by its name, or from a .toml file."""
    if is_data_file(name):
        return _from_file(Path(name))
    if canonical(name) not in gait_names():
        raise unknown("gait", name, gait_names())
    return _shipped(canonical(name))


def blended(presets: list[Gait], froude: float) -> Gait:
    """Between the two presets whose own Froude numbers lie either side, or the nearest if none do."""
    presets = sorted(presets, key=lambda gait: gait.froude[1])
    place = float(np.interp(np.log(froude), np.log([gait.froude[1] for gait in presets]), np.arange(len(presets))))
    low = presets[int(place)]
    high = presets[min(int(place) + 1, len(presets) - 1)]
    share = place % 1
    if low.touch_down.keys() != high.touch_down.keys():
        raise GaitwrightError(f"{low.name} and {high.name} are for different numbers of legs, and cannot be blended")

    def between(a: Numbers | Array, b: Numbers | Array) -> Array:
        return mix(np.asarray(a), np.asarray(b), share) if len(a) == len(b) else np.asarray(a)

    def tables(a: dict[str, float], b: dict[str, float], neutral: float) -> dict[str, float]:
        return {key: float(mix(a.get(key, neutral), b.get(key, neutral), share)) for key in a | b}

    phases = {legs: a + share * ((high.touch_down[legs] - a + 0.5) % 1.0 - 0.5) for legs, a in low.touch_down.items()}
    return replace(
        low,
        froude=[presets[0].froude[0], froude, presets[-1].froude[2]],
        stride=float(mix(low.stride, high.stride, share)),
        bounce=float(mix(low.bounce, high.bounce, share)),
        hind_duty=between(low.hind_duty, high.hind_duty).tolist(),
        fore_duty=between(low.fore_duty, high.fore_duty).tolist(),
        duty_range=between(low.duty_range, high.duty_range).tolist(),
        touch_down=phases,
        scale=tables(low.scale, high.scale, 1.0),
        add=tables(low.add, high.add, 0.0),
        curves={key: between(curve, high.curves.get(key, curve)) for key, curve in low.curves.items()},
    )


@cache
def _shipped(name: str) -> Gait:
    return _from_file(_FOLDER / f"{name}.toml")


def _from_file(path: Path) -> Gait:
    table = read_toml(path)
    with naming(path.name):
        return gait_from_table(table, as_text(path.stem))


def gait_from_table(stored: object, name: str) -> Gait:
    table = without_version(stored, GAIT_VERSION, "gait")
    touch_down, scale, add, curves = (canonical_keys(table.pop(key, {}), key) for key in _TABLES)
    keys = _Keys.read(table)
    keys = replace(keys, fore_duty=keys.fore_duty or keys.hind_duty)
    for key, length in _LENGTHS.items():
        if len(getattr(keys, key)) != length:
            raise GaitwrightError(f"'{key}' must be {length} numbers")
    if not touch_down and keys.wave_from is None:
        raise GaitwrightError("A gait needs a [touch_down] table or 'wave_from'")
    factors = [Setting(each.name, each.help, low=-_MOST_CHANGE, high=_MOST_CHANGE) for each in STYLE]
    return Gait(
        name=name,
        touch_down={len(phases): phases for phases in _arrays(touch_down, 1).values()},
        scale=read_given(factors, scale),
        add=read_given(factors, add),
        curves=_arrays(curves, _MOST_IN_A_CURVE),
        **keys.as_table(),
    )


def _arrays(table: Mapping[str, object], limit: float) -> dict[str, Array]:
    arrays = {
        key: np.array(Setting(key, key, kind="numbers", low=-limit, high=limit).read(table[key])) for key in table
    }
    for key, array in arrays.items():
        if len(array) < 2:
            raise GaitwrightError(f"'{key}' must be at least two numbers")
    return arrays
