"""Running a job: in this process or in workers, whole or as one shard."""

import os
import sys
from contextlib import closing
from pathlib import Path

import bpy

from ...core.datafiles import naming, refuse_to_replace
from ...core.errors import GaitwrightError
from ...core.platforms import has_ascii_paths, reachable, say
from ...core.requests.job import read_job
from ...core.requests.tasks import CreatureTask
from . import pool, receipts
from .names import check_names, is_open
from .oven import Oven
from .report import REPORT_FILE, CreatureReport, JobReport


def checked_job(job: Path, folder: Path | None) -> list[CreatureTask]:
    tasks = read_job(job)
    with naming(job.name):
        check_names(tasks)
    if folder is not None:
        if os.path.exists(folder) and not os.path.isdir(folder):
            raise GaitwrightError(f"{str(folder)!r} is a file. Give a folder to write to")
        outputs = [folder / REPORT_FILE, *(path for task in tasks for path in task.paths_in(folder))]
        refuse_to_replace(outputs, [job, *(path for task in tasks for path in task.inputs)])
    return tasks


def run(job: Path, folder: Path, workers: int, shard: tuple[int, int], resume: bool) -> tuple[JobReport, int]:
    """Returns the report, and how many of this shard's creatures failed. With no workers, the open file is replaced."""
    job = reachable(job)
    folder = reachable(folder)
    tasks = checked_job(job, folder)
    # Without a window, Blender calls a file changed even when it has just been saved.
    unsaved = bpy.data.is_dirty and not bpy.app.background
    if unsaved and any(is_open(path) for task in tasks for path in task.inputs):
        say("warning: the job reads the open file as it was last saved. Save it to bake any changes", sys.stderr)
    part, parts = shard
    own = list(range(part - 1, len(tasks), parts))
    waiting = [index for index in own if not (resume and receipts.is_finished(tasks[index], folder))]
    if len(waiting) < len(own):
        say(f"Skipping {len(own) - len(waiting)} finished and unchanged", sys.stdout)
    for index in waiting:
        receipts.discard(tasks[index], folder)
    # Blender's importers cannot open every path in an ASCII locale, and only a new process can leave it.
    if workers or has_ascii_paths():
        _in_workers(job, folder, tasks, waiting, max(workers, 1))
    else:
        oven = Oven(folder)
        for index in waiting:
            oven.bake(tasks[index])
            _announce(tasks, index, folder)
    entries = [receipts.entry(tasks[index], folder) for index in own]
    failures = sum(entry is None or not entry.is_done for entry in entries)
    return receipts.write_report(tasks, folder), failures


def _in_workers(job: Path, folder: Path, tasks: list[CreatureTask], waiting: list[int], workers: int) -> None:
    longest_first = sorted(waiting, key=lambda index: -len(tasks[index].clips))
    with closing(pool.bake_all(job, folder, longest_first, workers)) as outcomes:
        for outcome in outcomes:
            if outcome.crash_status is not None:
                crash = receipts.Result(error=f"Blender stopped with status {outcome.crash_status}")
                receipts.write(tasks[outcome.index], folder, crash)
            _announce(tasks, outcome.index, folder)


def _announce(tasks: list[CreatureTask], index: int, folder: Path) -> None:
    task = tasks[index]
    if receipts.entry(task, folder) is None:
        changed = receipts.Result(error="The job or one of its files changed during the bake. Run it again")
        receipts.write(task, folder, changed)
    entry = receipts.entry(task, folder) or CreatureReport(task.name, "failed")
    place = f"[{index + 1}/{len(tasks)}] {task.name}"
    for warning in entry.warnings:
        say(f"{place}: warning: {warning}", sys.stderr)
    for clip in entry.clips:
        for warning in clip["warnings"]:
            say(f"{place}: {clip['name']}: warning: {warning}", sys.stderr)
    if entry.is_done:
        noun = "clip" if len(entry.clips) == 1 else "clips"
        say(f"{place}: {len(entry.clips)} {noun}, {', '.join(task.formats)}", sys.stdout)
    else:
        say(f"{place}: failed: {entry.error}", sys.stderr)
