"""The commands that need Blender. Each replaces the open file, and returns the exit status."""

import glob
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ..core.analysis.chart import footfall_svg
from ..core.analysis.strides import ANALYZE
from ..core.datafiles import naming, refuse_to_replace, write_json, write_text
from ..core.errors import GaitwrightError
from ..core.joints.estimate import ESTIMATE
from ..core.joints.study import Recording
from ..core.platforms import has_ascii_paths, say
from ..core.settings import Setting, Values, frame_span, read_all
from . import api
from .editing import joints
from .exchange import bvh, exporting, files
from .jobs import batch
from .scene import lookup, ownership


def bake(arguments: Namespace) -> int:
    if arguments.check:
        tasks = batch.checked_job(arguments.job, arguments.out)
        clips = sum(len(task.clips) for task in tasks)
        say(f"{arguments.job.name} is valid: {len(tasks)} creatures, {clips} clips", sys.stdout)
        return 0
    if arguments.out is None:
        raise GaitwrightError("Give --out DIR, or --check")
    workers = arguments.jobs if arguments.jobs > 1 else 0
    _, failures = batch.run(arguments.job, arguments.out, workers, arguments.shard, arguments.resume)
    say(f"Wrote {arguments.out / 'report.json'}" + (f"; {failures} failed" if failures else ""), sys.stdout)
    return 1 if failures else 0


def limits(arguments: Namespace) -> int:
    values, span = _settings(arguments, ESTIMATE), arguments.frames and frame_span(arguments.frames)
    clips = [path for given in arguments.clips for path in _expanded(given)]
    _check_files(clips, [arguments.json, arguments.save])
    if arguments.save and arguments.save.suffix.lower() != ".blend":
        raise GaitwrightError(f"--save writes a .blend, not {arguments.save.name!r}")
    recordings: list[Recording] = []
    for path in reversed(clips):  # so that the first is the one left open
        armature = _open(path)
        with naming(path.name):
            found = joints.recordings_of(armature, _actions(armature, arguments.action), span)
        recordings = [
            replace(each, name=path.name + f": {each.name}" * (len(found) > 1)) for each in found
        ] + recordings
    table = joints.estimate_on(armature, recordings, None, values, apply=bool(arguments.save)).as_table()
    if arguments.json:
        write_json(arguments.json, table)
    if arguments.save:
        exporting.save_blend(arguments.save)
    _print_joints(table)
    return 0


def analyze(arguments: Namespace) -> int:
    values = _settings(arguments, ANALYZE)
    _check_files([arguments.clip], [arguments.json, arguments.svg, arguments.learn])
    armature = _open(arguments.clip)
    with naming(arguments.clip.name):
        actions = _actions(armature, arguments.action)
        for action in actions or [None]:
            table = api.analyze_gait(armature, action, frames=arguments.frames, **values)
            if table["strides"]:
                break
        learnt = arguments.learn and api.learn_gait(
            armature, arguments.learn, action=action, frames=arguments.frames, **values
        )
    if arguments.json:
        write_json(arguments.json, table)
    if arguments.svg:
        write_text(arguments.svg, footfall_svg(table, f"{arguments.clip.name}: {table['action']}"))
    _print_strides(table)
    if len(actions) > 1:
        print(f"Choose another with --action: {', '.join(each.name for each in actions if each != action)}")
    if learnt:
        print(learnt["description"])
    return 0


def _print_strides(table: Values) -> None:
    print(
        f"Action {table['action']!r}"
        + ", in place" * table["in_place"]
        + "".join(f". {line}" for line in table["assumed"])
    )
    if not table["strides"]:
        print("No strides were found")
        return
    feet = list(table["contacts"])[:8]
    headings = f"{'Start':>8}{'End':>8}  {'Gait':21}{'Lead':6}{'s':>6}{'m':>7}{'m/s':>7}{'Froude':>7}"
    print(f"{headings}  Phase/duty: {' '.join(feet)}")
    for row in table["strides"]:
        figures = f"{row['period']:6.2f}{row['length']:7.3g}{row['speed']:7.3g}{row['froude']:7.2f}"
        steps = " ".join(f"{row['phases'][foot]:.2f}/{row['duty_factors'][foot]:.2f}" for foot in feet)
        print(f"{row['start']:8.1f}{row['end']:8.1f}  {row['gait']:21}{row['lead'] or '':6}{figures}  {steps}")


def _settings(arguments: Namespace, settings: Sequence[Setting]) -> Values:
    return read_all(settings, {setting.name: getattr(arguments, setting.name) for setting in settings})


def _expanded(path: Path) -> list[Path]:
    """Windows' shells leave wildcards to the program."""
    if os.path.exists(path) or not any(wildcard in str(path) for wildcard in "*?"):
        return [path]
    return [Path(name) for name in sorted(glob.glob(str(path).replace("[", "[[]")))] or [path]


def _open(path: Path) -> bpy.types.Object:
    if has_ascii_paths() and not str(path).isascii() and path.suffix.lower() not in (".bvh", ".blend"):
        raise GaitwrightError(f"Blender cannot import {path} in an ASCII locale. Set PYTHONUTF8=1, or rename it")
    armature = files.open_armature(path)
    for warning in bvh.warnings_about(path):
        say(f"gaitwright: warning: {warning}", sys.stderr)
    return armature


def _check_files(inputs: list[Path], outputs: list[Path | None]) -> None:
    for path in inputs:
        files.check_readable(path)
    refuse_to_replace(filter(None, outputs), inputs)


def _actions(armature: Any, name: str | None) -> list[Any]:
    return [lookup.named(bpy.data.actions, name, "action")] if name else ownership.actions_of(armature)


def _print_joints(table: Values) -> None:
    width = max(map(len, table["joints"]))
    print(f"{'Joint':{width}}  Type   DoF  Order  {'X':16}{'Y':16}{'Z':16}")
    for name, joint in table["joints"].items():
        ranges = [
            "free" if row is None else f"{round(row[0])}° to {round(row[1])}°" for row in joint["limits"].values()
        ]
        note = "carries the body; not limited" if joint["free"] else joint["doubt"] or ""
        cells = "".join(f"{text:16}" for text in ranges)
        print(f"{name:{width}}  {joint['type']:7}{joint['dof']:<5}{joint['order']:7}{cells}{note}".rstrip())
    for clip in table["clips"]:
        skipped = {f"a glitch of {bone}": frames for bone, frames in clip["glitches"].items()}
        for what, frames in ({"a leading T-pose": clip["t_pose_frames"]} | skipped).items():
            if frames:
                print(f"{clip['name']}: skipped {what} at frame {', '.join(f'{frame:g}' for frame in frames)}")
