"""What a bone's name hints at: its side, and which bone of another rig it matches."""

import re
from collections.abc import Sequence

_SIDES = {"l": 1, "left": 1, "r": -1, "right": -1}
_NOISE = {"def", "org", "mch", "b", "bone", "bip", "jnt", "joint", "mixamorig"}
_SAME = {
    "thigh": "upleg upperleg legupper femur",
    "shin": "leg lowerleg leglower lowleg calf tibia knee",
    "foot": "ankle metatarsus tarsus",
    "toe": "toebase toes ball",
    "shoulder": "clavicle collar scapula",
    "upperarm": "arm armupper uparm humerus",
    "forearm": "lowerarm armlower lowarm ulna radius elbow",
    "hand": "wrist metacarpus",
    "hips": "pelvis",
}
_STEMS = {word: stem for stem, words in _SAME.items() for word in words.split()}


def words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z](?![a-z])|\d+|[^\W\d_]+", _spaced(name))]


def side_and_stem(name: str) -> tuple[int, str]:
    """1 for left, -1 for right or 0, and the rest of the name in a plain spelling."""
    words = words_of(name)
    side = next((_SIDES[word] for word in words if word in _SIDES), 0)
    stem = "".join(word.lstrip("0") or word for word in words if word not in _SIDES and word not in _NOISE)
    return side, stem


def twins(names: Sequence[str]) -> dict[int, int]:
    """Each bone's counterpart on the other side."""
    keys = [side_and_stem(name) for name in names]
    indices = {key: index for index, key in enumerate(keys)}
    return {index: indices[-side, stem] for index, (side, stem) in enumerate(keys) if side and (-side, stem) in indices}


def guess_bone_map(source: Sequence[str], target: Sequence[str]) -> dict[str, str]:
    """Source name to target name: the same name, or else the same plain spelling, or else a synonym."""

    def synonym(name: str) -> object:
        side, stem = side_and_stem(name)
        return side, _STEMS.get(stem, stem)

    mapping: dict[str, str] = {}
    for key in (str, side_and_stem, synonym):
        unused = {key(name): name for name in reversed(target) if name not in mapping.values()}
        for name in source:
            if name not in mapping and key(name) in unused:
                mapping[name] = unused.pop(key(name))
    return {name: mapping[name] for name in source if name in mapping}


def _spaced(name: str) -> str:
    """Without any namespace, and with runs of capitals as words: "rig:DEF-LHip" gives "def -LHip"."""
    return re.sub(r"[A-Z]{2,}(?![a-z])", lambda run: f" {run[0].lower()} ", name.rsplit(":", 1)[-1])
