"""Baking a job's creatures in this process, so that each leaves a receipt whatever happens."""

from functools import cache
from pathlib import Path

from ...core.datafiles import refuse_to_replace
from ...core.errors import GaitwrightError
from ...core.requests.tasks import CreatureTask
from ..exchange import bvh
from . import receipts, side_files
from .creature import bake_creature


class Oven:
    """Lasts for one run, in which many creatures may share a file. It replaces the open file."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._side_files_of = cache(side_files.of)
        self._warnings_about = cache(bvh.warnings_about)

    def bake(self, task: CreatureTask) -> None:
        try:
            result = self._result(task)
        except GaitwrightError as failure:
            result = receipts.Result(error=str(failure))
        except Exception as failure:  # a fault of ours on one creature must not cost a night's other bakes
            cause = " ".join(str(failure).split())
            result = receipts.Result(error=f"Unexpected {type(failure).__name__}: {cause}. Please report this")
        receipts.write(task, self._folder, result)

    def _result(self, task: CreatureTask) -> receipts.Result:
        outputs = task.paths_in(self._folder)
        used = {path for given in task.inputs for path in self._side_files_of(given)}
        # A scene may well link the last bake, to show it. A source that links an output would lose its own rig.
        if task.source.source:
            refuse_to_replace(outputs, self._side_files_of(Path(task.source.source)))
        warnings = [warning for path in task.inputs for warning in self._warnings_about(path)]
        clips, notes = bake_creature(task, self._folder)
        used |= side_files.of_open_file()  # such as the textures that an FBX file brought
        return receipts.Result(
            clips=[clip.as_table() for clip in clips], warnings=warnings + notes, side_files=sorted(used)
        )
