"""The jump act: from an animator's wish to a plan of hops."""

from dataclasses import replace

from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.rebasing import Rebased
from ...motion.state import State
from ...quality.measures import LEG_MEASURES
from ...quality.reading import Reading
from ...settings import Values
from ...world.world import World
from ..act import Act, Planning
from .jumper import HIND, Jumper, refusal_of
from .levels import between_levels, with_raised_hands
from .settings import JumpSettings
from .single import plan_single
from .trail import plan_trail

_HIGHEST_HIND_FOOT = 0.5  # hip heights over the lowest foot, in a pose that counts as a crouch


class JumpAct(Act[JumpSettings]):
    """Bake a jump, from crouch to crouch, as keyframes in an action"""

    name = "jump"
    settings = JumpSettings
    measures = LEG_MEASURES

    def refusal(self, body: Body) -> str | None:
        return refusal_of(body)

    def check(self, settings: JumpSettings, body: Body | None) -> None:
        super().check(settings, body)
        settings.refuse_clashes()

    def plan(self, body: Body, world: World, settings: JumpSettings, entry: State | None) -> Planning:
        """An entry's pose takes the place of the rest pose as the crouch."""
        rebased = None
        if entry is not None:
            rebased = _crouch(body, entry)
            body = rebased.body
            target = None if world.target is None else rebased.local(world.target)
            poses = {name: rebased.relative(pose) for name, pose in world.poses.items()}
            world = replace(world, target=target, poses=poses)
        planner = plan_single if world.path is None and world.surface.is_floor else plan_trail
        plan = yield from planner(Jumper(body, world.gravity), world, settings.in_radians())
        return replace(plan, rebased=rebased)

    def as_meant(self, reading: Reading, settings: JumpSettings, summary: Values) -> Reading:
        reading = with_raised_hands(reading)
        return reading if settings.path or settings.ground else between_levels(reading, settings, summary.get("rise"))

    def headlines(self, summary: Values) -> list[str]:
        return [
            f"{summary['distance']:.3g} m, at {summary['speed']:.3g} m/s and {summary['pitch']:.0f}°",
            f"Off at {summary['take_off_frame']:.2f}, down at {summary['landing_frame']:.2f}",
        ]


def _crouch(body: Body, entry: State) -> Rebased:
    rebased = Rebased.on(body, entry.pose)
    highest = max(rebased.body.legs[leg].contact[2] for leg in HIND)
    if highest > _HIGHEST_HIND_FOOT * body.hip_height or rebased.body.hip_height <= 0:
        raise GaitwrightError("The current pose does not have both hind feet on the ground. Pose a crouch first")
    return rebased
