"""Ending a process that has loaded bpy. This module does not load it."""

import os
import sys
from contextlib import suppress
from typing import NoReturn


def leave(status: int) -> NoReturn:
    """End the process at once. Some bpy wheels crash or hang while Python shuts down, which would spoil the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
