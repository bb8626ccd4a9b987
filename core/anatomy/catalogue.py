"""Species files: those that ship, and users' own."""

from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import cast

import numpy as np

from ..datafiles import data_files_in, naming, read_toml, without_version
from ..errors import GaitwrightError, unknown
from ..habits.style import STYLE
from ..mesh.shapes import Colour
from ..platforms import as_text
from ..settings import Setting, Values, canonical, canonical_keys, is_data_file, read_all, read_given
from . import frog, quadruped, segmented
from .features import read_feature
from .form import Species

SPECIES_VERSION = 1
PLANS = {"quadruped": quadruped.PLAN, "frog": frog.PLAN, "segmented": segmented.PLAN}

_FOLDER = Path(__file__).with_name("species")
_HEADER = (
    Setting("plan", "Its family of skeletons", "quadruped", "choice", choices=lambda: tuple(PLANS)),
    Setting("description", "What it is", "A creature", "text"),
    Setting("hip_height", "Of a typical adult", 0.6, unit="m", low=1e-4, high=100),
    Setting("changes", "Froude numbers at which its gaits change", [], "numbers", low=0, high=100),
)
_COLOUR_FALLBACKS = {"belly": "coat", "head": "coat", "legs": "coat", "tail": "coat", "feet": "legs"}


@cache
def species_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in data_files_in(_FOLDER)))


def load_species(name: str) -> Species:
    """A species by its name, or from a .toml file."""
    if is_data_file(name):
        return _from_file(Path(name))
    if canonical(name) not in species_names():
        raise unknown("species", name, species_names())
    return _shipped(canonical(name))


@cache
def _shipped(name: str) -> Species:
    return _from_file(_FOLDER / f"{name}.toml")


def _from_file(path: Path) -> Species:
    table = read_toml(path)
    with naming(path.name):
        return species_from_table(table, as_text(path.stem))


def species_from_table(stored: object, name: str) -> Species:
    table = without_version(stored, SPECIES_VERSION, "species")
    parts = {key: table.pop(key, {}) for key in ("locations", "sizes", "build", "colours", "walk")}
    gaits, features = table.pop("gaits", ["walk"]), table.pop("feature", [])
    header = read_all(_HEADER, table)
    if not isinstance(gaits, list) or len(gaits) != len(header["changes"]) + 1 or not isinstance(features, list):
        raise GaitwrightError("'gaits' must list one more gait than 'changes' has numbers, and features be [[feature]]")
    plan = PLANS[header["plan"]]
    locations = _all_of([Setting(n, n, kind="numbers", low=-50, high=50) for n in plan.locations], parts, "locations")
    for location, point in locations.items():
        if len(point) != 3:
            raise GaitwrightError(f"Location '{location}' must be three numbers: x, y and z")
    return Species(
        name=name,
        gaits=[canonical(str(gait)) for gait in gaits],
        locations={location: np.array(point) for location, point in locations.items()},
        sizes=_all_of([Setting(n, n, low=1e-3, high=10) for n in plan.sizes], parts, "sizes"),
        build=read_all(plan.build, parts["build"], "build"),
        colours=_colours(parts["colours"]),
        walk=read_given(STYLE, parts["walk"], "walk"),
        features=[read_feature(feature) for feature in features],
        **header,
    )


def species_table(species: Species) -> Values:
    """The species as it is stored, in a file or on an armature."""
    table = {field.name: getattr(species, field.name) for field in fields(species) if field.name != "name"}
    table["locations"] = {name: point.tolist() for name, point in species.locations.items()}
    table["sizes"] = {name: float(size) for name, size in species.sizes.items()}
    table["colours"] = {name: list(colour) for name, colour in species.colours.items()}
    table["feature"] = table.pop("features")
    return {"version": SPECIES_VERSION, **table}


def _all_of(settings: list[Setting], parts: Values, section: str) -> Values:
    values = read_all(settings, parts[section], section)
    for name, value in values.items():
        if value is None:
            raise GaitwrightError(f"[{section}] lacks '{name}'")
    return values


def _colours(table: object) -> dict[str, Colour]:
    colours = {"coat": (0.55, 0.5, 0.45), "dark": (0.06, 0.05, 0.05)}
    for name, value in canonical_keys(table, "colours").items():
        colours[name] = cast(Colour, tuple(Setting(name, "A colour", kind="numbers", low=0, high=1).read(value)))
        if len(colours[name]) != 3:
            raise GaitwrightError(f"Colour '{name}' must be three numbers: red, green and blue")
    for name, fallback in _COLOUR_FALLBACKS.items():
        colours.setdefault(name, colours[fallback])
    return colours
