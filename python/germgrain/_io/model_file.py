"""A model without a sample, as a JSON recipe: what a fit leaves behind, and a twin starts from."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from germgrain import _core
from germgrain._io.description import describe, rebuild
from germgrain._io.recipe import FORMAT_VERSION, checked_recipe
from germgrain._support import checks
from germgrain._support.atomic import atomic_file, require_writable
from germgrain._support.display import html_table
from germgrain.models import Model
from germgrain.sites import Grid

_CONTENT = "model"
_MOST_BYTES = 2**26


@dataclass(frozen=True, eq=False)
class SavedModel:
    """What a model file holds.

    Attributes
    ----------
    model : Model
        Equal to the one that was saved.
    spacing : tuple of float or None
        That of the data to which it was fitted, for each axis. A grid with this spacing gives a
        twin at the data's resolution.
    metadata : dict
        The whole file as plain JSON values. A fit's report is under "fit".

    Examples
    --------
    >>> import germgrain as gg, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = gg.save_model(f"{folder}/m.json", gg.RandomBalls(gg.Euclidean(2), 2), spacing=0.5)
    ...     gg.load_model(f"{folder}/m.json").spacing
    (0.5, 0.5)
    """

    model: Any
    spacing: tuple[float, ...] | None
    metadata: dict[str, Any] = field(repr=False)

    def _repr_html_(self) -> str:
        return html_table("Saved model", (), [("model", self.model), ("spacing", self.spacing)])


def require_model_path(path: Path, force: bool) -> None:
    """Finds before a long fit what would stop its model from being saved."""
    if path.suffix.lower() != ".json":
        raise ValueError(f"a model file must end in .json, got {str(path)!r}")
    require_writable(path, force)


def save_model(
    path: str | os.PathLike[str],
    model: Any,
    *,
    spacing: float | Sequence[float] | None = None,
    force: bool = False,
) -> SavedModel:
    """Writes a model, or a fit with its report, to a JSON file.

    Parameters
    ----------
    path : str or path
        Ends in .json. The file appears whole or not at all.
    model : Model or fit.Fit
        A fit also leaves its spacing, parameters, errors and warnings.
    spacing : float or sequence of float, optional
        The spacing at which twins are drawn by default; by default a fit's own.
    force : bool
        Replace what is there.

    Returns
    -------
    SavedModel
        What `load_model` will give.

    Examples
    --------
    >>> import germgrain as gg, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gg.save_model(f"{folder}/m.json", gg.RandomBalls(gg.Euclidean(2), 2), spacing=3).spacing
    (3.0, 3.0)
    """
    from germgrain.fit import Fit

    if isinstance(model, Fit):
        spacing, report = model.spacing if spacing is None else spacing, {"fit": model.to_dict()}
        return write_model(Path(path), model.model, spacing, report, force)
    if not isinstance(model, Model):
        raise TypeError(f"model must be a germgrain model or a fit, got {checks.shown(model)}")
    return write_model(Path(path), model, spacing, {}, force)


def write_model(
    path: Path, model: Model, spacing: Any, report: Mapping[str, Any], force: bool
) -> SavedModel:
    require_model_path(path, force)
    spacing = _checked_spacing(spacing, model)
    recipe = {
        "format_version": FORMAT_VERSION,
        "stream_version": _core.stream_version,
        "germgrain_version": _core.__version__,
        "content": _CONTENT,
        "model": describe(model),
        "spacing": spacing,
        **report,
    }
    text = json.dumps(recipe, indent=1, allow_nan=False) + "\n"
    with atomic_file(path, force) as stream:
        stream.write(text.encode())
    return SavedModel(model, spacing, json.loads(text))


def load_model(path: str | os.PathLike[str]) -> SavedModel:
    """Opens what `save_model` or `germgrain fit -o` wrote. Nothing in the file is ever run.

    Parameters
    ----------
    path : str or path
        A model file.

    Returns
    -------
    SavedModel
        The model, and the spacing of the data to which it was fitted.

    Examples
    --------
    >>> import germgrain as gg, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = gg.save_model(f"{folder}/m.json", gg.RandomBalls(gg.Euclidean(2), 2))
    ...     gg.load_model(f"{folder}/m.json").model.radii
    2
    """
    name = os.fspath(path)
    try:
        with open(name, "rb") as stream:
            return _parsed(stream.read(_MOST_BYTES + 1))
    except OSError as error:
        raise type(error)(f"cannot read {name!r}: {error.strerror}") from None
    except (ValueError, OverflowError) as error:
        raise ValueError(f"cannot read {name!r} as a model file: {error}") from None


def _parsed(content: bytes) -> SavedModel:
    if len(content) > _MOST_BYTES:
        raise ValueError(f"it is larger than {_MOST_BYTES >> 20} MiB")
    try:
        recipe = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not whole and valid JSON ({error})") from None
    if not (isinstance(recipe, dict) and {"format_version", "model"} <= set(recipe)):
        raise ValueError("it holds no model; `germgrain fit` writes one with -o, not with --json")
    checked_recipe(recipe)
    try:
        model = rebuild(recipe["model"])
        if not isinstance(model, Model):
            raise TypeError(f"it is {checks.shown(model)}")
        return SavedModel(model, _checked_spacing(recipe.get("spacing"), model), recipe)
    except (LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(f"its model or spacing is damaged or unknown: {error}") from None


def _checked_spacing(spacing: Any, model: Model) -> tuple[float, ...] | None:
    return None if spacing is None else Grid((1,) * model.space.dim, spacing).spacing
