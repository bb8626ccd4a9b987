"""Running a job: in this process or in workers, whole or as one shard."""

import json
import os
import subprocess
import sys
from pathlib import Path

import bpy

from ...core.datafiles import naming, refuse_to_replace
from ...core.errors import GaitwrightError
from ...core.job import CreatureTask, read_job
from ...core.settings import Values
from . import receipts
from .creature import bake_creature
from .names import check_names

_WORKER = Path(__file__).with_name("worker.py")


def checked_job(job: Path, folder: Path | None) -> list[CreatureTask]:
    tasks = read_job(job)
    with naming(job.name):
        for task in tasks:
            check_names(task)
    if folder is not None:
        if folder.exists() and not folder.is_dir():
            raise GaitwrightError(f"{str(folder)!r} is a file. Give a folder to write to")
        outputs = [folder / name for task in tasks for name in (*task.outputs, "report.json")]
        refuse_to_replace(outputs, [job, *(path for task in tasks for path in task.inputs)])
    return tasks


def run(job: Path, folder: Path, workers: int, shard: tuple[int, int], resume: bool) -> tuple[Values, int]:
    """Returns the report, and how many of this shard's creatures failed. With no workers, the open file is replaced."""
    tasks = checked_job(job, folder)
    own = list(range(shard[0] - 1, len(tasks), shard[1]))
    waiting = [index for index in own if not (resume and receipts.is_finished(tasks[index], folder))]
    if len(waiting) < len(own):
        print(f"Skipping {len(own) - len(waiting)} finished and unchanged", flush=True)
    for index in waiting:
        receipts.discard(tasks[index], folder)
    if workers:
        _in_workers(job, folder, tasks, waiting, workers)
    else:
        for index in waiting:
            bake(tasks, index, folder)
    failures = sum((receipts.entry(tasks[index], folder) or {}).get("status") != "done" for index in own)
    return receipts.write_report(tasks, folder), failures


def bake(tasks: list[CreatureTask], index: int, folder: Path) -> None:
    task, clips, error = tasks[index], [], None
    try:
        clips = bake_creature(task, folder)
    except GaitwrightError as failure:
        error = str(failure)
    except Exception as failure:  # a fault of ours on one creature must not cost a night's other bakes
        error = f"Unexpected {type(failure).__name__}: {' '.join(str(failure).split())}. Please report this"
    receipts.write(task, folder, clips, error)
    place = f"[{index + 1}/{len(tasks)}] {task.name}"
    for clip in clips:
        for warning in clip["warnings"]:
            print(f"{place}: {clip['name']}: warning: {warning}", file=sys.stderr)
    outcome = f"failed: {error}" if error else f"{len(clips)} clip{'s' * (len(clips) != 1)}, {', '.join(task.formats)}"
    print(f"{place}: {outcome}", file=sys.stderr if error else sys.stdout, flush=True)


def work(order: str) -> None:
    """A worker's whole life. It stops early if whoever started it is gone."""
    job, folder, indices = json.loads(order)
    tasks, starter = read_job(Path(job)), os.getppid()
    for index in indices:
        if os.getppid() == starter:
            bake(tasks, index, Path(folder))


def _in_workers(job: Path, folder: Path, tasks: list[CreatureTask], waiting: list[int], workers: int) -> None:
    while waiting:
        shares: list[list[int]] = [[] for _ in range(min(workers, len(waiting)))]
        for index in sorted(waiting, key=lambda index: -len(tasks[index].clips)):
            min(shares, key=lambda share: sum(len(tasks[other].clips) + 2 for other in share)).append(index)
        processes = [_start_worker(json.dumps([str(job.resolve()), str(folder.resolve()), share])) for share in shares]
        try:
            codes = [process.wait() for process in processes]
        finally:
            for process in processes:
                process.kill()
        # A worker that crashed did so on the first creature that it left; the rest go to a new one.
        waiting = []
        for share, code in zip(shares, codes, strict=True):
            left = [index for index in share if receipts.entry(tasks[index], folder) is None]
            if left:
                receipts.write(tasks[left[0]], folder, [], f"Blender stopped with status {code}")
                print(f"{tasks[left[0]].name}: failed: Blender stopped with status {code}", file=sys.stderr)
                waiting += left[1:]


def _start_worker(order: str) -> subprocess.Popen[bytes]:
    blender = [bpy.app.binary_path, "--background", "--factory-startup", "--python"]
    command = [*(blender if bpy.app.binary_path else [sys.executable, "-P"]), str(_WORKER)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert process.stdin is not None
    with process.stdin:
        process.stdin.write(order.encode())
    return process
