"""The stances and swings of one leg."""

from dataclasses import dataclass

from ..algebra.vectors import Array


@dataclass(frozen=True, eq=False)
class Steps:
    """Where each sample falls among a leg's steps."""

    times: Array
    index: Array  # of the latest stance
    swing: Array  # 0 to 1, and 0 in stance
    planted: Array
    contacts: Array
