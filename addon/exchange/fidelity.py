"""Comparing the model's skin with Blender's: mending what differs with shape keys, and warning of what is left."""

import itertools
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ...core.algebra.vectors import norm
from ...core.formats.correctives import principal_shapes, shortfall
from ...core.formats.transforms import moved, undone
from .model import Model, Piece
from .parts import Parts, binding_of, is_skin
from .recording import Recording, Span, every_proof
from .surfaces import Surface

# Set by trial.
_VISIBLE = 0.0025  # statures of error that are worth a warning: 0.5% of hip height where the hips are halfway up
_MENDED = 0.0012  # and that are worth a corrective shape key
_MOST_VERTEX_SAMPLES = 30_000_000  # from which those are made, which takes about a gigabyte
_MARGIN = 0.05  # statures round the skin within which a loose mesh looks like part of the creature
_STILL = 1e-5  # change in a world matrix that is only rounding
_MOVING = 1e-3  # and one that is surely motion


@dataclass(frozen=True)
class ExportWarning:
    text: str
    clip: str | None = None  # None if it concerns them all


def corrected(
    armature: bpy.types.Object, parts: Parts, recording: Recording, model: Model
) -> tuple[Model, list[ExportWarning]]:
    """With corrective shape keys on each piece that bones and weights alone leave visibly off; and what still is."""
    pieces = []
    warnings: list[ExportWarning] = []
    for number, piece in enumerate(model.pieces):
        errors = _errors(recording, model, piece, number)
        is_small = len(recording.places) * len(piece.points) <= _MOST_VERTEX_SAMPLES
        is_off = _MENDED * model.stature < max(errors.values(), default=0.0) < np.inf
        if is_off and is_small and not _is_left_behind(armature, recording, number):
            piece = _with_correctives(armature, parts, model, piece)
            errors = _errors(recording, model, piece, number)
        pieces.append(piece)
        warnings += _losses(armature, piece.surface)
        for span in model.spans:
            if flaw := _flaw(span, errors, model.stature):
                cause = _cause(armature, recording, number)
                warnings.append(ExportWarning(f"Exported, {piece.surface.thing.name!r} is {flaw}. {cause}", span.name))
    return replace(model, pieces=pieces), warnings


def loose_meshes(carried: list[bpy.types.Object], model: Model) -> Iterator[ExportWarning]:
    """Such as eyes that were never attached."""
    skins = [piece.points for piece in model.pieces if piece.weights]
    if not skins:
        return
    low = np.concatenate(skins).min(0) - _MARGIN * model.stature
    high = np.concatenate(skins).max(0) + _MARGIN * model.stature
    for thing in bpy.context.scene.objects:
        if thing.type == "MESH" and thing not in carried and thing.visible_get() and not thing.find_armature():
            corners = moved(model.from_world @ np.array(thing.matrix_world), np.array(thing.bound_box))
            if len(thing.data.polygons) and ((corners > low) & (corners < high)).all():
                yield ExportWarning(
                    f"{thing.name!r} is not attached to the creature, so it is not exported. If it belongs to it,"
                    " parent it to a bone"
                )


def _flaw(span: Span, errors: dict[int, float], stature: float) -> str | None:
    """How far off a piece is at its worst in one clip, and where, if that would show."""
    own = [sample for sample in errors if span.samples.start <= sample < span.samples.stop]
    worst = max(own, key=lambda sample: errors[sample], default=None)
    if worst is not None and errors[worst] > _VISIBLE * stature:
        size = f"{1000 * errors[worst]:.4g} mm off" if np.isfinite(errors[worst]) else "another mesh"
        return f"{size} at frame {span.frames[worst - span.start]:g} of {span.name!r}"
    return None


def _losses(armature: bpy.types.Object, surface: Surface) -> Iterator[ExportWarning]:
    name = repr(surface.thing.name)
    for shape in surface.lost_shapes:
        yield ExportWarning(
            f"Shape key {shape!r} of {name} is not exported: the modifiers make other faces of it. Apply them"
        )
    if surface.weights and (count := np.count_nonzero(surface.weights.joints == len(armature.pose.bones))):
        yield ExportWarning(
            f"{count} vertices of {name} lack weights, so they go with the object and not with the bones, in the"
            " export as in Blender. Weight them to a bone"
        )


def _with_correctives(armature: bpy.types.Object, parts: Parts, model: Model, piece: Piece) -> Piece:
    shortfalls = np.zeros((len(piece.shape_values), len(piece.points), 3), dtype=np.float32)
    with closing(every_proof(armature, parts, model.spans, piece.surface)) as proofs:
        for sample, seen in proofs:
            if seen is None or len(seen) != len(piece.points):
                return piece
            shortfalls[sample] = shortfall(*model.skinning(piece, sample), moved(model.from_world, seen))
    shapes, values = principal_shapes(shortfalls, _MENDED * model.stature)
    names = (name for number in itertools.count(1) if (name := f"corrective_{number}") not in piece.shapes)
    offsets = shapes @ undone(piece.place)[:3, :3].T
    added = dict(zip(names, offsets, strict=False))
    return replace(piece, shapes=piece.shapes | added, shape_values=np.hstack([piece.shape_values, values]))


def _errors(recording: Recording, model: Model, piece: Piece, number: int) -> dict[int, float]:
    """How far a piece is from Blender's, at each sample where that was read."""
    errors = {}
    for sample, proofs in recording.proofs.items():
        seen = proofs[number]
        if seen is None:
            continue
        matrices, points = model.skinning(piece, sample)
        if len(seen) == len(points):
            errors[sample] = float(norm(moved(matrices, points) - moved(model.from_world, seen)).max())
        else:
            errors[sample] = np.inf
    return errors


def _is_left_behind(armature: bpy.types.Object, recording: Recording, number: int) -> bool:
    """Whether it is a skin that stays put while the armature object moves."""
    places = recording.part_places[:, number]
    is_still = np.allclose(places, places[0], atol=_STILL)
    armature_moves = not np.allclose(recording.places, recording.places[0], atol=_MOVING)
    return is_still and armature_moves and is_skin(recording.surfaces[number].thing, armature)


def _cause(armature: bpy.types.Object, recording: Recording, number: int) -> str:
    if _is_left_behind(armature, recording, number):
        return "In Blender it does not move with the armature object, and in an engine it must. Parent it to that"
    thing = recording.surfaces[number].thing
    binding = binding_of(thing, armature)
    suspects = [f"modifier {each.name!r}" for each in thing.modifiers if each.show_viewport and each != binding]
    if binding and binding.use_deform_preserve_volume:
        suspects.append("Preserve Volume")
    if any(bone.use_deform and bone.bbone_segments > 1 for bone in armature.data.bones):
        suspects.append("bendy bones")
    suspects.append("uneven scale, or many weights to a vertex")
    return f"Engines cannot reproduce {', '.join(suspects)}. Do without, or export fewer clips to a file"
