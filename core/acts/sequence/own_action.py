"""An animator's own action as a step. It is copied to where the animal stands, and is not changed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.rotations import attitude
from ...algebra.signals import runs
from ...algebra.vectors import UP, Array, dot, norm
from ...body.body import Body
from ...errors import GaitwrightError
from ...motion.motion import Motion, check_size
from ...motion.pose import Pose
from ...motion.state import State
from ...motion.way import Place, Way
from ...settings import Reference, Settings, setting
from ...solve.footholds import stand_on
from ...solve.joins.replanting import replant
from ...solve.plan import Passage, Plan
from ...world.paths import level_lengths
from ...world.surfaces import HEADROOM, Surface
from ...world.world import ACTION_SAMPLES, World
from ..act import Act, AnyStep, Cue, Run, Running

# Set by eye. Lengths are shares of the body's size.
_HELD = 1.0  # s, of a single pose
_DOWN = 0.02  # over where the foot is at rest
_ELSEWHERE = 0.5  # that most feet are from their places, when the animal has gone somewhere
_CLOSED = 0.01  # between the first pose and the last, of an action that can be repeated


@dataclass(frozen=True)
class ActionSettings(Settings):
    action: Reference | None = setting("An action of your own, which is copied and never changed", kind="action")


class OwnAction(Act[ActionSettings]):
    """Play an action of your own"""

    name = "action"
    settings = ActionSettings

    def refusal(self, body: Body) -> str | None:
        return None

    def title(self, settings: ActionSettings) -> str:
        return getattr(settings.action, "name", None) or str(settings.action or self.name)

    def plan(self, body: Body, world: World, settings: ActionSettings, entry: State | None) -> Plan:
        return _plan(body, world, None)

    def plan_steps(self, cue: Cue, steps: list[AnyStep]) -> Running:
        yield 0.0
        return Run(_plan(cue.body, steps[0].world, steps[0].seconds), [0.0])


def _plan(body: Body, world: World, seconds: float | None) -> Plan:
    pose = world.poses["action"]
    start = _displacement(body, Pose.at_rest(body.skeleton, 1), pose[:1])
    pose = pose.moved(start.rotation.T, -start.origin @ start.rotation)
    if seconds is not None or len(pose) == 1:
        frames = max(round((seconds or _HELD) * world.fps), 1)
        check_size(body.skeleton, frames, frames * ACTION_SAMPLES)
        pose = _lasting(body, pose, frames * ACTION_SAMPLES + 1)
    times = np.arange(len(pose)) / ACTION_SAMPLES
    rises = pose.contact_points(body)[..., 2] - [leg.contact[2] for leg in body.legs]
    contacts = [times[runs(down)] for down in (rises < _DOWN * body.size).T]
    motion = Motion(times, pose, _way_of(body, pose), contacts, cycle=min(float(times[-1]), world.fps))
    if body.legs and not world.surface.is_floor:
        motion = _on_ground(body, motion, world.surface)
    return Plan([Passage.of(body, world, motion, is_final=True)])


def _lasting(body: Body, pose: Pose, samples: int) -> Pose:
    """Cut short; or repeated if it ends as it starts; or else with its last pose held."""
    end = _displacement(body, pose[:1], pose[-1:])
    again = pose[:1].moved(end.rotation, end.origin)
    if len(pose) > 1 and norm(again.tails() - pose[-1:].tails())[0, body.fleshed].max() < _CLOSED * body.size:
        repeats = [pose]
        for _ in range(math.ceil((samples - 1) / (len(pose) - 1)) - 1):
            repeats.append(repeats[-1].moved(end.rotation, end.origin))
        pose = Pose.joined([pose[:1], *(repeat[1:] for repeat in repeats)])
    return pose[np.minimum(np.arange(samples), len(pose) - 1)]


def _displacement(body: Body, start: Pose, end: Pose) -> Place:
    """The level move that best takes the feet from one pose to another. None at all, while most of them stay near."""
    before, after = (_marks(body, pose)[:, :2] for pose in (start, end))
    moves = norm(after - before)
    is_shifted = np.median(moves) > _ELSEWHERE * body.size
    spread = before - before.mean(0)
    moved = after - after.mean(0)
    heading = math.atan2((spread[:, 0] * moved[:, 1] - spread[:, 1] * moved[:, 0]).sum(), dot(spread, moved).sum())
    rotation = attitude(heading)
    origin = np.append(after.mean(0) - rotation[:2, :2] @ before.mean(0), 0.0)
    is_rigid = norm(before @ rotation[:2, :2].T + origin[:2] - after).max() < _CLOSED * body.size
    return Place(rotation, origin, heading) if is_shifted or is_rigid else Place.facing(0.0)


def _marks(body: Body, pose: Pose) -> Array:
    return np.asarray(pose.contact_points(body)[0] if body.legs else pose.heads[0, list(body.trunk)])


def _way_of(body: Body, pose: Pose) -> Way:
    end = _displacement(body, pose[:1], pose[-1:])
    covered = level_lengths(pose.heads[:, list(body.trunk)].mean(1))
    share = covered / covered[-1] if covered[-1] > 0 else np.linspace(0.0, 1.0, len(pose))
    return Way(np.outer(share, end.origin), share * end.heading)


def _on_ground(body: Body, motion: Motion, surface: Surface) -> Motion:
    """Tilted to the slope where it starts, with each foot as high over the ground as it was over the floor."""
    stand = stand_on(surface, body, np.zeros(3), 0.0)
    if stand is None:
        raise GaitwrightError("The ground is too uneven there for an action that was made on the level. Move the step")
    pose = motion.pose.moved(stand.rotation, stand.origin)
    tips = pose.contact_points(body)
    heights = surface.below(tips.reshape(-1, 3), HEADROOM * body.size)[0].reshape(tips.shape[:2])
    rises = np.nan_to_num(heights + motion.pose.contact_points(body)[..., 2] - tips[..., 2])
    # The trunk goes down with the lowest foot, so that no leg has further to reach than it had.
    feet = pose.copy()
    pose.heads[..., 2] += rises.min(1, keepdims=True)
    replant(body, pose, tips + rises[..., None] * UP, feet)
    way = motion.way.moved_to(stand.place)
    return replace(motion, pose=pose, way=Way(way.positions + np.outer(rises.mean(1), UP), way.headings))
