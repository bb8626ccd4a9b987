"""Gaitwright: rig and animate animals in Blender.

The names in `__all__` are the public API. Every module inside the package is private.
"""

from importlib import import_module
from typing import Any

from .core.errors import GaitwrightError
from .core.version import VERSION as __version__  # noqa: N811

_API = (
    "add_creature",
    "update_creature",
    "save_species",
    "save_behaviour",
    "list_species",
    "list_gaits",
    "bake_clip",
    "bake_gait",
    "bake_jump",
    "bake_game_set",
    "rebake",
    "check_clip",
    "estimate_joints",
    "remove_limits",
    "save_limits",
    "load_limits",
    "transfer_limits",
    "align_hinges",
    "detect_body",
    "set_character",
    "repair_skin",
    "add_controls",
    "remove_controls",
    "reduce_keys",
    "push_to_nla",
    "bake_reach",
    "bake_look_at",
    "analyze_gait",
    "learn_gait",
    "plant_feet",
    "jump_angles",
    "run_job",
)
__all__ = ["GaitwrightError", "__version__", "main", "register", "unregister", *_API]


def __getattr__(name: str) -> Any:
    # Only now is bpy needed.
    if name in _API:
        return getattr(import_module(".addon.api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def main(argv: list[str] | None = None) -> int:
    """The command line. Returns 0 when done, 1 if some work failed, and 2 for bad usage or input."""
    return int(import_module(".addon.cli", __name__).main(argv))


def register() -> None:
    import_module(".registration", __name__).register()


def unregister() -> None:
    import_module(".registration", __name__).unregister()
