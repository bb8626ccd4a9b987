"""A creature as Blender evaluates it, at rest and through each clip."""

from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass

import bpy
import numpy as np

from ...core.algebra.vectors import Array
from ...core.formats.transforms import moved
from ..scene import arrays, compat, lookup, sampling, state
from ..scene.isolation import evaluated, go_to
from ..scene.modes import changed
from .companions import accompanying, is_shape_clip
from .parts import Parts, binding_of
from .scratch import Scratch
from .surfaces import Surface, evaluated_points, surfaces_of

# Set by trial.
_MOST_KEYS_A_FRAME = 8
_SAME_FRAME = 0.01  # frames between two keys that are one
_PROOFS = (0.0, 0.15, 0.3, 0.5, 0.65, 0.85, 1.0)  # shares of a clip at which the skin itself is read


@dataclass(frozen=True)
class Take:
    """An action to export."""

    action: bpy.types.Action
    name: str
    fps: float


@dataclass(frozen=True, eq=False)
class Span:
    """A take's place among the samples."""

    action: bpy.types.Action
    name: str
    start: int
    frames: Array
    seconds: Array

    @property
    def samples(self) -> slice:
        return slice(self.start, self.start + len(self.frames))


@dataclass(frozen=True, eq=False)
class Recording:
    """Sample 0 is the rest pose, and the takes follow. All is in world space."""

    surfaces: list[Surface]
    spans: list[Span]
    places: Array  # (samples, 4, 4), of the armature
    poses: Array  # (samples, bones, 4, 4)
    part_places: Array  # (samples, surfaces, 4, 4)
    shape_values: list[Array]  # (samples, shapes) for each surface
    proofs: dict[int, list[Array | None]]  # at a few samples, the vertices of each surface


@dataclass(frozen=True, eq=False)
class _Sample:
    place: Array
    pose: Array
    part_places: Array
    shape_values: list[list[float]]


def record(armature: bpy.types.Object, parts: Parts, takes: list[Take], scratch: Scratch) -> Recording:
    first = takes[0].action if takes else None
    with _played(armature, first, parts), _at_rest(armature):
        if first:
            go_to(first.frame_range[0])
        surfaces = surfaces_of(armature, parts.shown, scratch)
        samples = [_sample(armature, surfaces)]
    spans = []
    proofs = {}
    for take in takes:
        frames = _frames(armature, take.action)
        span = Span(take.action, take.name, len(samples), frames, (frames - frames[0]) / take.fps)
        spans.append(span)
        with _played(armature, take.action, parts):
            with _undeformed(parts):
                for frame in frames:
                    go_to(frame)
                    samples.append(_sample(armature, surfaces))
            for index in sorted({round(share * (len(frames) - 1)) for share in _PROOFS}):
                go_to(frames[index])
                proofs[span.start + index] = [_proof(armature, surface) for surface in surfaces]
    return Recording(
        surfaces,
        spans,
        np.array([sample.place for sample in samples]),
        np.array([sample.pose for sample in samples]),
        np.array([sample.part_places for sample in samples]),
        [np.array([sample.shape_values[number] for sample in samples]) for number in range(len(surfaces))],
        proofs,
    )


def every_proof(
    armature: bpy.types.Object, parts: Parts, spans: list[Span], surface: Surface
) -> Generator[tuple[int, Array | None], None, None]:
    """Each sample of each take, and the surface's vertices there."""
    for span in spans:
        with _played(armature, span.action, parts):
            for sample, frame in enumerate(span.frames, start=span.start):
                go_to(frame)
                yield sample, _proof(armature, surface)


def _at_rest(armature: bpy.types.Object) -> AbstractContextManager[None]:
    return changed(compat.present(armature.data), "pose_position", "REST")


@contextmanager
def _played(armature: bpy.types.Object, action: bpy.types.Action | None, parts: Parts) -> Iterator[None]:
    with ExitStack() as undo:
        if action and is_shape_clip(action):
            undo.enter_context(state.playing(armature, None, *parts.carried))
            undo.enter_context(_at_rest(armature))
        else:
            undo.enter_context(state.playing(armature, action, *parts.carried))
        if action:
            undo.enter_context(accompanying(armature, action, [*parts.carried, *lookup.parents_of(armature)]))
        yield


@contextmanager
def _undeformed(parts: Parts) -> Iterator[None]:
    """Modifiers would take most of the time of each frame, and only a prop that hangs from vertices needs them."""
    needed = {thing.parent for thing in parts.carried if thing.parent_type.startswith("VERTEX")}
    needed |= {getattr(each, "target", None) for thing in parts.carried for each in thing.constraints}
    with ExitStack() as undo:
        for modifier in (each for thing in parts.shown if thing not in needed for each in thing.modifiers):
            undo.enter_context(changed(modifier, "show_viewport", False))
        yield


def _frames(armature: bpy.types.Object, action: bpy.types.Action) -> Array:
    """Both ends, every whole frame, and the keys between frames; with even steps as fine as those mostly are."""
    first, last = compat.frame_range(action)
    whole = sampling.frames_of(action)
    keys = sampling.key_frames(action, armature)
    usual_step = np.median(np.diff(keys)) if len(keys) > 1 else 1.0
    finer = int(np.clip(round(1 / usual_step), 1, _MOST_KEYS_A_FRAME))
    inner = np.arange((whole[0] - 1) * finer, (whole[-1] + 1) * finer) / finer
    if usual_step * _MOST_KEYS_A_FRAME > 1:
        inner = np.union1d(inner, keys[np.abs(keys - np.rint(keys * finer) / finer) > _SAME_FRAME])
    inner = inner[(inner > first + _SAME_FRAME) & (inner < last - _SAME_FRAME)]
    return np.unique([first, *inner, last])


def _sample(armature: bpy.types.Object, surfaces: list[Surface]) -> _Sample:
    current = evaluated(armature)
    place = np.array(current.matrix_world)
    pose = place @ arrays.matrices(current.pose.bones, "matrix")
    part_places = np.array([evaluated(surface.thing).matrix_world for surface in surfaces]).reshape(-1, 4, 4)
    return _Sample(place, pose, part_places, [_shape_values(surface) for surface in surfaces])


def _shape_values(surface: Surface) -> list[float]:
    if not surface.shapes:
        return []
    thing = surface.thing
    blocks = evaluated(compat.present(thing.data.shape_keys)).key_blocks
    if thing.show_only_shape_key:
        return [float(name == thing.active_shape_key.name) for name in surface.shapes]
    return [0.0 if blocks[name].mute else blocks[name].value for name in surface.shapes]


def _proof(armature: bpy.types.Object, surface: Surface) -> Array | None:
    """None where the viewport does not show what a render would."""
    binding = binding_of(surface.thing, armature)
    if surface.mesh is None or (binding and not binding.show_viewport):
        return None
    place = np.array(evaluated(surface.thing).matrix_world)
    return moved(place, evaluated_points(surface.thing)).astype(np.float32)
