"""Every act. A module or package in this folder adds one by naming it `ACT`."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Any

from ..quality.measure import Measure
from ..quality.measures import COMMON_MEASURES
from .act import Act
from .sequence.act import SequenceAct
from .tables import DEFAULT_ACT as DEFAULT_ACT

AnyAct = Act[Any]


def _found() -> dict[str, AnyAct]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [import_module(f".{name}", __package__) for name in names if name != Path(__file__).stem]
    acts = [module.ACT for module in modules if hasattr(module, "ACT")]
    return {act.name: act for act in sorted(acts, key=lambda act: (act.name != DEFAULT_ACT, act.name))}


SEQUENCE = SequenceAct(_found())
ACTS: dict[str, AnyAct] = _found() | {SEQUENCE.name: SEQUENCE}
MEASURES: dict[str, Measure] = {
    measure.name: measure for group in (*(act.measures for act in ACTS.values()), COMMON_MEASURES) for measure in group
}
