"""What an armature remembers of its last analysis and check, for the sidebar to show."""

from dataclasses import dataclass
from typing import Self

from ...core.analysis.report import GaitReport
from ...core.settings import Values
from ..scene.records import Record


@dataclass(frozen=True)
class AnalysisRecord(Record):
    KIND = "analysis"

    report: GaitReport

    @classmethod
    def from_table(cls, table: Values) -> Self:
        return cls(GaitReport.from_table(table.get("table", {})))

    def as_table(self) -> Values:
        return {"table": self.report.as_table()}


@dataclass(frozen=True)
class CheckRecord(Record):
    KIND = "check"

    action: str
    table: Values  # as `check_clip` returns it
