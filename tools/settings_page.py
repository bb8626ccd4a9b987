"""Write docs/settings.md from the settings' declarations."""

import math
from collections.abc import Sequence
from pathlib import Path

from gaitwright.core.acts.registry import ACTS
from gaitwright.core.analysis.strides import ANALYZE
from gaitwright.core.anatomy.character import Character
from gaitwright.core.anatomy.creature import CREATURE
from gaitwright.core.habits.style import STYLE
from gaitwright.core.joints.estimate import ESTIMATE
from gaitwright.core.requests.clip import Output, Polish
from gaitwright.core.requests.reworks import REWORKS
from gaitwright.core.requests.tasks import JobSettings, SourceSettings
from gaitwright.core.settings import Setting
from gaitwright.core.solve.secondary.settings import Secondary

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
_INTRODUCTION = """# Settings

Each name here is a keyword of the Python API, a property of the operator and a key in a job file. The sidebar shows
it in title case. *h* is the hip height. A blank default is worked out from the animal, or is not used unless given.

`tools/settings_page.py` writes this page.
"""


def _sections() -> dict[str, Sequence[Setting]]:
    sections = {"Creature": CREATURE, "Character": Character.declared()}
    for act in ACTS.values():
        declared = act.settings.declared()
        sections[act.label] = [setting for setting in declared if setting not in STYLE]
        if style := [setting for setting in declared if setting in STYLE]:
            sections[f"{act.label} style"] = style
    sections |= {kind.replace("_", " ").title(): settings.declared() for kind, settings in REWORKS.items()}
    return sections | {
        "Every act": Secondary.declared(),
        "Every clip": Output.declared(),
        "Estimate Joints": ESTIMATE,
        "Analyze Gait": ANALYZE,
        "Job files only: the job": JobSettings.declared(),
        "Job files only: a creature": SourceSettings.declared(),
        "Job files only: a clip": Polish.declared(),
    }


def _values(setting: Setting) -> str:
    if setting.kind == "choice":
        return ", ".join([*setting.choices(), *["a .toml file"] * setting.accepts_file])
    span = f"{setting.low:g} to {setting.high:g} {setting.unit}".strip() if math.isfinite(setting.low) else ""
    words = {
        "switch": "true, false",
        "text": "text",
        "object": "a name",
        "action": "a name",
        "tables": "a list of [steps](sequences.md)",
        "files": "a list of .toml files",
    }
    return words.get(setting.kind, f"a list, each {span}" if setting.kind == "numbers" else span)


def _table(settings: Sequence[Setting]) -> str:
    rows = ["| Name | Default | Values | Meaning |", "| --- | --- | --- | --- |"]
    for setting in settings:
        default = "" if setting.default is None else str(setting.default).lower()
        rows.append(f"| `{setting.name}` | {default} | {_values(setting)} | {setting.help} |")
    return "\n".join(rows)


def page() -> str:
    return _INTRODUCTION + "".join(f"\n## {title}\n\n{_table(settings)}\n" for title, settings in _sections().items())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
