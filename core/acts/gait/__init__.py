"""Walking and running, on any number of legs."""

from .act import GaitAct

ACT = GaitAct()
