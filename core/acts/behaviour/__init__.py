"""Postures and gestures on the spot, from files that suit any body."""

from .act import BehaviourAct

ACT = BehaviourAct()
