"""One clip, as it is asked for in a job, in Python or in the sidebar."""

from dataclasses import dataclass
from typing import Any, Generic

from ..acts.act import Own
from ..acts.registry import ACTS, DEFAULT_ACT
from ..errors import GaitwrightError
from ..settings import Setting, Settings, Values, at_most_one, canonical_keys, read_given, setting
from ..solve.secondary.settings import Secondary
from .reworks import REWORKS

OUTPUT = "Output"
KINDS: dict[str, type[Settings]] = {name: act.settings for name, act in ACTS.items()} | REWORKS
_TABLED_KINDS = [kind for kind in KINDS if kind != DEFAULT_ACT]  # each is asked for by a table of its name


@dataclass(frozen=True)
class Output(Settings):
    name: str | None = setting("Name of the action", kind="text", group=OUTPUT)
    start_frame: int = setting("Frame of the first key", 1, "whole", low=-100_000, high=900_000, group=OUTPUT)
    fit_timeline: bool = setting("Set the scene's frame range to the clip", False, "switch", group=OUTPUT)
    replace_edited: bool = setting("Replace the earlier bake even if its keys have been edited", False, "switch")


@dataclass(frozen=True)
class Polish(Settings):
    reduce_keys: float | None = setting(
        "Remove keys while no foot moves by more than this", unit="% of h", low=0.001, high=10, initial=0.04
    )
    nla: bool = setting("Push the clip to an NLA track of its own", False, "switch")
    game_set: bool = setting("Also bake idle, start, stop and turning clips that match a gait's loop", False, "switch")


@dataclass(frozen=True)
class ClipRequest(Generic[Own]):
    kind: str  # a key of KINDS
    settings: Own
    output: Output = Output()
    polish: Polish = Polish()
    secondary: Secondary = Secondary()  # of an act

    def as_table(self) -> Values:
        """What a clip remembers of it."""
        shared = self.secondary.as_table() if self.kind in ACTS else {}
        return self.settings.as_table() | shared | self.output.as_table()

    def changes(self) -> Values:
        """The settings that are not at their defaults."""
        table = self.as_table()
        changed = (each.name for each in declared_for(self.kind) if table[each.name] not in (None, each.default))
        return {name: table[name] for name in changed}


AnyRequest = ClipRequest[Any]


def declared_for(kind: str) -> tuple[Setting, ...]:
    """What the function and the operator of that kind take."""
    return KINDS[kind].declared() + (Secondary.declared() if kind in ACTS else ()) + Output.declared()


def keys_of_table(kind: str) -> tuple[Setting, ...]:
    """What a clip's table takes. The other kinds are there so that a misspelt one can be suggested."""
    return (*declared_for(kind), *Polish.declared(), *(Setting(other, "") for other in _TABLED_KINDS))


def request_for(kind: str, given: object) -> AnyRequest:
    return request_from(kind, read_given(declared_for(kind), given))


def request_in(table: object) -> AnyRequest:
    """From a clip's table, with one value for each key."""
    kind, flat = flattened(canonical_keys(table, "clip"))
    return request_from(kind, read_given(keys_of_table(kind), flat))


def request_from(kind: str, values: Values) -> AnyRequest:
    """From values that have been checked."""
    settings = KINDS[kind].picked_from(values)
    return ClipRequest(
        kind, settings, Output.picked_from(values), Polish.picked_from(values), Secondary.picked_from(values)
    )


def flattened(table: Values) -> tuple[str, Values]:
    """The kind that a clip's table names, and its keys together with those of that kind's own table."""
    if "behavior" in table:
        at_most_one(behaviour=table.get("behaviour"), behavior=table["behavior"])
        table = {"behaviour" if key == "behavior" else key: value for key, value in table.items()}
    named = [kind for kind in (*_TABLED_KINDS, DEFAULT_ACT) if table.get(kind) is not None]
    if len(named) > 1:
        raise GaitwrightError(f"Give either '{named[0]}' or '{named[1]}', not both")
    if named in ([], [DEFAULT_ACT]):
        return DEFAULT_ACT, table
    kind = named[0]
    outer = {key: value for key, value in table.items() if key != kind}
    inner = {} if table[kind] is True else canonical_keys(table[kind], kind)
    for key in inner:
        if key in outer:
            raise GaitwrightError(f"'{key}' is given twice; remove one")
    return kind, outer | inner


def table_for(kind: str, values: Values) -> Values:
    """The reverse of `flattened`."""
    if kind == DEFAULT_ACT:
        return values
    return {"name": values.get("name"), kind: {key: value for key, value in values.items() if key != "name"}}
