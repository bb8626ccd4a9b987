"""The commands that need Blender. Each replaces the open file, and returns the exit status."""

import glob
import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import bpy

from ..core.analysis.chart import footfall_svg
from ..core.analysis.report import GaitReport
from ..core.analysis.settings import AnalysisSettings
from ..core.datafiles import naming, refuse_to_replace, write_json, write_text
from ..core.errors import GaitwrightError
from ..core.joints.estimate import EstimateSettings
from ..core.joints.study import Recording, Study
from ..core.platforms import has_ascii_paths, say
from ..core.settings import Settings, frame_span
from .clips import analysis
from .editing import joints
from .exchange import bvh, exporting, files
from .jobs import batch
from .scene import lookup, ownership, sampling

_MOST_FEET = 8  # that fit on a line

Chosen = TypeVar("Chosen", bound=Settings)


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
    settings = _settings(arguments, EstimateSettings)
    span = frame_span(arguments.frames) if arguments.frames else None
    clips = [path for given in arguments.clips for path in _expanded(given)]
    _check_files(clips, [arguments.json, arguments.save])
    if arguments.save and arguments.save.suffix.lower() != ".blend":
        raise GaitwrightError(f"--save writes a .blend, not {arguments.save.name!r}")
    recordings: list[Recording] = []
    for path in reversed(clips):  # so that the first is the one left open
        armature = _open(path)
        with naming(path.name):
            found = joints.recordings_of(armature, _actions(armature, arguments.action), span)
        named = [replace(each, name=f"{path.name}: {each.name}" if len(found) > 1 else path.name) for each in found]
        recordings = named + recordings
    study = joints.estimate_on(armature, recordings, None, settings, apply=bool(arguments.save))
    if arguments.json:
        write_json(arguments.json, study.as_table())
    if arguments.save:
        exporting.save_blend(arguments.save)
    _print_joints(study)
    return 0


def analyze(arguments: Namespace) -> int:
    settings = _settings(arguments, AnalysisSettings)
    _check_files([arguments.clip], [arguments.json, arguments.svg, arguments.learn])
    armature = _open(arguments.clip)
    learnt = None
    with naming(arguments.clip.name):
        named = _actions(armature, arguments.action)
        armature = lookup.armature_of(armature, editable=False)
        actions = named or [sampling.action_of(armature)]
        span = None if arguments.frames is None else frame_span(arguments.frames)
        for action in actions:
            report = analysis.analyze(armature, action, span, settings)
            if report.strides:
                break
        if arguments.learn:
            learnt = analysis.learn_gait(armature, action, span, None, settings, arguments.learn)
    if arguments.json:
        write_json(arguments.json, report.as_table())
    if arguments.svg:
        write_text(arguments.svg, footfall_svg(report, f"{arguments.clip.name}: {report.action}"))
    _print_strides(report)
    if len(actions) > 1:
        print(f"Choose another with --action: {', '.join(each.name for each in actions if each != action)}")
    if learnt is not None:
        print(learnt.description)
    return 0


def _print_strides(report: GaitReport) -> None:
    place = ", in place" if report.in_place else ""
    print(". ".join([f"Action {report.action!r}{place}", *report.assumed]))
    if not report.strides:
        print("No strides were found")
        return
    feet = list(report.contacts)[:_MOST_FEET]
    headings = f"{'Start':>8}{'End':>8}  {'Gait':21}{'Lead':6}{'s':>6}{'m':>7}{'m/s':>7}{'Froude':>7}"
    print(f"{headings}  Phase/duty: {' '.join(feet)}")
    for stride in report.strides:
        figures = f"{stride.period:6.2f}{stride.length:7.3g}{stride.speed:7.3g}{stride.froude:7.2f}"
        steps = " ".join(f"{stride.phases[foot]:.2f}/{stride.duty_factors[foot]:.2f}" for foot in feet)
        print(f"{stride.start:8.1f}{stride.end:8.1f}  {stride.gait:21}{stride.lead or '':6}{figures}  {steps}")


def _settings(arguments: Namespace, kind: type[Chosen]) -> Chosen:
    return kind.read({setting.name: getattr(arguments, setting.name) for setting in kind.declared()})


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


def _actions(armature: bpy.types.Object, name: str | None) -> list[bpy.types.Action]:
    return [lookup.named(bpy.data.actions, name, "action")] if name else ownership.actions_of(armature)


def _print_joints(study: Study) -> None:
    width = max(map(len, study.joints))
    print(f"{'Joint':{width}}  Type   DoF  Order  {'X':16}{'Y':16}{'Z':16}")
    for name, joint in study.joints.items():
        ranges = [
            "free" if row is None else f"{round(row[0])}° to {round(row[1])}°" for row in joint.limits_in_degrees()
        ]
        note = "carries the body; not limited" if joint.free else joint.doubt or ""
        cells = "".join(f"{text:16}" for text in ranges)
        print(f"{name:{width}}  {joint.type:7}{joint.dof:<5}{joint.order:7}{cells}{note}".rstrip())
    for clip in study.clips:
        skipped = {"a leading T-pose": clip.t_pose_frames}
        skipped |= {f"a glitch of {bone}": frames for bone, frames in clip.glitches.items()}
        for what, frames in skipped.items():
            if frames:
                print(f"{clip.name}: skipped {what} at frame {', '.join(f'{frame:g}' for frame in frames)}")
