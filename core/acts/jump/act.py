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
from ..act import STANDING, Act, AnyStep, Cue, GameClip, Planning, Running
from ..gait.leaping.ability import refusal_to_leap
from ..gait.runs.planning import plan_run, run_length
from ..gait.runs.stages import RunningLeap
from .jumper import HIND, Jumper, refusal_of
from .leaps import height_for, over_ledge, plan_leaps
from .levels import between_levels, with_raised_hands
from .settings import JumpSettings
from .single import plan_single
from .trail import plan_trail

_HIGHEST_HIND_FOOT = 0.5  # hip heights over the lowest foot, in a pose that counts as a crouch


class JumpAct(Act[JumpSettings]):
    """Bake a jump, from a stand or a run-up, as keyframes in an action"""

    name = "jump"
    settings = JumpSettings
    measures = LEG_MEASURES

    def refusal(self, body: Body) -> str | None:
        return refusal_to_leap(body)

    def check(self, settings: JumpSettings, body: Body | None) -> None:
        super().check(settings, body)
        settings.refuse_clashes()
        if body is not None:
            _refuse_misfits(body, settings)

    def plan(self, body: Body, world: World, settings: JumpSettings, entry: State | None) -> Planning:
        """For a frog, an entry's pose takes the place of the rest pose as the crouch. Others start as they like."""
        posed = _crouch(body, entry).body if entry is not None and settings.from_pose and len(body.legs) == 4 else body
        _refuse_misfits(posed, settings)
        if not _hops(posed, settings):
            return (yield from plan_leaps(body, world, settings.in_radians()))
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

    def running_leap(self, body: Body, world: World, settings: JumpSettings) -> RunningLeap | None:
        if _hops(body, settings) or settings.yaw or (settings.pitch and not settings.run_up):
            return None
        height = height_for(settings.in_radians(), settings.run_up or 0.0, world.gravity)
        return RunningLeap(settings.run_up, settings.distance, height, settings.hops)

    def takes(self, body: Body, steps: list[AnyStep]) -> int:
        return run_length(body, steps) if self._runs_up(body, steps[0].settings) else 1

    def follows_paths(self, body: Body, settings: JumpSettings) -> bool:
        return _hops(body, settings)

    def plan_steps(self, cue: Cue, steps: list[AnyStep]) -> Running:
        return plan_run(cue, steps) if self._runs_up(cue.body, steps[0].settings) else super().plan_steps(cue, steps)

    def _runs_up(self, body: Body, settings: JumpSettings) -> bool:
        if settings.run_up and settings.yaw:
            raise GaitwrightError("A step cannot have both 'run_up' and 'yaw'. Turn in a gait before it")
        return bool(settings.run_up) and not _hops(body, settings)

    def game_clips(self, body: Body) -> list[GameClip]:
        return [GameClip("jump", JumpSettings(), STANDING, STANDING)]

    def as_meant(self, reading: Reading, settings: JumpSettings, summary: Values) -> Reading:
        if "leaps" in summary:
            return over_ledge(reading, summary)
        reading = with_raised_hands(reading)
        return reading if settings.path or settings.ground else between_levels(reading, settings, summary.get("rise"))

    def headlines(self, summary: Values) -> list[str]:
        return [
            f"{summary['distance']:.3g} m, at {summary['speed']:.3g} m/s and {summary['pitch']:.0f}°",
            f"Off at {summary['take_off_frame']:.2f}, down at {summary['landing_frame']:.2f}",
        ]


def _hops(body: Body, settings: JumpSettings) -> bool:
    """Whether it jumps as a frog does. A rabbit's legs are folded too, but it runs, so it does that only if asked."""
    if refusal_of(body) is not None:
        return False
    return body.legs[0].sprawled or len(body.habits.gaits) <= 1 or bool(settings.for_frogs)


def _refuse_misfits(body: Body, settings: JumpSettings) -> None:
    if _hops(body, settings):
        settings.refuse_for_frog()
    else:
        settings.refuse_for_others()


def _crouch(body: Body, entry: State) -> Rebased:
    rebased = Rebased.on(body, entry.pose)
    highest = max(rebased.body.legs[leg].contact[2] for leg in HIND)
    if highest > _HIGHEST_HIND_FOOT * body.hip_height or rebased.body.hip_height <= 0:
        raise GaitwrightError("The current pose does not have both hind feet on the ground. Pose a crouch first")
    return rebased
