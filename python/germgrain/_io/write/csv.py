"""Series and lists of balls as CSV, with the recipe in a comment on the first line."""

import io
import json
import math
from typing import Any, BinaryIO

import numpy as np

from germgrain._chunked.labels import coordinate_names
from germgrain._io.recipe import Recipe, checked_recipe, recipe_sites
from germgrain._support.checks import Array
from germgrain.models import Balls

_MARK = b"# germgrain "


def write(stream: BinaryIO, data: Array | Balls, recipe: Recipe) -> None:
    if isinstance(data, Balls):
        places, columns = data.centres, {"radius": data.radii}
        columns |= {} if data.weights is None else {"weight": data.weights}
    else:
        places, rows = (
            recipe_sites(recipe).points(),
            np.atleast_2d(data + 0 if data.dtype == bool else data),
        )
        columns = {"value" if data.ndim == 1 else f"value{k}": row for k, row in enumerate(rows)}
    columns = dict(zip(coordinate_names(places.shape[1]), places.T, strict=True)) | columns
    stream.write(_MARK + f"{json.dumps(recipe)}\n{','.join(columns)}\n".encode())
    for first in range(0, len(places), 2**14):
        cells = (map(repr, column[first : first + 2**14].tolist()) for column in columns.values())
        stream.write("".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode())


def read(stream: BinaryIO, most_bytes: float) -> tuple[Any, Recipe]:
    # An editor may have added a byte-order mark.
    line = stream.readline().removeprefix(b"\xef\xbb\xbf")
    recipe = checked_recipe(line.removeprefix(_MARK) if line.startswith(_MARK) else None)
    names, body, sites = (
        stream.readline().decode().strip().split(","),
        stream.read(),
        recipe_sites(recipe),
    )
    if body and not body.endswith(b"\n"):
        raise ValueError("its last line is cut short")
    table = (
        np.loadtxt(io.BytesIO(body), delimiter=",", ndmin=2) if body else np.zeros((0, len(names)))
    )
    count = sites._home._coordinates
    if recipe["content"] == "balls":
        weights = table[:, names.index("weight")] if "weight" in names else None
        return Balls(table[:, :count], table[:, names.index("radius")], weights), recipe
    if len(table) != math.prod(sites.shape):
        raise ValueError(f"it must have {math.prod(sites.shape)} rows, got {len(table)}")
    return table[:, count] if recipe["size"] is None else table[:, count:].T, recipe
