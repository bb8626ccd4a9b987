"""What each finished creature leaves in the output folder, for resuming and for the report.

Workers and shards never write to the same receipt, so they can share one folder.
"""

import hashlib
import json
from dataclasses import asdict
from functools import cache
from pathlib import Path

from ...core.datafiles import read_json, write_json
from ...core.errors import GaitwrightError
from ...core.job import CreatureTask
from ...core.settings import Values
from ...version import VERSION

REPORT_VERSION = 1


def write(task: CreatureTask, folder: Path, clips: list[Values], error: str | None) -> None:
    entry = {
        "name": task.name,
        "status": "failed" if error else "done",
        "error": error,
        "files": [] if error else task.outputs,
    }
    stamps = None if error else _stamps(task, folder)
    write_json(_path(task, folder), {"digest": _digest(task), "stamps": stamps, "entry": entry | {"clips": clips}})


def discard(task: CreatureTask, folder: Path) -> None:
    """Its receipt, and any half-moved file that a killed run left."""
    _path(task, folder).unlink(missing_ok=True)
    starts = tuple(f".{name}." for name in (*task.outputs, f"{task.name}.json"))
    for leftover in (*folder.glob(".*.part"), *_path(task, folder).parent.glob(".*.part")):
        if leftover.name.startswith(starts):
            leftover.unlink(missing_ok=True)


def is_finished(task: CreatureTask, folder: Path) -> bool:
    """Baked from these settings and inputs, with its files as they were written."""
    receipt = _read(task, folder)
    return bool(receipt and receipt["entry"]["status"] == "done" and receipt["stamps"] == _stamps(task, folder))


def entry(task: CreatureTask, folder: Path) -> Values | None:
    receipt = _read(task, folder)
    return receipt and receipt["entry"]


def write_report(tasks: list[CreatureTask], folder: Path) -> Values:
    """Of every creature of the job that has been baked into this folder."""
    entries = [found for task in tasks if (found := entry(task, folder))]
    report = {"version": REPORT_VERSION, "gaitwright": VERSION, "creatures": entries}
    write_json(folder / "report.json", report)
    return report


def _path(task: CreatureTask, folder: Path) -> Path:
    return folder / ".gaitwright" / f"{task.name}.json"


def _read(task: CreatureTask, folder: Path) -> Values | None:
    try:
        receipt = read_json(_path(task, folder), max_bytes=2**30)
    except GaitwrightError:
        return None
    return receipt if isinstance(receipt, dict) and receipt.get("digest") == _digest(task) else None


def _stamps(task: CreatureTask, folder: Path) -> list[str | None]:
    return [_file_digest(folder / name) if (folder / name).is_file() else None for name in task.outputs]


def _digest(task: CreatureTask) -> str:
    inputs = [_input_digest(path, path.stat().st_mtime_ns) for path in task.inputs]
    return hashlib.sha256(json.dumps([VERSION, asdict(task), inputs], sort_keys=True, default=str).encode()).hexdigest()


@cache
def _input_digest(path: Path, modified: int) -> str:
    return _file_digest(path)


def _file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
