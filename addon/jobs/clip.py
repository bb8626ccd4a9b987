"""Baking what one clip's table asks for, whatever its kind."""

from ...core.acts.registry import ACTS
from ...core.requests.clip import AnyRequest
from ...core.settings import Reference
from ..clips import baking, game_set
from ..clips.takes import Clip
from ..editing import polishing, reworking
from ..scene import lookup


def bake_request(subject: Reference | None, request: AnyRequest) -> list[Clip]:
    """One clip, or a game set with its loop first. Keys are reduced if that is asked for."""
    if request.polish.game_set or request.polish.full_set:
        clips = baking.finish(game_set.bake(subject, request))
    elif request.kind in ACTS:
        clips = [baking.finish(baking.bake(subject, request))]
    else:
        clips = [reworking.rework(subject, request)]
    if request.polish.reduce_keys:
        for clip in clips:
            polishing.reduce_keys(lookup.armature_of(subject), clip.action, request.polish.reduce_keys)
    return clips
