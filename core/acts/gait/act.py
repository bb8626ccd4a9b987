"""The gait act: a looping cycle, or a directed shot."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...body.body import Body
from ...errors import GaitwrightError
from ...habits.mood import NO_MOOD, load_mood
from ...motion.state import State
from ...quality.measures import GAIT_MEASURES
from ...quality.reading import Reading
from ...settings import Values
from ...solve.plan import Plan
from ...world.world import World
from ..act import Act, AnyStep, Cue, Planning, Running
from .cycle import plan_cycle
from .leaping.leap import with_leaps
from .runs.planning import plan_run, run_length
from .settings import GaitSettings
from .shot import plan_shot
from .walker import Walker

# Where joint limits would unplant a foot, it steps shorter and holds its trunk stiller.
_RESTRAINTS = (0.85, 0.65, 0.45)  # of its stride and lift; set by trial
_SHORTENED = ("stride_scale", "hind_step_height", "fore_step_height", "hind_toe_angle", "fore_toe_angle", "carpus_fold")
_STILL = dict.fromkeys(("sway", "pelvis_roll", "pelvis_yaw", "undulation", "spine_flex"), 0.0)
_AS_AT_REST = dict.fromkeys(("hind_step_width", "fore_step_width"), 1.0)


class GaitAct(Act[GaitSettings]):
    """Bake the gait as keyframes in an action"""

    name = "gait"
    settings = GaitSettings
    measures = GAIT_MEASURES
    extents = ("seconds", "distance")
    not_in_steps = ("frames", "speed_keys", "stride_length", "cycle_frames")

    def refusal(self, body: Body) -> str | None:
        return None if body.legs else "A gait needs legs, and this rig has none. Correct its body mapping"

    def check(self, settings: GaitSettings, body: Body | None) -> None:
        super().check(settings, body)
        if settings.path and settings.turn:
            raise GaitwrightError("Give either 'path' or 'turn', not both")
        if body is not None:
            walker = Walker(body, World(), settings)
            for gait in walker.gaits:
                walker.pattern(gait).in_manner(walker.manner)
        elif settings.mood != NO_MOOD:
            load_mood(settings.mood)

    def plan(self, body: Body, world: World, settings: GaitSettings, entry: State | None) -> Plan | Planning:
        """It starts as the left hind foot lands, or from a stand, whatever the entry."""
        walker = Walker(body, world, settings)
        is_steady = world.path is None and world.surface.is_floor and not settings.is_directed
        return plan_cycle(walker) if is_steady else plan_shot(walker)

    def title(self, settings: GaitSettings) -> str:
        if settings.speed == 0 or settings.froude == 0:
            return "turn" if settings.turn else "stand"
        return self.name if settings.gait == "auto" else Path(settings.gait).stem.replace("_", " ")

    def takes(self, body: Body, steps: list[AnyStep]) -> int:
        return run_length(body, steps)

    def plan_steps(self, cue: Cue, steps: list[AnyStep]) -> Running:
        return plan_run(cue, steps)

    def gentler(self, body: Body, world: World, settings: GaitSettings) -> Iterator[tuple[GaitSettings, str]]:
        walker = Walker(body, world, settings)
        usual = walker.pattern(walker.gait_at(walker.froude_of(walker.speed))).in_manner(walker.manner).style.as_table()
        for share in _RESTRAINTS:
            style = {**settings.style, **_STILL, **_AS_AT_REST, **{name: usual[name] * share for name in _SHORTENED}}
            warning = f"The rig's joint limits allow only {share:.0%} of the usual stride, with a stiller trunk"
            yield replace(settings, style=style, stride_length=None, cycle_frames=None), warning

    def as_meant(self, reading: Reading, settings: GaitSettings, summary: Values) -> Reading:
        reading = with_leaps(reading, summary)
        return replace(reading, meant_drop=summary.get("crouch", 0.0), meant_tilt=summary.get("tilt", 0.0))

    def chosen(self, summary: Values) -> Values:
        pace = {name: summary[name] for name in ("speed", "froude", "stride_length") if name in summary}
        return {**summary.get("style", {}), **pace}

    def headlines(self, summary: Values) -> list[str]:
        gait = summary["gait"].replace("_", " ").title()
        lines = [f"{gait}, {summary['speed']:.3g} m/s, Fr {summary['froude']:.2g}"]
        if "cadence" in summary:
            lines.append(f"Stride {summary['stride_length']:.3g} m, {summary['cadence']:.3g} Hz")
        return lines
