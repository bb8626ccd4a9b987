"""A frog's jump, by limbSLERP (Richards and Porro)."""

from .act import JumpAct

ACT = JumpAct()
