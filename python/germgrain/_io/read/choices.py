"""What the user says about a file."""

from dataclasses import dataclass

GAPS = ("skip", "close")
MAPS = ("healpix", "latlon")


@dataclass(frozen=True)
class Choices:
    """The options of `read`, checked. Every format's reader takes them."""

    kind: str | None = None
    column: str | None = None
    missing: tuple[float, ...] = ()
    gaps: str | None = None
    by: str | None = None
    all_columns: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    raw: str | None = None
    map: str | None = None
    nested: bool = False
