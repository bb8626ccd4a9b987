"""Baking a gait's loop with the clips that a game needs around it."""

from collections.abc import Generator
from dataclasses import replace

from ...core.acts.gait.game_set import companions_of, require_steady
from ...core.acts.gait.settings import GaitSettings
from ...core.acts.gait.summary import GaitSummary
from ...core.errors import GaitwrightError
from ...core.requests.clip import AnyRequest
from ...core.settings import Reference
from ..rigs.detection import rig_of
from ..scene import lookup, units
from . import baking, playback
from .takes import Clip


def bake(subject: Reference | None, request: AnyRequest) -> Generator[float, None, list[Clip]]:
    """Nothing is written until every clip is solved."""
    if not isinstance(request.settings, GaitSettings):
        raise GaitwrightError(f"A game set is made around a gait, and cannot go with '{request.kind}'. Leave it out")
    rig = rig_of(lookup.armature_of(subject))
    require_steady(request.settings)
    loop = yield from baking.solve(rig, request)
    assert isinstance(loop.performance.summary, GaitSummary)
    solved = [replace(loop, request=_named(request, loop.name))]
    for part, settings in companions_of(request.settings, loop.performance.summary, units.world()).items():
        solved.append(
            (yield from baking.solve(rig, replace(_named(request, f"{loop.name}_{part}"), settings=settings)))
        )
    clips = [baking.write(each) for each in solved]
    playback.set_aside(rig.armature)
    playback.play(rig.armature, clips[0].action)
    playback.show(rig.armature)
    return clips


def _named(request: AnyRequest, name: str) -> AnyRequest:
    return replace(request, output=replace(request.output, name=name))
