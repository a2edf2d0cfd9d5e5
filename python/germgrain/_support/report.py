"""The base of results that print as a small table and convert to JSON."""

import dataclasses
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from germgrain._support.display import html_table


class Report(ABC):
    """A dataclass whose public fields are the report."""

    _title: ClassVar[str]
    _header: ClassVar[Sequence[str]] = ()

    @abstractmethod
    def _rows(self) -> Sequence[Sequence[object]]: ...

    def _remarks(self) -> list[str]:
        """The sentences under the table."""
        return []

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain numbers, lists and strings.

        Returns
        -------
        dict
            The attributes by name, with None for NaN and infinity.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.morphology.minkowski([[1, 0], [0, 0]]).to_dict()["fraction"]
        0.25
        """
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {f.name: plain(getattr(self, f.name)) for f in fields if f.name[0] != "_"}

    def to_json(self) -> str:
        """Convert to JSON.

        Returns
        -------
        str
            One object, which holds what `to_dict` gives.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.morphology.minkowski([[1, 0], [0, 0]]).to_json()[:17]
        '{"fraction": 0.25'
        """
        return json.dumps(self.to_dict(), allow_nan=False)

    def _text(self) -> str:
        rows = [
            [f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in row]
            for row in ([self._header] if self._header else []) + list(self._rows())
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self._title, *lines, *self._remarks()])

    def _warnings(self) -> list[str]:
        return [f"warning: {text}" for text in getattr(self, "warnings", ())]

    def __str__(self) -> str:
        return "\n".join([self._text(), *self._warnings()])

    def _repr_html_(self) -> str:
        remarks = self._remarks() + self._warnings()
        return html_table(self._title, self._header, self._rows(), remarks)


def plain(value: Any) -> Any:
    """Numbers, text or nested lists of them, with None for what JSON cannot hold."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    array = np.asarray(value)
    if array.dtype.kind == "f":
        array = np.where(np.isfinite(array), array.astype(object), np.array(None))
    return array.tolist()
