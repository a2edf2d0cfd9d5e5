"""What a file says about its data."""

import json
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from germgrain import _core
from germgrain._chunked import labels
from germgrain._io.description import describe, rebuild
from germgrain._support import checks
from germgrain._support.display import html_table
from germgrain._support.threads import slices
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
    is_store: bool = False,
) -> Recipe:
    places = sites.points() if isinstance(sites, PointArray) else sites
    # A Zarr store keeps many points in a file of their own, not in its JSON.
    stays_array = is_store and isinstance(places, np.ndarray) and places.size > 20_000
    return {
        "format_version": FORMAT_VERSION,
        "stream_version": _core.stream_version,
        "germgrain_version": _core.__version__,
        "content": content,
        "model": describe(model),
        "space": describe(space),
        "sites": places if stays_array else describe(places),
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


def _agree(drawn: Any, stored: Any) -> bool:
    """Up to the rounding of another machine, and that of a 16-bit picture."""
    if drawn.shape != stored.shape or drawn.size == 0:
        return bool(drawn.shape == stored.shape)
    low, high = float(drawn.min()), float(drawn.max())
    tolerance = (high - low) / 10**5 + (drawn.dtype.kind == "f") * max(-low, high) / 10**6
    rows = 2**22 * len(drawn) // drawn.size if drawn.ndim else 1
    return all(
        np.ma.filled(abs(drawn[part].astype(float) - stored[part]) <= tolerance, True).all()
        for part in (slices(len(drawn), rows) if drawn.ndim else [...])
    )


@dataclass(frozen=True, eq=False)
class Stored:
    """The data of a file, and the means to make them again. `save` and `load` return one.

    Attributes
    ----------
    data : ndarray, zarr.Array or Balls
        An array; from Zarr a lazy one, which `[...]` reads; from a list of balls, `Balls`.
    metadata : dict
        All that is stored beside the data, as plain JSON values. Only the points of a Zarr store,
        if they are many, are an array.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
    >>> stored = gg.save("discs.npy", model, gg.Grid((64, 64)), seed=7)
    >>> stored.seed, stored.sites.shape
    (7, (64, 64))
    """

    data: Any
    metadata: dict[str, Any] = field(repr=False)

    @cached_property
    def model(self) -> Any:
        """The model that was sampled; None for the coverage of given balls."""
        return self._rebuilt("model")

    @cached_property
    def sites(self) -> Any:
        """The grid, or the array of points."""
        sites = self._rebuilt("sites")
        return sites if isinstance(sites, Sites) else np.array(sites)

    @property
    def seed(self) -> int | None:
        """The seed of the sample, as an integer."""
        return None if self.metadata["seed"] is None else int(self.metadata["seed"])

    @property
    def format_version(self) -> int:
        """The version of the layout of the metadata."""
        return self.metadata["format_version"]

    @property
    def stream_version(self) -> int:
        """The `stream_version` of the release that drew the sample."""
        return self.metadata["stream_version"]

    def regenerate(self, sites: Any = None, *, threads: int | None = None) -> Any:
        """Draw the data again, or the same seed at other sites.

        Parameters
        ----------
        sites : Sites or array_like, optional
            By default the stored ones.
        threads : int, optional
            As in `Model.sample`.

        Returns
        -------
        ndarray or Balls
            The sample.

        Warns
        -----
        UserWarning
            If the result at the stored sites differs from the stored data by more than rounding.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> stored = gg.save("discs.npy", model, gg.Grid((64, 64)))
        >>> bool((stored.regenerate(stored.sites[:9, :9]) == stored.data[:9, :9]).all())
        True
        """
        if "filled" in self.metadata:
            raise ValueError(
                "this file holds data whose holes were filled, and no model to sample; run"
                f" germgrain fill on the original with --seed {self.seed}"
            )
        if self.model is None:
            raise ValueError("this file counts given balls, so it has no model to sample")
        if self.stream_version != _core.stream_version:
            raise ValueError(
                f"the seed belongs to stream version {self.stream_version}, and this release has"
                f" {_core.stream_version}; use germgrain {self.metadata['germgrain_version']}"
            )
        where = self.sites if sites is None else sites
        if self.metadata["content"] == "balls":
            drawn = self.model.balls(where, seed=self.seed)
            pairs = [(drawn.centres, self.data.centres), (drawn.radii, self.data.radii)]
        else:
            options = {name: self.metadata[name] for name in ("size", "dtype")}
            drawn = self.model.sample(where, seed=self.seed, threads=threads, **options)
            pairs = [(drawn, self.data)]
        is_stored_place = sites is None or (isinstance(sites, Sites) and sites == self.sites)
        if is_stored_place and not all(_agree(*pair) for pair in pairs):
            warnings.warn(
                "the regenerated sample differs from the stored data: the file was edited, or it"
                " holds a Gaussian field that germgrain 0.1 drew in a way that depended on the"
                " processor; `data` keeps the stored values",
                stacklevel=2,
            )
        return drawn

    def to_xarray(self) -> Any:
        """The field with its coordinates.

        Returns
        -------
        xarray.DataArray
            It has the metadata as JSON in `attrs["germgrain"]`.

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.RandomBalls(gg.Euclidean(2), radii=3, intensity=0.02)
        >>> gg.save("discs.npy", model, gg.Grid((64, 64))).to_xarray().dims
        ('x', 'y')
        """
        if self.metadata["content"] == "balls":
            raise ValueError("this file holds a list of balls, which is no field")
        labelled = labels.to_xarray(self.data, recipe_sites(self.metadata))
        return labelled.assign_attrs(germgrain=json.dumps(self.metadata, default=lambda _: None))

    def _repr_html_(self) -> str:
        model = self.metadata["model"]
        rows = {
            "model": "none" if model is None else model["type"],
            "balls" if self.metadata["content"] == "balls" else "shape": (
                self.data.shape if hasattr(self.data, "shape") else len(self.data)
            ),
            **{key: self.metadata[key] for key in ("dtype", "seed", "germgrain_version")},
        }
        return html_table("Stored sample", (), rows.items())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.data[...], dtype, copy=copy)

    def _rebuilt(self, key: str) -> Any:
        try:
            return rebuild(self.metadata[key])
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"the stored {key} is damaged or unknown: {error}") from None
