"""The behaviour act."""

from ...body.body import Body
from ...motion.state import State
from ...quality.reading import Reading
from ...settings import Values
from ...solve.plan import Plan
from ...world.world import World
from ..act import Act
from .chain import plan_part, require_suited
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

    def as_meant(self, reading: Reading, settings: BehaviourSettings, summary: Values) -> Reading:
        return on_own_feet(reading)

    def headlines(self, summary: Values) -> list[str]:
        arrival = f", in the posture after {summary['in_seconds']:.2f} s" if "in_seconds" in summary else ""
        return [f"{summary['seconds']:.2f} s{arrival}"]
