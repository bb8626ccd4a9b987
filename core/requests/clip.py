"""One clip, as it is asked for in a job, in Python or in the sidebar."""

from dataclasses import dataclass
from typing import Any, Generic

from ..acts.act import Own
from ..acts.registry import ACTS, DEFAULT_ACT
from ..acts.tables import flattened, nested
from ..settings import Setting, Settings, Values, canonical_keys, read_given, setting
from ..solve.secondary.settings import Secondary
from .reworks import REWORKS

OUTPUT = "Output"
KINDS: dict[str, type[Settings]] = {name: act.settings for name, act in ACTS.items()} | REWORKS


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
    full_set: bool = setting("Bake a game set that also has the leaps and every behaviour's clips", False, "switch")


@dataclass(frozen=True)
class ClipRequest(Generic[Own]):
    kind: str  # a key of KINDS
    settings: Own
    output: Output = Output()
    polish: Polish = Polish()
    secondary: Secondary = Secondary()  # of an act

    @property
    def all_settings(self) -> list[Settings]:
        """Its own, and those of any steps."""
        return [self.settings, *(ACTS[self.kind].parts(self.settings) if self.kind in ACTS else ())]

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


GAME_SET = (*declared_for(DEFAULT_ACT), Polish.declaration("full_set"))  # what its function and its operator take


def keys_of_table(kind: str) -> tuple[Setting, ...]:
    """What a clip's table takes. The other kinds are there so that a misspelt one can be suggested."""
    return (*(Setting(other, "") for other in KINDS), *declared_for(kind), *Polish.declared())


def request_for(kind: str, given: object) -> AnyRequest:
    return request_from(kind, read_given(declared_for(kind), given))


def game_set_request(given: object) -> AnyRequest:
    return request_from(DEFAULT_ACT, read_given(GAME_SET, given))


def request_in(table: object) -> AnyRequest:
    """From a clip's table, with one value for each key."""
    kind, flat = flattened(canonical_keys(table, "clip"), KINDS)
    return request_from(kind, read_given(keys_of_table(kind), flat))


def request_from(kind: str, values: Values) -> AnyRequest:
    """From values that have been checked."""
    settings = KINDS[kind].picked_from(values)
    return ClipRequest(
        kind, settings, Output.picked_from(values), Polish.picked_from(values), Secondary.picked_from(values)
    )


def table_for(kind: str, values: Values) -> Values:
    """As a job has it."""
    return nested(kind, values, KINDS, ("name",))
