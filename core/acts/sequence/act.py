"""The sequence act. It asks each step's act how many steps it takes in one run, and joins the runs where they stand."""

from collections.abc import Generator, Iterator
from dataclasses import asdict, dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ...body.body import Body
from ...datafiles import naming
from ...errors import NoGroundError
from ...motion.motion import Motion, check_size
from ...motion.state import State
from ...quality.measures import LEG_MEASURES
from ...quality.reading import Reading
from ...settings import Settings, Values
from ...solve.plan import Passage, Plan, Summary
from ...world.world import World
from ..act import Act, AnyStep, Cue, Planning, Run, Stretch
from .joining import joined, placed
from .own_action import OwnAction
from .placing import Progress
from .reading import Acts, read_steps, table_of, values_of
from .settings import SequenceSettings

_BRIDGE_MEASURES = tuple(measure for measure in LEG_MEASURES if measure.name == "slip")


@dataclass(frozen=True)
class StepSummary:
    title: str
    frame: float  # at which it begins, with any way into it
    bridge: float  # frames of that way in, if it is neither act's own
    cycle: float  # frames, by which its pops are judged
    summary: Values  # of its run


@dataclass(frozen=True)
class SequenceSummary(Summary):
    duration: float
    steps: list[StepSummary]

    def as_table(self) -> Values:
        return {"duration": self.duration, "steps": [asdict(step) for step in self.steps]}


class SequenceAct(Act[SequenceSettings]):
    """Bake the steps one after another as keyframes in an action, with the transitions between them"""

    name = "steps"
    settings = SequenceSettings

    def __init__(self, acts: Acts) -> None:
        self.acts: Acts = {**acts, OwnAction.name: OwnAction()}

    def refusal(self, body: Body) -> str | None:
        reasons = [act.refusal(body) for act in self.acts.values() if not isinstance(act, OwnAction)]
        return reasons[0] if all(reasons) else None

    def parts(self, settings: SequenceSettings) -> list[Settings]:
        return [step.settings for step in read_steps(self.acts, settings)]

    def check(self, settings: SequenceSettings, body: Body | None) -> None:
        for step in read_steps(self.acts, settings):
            with naming(_place_of([step])):
                step.act.check(step.settings, body)

    def plan(self, body: Body, world: World, settings: SequenceSettings, entry: State | None) -> Planning:
        steps = read_steps(self.acts, settings)
        progress = Progress.at_start(world, body.size)
        owns = world.parts or (World(),) * len(steps)
        passages: list[Passage] = []
        summaries: list[StepSummary] = []
        warnings: list[str] = []
        frame = world.first_frame
        while len(summaries) < len(steps):
            done = len(summaries)
            seen = progress.seen(frame)
            ahead = [replace(step, world=progress.with_own(seen, own)) for step, own in zip(steps, owns, strict=True)][
                done:
            ]
            with naming(_place_of(ahead[:1])):
                taken = ahead[: ahead[0].act.takes(body, ahead)]
            with naming(_place_of(taken)):
                cue = Cue(body, is_first=not done, later=ahead[len(taken) :])
                run = yield from _planned(cue, taken, done / len(steps), len(taken) / len(steps))
                new = placed(run.plan, progress.place)
                motion = Motion.joined([passage.solved() for passage in new])
                progress = progress.after(motion.way)
            passages[-1:] = [*joined(body, progress.world, passages[-1], new[0]), *new[1:]] if passages else new
            length = float(sum(passage.frames[-1] for passage in passages))
            check_size(body.skeleton, length, sum(len(passage.frames) for passage in passages))
            summaries += _summaries(taken, run, motion, frame, world.first_frame + length - motion.length)
            warnings += [f"{_place_of(taken)}: {warning}" for warning in run.plan.warnings]
            frame = world.first_frame + length
        if progress.is_past_the_end:
            warnings.append("The steps go on past the end of the path. Draw it longer, or shorten them")
        return Plan(passages, SequenceSummary((frame - world.first_frame) / world.fps, summaries), tuple(warnings))

    def gentler(self, body: Body, world: World, settings: SequenceSettings) -> Iterator[tuple[SequenceSettings, str]]:
        steps = read_steps(self.acts, settings)
        for offers in zip_longest(*(step.act.gentler(body, world, step.settings) for step in steps)):
            steps = [
                replace(step, settings=offer[0]) if offer else step for step, offer in zip(steps, offers, strict=True)
            ]
            tables = [table_of(step.act, values_of(step)) for step in steps]
            yield replace(settings, steps=tables), next(offer[1] for offer in offers if offer)

    def stretches(self, reading: Reading, settings: SequenceSettings, summary: Values) -> Iterator[Stretch]:
        baked = [StepSummary(**table) for table in summary["steps"]]
        starts = [step.frame - baked[0].frame + reading.first_frame for step in baked]
        spans = zip(starts, [*starts[1:], np.inf], strict=True)
        for step, own, (first, last) in zip(read_steps(self.acts, settings), baked, spans, strict=True):
            if (way_in := reading.between(first, first + own.bridge)) is not None:
                yield Stretch(replace(way_in, cycle=own.bridge), _BRIDGE_MEASURES, _place_of([step]))
            part = reading.between(first + own.bridge, last)
            if part is not None:
                part = replace(part, cycle=own.cycle, name="")
                meant = step.act.as_meant(part, step.settings, own.summary)
                yield Stretch(meant, step.act.measures, _place_of([step]))

    def marks(self, settings: SequenceSettings, summary: Values) -> list[tuple[str, float]]:
        return [(step["title"], step["frame"]) for step in summary["steps"] if settings.markers]

    def headlines(self, summary: Values) -> list[str]:
        return [f"{len(summary['steps'])} steps, {summary['duration']:.3g} s"]


def _place_of(steps: list[AnyStep]) -> str:
    titles = ", ".join(step.act.title(step.settings) for step in steps)
    if len(steps) == 1:
        return f"Step {steps[0].number} ({titles:.70})"
    return f"Steps {steps[0].number}-{steps[-1].number} ({titles:.70})"


def _planned(cue: Cue, steps: list[AnyStep], start: float, share: float) -> Generator[float, None, Run]:
    """Its progress is `share` of the whole, from `start`."""
    work = steps[0].act.plan_steps(cue, steps)
    while True:
        try:
            progress = next(work)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]
        except NoGroundError as error:
            raise error.at_frame(steps[0].world.frame_at(error.seconds)) from None
        if start + share * progress > 0:
            yield start + share * progress


def _summaries(steps: list[AnyStep], run: Run, motion: Motion, frame: float, start: float) -> Iterator[StepSummary]:
    """The run begins at the frame `start`, and the way into it at `frame`."""
    for step, offset in zip(steps, run.starts, strict=True):
        yield StepSummary(
            step.act.title(step.settings),
            frame if step is steps[0] else round(start + offset, 2),
            start - frame if step is steps[0] else 0.0,
            motion.cycle or motion.length,
            _delayed(run.plan.summary.as_table(), start - frame),
        )


def _delayed(value: Any, frames: float, key: str = "") -> Any:
    """A summary with every frame in it that much later, since a bridge was put before its run."""
    if isinstance(value, dict):
        return {name: _delayed(item, frames, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_delayed(item, frames) for item in value]
    return value + frames if key.endswith("frame") else value
