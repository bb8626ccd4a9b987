"""Sharing a job's creatures among worker processes.

A worker is handed one creature at a time on its standard input, and leaves when that closes. So it never outlives
whoever started it by more than one creature, on any system. Watching the parent's process id would not do: on Windows
that never changes, and in a virtual environment it is a launcher's.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...core.errors import GaitwrightError
from ...core.platforms import has_ascii_paths, say
from ...core.requests.job import read_job
from .oven import Oven

_SCRIPT = Path(__file__).with_name("worker.py")
_POLL_INTERVAL = 0.02  # s; Windows cannot wait on several pipes without threads
_TIME_TO_LEAVE = 10.0  # s, for an idle worker to end by itself and clear its temporary files


@dataclass(frozen=True)
class Outcome:
    index: int  # of the creature in the job
    crash_status: int | None  # the exit status of a worker that ended while baking it


def bake_all(job: Path, folder: Path, indices: list[int], count: int) -> Generator[Outcome, None, None]:
    """Yields as each creature ends. A worker that crashes costs one creature, and is replaced."""
    waiting = deque(indices)
    started: list[_Worker] = []
    busy: list[_Worker] = []
    with tempfile.TemporaryDirectory(prefix="gaitwright-", ignore_cleanup_errors=True) as signals:
        try:
            while waiting or busy:
                while waiting and len(busy) < count:
                    started.append(_Worker(job, folder, Path(signals)))
                    busy.append(started[-1])
                    busy[-1].hand(waiting.popleft())
                time.sleep(_POLL_INTERVAL)
                for worker in list(busy):
                    outcome = worker.outcome()
                    if outcome is None:
                        continue
                    if waiting and worker.process.poll() is None:
                        worker.hand(waiting.popleft())
                    else:
                        worker.dismiss()
                        busy.remove(worker)
                    yield outcome
        finally:
            for worker in started:
                worker.end(0.0 if worker in busy else _TIME_TO_LEAVE)


def serve() -> int:
    """A worker's whole life. Returns its exit status."""
    order = sys.stdin.readline()
    if not order:
        return 0
    job, folder, signals = map(Path, json.loads(order))
    try:
        tasks = read_job(job)
        oven = Oven(folder)
        for line in sys.stdin:
            oven.bake(tasks[int(line)])
            with suppress(FileNotFoundError):  # the starter has left, and taken the folder
                (signals / line.strip()).touch()
    except GaitwrightError as error:
        say(f"gaitwright: {error}", sys.stderr)
        return 2
    except KeyboardInterrupt:  # the starter gets it too, and says so
        return 1
    return 0


class _Worker:
    def __init__(self, job: Path, folder: Path, signals: Path) -> None:
        """It says that a creature has ended by making a file in `signals`."""
        self._signals = signals
        self._index = -1
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        if has_ascii_paths():
            environment["PYTHONUTF8"] = "1"
        self.process = subprocess.Popen(_command(), stdin=subprocess.PIPE, env=environment)
        self._send(json.dumps([str(path.resolve()) for path in (job, folder, signals)]))

    def hand(self, index: int) -> None:
        self._index = index
        self._send(str(index))

    def outcome(self) -> Outcome | None:
        """None while it is still baking."""
        status = self.process.poll()
        if (self._signals / str(self._index)).exists():
            return Outcome(self._index, None)
        return None if status is None else Outcome(self._index, status)

    def dismiss(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):
            self.process.stdin.close()

    def end(self, seconds: float) -> None:
        self.dismiss()
        try:
            self.process.wait(seconds)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _send(self, line: str) -> None:
        assert self.process.stdin is not None
        # If it has died, `outcome` tells. Windows reports a broken pipe as an invalid argument.
        with suppress(OSError):
            self.process.stdin.write(f"{line}\n".encode("ascii"))
            self.process.stdin.flush()


def _command() -> list[str]:
    if bpy.app.binary_path:
        return [bpy.app.binary_path, "--background", "--factory-startup", "--python", str(_SCRIPT)]
    return [sys.executable, "-P", str(_SCRIPT)]
