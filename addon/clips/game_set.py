"""Baking a gait's loop with the clips that a game needs around it."""

from collections.abc import Generator
from dataclasses import replace

from ...core.acts.act import GameClip, Seam
from ...core.acts.gait.game_set import companions_of, require_steady, running_leap_of
from ...core.acts.gait.settings import GaitSettings
from ...core.acts.gait.summary import GaitSummary
from ...core.acts.registry import ACTS
from ...core.errors import GaitwrightError
from ...core.motion.motion import Motion
from ...core.requests.clip import AnyRequest
from ...core.settings import Reference
from ..rigs.detection import rig_of
from ..scene import lookup
from . import baking, playback
from .takes import Clip


def bake(subject: Reference | None, request: AnyRequest) -> Generator[float, None, list[Clip]]:
    """Nothing is written until every clip is solved."""
    if not isinstance(request.settings, GaitSettings):
        raise GaitwrightError(f"A game set is made around a gait, and cannot go with '{request.kind}'. Leave it out")
    rig = rig_of(lookup.armature_of(subject))
    require_steady(request.settings)
    loop = yield from baking.solve(rig, request)
    summary = loop.performance.summary
    assert isinstance(summary, GaitSummary)
    wanted = companions_of(request.settings, summary, loop.world)
    released = len(wanted)
    if request.polish.full_set:
        wanted += running_leap_of(loop.body, loop.world, request.settings, summary)
        wanted += [clip for act in ACTS.values() if act.fits(loop.body) for clip in act.game_clips(loop.body)]
    solved = {"": replace(loop, request=_named(request, loop.name))}
    omissions = []
    for number, clip in enumerate(wanted):
        try:
            solved[clip.name] = yield from _solve(clip, solved)
        except GaitwrightError as error:
            if number < released:
                raise
            omissions.append(f"The set has no {clip.name!r}: {error}")
    clips = [baking.write(each) for each in solved.values()]
    clips[0] = replace(clips[0], warnings=(*clips[0].warnings, *omissions))
    playback.set_aside(rig.armature)
    playback.play(rig.armature, clips[0].action)
    playback.show(rig.armature)
    return clips


def _solve(clip: GameClip, solved: dict[str, baking.Solved]) -> Generator[float, None, baking.Solved]:
    loop = solved[""]

    def moment(seam: Seam | None) -> Motion | None:
        if seam is not None and seam[0] not in solved:
            raise GaitwrightError(f"It has no {seam[0]!r} to join")
        return None if seam is None else solved[seam[0]].performance.ends[seam[1]]

    kind = next(name for name, act in ACTS.items() if isinstance(clip.settings, act.settings))
    in_place = {"in_place": loop.request.settings.in_place} if hasattr(clip.settings, "in_place") else {}
    name = f"{loop.name}_{clip.name}"
    request = replace(_named(loop.request, name), kind=kind, settings=replace(clip.settings, **in_place))
    return baking.solve(loop.rig, request, (moment(clip.starts_in), moment(clip.ends_in)))


def _named(request: AnyRequest, name: str) -> AnyRequest:
    return replace(request, output=replace(request.output, name=name))
