"""A sequence's steps as rows in the sidebar. Each row keeps settings for every act, and uses those of its own."""

from typing import Any

import bpy

from ...core.acts.registry import SEQUENCE
from ...core.acts.sequence.reading import read_step, step_settings, table_of, values_of
from ...core.datafiles import naming
from ...core.settings import Values
from .properties import show_values, sidebar_values

STEP_SETTINGS = {name: step_settings(act) for name, act in SEQUENCE.acts.items()}
Rows = Any  # a collection of property groups, which are made from data and so have no type


def tables_in(rows: Rows) -> list[Values]:
    return [table_in(row) for row in rows]


def table_in(row: Any) -> Values:
    return table_of(SEQUENCE.acts[row.act], sidebar_values(settings_of(row), STEP_SETTINGS[row.act]))


def settings_of(row: Any) -> bpy.types.PropertyGroup:
    return getattr(row, f"as_{row.act}")  # type: ignore[no-any-return]


def title_of(row: Any) -> str:
    act = SEQUENCE.acts[row.act]
    values = sidebar_values(settings_of(row), STEP_SETTINGS[row.act])
    return act.title(act.settings.picked_from(values))


def show_tables(rows: Rows, tables: list[Values]) -> None:
    """Nothing changes unless all of them can be read."""
    steps = []
    for number, table in enumerate(tables, start=1):
        with naming(f"Step {number}"):
            steps.append(read_step(SEQUENCE.acts, table, number))
    rows.clear()
    for step in steps:
        row = rows.add()
        row.act = step.act.name
        show_values(settings_of(row), STEP_SETTINGS[row.act], values_of(step))
