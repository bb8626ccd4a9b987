"""The behaviour act."""

from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ...body.body import Body
from ...motion.state import State
from ...quality.reading import Reading
from ...settings import Values
from ...solve.plan import Plan
from ...world.world import World
from ..act import STANDING, Act, AnyStep, Cue, GameClip, Run, Running, Seam
from .catalogue import behaviour_names, parts_of
from .chain import plan_behaviours, plan_part, require_suited
from .measures import BEHAVIOUR_MEASURES, on_own_feet
from .settings import BehaviourSettings


class BehaviourAct(Act[BehaviourSettings]):
    """Bake a posture or a gesture on the spot, such as sitting down, grazing or shaking"""

    name = "behaviour"
    settings = BehaviourSettings
    measures = BEHAVIOUR_MEASURES

    def refusal(self, body: Body) -> str | None:
        return None if body.legs else "Behaviours are for animals with legs"

    def check(self, settings: BehaviourSettings, body: Body | None) -> None:
        super().check(settings, body)
        require_suited(settings, body)

    def plan(self, body: Body, world: World, settings: BehaviourSettings, entry: State | None) -> Plan:
        return plan_part(body, world, settings)

    def title(self, settings: BehaviourSettings) -> str:
        return Path(settings.kind).stem.replace("_", " ")

    def takes(self, body: Body, steps: list[AnyStep]) -> int:
        return len(list(takewhile(lambda step: step.act is self, steps)))

    def plan_steps(self, cue: Cue, steps: list[AnyStep]) -> Running:
        yield 0.0
        wishes = [step.settings for step in steps]
        return Run(*plan_behaviours(cue.body, steps[0].world, wishes, ends_standing=bool(cue.later)))

    def game_clips(self, body: Body) -> list[GameClip]:
        return [clip for kind in behaviour_names() for clip in _game_clips(kind, parts_of(kind, body))]

    def as_meant(self, reading: Reading, settings: BehaviourSettings, summary: Values) -> Reading:
        return on_own_feet(reading)

    def headlines(self, summary: Values) -> list[str]:
        arrival = f", in the posture after {summary['in_seconds']:.2f} s" if "in_seconds" in summary else ""
        return [f"{summary['seconds']:.2f} s{arrival}"]


def _game_clips(kind: str, parts: tuple[str, ...]) -> Iterator[GameClip]:
    """A posture has a way in, and unless it is for good a loop and a way out. All else starts and ends standing."""

    def clip(part: str, starts_in: Seam | None, ends_in: Seam | None) -> GameClip:
        name = kind if part == "whole" else f"{kind}_{part}"
        return GameClip(name, BehaviourSettings(kind=kind, part=part), starts_in, ends_in)

    is_gesture = "out" in parts and "loop" not in parts
    if is_gesture or "in" not in parts:
        if parts:
            yield clip("loop" if "loop" in parts else "whole", STANDING, STANDING)
        return
    held = (f"{kind}_loop", 0) if "loop" in parts else None
    if held:
        yield clip("loop", None, None)
    yield clip("in", STANDING, held)
    if "out" in parts:
        yield clip("out", held, STANDING)
