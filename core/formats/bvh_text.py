"""Writing BVH."""

import re
from collections.abc import Iterator

import numpy as np

from ..algebra import euler
from ..algebra.rotations import apply, inverse
from ..algebra.vectors import Array, norm
from ..body.skeleton import Skeleton

_LEAST_SLIDE = 1e-5  # share of the skeleton's size; less is the rounding of single precision


def bvh_text(skeleton: Skeleton, turns: Array, heads: Array, fps: float) -> str:
    """`turns` are from rest, in the world's axes, as BVH has them. A joint that slides gets position channels."""
    tops = [bone for bone, parent in enumerate(skeleton.parents) if parent < 0]
    # BVH has one root, so any others hang from the first.
    parents = np.array(skeleton.parents)
    parents[tops[1:]] = tops[0]
    jointed = (parents >= 0)[:, None]
    above = np.where(jointed[..., None], turns[:, parents], np.eye(3))
    offsets = skeleton.heads - skeleton.heads[parents] * jointed
    places = apply(inverse(above), heads - heads[:, parents] * jointed)
    size = np.ptp(skeleton.heads, axis=0).max()
    slides = (norm(places - offsets).max(0) > _LEAST_SLIDE * size) | ~jointed[:, 0]
    angles = np.degrees(euler.continuous(inverse(above) @ turns, "XYZ"))
    columns: list[Array] = []

    def block(bone: int, depth: int) -> Iterator[str]:
        pad = "\t" * depth
        children = np.flatnonzero(parents == bone)
        if slides[bone]:
            columns.append(places[:, bone])
        columns.append(angles[:, bone, ::-1])
        yield f"{pad}{'JOINT' if depth else 'ROOT'} {_one_word(skeleton.names[bone])}\n{pad}{{"
        yield f"{pad}\tOFFSET {_numbers(offsets[bone])}"
        positions = "6 Xposition Yposition Zposition" if slides[bone] else "3"
        yield f"{pad}\tCHANNELS {positions} Zrotation Yrotation Xrotation"
        for child in children:
            yield from block(int(child), depth + 1)
        if not len(children):
            tip = _numbers(skeleton.tails[bone] - skeleton.heads[bone])
            yield f"{pad}\tEnd Site\n{pad}\t{{\n{pad}\t\tOFFSET {tip}\n{pad}\t}}"
        yield f"{pad}}}"

    hierarchy = list(block(tops[0], 0))
    header = ["MOTION", f"Frames: {len(turns)}", f"Frame Time: {1 / fps:.8f}"]
    return "\n".join(["HIERARCHY", *hierarchy, *header, *map(_numbers, np.hstack(columns)), ""])


def _one_word(name: str) -> str:
    return re.sub(r"[\s{}]", "_", name)


def _numbers(values: Array) -> str:
    return " ".join(f"{value:.8f}" for value in values.tolist())
