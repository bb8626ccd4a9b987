"""Write docs/settings.md from the settings' declarations."""

import math
from collections.abc import Sequence
from pathlib import Path

from gaitwright.core.analysis.strides import ANALYZE
from gaitwright.core.anatomy.creature import CREATURE
from gaitwright.core.habits.style import STYLE
from gaitwright.core.joints.estimate import ESTIMATE
from gaitwright.core.requests import clip as clip_settings
from gaitwright.core.requests import job
from gaitwright.core.settings import Setting

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
_INTRODUCTION = """# Settings

Each name here is a keyword of the Python API, a property of the operator and a key in a job file. The sidebar shows
it in title case. *h* is the hip height. A blank default is worked out from the animal, or is not used unless given.

`tools/settings_page.py` writes this page.
"""
_SECTIONS = {
    "Creature": CREATURE,
    "Gait": [setting for setting in clip_settings.CLIP_KINDS["gait"] if setting not in STYLE],
    "Gait style": STYLE,
    "Jump": clip_settings.CLIP_KINDS["jump"],
    "Reach": clip_settings.REACH,
    "Look At": clip_settings.LOOK_AT,
    "Plant Feet": clip_settings.PLANT_FEET,
    "Every clip": clip_settings.CLIP,
    "Estimate Joints": ESTIMATE,
    "Analyze Gait": ANALYZE,
    "Job files only: the job": job.JOB,
    "Job files only: a creature": job.SOURCE,
    "Job files only: a clip": clip_settings.POLISH,
}


def _values(setting: Setting) -> str:
    if setting.kind == "choice":
        return ", ".join([*setting.choices(), *["a .toml file"] * setting.accepts_file])
    span = f"{setting.low:g} to {setting.high:g} {setting.unit}".strip() if math.isfinite(setting.low) else ""
    words = {"switch": "true, false", "text": "text", "object": "a name", "files": "a list of .toml files"}
    return words.get(setting.kind, f"a list, each {span}" if setting.kind == "numbers" else span)


def _table(settings: Sequence[Setting]) -> str:
    rows = ["| Name | Default | Values | Meaning |", "| --- | --- | --- | --- |"]
    for setting in settings:
        default = "" if setting.default is None else str(setting.default).lower()
        rows.append(f"| `{setting.name}` | {default} | {_values(setting)} | {setting.help} |")
    return "\n".join(rows)


def page() -> str:
    return _INTRODUCTION + "".join(f"\n## {title}\n\n{_table(settings)}\n" for title, settings in _SECTIONS.items())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
