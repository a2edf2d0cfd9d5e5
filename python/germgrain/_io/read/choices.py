"""What the user says about a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks

GAPS = ("skip", "close")
MAPS = ("healpix", "latlon")
KINDS = ("path", "noise", "field")


@dataclass(frozen=True)
class Choices:
    """The options of `read`, checked. Every format's reader takes them."""

    kind: str | None = None
    column: str | None = None
    missing: tuple[float, ...] = ()
    gaps: str | None = None
    by: str | None = None
    all_columns: bool = False
    positions: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    raw: str | None = None
    map: str | None = None
    nested: bool = False
    at: Mapping[str, str] = field(default_factory=dict)
    spacing: tuple[float, ...] | None = None

    @property
    def wants_series(self) -> bool:
        return self.kind in ("path", "noise")


def _name(option: str, value: Any) -> str | None:
    """A name, or a number from 1, as text."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(f"{option} must be a name or a number from 1, got {checks.shown(value)}")
    return str(value)


def _code(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"missing must hold numbers, got {checks.shown(value)}") from None


def checked_choices(options: dict[str, Any]) -> Choices:
    """From the keywords of `read`."""
    given = [x for key in ("column", "channel", "variable") if (x := options.pop(key)) is not None]
    if len(given) > 1:
        raise ValueError(f"column, channel and variable are one option, got {checks.shown(given)}")
    options["column"] = given[0] if given else None
    for key in ("column", "by", "positions", "sheet"):
        options[key] = _name(key, options[key])
    for key, valid in (("kind", KINDS), ("gaps", GAPS), ("map", MAPS), ("decimal", (".", ","))):
        if options[key] is not None:
            checks.one_of(key, options[key], valid)
    for key, wanted in (("raw", str), ("delimiter", str), ("encoding", str), ("at", Mapping)):
        if not (options[key] is None or isinstance(options[key], wanted)):
            what = "text" if wanted is str else "a dict such as {'time': 1}"
            raise TypeError(f"{key} must be {what}, got {checks.shown(options[key])}")
    for key in ("nested", "all_columns"):
        if not isinstance(options[key], bool | np.bool_):
            raise TypeError(f"{key} must be True or False, got {checks.shown(options[key])}")
    options["at"] = {str(axis): _name("at", x) for axis, x in (options["at"] or {}).items()}
    codes = () if options["missing"] is None else checks.entries(options["missing"])
    options["missing"] = tuple(map(_code, codes))
    if options["spacing"] is not None:
        steps = checks.entries(options["spacing"])
        options["spacing"] = tuple(checks.length("spacing", x) for x in steps)
    if options["nested"]:
        options["map"] = checks.one_of("map, with nested,", options["map"] or MAPS[0], MAPS[:1])
    if options["map"] and options["spacing"] is not None:
        raise ValueError(f"spacing is for flat grids, got it with map={options['map']!r}")
    return Choices(**options)


class ChoiceNeeded(ValueError):
    """A file holds several things, and none was chosen."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return ", ".join(repr(name[:80]) for name in names[:30]) + more


def choose(names: Sequence[str], wanted: str | None, what: str, option: str = "--column") -> int:
    """The only one, or the one named in any letter case, or numbered from 1."""
    if not names:
        raise ValueError(f"it has no {what}")
    advice = f"choose with {option} among {listed(names)}"
    if wanted is None:
        if len(names) == 1:
            return 0
        raise ChoiceNeeded(f"it has several {what}s; {advice}", names)
    for fold in (str, str.casefold):
        found = [i for i, name in enumerate(names) if fold(name) == fold(wanted)]
        if len(found) == 1:
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise ValueError(f"it has no {what} {wanted!r}; {advice}")


def used(names: Sequence[str], chosen: int, what: str) -> str:
    """The note on a choice."""
    others = [*names[:chosen], *names[chosen + 1 :]]
    return f"used the {what} {names[chosen]!r}" + (f"; left out {listed(others)}" if others else "")
