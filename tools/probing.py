"""Finding out which keywords and job keys a release accepts, by trying them on its public interface."""

import inspect
import io
import re
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import bpy

import gaitwright

Refusal = Callable[[str], str]  # the complaint when a key is given a useless value

_NO_SUCH_KEY = "no_such_key"
_USELESS_TOML = "1979-05-27"  # no key takes a date
WOLF = '[[creature]]\nspecies = "wolf"\nmesh = "none"\n'
FROG = '[[creature]]\nspecies = "frog"\nmesh = "none"\n'
_JOB_TABLES = {  # a job with a gap for one more key, and the keys there that docs/settings.md does not list
    "the job": ("{}\n" + WOLF, ["version", "creature"]),
    "creature": (WOLF + "{}", ["clip", "export", "body", "limits", "bone_map"]),
    "creature.limits": (WOLF + "[creature.limits]\n{}", []),
    "creature.clip": (WOLF + "[[creature.clip]]\n{}", ["jump", "reach", "look_at", "plant_feet"]),
    "creature.clip.jump": (FROG + "[creature.clip.jump]\n{}", []),
    "creature.clip.reach": (WOLF + "[creature.clip.reach]\n{}", []),
    "creature.clip.look_at": (WOLF + "[creature.clip.look_at]\n{}", []),
    "creature.clip.plant_feet": (WOLF + "[creature.clip.plant_feet]\n{}", []),
}
_CORRECTIONS = ["root", "trunk", "neck", "head", "tail", "legs", "facing", "up"]


def accepted(topic: str, refusal: Refusal, keys: list[str]) -> list[str]:
    def is_unknown(key: str) -> bool:
        return re.search(f"(Unknown key|unexpected keyword argument) '{key}'", refusal(key)) is not None

    if not is_unknown(_NO_SUCH_KEY):
        raise RuntimeError(f"Cannot tell the {topic}: an unknown one gives {refusal(_NO_SUCH_KEY)!r}")
    return [key for key in dict.fromkeys(keys) if not is_unknown(key)]


def keyword_probes(folder: Path) -> dict[str, tuple[Refusal, list[str]]]:
    empty_file()
    wolf = gaitwright.add_creature("wolf", mesh="none")
    gaitwright.bake_gait(wolf, "trot")
    given = {"armature": wolf, "path": folder / "probe.toml"}

    def keyword_refusal(function: Callable[..., object], key: str) -> str:
        parameters = inspect.signature(function).parameters
        if key in parameters and is_named(parameters[key]):
            return ""
        arguments = {name: value for name, value in given.items() if name in parameters}
        return _complaint(partial(function, **arguments | {key: _Useless()}))

    def correction_refusal(key: str) -> str:
        return _complaint(partial(gaitwright.detect_body, wolf, {key: _Useless()}))

    probes = {"keys of corrections": (correction_refusal, _CORRECTIONS)}
    for name, function in public_functions().items():
        if any(each.kind == each.VAR_KEYWORD for each in inspect.signature(function).parameters.values()):
            probes[f"keywords of {name}"] = (partial(keyword_refusal, function), [])
    return probes


class _Useless:
    """A value that no setting takes."""


def _complaint(call: Callable[[], object]) -> str:
    try:
        call()
    except (gaitwright.GaitwrightError, TypeError) as error:
        return str(error)
    return ""


def job_probes(folder: Path) -> dict[str, tuple[Refusal, list[str]]]:
    def refusal(template: str, key: str) -> str:
        job = folder / "probe_job.toml"
        job.write_text(template.format(f"{key} = {_USELESS_TOML}"), encoding="utf-8")
        return run_command("bake", job, "--check")[1]

    return {
        f"job keys of {table}": (partial(refusal, template), unlisted)
        for table, (template, unlisted) in _JOB_TABLES.items()
    }


def public_functions() -> dict[str, Callable[..., object]]:
    values = {name: getattr(gaitwright, name, None) for name in gaitwright.__all__}
    return {name: value for name, value in values.items() if inspect.isfunction(value)}


def is_named(parameter: inspect.Parameter) -> bool:
    return parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)


def run_command(*words: object) -> tuple[int, str]:
    """Its exit status, and all that it prints."""
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(printed):
        status = gaitwright.main([str(word) for word in words])
    return status, printed.getvalue()


def empty_file() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True, load_ui=False)
