"""How a clip does on its measures."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ..algebra.signals import runs
from ..algebra.vectors import Array
from ..errors import listed
from ..motion.pops import Reader, sizes_at
from ..settings import Values
from .measure import Finding, Measure
from .measures import POP, TURN
from .reading import Reading

_NOT_A_NUMBER = 1e9  # counts as this, which is over any limit
_FORESIGHT_ERROR = 0.1  # degrees: far more than the rounding between a foreseen turn and a read one
_FORESIGHT_SHARE = 0.01  # more, of the turn
_SPOT_CHECKS = 20  # probes that are read, spread through the clip, however harmless they look
_OVER = "Over the limit for"
_UNDER = "Under the limit for"


@dataclass(frozen=True)
class Quality:
    """The worst value of each measure; and for those past their limits, the frames and what to do about it."""

    values: dict[str, float] = field(default_factory=dict)
    faults: dict[str, list[list[float]]] = field(default_factory=dict)
    advice: dict[str, str] = field(default_factory=dict)

    def take(self, measures: Iterable[Measure], clip: Reading) -> None:
        for measure in measures:
            finding = None if measure.take is None else measure.take(clip)
            if finding is not None:
                self.record(measure, clip.frames, finding, measure.limit_for(clip))

    def record(self, measure: Measure, frames: Array, finding: Finding, limit: float | None = None) -> None:
        limit = measure.limit if limit is None else limit
        values = finding.values
        worst = np.nan_to_num(values, nan=_NOT_A_NUMBER).max(tuple(range(1, values.ndim)), initial=0.0)
        value = float(worst.min() if measure.is_least else worst.max(initial=0.0))
        self.values[measure.name] = value
        spans = np.round(frames[runs(worst < limit if measure.is_least else worst > limit)], 2).tolist()
        if spans:
            self.faults[measure.name] = spans
            self.advice[measure.name] = _advice(measure, value, limit, finding.culprit, spans)

    def include(self, part: "Quality", measures: Iterable[Measure], place: str) -> None:
        """Add how one part of the clip does. Its advice says which `place` that is."""
        least = {measure.name for measure in measures if measure.is_least}
        for name, value in part.values.items():
            self.values[name] = (min if name in least else max)(value, self.values.get(name, value))
        for name, spans in part.faults.items():
            self.faults[name] = self.faults.get(name, []) + spans
            where = f", in {place[0].lower()}{place[1:]}, at frames" if place else ", at frames"
            self.advice.setdefault(name, part.advice[name].replace(", at frames", where, 1))

    def as_table(self) -> Values:
        rounded = {name: round(value, 5) for name, value in self.values.items()}
        return {"passed": not self.faults, **rounded, "faults": self.faults, "advice": self.advice}


def is_advice(warning: str) -> bool:
    return warning.startswith((_OVER, _UNDER))


def _advice(measure: Measure, value: float, limit: float, culprit: str, spans: list[list[float]]) -> str:
    heading = f"{_UNDER if measure.is_least else _OVER} {measure.name.replace('_', ' ')}"
    amount = f"{float(f'{value:.3g}'):g}{'' if measure.unit[0] in '%°' else ' '}{measure.unit}"
    whole = [(round(first), round(last)) for first, last in spans]
    frames = dict.fromkeys(f"{first}" if first == last else f"{first}-{last}" for first, last in whole)
    where = f" on {culprit}" if culprit else ""
    return f"{heading}{where}, at frames {listed(frames)}: {amount}, against {limit:g}. {measure.remedy}"


def measure_pops(quality: Quality, probes: Array, read: Reader, foresee: Reader | None, names: list[str]) -> None:
    """`foresee` is a quicker way to what `read` gives. It only chooses what to read. `names` are the turns' bones."""
    sizes = _where_foreseen(probes, read, foresee) if foresee and len(probes) else None
    if sizes is None:
        sizes = sizes_at(probes, read)
    for column, measure in enumerate((TURN, POP)):
        values = sizes[:, column]
        culprit = ""
        if not (values <= measure.limit).all():
            probe = probes[values.argmax()]
            turns = read(probe)
            each = [sizes_at(probe[None], _giving(turns[:, [turn]]))[0, column] for turn in range(len(names))]
            culprit = f"bone {names[int(np.argmax(each))]!r}"
        quality.record(measure, probes[:, 1], Finding(values, culprit))


def _giving(turns: Array) -> Reader:
    return lambda _: turns


def _where_foreseen(probes: Array, read: Reader, foresee: Reader) -> Array | None:
    """The sizes at the worst probes and at all that near a limit, and 0 elsewhere. None if `foresee` proves wrong."""
    foreseen = sizes_at(probes, foresee)
    limits = np.array([TURN.limit, POP.limit])
    chosen = (~(foreseen < limits - _FORESIGHT_ERROR)).any(1)
    chosen[foreseen.argmax(0)] = True
    chosen[:: len(probes) // _SPOT_CHECKS + 1] = True
    sizes = np.zeros_like(foreseen)
    sizes[chosen] = sizes_at(probes[chosen], read)
    return sizes if np.allclose(sizes[chosen], foreseen[chosen], rtol=_FORESIGHT_SHARE, atol=_FORESIGHT_ERROR) else None
