"""What a paper's figure or table becomes, and how it is saved."""

from pathlib import Path
from typing import Any, NamedTuple

from germgrain._support import extras
from germgrain._support.atomic import atomic_file


class Table(NamedTuple):
    title: str
    columns: dict[str, Any]

    def _rows(self) -> list[list[str]]:
        return [
            list(self.columns),
            *([f"{x:.5f}" for x in row] for row in zip(*self.columns.values(), strict=True)),
        ]

    def __str__(self) -> str:
        widths = [max(len(name), 8) + 2 for name in self.columns]
        return "\n".join(
            [self.title, *("".join(map(str.rjust, row, widths)) for row in self._rows())]
        )

    def csv(self) -> str:
        return "".join(",".join(row) + "\n" for row in self._rows())


def panels(title: str, rows: int, columns: int, height: float = 3.0) -> tuple[Any, Any]:
    """A figure that belongs to no window."""
    figure = extras.require("matplotlib.figure", "plot").Figure(
        (max(3.8 * columns, 7), height * rows + 0.5), layout="constrained"
    )
    figure.suptitle(title)
    return figure, figure.subplots(rows, columns)


def save_exhibit(path: Path, exhibit: Any, force: bool) -> None:
    with atomic_file(path, force) as stream:
        if isinstance(exhibit, Table):
            stream.write(exhibit.csv().encode())
        else:
            exhibit.savefig(stream, format="png", dpi=110)
