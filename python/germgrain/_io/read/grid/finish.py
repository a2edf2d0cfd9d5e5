"""The last steps of a reading, whatever its format: batches, gaps and the user's spacing."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from germgrain._io.read.choices import ChoiceNeeded, Choices, listed
from germgrain._io.read.result import Reading, batch
from germgrain._io.read.source import require_array


def _with_spacing(reading: Reading, spacing: tuple[float, ...]) -> Reading:
    ndim, sites = reading.data.ndim, reading.sites
    if len(spacing) not in (1, ndim):
        raise ValueError(
            f"spacing must be one number, or one for each axis of {reading.data.shape},"
            f" got {spacing}"
        )
    if sites is not None and ndim == 1 and np.shape(sites)[1:] != (1,):
        raise ValueError("its values lie on no flat grid, so --spacing does not apply")
    return replace(reading, spacing=spacing * (ndim // len(spacing)), sites=None, space=None)


def finished(reading: Reading, choices: Choices) -> Reading:
    """Applies `spacing`."""
    if reading.parts:
        parts = {label: finished(part, choices) for label, part in reading.parts.items()}
        steps = {part.spacing if part.sites is None else 1.0 for part in parts.values()}
        (own,) = steps if len(steps) == 1 else (1.0,)
        spacing = (1.0, *own) if isinstance(own, tuple) else 1.0
        return replace(reading, parts=parts, spacing=spacing)
    return reading if choices.spacing is None else _with_spacing(reading, choices.spacing)


def masked(reading: Reading) -> Reading:
    """A table's reading, with a mask in place of NaN."""
    data = reading.data
    if not np.ma.isMaskedArray(data) and data.dtype.kind == "f" and (holes := np.isnan(data)).any():
        data = np.ma.MaskedArray(data, holes)
    return replace(reading, data=data, parts={k: masked(x) for k, x in reading.parts.items()})


def _closed(reading: Reading, choices: Choices) -> Reading:
    data = reading.data
    if (
        choices.gaps == "close"
        and data.ndim == 1
        and reading.sites is None
        and np.ma.is_masked(data)
    ):
        notes = (*reading.notes, "joined the values that are left")
        return replace(reading, data=np.ma.compressed(data), notes=notes)
    return reading


def one_or_all(read_one: Callable[[Choices], Reading], choices: Choices) -> Reading:
    """The array that was chosen or, with `all_columns`, a batch of all among which to choose."""
    for option in ("by", "positions"):
        if getattr(choices, option) is not None:
            raise ValueError(f"it is no table, so --{option} does not apply")
    try:
        return finished(_closed(read_one(choices), choices), choices)
    except ChoiceNeeded as error:
        if not choices.all_columns:
            raise
        names = error.names
    parts, notes = {}, [f"used each of {listed(names)}"]
    for name in names:
        part = parts[name] = _closed(read_one(replace(choices, column=name)), choices)
        require_array((len(names), *part.data.shape), part.data.dtype, "a batch")
        notes += [note for note in part.notes if not note.startswith("used the ")]
    return finished(batch(parts, dict.fromkeys(notes)), choices)
