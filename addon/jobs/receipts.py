"""What each finished creature leaves in the output folder, for resuming and for the report.

Workers and shards never write to the same receipt, so they can share one folder.
"""

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from ...core.datafiles import read_json, remove, remove_leftovers, write_json
from ...core.errors import GaitwrightError
from ...core.platforms import as_bytes, patiently, reachable
from ...core.requests.tasks import CreatureTask
from ...core.settings import Values
from ...core.version import VERSION
from .report import REPORT_FILE, CreatureReport, JobReport

_MAX_RECEIPT_BYTES = 2**30


@dataclass(frozen=True)
class Result:
    error: str | None = None
    clips: list[Values] = field(default_factory=list)  # each one's report
    warnings: list[str] = field(default_factory=list)  # about the creature's files
    side_files: list[Path] = field(default_factory=list)  # what its inputs read in their turn


@dataclass(frozen=True)
class Receipt:
    digest: str  # of the task and its inputs
    stamps: list[str | None] | None  # the digest of each output; None if the bake failed
    side_files: dict[str, str | None] | None  # the digest of each; release 0.1 did not record them
    entry: CreatureReport

    @classmethod
    def from_table(cls, table: Values) -> "Receipt":
        side_files = table.get("side_files")
        return cls(
            digest=table["digest"],
            stamps=table.get("stamps"),
            side_files=side_files if isinstance(side_files, dict) else None,
            entry=CreatureReport.from_table(table["entry"]),
        )

    def as_table(self) -> Values:
        return {
            "digest": self.digest,
            "stamps": self.stamps,
            "side_files": self.side_files,
            "entry": self.entry.as_table(),
        }


def write(task: CreatureTask, folder: Path, result: Result) -> None:
    report = CreatureReport(
        name=task.name,
        status="failed" if result.error else "done",
        error=result.error,
        files=[] if result.error else task.outputs,
        warnings=result.warnings,
        clips=result.clips,
    )
    receipt = Receipt(
        digest=_digest(task),
        stamps=None if result.error else _stamps(task, folder),
        side_files={str(path): _input_digest(path) for path in result.side_files},
        entry=report,
    )
    write_json(_path(task, folder), receipt.as_table())


def discard(task: CreatureTask, folder: Path) -> None:
    """Its receipt, and any half-moved file that a killed run left."""
    remove(_path(task, folder))
    remove_leftovers([_path(task, folder), *task.paths_in(folder)])


def is_finished(task: CreatureTask, folder: Path) -> bool:
    """Baked from these settings, inputs and side files, with its files as they were written."""
    receipt = _read(task, folder)
    if receipt is None or not receipt.entry.is_done or receipt.side_files is None:
        return False
    if receipt.stamps != _stamps(task, folder):
        return False
    return all(_input_digest(reachable(Path(name))) == digest for name, digest in receipt.side_files.items())


def entry(task: CreatureTask, folder: Path) -> CreatureReport | None:
    receipt = _read(task, folder)
    return receipt.entry if receipt else None


def write_report(tasks: list[CreatureTask], folder: Path) -> JobReport:
    """Of every creature of the job that has been baked into this folder."""
    report = _report(tasks, folder)
    while True:
        write_json(folder / REPORT_FILE, report.as_table())
        # Another shard may have finished meanwhile, and this report may have replaced its fuller one.
        latest = _report(tasks, folder)
        if latest == report:
            return report
        report = latest


def _report(tasks: list[CreatureTask], folder: Path) -> JobReport:
    return JobReport([found for task in tasks if (found := entry(task, folder))])


def _path(task: CreatureTask, folder: Path) -> Path:
    return reachable(folder / ".gaitwright" / f"{task.name}.json")


def _read(task: CreatureTask, folder: Path) -> Receipt | None:
    """None if it is missing, damaged or out of date."""
    try:
        table = read_json(_path(task, folder), _MAX_RECEIPT_BYTES)
    except GaitwrightError:
        return None
    if not isinstance(table, dict) or table.get("digest") != _digest(task):
        return None
    try:
        return Receipt.from_table(table)
    except (KeyError, TypeError):
        return None


def _stamps(task: CreatureTask, folder: Path) -> list[str | None]:
    return [_file_digest(path) for path in task.paths_in(folder)]


def _digest(task: CreatureTask) -> str:
    """The same in every locale, since a worker's may differ from its starter's."""
    inputs = [_input_digest(path) for path in task.inputs]
    text = json.dumps([VERSION, asdict(task), inputs], sort_keys=True, default=str, ensure_ascii=False)
    return hashlib.sha256(as_bytes(text)).hexdigest()


def _input_digest(path: Path) -> str | None:
    """Many creatures may share a large file, which is read again only if it has been touched."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return _remembered_digest(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino))


@cache
def _remembered_digest(path: Path, version: tuple[int, ...]) -> str | None:
    return _file_digest(path)


def _file_digest(path: Path) -> str | None:
    """None for a file that is missing or cannot be read."""
    if not os.path.isfile(path):
        return None
    try:
        with patiently(lambda: path.open("rb")) as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
