"""Settings are declared once; Blender properties, job keys, validation and the reference page come from that."""

import json
import math
import os
import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import Field, dataclass, field, fields, replace
from functools import cache
from numbers import Real
from typing import Any, ClassVar, Literal, Protocol, Self

from .errors import GaitwrightError, unknown

Values = dict[str, Any]
Kind = Literal["number", "whole", "switch", "choice", "text", "numbers", "files", "tables", "object", "action"]

_SWITCH_WORDS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


class Named(Protocol):
    name: str


Reference = str | Named  # something in the scene, or its name


@dataclass(frozen=True)
class Setting:
    """One control. A `default` of None means that it is worked out from the animal unless given."""

    name: str
    help: str
    default: Any = None
    kind: Kind = "number"
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: Callable[[], Sequence[str]] = tuple
    accepts_file: bool = False  # a choice that may instead be the path of a .toml file
    group: str = ""  # its sub-panel
    initial: Any = None  # what the sidebar offers when the default is None

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").title()

    def read(self, value: object) -> Any:
        """`value` checked and in its canonical form."""
        if self.kind in ("number", "whole"):
            return self._number(value)
        if self.kind == "numbers":
            items = re.findall(r"[^][(),;\s]+", value) if isinstance(value, str) else value
            if not hasattr(items, "__len__") or isinstance(items, Mapping):
                raise self._refusal("a list of numbers", value)
            rows = (item if isinstance(item, list | tuple) else [item] for item in items)  # type: ignore[attr-defined]
            return [self._number(item) for row in rows for item in row]
        if self.kind == "files":
            names: Sequence[Any] = (
                value.split(";") if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]
            )
            if not all(isinstance(name, str | os.PathLike) and is_data_file(os.fspath(name).strip()) for name in names):
                raise self._refusal("a list of .toml files", value)
            return [os.fspath(name).strip() for name in names]
        if self.kind == "tables":
            return self._tables(value)
        if self.kind == "switch":
            if canonical(str(value)) not in _SWITCH_WORDS:
                raise self._refusal("true or false", value)
            return _SWITCH_WORDS[canonical(str(value))]
        text = os.fspath(value) if isinstance(value, os.PathLike) else value
        if self.kind in ("object", "action") and not isinstance(text, str) and hasattr(value, "name"):
            return value  # its name may be another's too
        if not isinstance(text, str) or not text.strip():
            raise self._refusal("a name", value)
        if self.kind != "choice" or (self.accepts_file and is_data_file(text)):
            return text
        if canonical(text) not in self.choices():
            raise unknown(self.name.replace("_", " "), text, self.choices())
        return canonical(text)

    def _tables(self, value: object) -> list[Values]:
        """An operator takes them as text: a list as JSON or a job file has it."""
        tables = value
        if isinstance(value, str):
            with suppress(ValueError, RecursionError):
                tables = tomllib.loads(f"tables = {value}")["tables"]
            with suppress(ValueError, RecursionError):
                tables = json.loads(value)
        if not isinstance(tables, list | tuple) or not all(isinstance(table, Mapping) for table in tables):
            raise self._refusal("a list of tables", value)
        return [_plain(canonical_keys(table, self.name)) for table in tables]

    def _number(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise self._refusal("a number", value)
        try:
            number = float(value)
        except (ValueError, OverflowError):
            raise self._refusal("a number", value) from None
        # Blender's properties are single precision, so a value at a limit can read just past it.
        slack = 1e-6 * abs(number)
        if not (math.isfinite(number) and self.low - slack <= number <= self.high + slack):
            bounded = math.isfinite(self.low)
            raise self._refusal(f"from {self.low:g} to {self.high:g} {self.unit}" if bounded else "finite", value)
        if self.kind == "whole" and number != int(number):
            raise self._refusal("a whole number", value)
        return int(number) if self.kind == "whole" else number

    def _refusal(self, wanted: str, value: object) -> GaitwrightError:
        return GaitwrightError(f"'{self.name}' must be {wanted.strip()}, not {value!r:.80}")


def setting(help: str, default: object = None, kind: Kind = "number", **more: Any) -> Any:
    """Declares a field of a `Settings` class. `more` are the further fields of `Setting`."""
    return field(default=default, metadata={"setting": Setting("", help, default, kind, **more)})


def setting_table(declared: Sequence[Setting]) -> Any:
    """Declares a field that holds those of some further settings that were given, by name."""
    return field(default_factory=dict, metadata={"table": tuple(declared)})


@dataclass(frozen=True)
class Settings:
    """A typed set of settings, in users' units. Each field is declared with `setting`."""

    RIVALS: ClassVar[tuple[tuple[str, ...], ...]] = ()  # of each group, at most one may be given

    @classmethod
    def declared(cls) -> tuple[Setting, ...]:
        return _declared_in(fields(cls))

    @classmethod
    def declaration(cls, name: str) -> Setting:
        return next(each for each in cls.declared() if each.name == name)

    @classmethod
    def read(cls, given: object, what: str = "settings") -> Self:
        """From a user's table, checked."""
        return cls.picked_from(read_given(cls.declared(), given, what))

    @classmethod
    def picked_from(cls, values: Values) -> Self:
        """From values that have been checked already, and among which there may be other settings."""
        own = {}
        for each in fields(cls):
            if "table" in each.metadata:
                names = (inner.name for inner in each.metadata["table"])
                own[each.name] = {name: values[name] for name in names if values.get(name) is not None}
            elif values.get(each.name) is not None:
                own[each.name] = values[each.name]
        return cls(**own)

    def as_table(self) -> Values:
        """Every setting by its name, with None for those that are worked out."""
        table: Values = {}
        for each in fields(self):
            value = getattr(self, each.name)
            if "table" in each.metadata:
                table |= {inner.name: value.get(inner.name) for inner in each.metadata["table"]}
            else:
                table[each.name] = value
        return table

    def in_radians(self) -> Self:
        """With every angle turned from degrees to radians."""
        angles = {each.name: getattr(self, each.name, None) for each in self.declared() if each.unit == "°"}
        return replace(self, **{name: math.radians(angle) for name, angle in angles.items() if angle is not None})

    def refuse_rivals(self) -> None:
        for names in self.RIVALS:
            at_most_one(**{name: getattr(self, name) for name in names})


@cache
def _declared_in(own: tuple[Field[object], ...]) -> tuple[Setting, ...]:
    declared: list[Setting] = []
    for each in own:
        declared += each.metadata.get("table") or [replace(each.metadata["setting"], name=each.name)]
    return tuple(declared)


def _plain(value: Any) -> Any:
    """As it can be stored, but for what points into the scene."""
    if isinstance(value, Mapping):
        return {canonical(str(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def canonical(name: str) -> str:
    """A key or choice as the code spells it: "Rotary Gallop" gives "rotary_gallop". An axis keeps its minus."""
    plain = unicodedata.normalize("NFKC", name)  # East Asian keyboards type full-width letters
    return re.sub(r"(?<=.)[\s-]+", "_", plain.strip().lower().removeprefix("+"))


def is_data_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def canonical_keys(table: object, what: str) -> Values:
    """A table with its keys in canonical spelling."""
    if not isinstance(table, Mapping):
        raise GaitwrightError(f"'{what}' must be a table of keys and values, not {table!r:.80}")
    values: Values = {}
    for key, value in table.items():
        if canonical(key) in values:
            raise GaitwrightError(f"'{canonical(key)}' is given twice; remove one")
        values[canonical(key)] = value
    return values


def read_given(settings: Sequence[Setting], given: object, what: str = "settings") -> Values:
    """The given values, checked. None counts as not given."""
    declared = {setting.name: setting for setting in settings}
    values = {}
    for name, value in canonical_keys(given, what).items():
        if name not in declared:
            raise unknown("key", name, declared)
        if value is not None:
            values[name] = declared[name].read(value)
    return values


def read_all(settings: Sequence[Setting], given: object, what: str = "settings") -> Values:
    """The given values, checked, and the default of every other setting."""
    return {setting.name: setting.default for setting in settings} | read_given(settings, given, what)


def in_radians(settings: Sequence[Setting], values: Values) -> Values:
    """`values` with every angle turned from degrees to radians."""
    angles = {setting.name for setting in settings if setting.unit == "°"}
    return {
        name: math.radians(value) if name in angles and value is not None else value for name, value in values.items()
    }


def frame_span(text: object) -> tuple[float, float]:
    """From "A:B" or a pair of numbers."""
    numbers = Setting("frames", "", kind="numbers").read(text.replace(":", " ") if isinstance(text, str) else text)
    if len(numbers) != 2 or numbers[0] > numbers[1]:
        raise GaitwrightError(f"'frames' must be a first and a last frame, such as 10:200, not {text!r:.60}")
    return numbers[0], numbers[1]


def at_most_one(**values: object) -> None:
    """A switch that is off counts as not given."""
    given = [name for name, value in values.items() if value is not None and value is not False]
    if len(given) > 1:
        raise GaitwrightError(f"Give either '{given[0]}' or '{given[1]}', not both")
