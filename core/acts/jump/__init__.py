"""Jumps: a frog's by limbSLERP (Richards and Porro), and any other animal's as a leap among steps."""

from .act import JumpAct

ACT = JumpAct()
