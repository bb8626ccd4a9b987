"""The types of the sidebar's properties for joints, analysis and editing, which are made from data at run time."""

from collections.abc import Iterator
from typing import Protocol, cast

import bpy

from .sidebar import held_by


class AnalysisOptions(Protocol):
    scene_range: bool


class JointOptions(Protocol):
    all_actions: bool
    selected_only: bool
    scene_range: bool


class PolishOptions(Protocol):
    reduce_keys: float


class BonePair(Protocol):
    name: str
    target: str


class BoneMap(Protocol):
    def __iter__(self) -> Iterator[BonePair]: ...

    def __len__(self) -> int: ...

    def add(self) -> BonePair: ...


class ToolOptions(Protocol):
    analysis: AnalysisOptions
    joints: JointOptions
    polish: PolishOptions
    joint_index: int
    transfer_to: bpy.types.Object | None
    bone_map: BoneMap


def options_of(armature: bpy.types.Object) -> ToolOptions:
    return cast(ToolOptions, held_by(armature))
