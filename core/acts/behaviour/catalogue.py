"""Behaviour files: those that ship, a species' own, and users' own; and which bodies each suits."""

from functools import cache
from pathlib import Path

from ...body.body import Body
from ...datafiles import data_files_in, naming, read_toml
from ...errors import GaitwrightError, unknown
from ...platforms import as_text
from ...settings import canonical, is_data_file
from .script import Script, script_from

_KINDS = Path(__file__).with_name("kinds")
_VARIANTS = Path(__file__).with_name("variants")  # which species name in place of a kind
_DEEPEST = 8  # postures, each of which comes after another


@cache
def behaviour_names() -> tuple[str, ...]:
    return _names_in(_KINDS)


def load_behaviour(kind: str, body: Body | None = None) -> Script:
    """By its name, as this body's species does it; or from a .toml file."""
    if is_data_file(kind):
        return _from_file(Path(kind), as_text(Path(kind).stem))
    name = canonical(kind)
    if name not in behaviour_names():
        raise unknown("behaviour", kind, behaviour_names())
    own = None if body is None else body.habits.behaviours.get(name)
    if own is None:
        return _shipped(_KINDS / f"{name}.toml", name)
    if is_data_file(own):
        return _from_file(Path(own), name)
    if own not in _names_in(_VARIANTS):
        raise unknown(f"way to {name}", own, _names_in(_VARIANTS))
    return _shipped(_VARIANTS / f"{own}.toml", name)


def lineage_of(kind: str, body: Body | None) -> list[Script]:
    """The postures that lead from standing to this one, and then itself."""
    scripts = [load_behaviour(kind, body)]
    while scripts[0].after is not None:
        if len(scripts) > _DEEPEST:
            raise GaitwrightError(f"Behaviour {scripts[-1].name!r} comes 'after' itself. Remove that key")
        scripts.insert(0, load_behaviour(scripts[0].after, body))
    return scripts


def parts_of(kind: str, body: Body) -> tuple[str, ...]:
    """Those of "whole", "in", "loop" and "out" that it has on this body; none if it does not suit it."""
    return () if refusal_of(kind, body) else load_behaviour(kind, body).parts


def refusal_of(kind: str, body: Body) -> str | None:
    scripts = lineage_of(kind, body)
    reason = _lack(body, {need for script in scripts for need in script.needs})
    return reason and f"{scripts[-1].name!r} does not suit this body: {reason}"


def _lack(body: Body, needs: set[str]) -> str | None:
    if not body.legs:
        return "it has no legs"
    if needs & {"four_legs", "folding_legs"}:
        if len(body.legs) != 4:
            return f"it takes four legs, and this has {len(body.legs)}"
        if body.legs[0].sprawled:
            return "it takes legs that stand under the body, and these sprawl"
    if "folding_legs" in needs:
        for leg in body.legs:
            if len(leg.bones) - leg.foot_bones < 2:
                return f"leg {leg.name} has no knee or elbow to fold. Give it another bone"
    if "neck" in needs and body.head is None:
        return "it has no head in its body mapping. Name one there"
    return None


@cache
def _names_in(folder: Path) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in data_files_in(folder)))


@cache
def _shipped(path: Path, name: str) -> Script:
    return _from_file(path, name)


def _from_file(path: Path, name: str) -> Script:
    stored = read_toml(path)
    with naming(path.name):
        return script_from(stored, name)
