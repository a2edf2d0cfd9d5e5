"""What a file says about its data."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._chunked import labels
from germgrain._io.description import describe, rebuild
from germgrain._support import checks
from germgrain.sites._sites import PointArray, Sites, as_sites
from germgrain.spaces import Space

FORMAT_VERSION = 1
Recipe = dict[str, Any]


def make_recipe(
    space: Space,
    sites: Sites,
    dtype: np.dtype[Any],
    *,
    model: Any = None,
    seed: int | None = None,
    size: int | None = None,
    content: str = "field",
) -> Recipe:
    return {
        "format_version": FORMAT_VERSION,
        "stream_version": _core.stream_version,
        "germgrain_version": _core.__version__,
        "content": content,
        "model": describe(model),
        "space": describe(space),
        "sites": describe(sites.points() if isinstance(sites, PointArray) else sites),
        # As text, because many JSON readers round integers above 2^53.
        "seed": None if seed is None else str(seed),
        "size": size,
        "dtype": dtype.name,
    }


def checked_recipe(stored: Any) -> Recipe:
    recipe = json.loads(stored) if isinstance(stored, str | bytes) else stored
    if not isinstance(recipe, dict):
        raise ValueError("it was not written by germgrain, or has lost its metadata")
    if recipe["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"its format version is {checks.shown(recipe['format_version'])}, and this release"
            f" reads {FORMAT_VERSION}; upgrade germgrain"
        )
    return recipe


def recipe_sites(recipe: Recipe) -> Sites:
    return as_sites(rebuild(recipe["space"]), rebuild(recipe["sites"]))


@dataclass(frozen=True, eq=False)
class Stored:
    """The data of a file, and the means to make them again."""

    data: Any
    """An array; from Zarr a lazy `zarr.Array`, which `[...]` reads; from a ball list, `Balls`."""
    metadata: dict[str, Any] = field(repr=False)
    """All that is stored beside the data, as plain JSON values."""

    @cached_property
    def model(self) -> Any:
        """None for the coverage of given balls."""
        return self._rebuilt("model")

    @cached_property
    def sites(self) -> Any:
        """The grid, or the array of points."""
        sites = self._rebuilt("sites")
        return sites if isinstance(sites, Sites) else np.array(sites)

    @property
    def seed(self) -> int | None:
        return None if self.metadata["seed"] is None else int(self.metadata["seed"])

    @property
    def format_version(self) -> int:
        return self.metadata["format_version"]

    @property
    def stream_version(self) -> int:
        return self.metadata["stream_version"]

    def regenerate(self, sites: Any = None, *, threads: int | None = None) -> Any:
        """Draws the data again, or the same seed at other sites, such as `stored.sites[:9, :9]`."""
        if self.model is None:
            raise ValueError("this file counts given balls, so it has no model to sample")
        if self.stream_version != _core.stream_version:
            raise ValueError(
                f"the seed belongs to stream version {self.stream_version}, and this release has"
                f" {_core.stream_version}; use germgrain {self.metadata['germgrain_version']}"
            )
        sites = self.sites if sites is None else sites
        if self.metadata["content"] == "balls":
            return self.model.balls(sites, seed=self.seed)
        options = {name: self.metadata[name] for name in ("size", "dtype")}
        return self.model.sample(sites, seed=self.seed, threads=threads, **options)

    def to_xarray(self) -> Any:
        """The field with its coordinates, and the metadata as JSON in `attrs["germgrain"]`."""
        if self.metadata["content"] == "balls":
            raise ValueError("this file holds a list of balls, which is no field")
        labelled = labels.to_xarray(self.data, recipe_sites(self.metadata))
        return labelled.assign_attrs(germgrain=json.dumps(self.metadata))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.data[...], dtype, copy=copy)

    def _rebuilt(self, key: str) -> Any:
        try:
            return rebuild(self.metadata[key])
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"the stored {key} is damaged or unknown: {error}") from None
