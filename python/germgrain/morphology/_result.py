"""What the results of all measurements share."""

import dataclasses
import json
from typing import Any, ClassVar

import numpy as np

from germgrain._support.display import html_table


class Result:
    """A dataclass that prints as a small table and converts to JSON."""

    _title: ClassVar[str]

    def _rows(self) -> list[tuple[str, float]]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """Convert to plain numbers and lists.

        Returns
        -------
        dict
            The attributes by name, with None for NaN and infinity.
        """
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return {f.name: plain(getattr(self, f.name)) for f in fields if f.name[0] != "_"}

    def to_json(self) -> str:
        """Convert to JSON.

        Returns
        -------
        str
            One object, which holds what `to_dict` gives.
        """
        return json.dumps(self.to_dict(), allow_nan=False)

    def __str__(self) -> str:
        rows = self._rows()
        width = max(len(name) for name, _ in rows)
        lines = (
            f"  {name:<{width}}  {value if isinstance(value, int) else format(value, '.5g')}"
            for name, value in rows
        )
        return "\n".join([self._title, *lines])

    def _repr_html_(self) -> str:
        return html_table(self._title, (), self._rows())


def plain(value: Any) -> Any:
    """Numbers or nested lists of them, with None for what JSON cannot hold."""
    array = np.asarray(value)
    if array.dtype.kind == "f":
        array = np.where(np.isfinite(array), array.astype(object), np.array(None))
    return array.tolist()


def prediction(model: Any, name: str, dim: int) -> Any:
    """The method by which a model predicts a statistic."""
    if not callable(getattr(model, name, None)):
        raise TypeError(
            f"model must be a ball or grain model, with a method {name}, got {type(model).__name__}"
        )
    if model.space.dim != dim:
        raise ValueError(f"model must have the image's dimension {dim}, got {model.space.dim}")
    return getattr(model, name)


def survival(events: Any, at_risk: Any) -> Any:
    """The Kaplan-Meier estimate of the share that outlasts each step."""
    return np.cumprod(1 - events / np.maximum(at_risk, 1))
