"""How a table of a job or of a sequence says which kind of clip or step it is."""

from collections.abc import Mapping

from ..errors import GaitwrightError
from ..settings import Settings, Values, at_most_one, canonical_keys

DEFAULT_ACT = "gait"  # of a table that names none
_SPELLINGS = {"behavior": "behaviour"}

Kinds = Mapping[str, type[Settings]]


def is_tabled(kind: str, kinds: Kinds) -> bool:
    """Whether it is asked for by a table of its name. Otherwise it has a setting of that name, among its others."""
    return all(each.name != kind for each in kinds[kind].declared())


def flattened(table: Values, kinds: Kinds) -> tuple[str, Values]:
    """The kind that a table names, and its keys together with those of that kind's own table."""
    for spelling, usual in _SPELLINGS.items():
        if spelling in table:
            at_most_one(**{usual: table.get(usual), spelling: table[spelling]})
            table = {usual if key == spelling else key: value for key, value in table.items()}
    named = [kind for kind in sorted(kinds, key=lambda kind: kind == DEFAULT_ACT) if table.get(kind) is not None]
    if len(named) > 1:
        raise GaitwrightError(f"Give either '{named[0]}' or '{named[1]}', not both")
    kind = named[0] if named else DEFAULT_ACT
    if not is_tabled(kind, kinds):
        return kind, table
    outer = {key: value for key, value in table.items() if key != kind}
    inner = {} if table[kind] is True else canonical_keys(table[kind], kind)
    for key in inner:
        if key in outer:
            raise GaitwrightError(f"'{key}' is given twice; remove one")
    return kind, outer | inner


def nested(kind: str, values: Values, kinds: Kinds, outer: tuple[str, ...]) -> Values:
    """The reverse of `flattened`. The keys `outer` stay outside the kind's own table."""
    if not is_tabled(kind, kinds):
        return values
    inner = {key: value for key, value in values.items() if key not in outer}
    return {key: values[key] for key in outer if key in values} | {kind: inner}
