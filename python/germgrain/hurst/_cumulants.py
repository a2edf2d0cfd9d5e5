"""What the fourth cumulant tells, and the covariance cannot: Poisson or Gaussian, and how dense."""

import json
import math
from dataclasses import asdict, dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.display import html_table
from germgrain._support.threads import thread_count
from germgrain.hurst import _theory
from germgrain.hurst._data import Data, directions
from germgrain.hurst._labels import one_sample
from germgrain.hurst._variations import Regression, Settings, scatter_variance, student_factor
from germgrain.kernels import increment_constant


@dataclass(frozen=True)
class PoissonTest:
    """Whether data have jumps that a Gaussian field would not have.

    Attributes
    ----------
    kurtosis : float
        The excess kurtosis of second differences: 0 for a Gaussian field.
    stderr : float
        Its standard deviation for a Gaussian field.
    pvalue : float
        A small one rejects a Gaussian field.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
    >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
    >>> test = gg.hurst.poisson_test(counts, kind="path")
    >>> test.kurtosis > 10 * test.stderr
    True
    """

    kurtosis: float
    stderr: float
    pvalue: float

    def to_json(self) -> str:
        """The fields as one JSON document.

        Returns
        -------
        str

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
        >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
        >>> test = gg.hurst.poisson_test(counts, kind="path")
        >>> "pvalue" in test.to_json()
        True
        """
        return json.dumps(asdict(self))

    def __str__(self) -> str:
        verdict = "has jumps that a Gaussian one lacks" if self.pvalue < 0.05 else "may be Gaussian"
        return (
            f"excess kurtosis {self.kurtosis:.3g}, where a Gaussian field has 0 +/-"
            f" {self.stderr:.2g}\np = {self.pvalue:.2g}: at the 5% level, the field {verdict}"
        )

    def _repr_html_(self) -> str:
        return html_table("Poisson or Gaussian", (), asdict(self).items())


@dataclass(frozen=True)
class Intensity:
    """The data are `amplitude` times a fractional Poisson field of this intensity and exponent.

    Attributes
    ----------
    intensity : float
        That of `FractionalPoisson`, in the unit of the spacing.
    stderr : float
        Its standard error.
    amplitude : float
        What one ball adds, in the unit of the data.
    hurst : float
        The exponent given or estimated.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
    >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
    >>> found = gg.hurst.poisson_intensity(counts, kind="path", spacing=2**-14, amplitude=1)
    >>> found.amplitude
    1.0
    """

    intensity: float
    stderr: float
    amplitude: float
    hurst: float

    def to_json(self) -> str:
        """The fields as one JSON document.

        Returns
        -------
        str

        Examples
        --------
        >>> import germgrain as gg
        >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
        >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
        >>> found = gg.hurst.poisson_intensity(counts, kind="path", spacing=2**-14, amplitude=1)
        >>> "intensity" in found.to_json()
        True
        """
        return json.dumps(asdict(self))

    def __str__(self) -> str:
        return (
            f"intensity = {self.intensity:.4g} +/- {self.stderr:.2g}, with H = {self.hurst:.3f}"
            f" and the amplitude {self.amplitude:.4g}"
        )

    def _repr_html_(self) -> str:
        return html_table("Fractional Poisson field", (), asdict(self).items())


def _unit_sums(data: Data, order: int) -> Array:
    """For each block, along the longest axis."""
    step = directions(data.shape, int(np.argmax(data.shape)), 0)
    return data.sums(step, order)[:, 0]


def poisson_test(
    data: ArrayLike, *, kind: str, axis: int | str | None = None, threads: int | None = None
) -> PoissonTest:
    """Tests a fractional Gaussian series or field against a Poisson one.

    The null law of the kurtosis is that of Anscombe and Glynn, at the number of independent values
    that would give its variance. It has power where a step crosses fewer than about sqrt(n) / 20
    ball boundaries; a denser Poisson field is Gaussian for practical purposes.

    Parameters
    ----------
    data : array_like
        One series or one field, as in `estimate`.
    kind : {"path", "noise", "field"}
        As in `estimate`.
    axis : int or str, optional
        The one along which the series run, as in `estimate`.
    threads : int, optional
        By default all. It never changes the result.

    Returns
    -------
    PoissonTest

    References
    ----------
    F. J. Anscombe and W. J. Glynn, "Distribution of the kurtosis statistic b2 for normal samples",
    Biometrika 70, 1983.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
    >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
    >>> test = gg.hurst.poisson_test(counts, kind="path")
    >>> test.pvalue < 0.001
    True
    """
    sample = one_sample(data, kind, thread_count(threads), axis)
    fit = Regression(sample, 2, Settings(), weighted=True)
    count, squares, fourths = _unit_sums(sample, 2).sum(axis=0)
    kurtosis = float(fourths * count / squares**2 - 3)
    n = count / _fourth_power_sum(sample.shape, fit.working_hurst)
    if n < 20:
        raise ValueError(f"data are too short: the test needs 20 independent steps, got {n:.0f}")
    stderr = math.sqrt(24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5)))
    skew = (
        6
        * (n * n - 5 * n + 2)
        / ((n + 7) * (n + 9))
        * math.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    )
    law = scipy.stats.invgamma(3 + (8 + 4 * math.sqrt(4 + skew**2)) / skew**2)
    return PoissonTest(
        kurtosis, stderr, float(law.sf(law.mean() + law.std() * (kurtosis + 6 / (n + 1)) / stderr))
    )


def _fourth_power_sum(shape: tuple[int, ...], hurst: float) -> float:
    """Of the correlations between second differences along the longest axis."""
    *across, along = (np.arange(-min(n - 1, 6), min(n, 7)) for n in sorted(shape)[-3:])
    squares = sum(axis**2 for axis in np.meshgrid(*across, [0.0]))
    cross = sum(
        tap * (squares + (along + k) ** 2) ** hurst for k, tap in enumerate([1, -4, 6, -4, 1], -2)
    )
    return float(np.sum((cross / 2 / _theory.autocovariance(hurst, 2, 1.0)) ** 4))


def poisson_intensity(
    data: ArrayLike,
    *,
    kind: str,
    spacing: float = 1.0,
    hurst: float | None = None,
    amplitude: float | None = None,
    axis: int | str | None = None,
    threads: int | None = None,
) -> Intensity:
    """The intensity of a fractional Poisson field, from the cumulants of its steps.

    Parameters
    ----------
    data : array_like
        One series or one field, as in `estimate`.
    kind : {"path", "noise", "field"}
        As in `estimate`.
    spacing : float
        The distance between sites.
    hurst : float, optional
        In (0, 1/2). By default it is estimated, and its error, which grows with the size of
        log(spacing), is part of the standard error.
    amplitude : float, optional
        What one ball adds: 1 for plain counts. By default it comes from the fourth cumulant, and a
        field too dense for that to show is refused.
    axis : int or str, optional
        The one along which the series run, as in `estimate`.
    threads : int, optional
        By default all. It never changes the result.

    Returns
    -------
    Intensity

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(1), 0.25, intensity=4)
    >>> counts = model.sample(gg.Grid(2**14, 2**-14), seed=1)
    >>> found = gg.hurst.poisson_intensity(counts, kind="path", spacing=2**-14, amplitude=1)
    >>> abs(found.intensity - 4) < 3 * found.stderr
    True
    """
    sample, spacing = (
        one_sample(data, kind, thread_count(threads), axis),
        checks.length("spacing", spacing),
    )
    fit, hurst_error = Regression(sample, 2, Settings(), weighted=True), 0.0
    if hurst is None:
        hurst, hurst_error = checks.real("the estimated hurst", fit.hurst, 0, 0.5), fit.stderr
    hurst, dim = checks.real("hurst", hurst, 0, 0.5), len(sample.shape)
    blocks = _unit_sums(sample, 1)
    count, second, fourth = blocks.sum(axis=0) / [1, *[blocks[:, 0].sum()] * 2]
    shares, cumulant = blocks[:, 0] / count, fourth - 3 * second**2
    moves = blocks[:, 1:] / count - np.outer(shares, [second, fourth])
    if amplitude is None:
        if cumulant < 3 * second**2 * math.sqrt(24 / count):
            raise ValueError(
                f"the excess kurtosis of the steps must be clearly positive, got"
                f" {cumulant / second**2:.3g} from {count:.0f}: the field is Gaussian or too dense;"
                " give amplitude if it is known"
            )
        jumps, amplitude = second**2 / cumulant, math.sqrt(cumulant / second) * sample.unit
        gradient = [2 / second + 6 * second / cumulant, -1 / cumulant]
    else:
        amplitude = checks.length("amplitude", amplitude)
        jumps, gradient = second * (sample.unit / amplitude) ** 2, [1 / second, 0]

    def log_unit(h: float) -> float:
        return math.log(increment_constant(h, dim)) + 2 * h * math.log(spacing)

    step = min(hurst, 0.5 - hurst) / 100
    slope = (log_unit(hurst + step) - log_unit(hurst - step)) / (2 * step)
    variance = scatter_variance(moves @ gradient, shares) * student_factor(shares)
    variance += fit.shared_boundaries(hurst) / jumps
    intensity = float(jumps / math.exp(log_unit(hurst)))
    return Intensity(
        intensity, intensity * math.sqrt(variance + (slope * hurst_error) ** 2), amplitude, hurst
    )
