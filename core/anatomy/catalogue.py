"""Species files: those that ship, and users' own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..algebra.vectors import Array
from ..datafiles import data_files_in, naming, read_toml, without_version
from ..errors import GaitwrightError, unknown
from ..habits.catalogue import gait_names
from ..habits.style import STYLE
from ..mesh.shapes import Colour
from ..platforms import as_text
from ..settings import Setting, Settings, Values, canonical, canonical_keys, is_data_file, read_all, read_given, setting
from . import frog, quadruped, segmented
from .features import read_feature
from .form import Species

SPECIES_VERSION = 1
PLANS = {"quadruped": quadruped.PLAN, "frog": frog.PLAN, "segmented": segmented.PLAN}

_FOLDER = Path(__file__).with_name("species")
_USUAL_COLOURS = {"coat": (0.55, 0.5, 0.45), "dark": (0.06, 0.05, 0.05)}  # sRGB, by eye
_COLOUR_FALLBACKS = {"belly": "coat", "head": "coat", "legs": "coat", "tail": "coat", "feet": "legs"}


@dataclass(frozen=True)
class _Header(Settings):
    plan: str = setting("Its family of skeletons", "quadruped", "choice", choices=lambda: tuple(PLANS))
    description: str = setting("What it is", "A creature", "text")
    hip_height: float = setting("Of a typical adult", 0.6, unit="m", low=1e-4, high=100)
    changes: Sequence[float] = setting("Froude numbers at which its gaits change", (), "numbers", low=0, high=100)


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
        species = species_from_table(table, as_text(path.stem))
    files = {kind: str((path.parent / own).absolute()) for kind, own in species.behaviours.items() if is_data_file(own)}
    return replace(species, behaviours={**species.behaviours, **files})


def species_from_table(stored: object, name: str) -> Species:
    table = without_version(stored, SPECIES_VERSION, "species")
    locations = table.pop("locations", {})
    sizes = table.pop("sizes", {})
    build = table.pop("build", {})
    colours = table.pop("colours", {})
    walk = table.pop("walk", {})
    by_gait = table.pop("style", {})
    behaviours = canonical_keys(table.pop("behaviours", {}), "behaviours")
    gaits = table.pop("gaits", ["walk"])
    features = table.pop("feature", [])
    header = _Header.read(table)
    if not isinstance(gaits, list) or len(gaits) != len(header.changes) + 1 or not isinstance(features, list):
        raise GaitwrightError("'gaits' must list one more gait than 'changes' has numbers, and features be [[feature]]")
    plan = PLANS[header.plan]
    return Species(
        name=name,
        plan=header.plan,
        description=header.description,
        hip_height=header.hip_height,
        gaits=[canonical(str(gait)) for gait in gaits],
        changes=list(header.changes),
        locations=_locations(list(plan.locations), locations),
        sizes=_all_of([Setting(size, size, low=1e-3, high=10) for size in plan.sizes], sizes, "sizes"),
        build=plan.build.read(build, "build"),
        colours=_colours(colours),
        walk=read_given(STYLE, walk, "walk"),
        features=tuple(read_feature(feature) for feature in features),
        by_gait=_by_gait(by_gait),
        behaviours={kind: Setting(kind, "", kind="text").read(own) for kind, own in behaviours.items()},
    )


def species_table(species: Species) -> Values:
    """The species as it is stored, in a file or on an armature."""
    return {
        "version": SPECIES_VERSION,
        "plan": species.plan,
        "description": species.description,
        "hip_height": species.hip_height,
        "gaits": species.gaits,
        "changes": species.changes,
        "locations": {name: point.tolist() for name, point in species.locations.items()},
        "sizes": {name: float(size) for name, size in species.sizes.items()},
        "build": species.build.as_table(),
        "colours": {name: list(colour) for name, colour in species.colours.items()},
        "walk": species.walk,
        **({"style": species.by_gait} if species.by_gait else {}),
        **({"behaviours": dict(species.behaviours)} if species.behaviours else {}),
        "feature": [feature.as_table() for feature in species.features],
    }


def _by_gait(table: object) -> dict[str, dict[str, float]]:
    tables = canonical_keys(table, "style")
    names = [*gait_names(), "gallop"]
    for gait in tables:
        if gait not in names:
            raise unknown("gait", gait, names)
    return {gait: read_given(STYLE, controls, f"style.{gait}") for gait, controls in tables.items()}


def _all_of(settings: list[Setting], table: object, section: str) -> Values:
    values = read_all(settings, table, section)
    for name, value in values.items():
        if value is None:
            raise GaitwrightError(f"[{section}] lacks '{name}'")
    return values


def _locations(names: list[str], table: object) -> dict[str, Array]:
    points = _all_of([Setting(name, name, kind="numbers", low=-50, high=50) for name in names], table, "locations")
    for name, point in points.items():
        if len(point) != 3:
            raise GaitwrightError(f"Location '{name}' must be three numbers: x, y and z")
    return {name: np.array(point) for name, point in points.items()}


def _colours(table: object) -> dict[str, Colour]:
    colours = dict(_USUAL_COLOURS)
    for name, value in canonical_keys(table, "colours").items():
        channels = Setting(name, "A colour", kind="numbers", low=0, high=1).read(value)
        if len(channels) != 3:
            raise GaitwrightError(f"Colour '{name}' must be three numbers: red, green and blue")
        colours[name] = tuple(channels)
    for name, fallback in _COLOUR_FALLBACKS.items():
        colours.setdefault(name, colours[fallback])
    return colours
