"""From the tables of a sequence to its steps, and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...datafiles import naming
from ...errors import GaitwrightError
from ...settings import Setting, Values, read_given
from ..act import Act, AnyStep, Step
from ..tables import DEFAULT_ACT, flattened, is_tabled, nested
from .settings import Extent, SequenceSettings

Acts = Mapping[str, Act[Any]]
_OF_THE_WHOLE = ("path", "ground", "in_place")


def step_settings(act: Act[Any]) -> tuple[Setting, ...]:
    """What a step of that act takes."""
    own = [each for each in act.settings.declared() if each.name not in (*_OF_THE_WHOLE, *act.not_in_steps)]
    names = {each.name for each in act.settings.declared()}
    return (*own, *(each for each in Extent.declared() if each.name in act.extents and each.name not in names))


def read_steps(acts: Acts, settings: SequenceSettings) -> list[AnyStep]:
    if not settings.steps:
        raise GaitwrightError("'steps' is empty. Add a step, such as { gait = \"walk\", seconds = 2 }")
    steps = []
    for number, table in enumerate(settings.steps, start=1):
        with naming(f"Step {number}"):
            steps.append(_staged(read_step(acts, table, number), settings))
    return steps


def read_step(acts: Acts, table: Values, number: int = 1) -> AnyStep:
    kinds = {name: act.settings for name, act in acts.items()}
    if "steps" in table:
        raise GaitwrightError("A step cannot have steps of its own. List them in its place")
    kind, flat = flattened(table, kinds)
    act = acts[kind]
    declared = step_settings(act)
    refused = {each.name for each in (*act.settings.declared(), *Extent.declared())} | set(_OF_THE_WHOLE)
    for key in sorted(refused.intersection(flat).difference(each.name for each in declared)):
        remedy = "Give it beside 'steps'" if key in _OF_THE_WHOLE else "Leave it out"
        raise GaitwrightError(f"This step cannot use '{key}'. {remedy}")
    others = (Setting(other, "") for other in acts if other != kind)  # so that a misspelt one can be suggested
    values = read_given((*others, *declared), flat)
    own = {each.name for each in act.settings.declared()}
    extent = Extent.picked_from({key: value for key, value in values.items() if key not in own})
    extent.refuse_rivals()
    return Step(number, act, act.settings.picked_from(values), extent.seconds, extent.distance)


def values_of(step: AnyStep) -> Values:
    """Each of `step_settings` by its name."""
    values = {"seconds": step.seconds, "distance": step.distance} | step.settings.as_table()
    return {each.name: values[each.name] for each in step_settings(step.act)}


def table_of(act: Act[Any], values: Values) -> Values:
    """The table of a step, without what is at its default."""
    kinds = {act.name: act.settings}
    changed = {each.name: values[each.name] for each in step_settings(act) if values[each.name] != each.default}
    if not is_tabled(act.name, kinds) and (act.name == DEFAULT_ACT or act.name not in changed):
        changed = {act.name: values[act.name] or ""} | changed
    return nested(act.name, changed, kinds, ("seconds",))


def _staged(step: AnyStep, settings: SequenceSettings) -> AnyStep:
    """An act that takes a ground is told that the sequence has one."""
    if not hasattr(step.settings, "ground"):
        return step
    return replace(step, settings=replace(step.settings, ground=settings.ground))
