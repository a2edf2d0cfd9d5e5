"""What a fit returns."""

import json
import math
import warnings
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

from germgrain._support import checks
from germgrain._support.display import html_table
from germgrain.fit._envelope import LEVEL, Envelope
from germgrain.fit._figure import Comparison, draw


class FitWarning(UserWarning):
    """The data reject the model, or cannot tell one of its parameters."""


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, its parameters with their errors, and a test of whether it fits.

    Attributes
    ----------
    model : Model
        The fitted model, in the data's units.
    description : str
        The model in words.
    parameters : dict of str to float
        The estimates. The fitting function lists their names.
    stderr : dict of str to float
        Their standard errors; infinite where the data set no limit. If the model is rejected they
        are widened so as not to rest on it.
    pvalue : float
        Of the goodness-of-fit test. It is at least 1 / (simulations + 1).
    undetermined : tuple of str
        The parameters that the data cannot tell. Their values serve only to make `model`.
    spacing : tuple of float
        The data's, for each axis.
    seed : int
        That of the simulations, with which the fit can be repeated.
    notes : tuple of str
        How the fit was made.
    warnings : tuple of str
        What is wrong with it. Each was also issued as a `FitWarning`.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls.from_coverage(gg.Euclidean(2), 3.0, 0.5)
    >>> image = model.sample(gg.Grid((128, 128)), seed=1, dtype=bool)
    >>> fit = gg.fit.grains(image, seed=1, simulations=39)
    >>> sorted(fit.parameters)
    ['coverage', 'intensity', 'radius']
    """

    model: Any
    description: str
    parameters: dict[str, float]
    stderr: dict[str, float]
    pvalue: float
    undetermined: tuple[str, ...]
    spacing: tuple[float, ...]
    seed: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _comparison: Comparison = field(repr=False)
    _envelope: Envelope = field(repr=False)

    @property
    def rejected(self) -> bool:
        """Whether `pvalue` is 0.05 or less."""
        return self.pvalue <= LEVEL

    @property
    def outside(self) -> tuple[str, ...]:
        """The names of the statistics that left the test's envelope, the worst first."""
        return tuple(self._envelope.outside)

    def interval(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Normal confidence intervals, which are not clipped to a parameter's range.

        Parameters
        ----------
        level : float
            The confidence, in (0, 1).

        Returns
        -------
        dict
            The lower and the upper end for each parameter.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
        >>> fit = gg.fit.fractional(path, kind="path", seed=1)
        >>> low, high = fit.interval(0.99)["hurst"]
        >>> low < 0.7 < high
        True
        """
        z = NormalDist().inv_cdf((1 + checks.real("level", level, 1e-15, 1 - 1e-15)) / 2)
        return {
            name: (value - z * self.stderr[name], value + z * self.stderr[name])
            for name, value in self.parameters.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, without `model`.

        Returns
        -------
        dict
            Numbers, strings and lists. An infinite error is None, and the seed is text.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
        >>> fit = gg.fit.fractional(path, kind="path", seed=1)
        >>> fit.to_dict()["rejected"]
        False
        """
        return {
            "description": self.description,
            "parameters": dict(self.parameters),
            "stderr": {name: x if math.isfinite(x) else None for name, x in self.stderr.items()},
            "undetermined": list(self.undetermined),
            "pvalue": self.pvalue,
            "rejected": self.rejected,
            "outside": list(self.outside),
            "spacing": list(self.spacing),
            "seed": str(self.seed),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def to_json(self) -> str:
        """The result as JSON.

        Returns
        -------
        str
            One object, with the keys of `to_dict`.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
        >>> fit = gg.fit.fractional(path, kind="path", seed=1)
        >>> import json
        >>> sorted(json.loads(fit.to_json())["stderr"])
        ['amplitude', 'hurst']
        """
        return json.dumps(self.to_dict(), allow_nan=False)

    def summary(self) -> str:
        """The result for people. `str(fit)` adds the warnings.

        Returns
        -------
        str
            The model, a line for each parameter, the verdict of the test, and the notes.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
        >>> fit = gg.fit.fractional(path, kind="path", seed=1)
        >>> fit.summary().splitlines()[0]
        'fractional Brownian model of a path'
        """
        width = max(map(len, self.parameters))
        rows = [f"  {name:{width}}  {text}" for name, text in self._rows()]
        return "\n".join([self.description, *rows, self._verdict(), *self.notes])

    def plot(self, figure: Any = None) -> Any:
        """Draws the data beside the model, and each statistic of the test within its envelope.

        Parameters
        ----------
        figure : matplotlib.figure.Figure, optional
            An empty figure to draw in; by default a new one.

        Returns
        -------
        numpy.ndarray of matplotlib.axes.Axes
            The panels. A statistic that left the envelope is red there.

        Examples
        --------
        >>> import germgrain as gg
        >>> path = gg.FractionalBrownian(gg.Euclidean(1), 0.7).sample(gg.Grid(1024), seed=1)
        >>> fit = gg.fit.fractional(path, kind="path", seed=1)
        >>> len(fit.plot())
        3
        """
        title = f"{self.description}\n{self._verdict()}"
        return draw(figure, title, self._comparison, self._envelope)

    def __str__(self) -> str:
        return "\n".join([self.summary(), *(f"warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        remarks = self._verdict(), *self.notes, *self.warnings
        return html_table(self.description, ("parameter", "estimate"), self._rows(), remarks)

    def _verdict(self) -> str:
        verdict = "REJECTED" if self.rejected else "not rejected"
        return f"goodness of fit: p = {self.pvalue:.3g}, the model is {verdict}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (
                name,
                _with_error(value, self.stderr[name])
                + ("  (the data cannot tell)" if name in self.undetermined else ""),
            )
            for name, value in self.parameters.items()
        ]


def _with_error(value: float, error: float) -> str:
    if not (0 < error < math.inf and value):
        return f"{value:.3g} +/- {error:.2g}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2
    return f"{value:#.{min(max(digits, 2), 8)}g} +/- {error:#.2g}".replace(". ", " ").rstrip(".")


def announced(fit: Fit) -> Fit:
    """Issues a fit's warnings, from the line that asked for it."""
    for text in fit.warnings:
        warnings.warn(text, FitWarning, stacklevel=3)
    return fit


def listed(names: Any) -> str:
    """Such as "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
