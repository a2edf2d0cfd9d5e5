"""The direction and the amount by which a surface is stretched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.hurst._analyses.covariance import Law
from germgrain.hurst._analyses.sample import Sample, checked_scales, issue, with_error
from germgrain.hurst._analyses.variogram import Variogram, is_misfit, least_squares

_MOST_STRETCH = math.log(100)


@dataclass(frozen=True, eq=False)
class Anisotropy(Report):
    """The stretching of a surface, from `anisotropy`.

    Attributes
    ----------
    hurst, stderr : float
        The exponent, which all directions share, and its standard error.
    ratio, ratio_stderr : float
        The longest over the shortest length at equal roughness, at least 1, and its error.
    angle, angle_stderr : float
        The direction of the longest in radians, in [0, pi) from axis 0 towards axis 1, and its
        error. It means nothing unless `pvalue` is small.
    pvalue : float
        The chance of so large a ratio on an isotropic surface.
    notes, warnings : tuple of str
        What was done, and where the data do not look as assumed.

    Examples
    --------
    >>> import germgrain as gg
    >>> surface = gg.FractionalBrownian(gg.Euclidean(2), 0.4).sample(gg.Grid((64, 64)), seed=1)
    >>> gg.hurst.anisotropy(surface).ratio < 1.3
    True
    """

    hurst: float
    stderr: float
    ratio: float
    ratio_stderr: float
    angle: float
    angle_stderr: float
    pvalue: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _rose: Array = field(repr=False)
    """For each step its direction, and the length at equal roughness that it alone gives."""

    _title = "Anisotropy"

    @property
    def hurst_stderr(self) -> float:
        """The same as `stderr`, named like the other errors."""
        return self.stderr

    def _rows(self) -> list[tuple[str, str]]:
        degrees = f"{math.degrees(self.angle):.1f} +/- {math.degrees(self.angle_stderr):.2g}"
        return [
            ("H", with_error(self.hurst, self.stderr)),
            ("longest over shortest length", with_error(self.ratio, self.ratio_stderr)),
            ("longest, from axis 0 to axis 1", f"{degrees} degrees"),
            ("p-value of isotropy", f"{self.pvalue:.2g}"),
        ]

    def _remarks(self) -> list[str]:
        verdict = "is anisotropic" if self.pvalue < 0.05 else "may be isotropic"
        return [f"at the 5% level the surface {verdict}", *self.notes]

    def plot(self, ax: Any = None) -> Any:
        """Draw the lengths at equal roughness by direction, and the fitted ellipse.

        Axis 0 points down and axis 1 to the right, as in a picture of the array.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import germgrain as gg
        >>> surface = gg.FractionalBrownian(gg.Euclidean(2), 0.4).sample(gg.Grid((64, 64)), seed=1)
        >>> ax = gg.hurst.anisotropy(surface).plot()
        """
        ax, circle = extras.axes(ax), np.exp(1j * np.linspace(0, 2 * np.pi, 200))
        ellipse = (circle.real * self.ratio + 1j * circle.imag) / math.sqrt(self.ratio)
        ellipse *= np.exp(1j * self.angle)
        points = np.outer([1, -1], self._rose[1] * np.exp(1j * self._rose[0])).ravel()
        ax.plot(circle.imag, circle.real, ":", color="grey", linewidth=1, label="isotropy")
        ax.plot(points.imag, points.real, "o", markersize=4, label="each step")
        ax.plot(ellipse.imag, ellipse.real, color="black", linewidth=1, label="fit")
        title = f"ratio {self.ratio:.3g} at {math.degrees(self.angle):.0f}°, p = {self.pvalue:.2g}"
        ax.set(xlabel="axis 1", ylabel="axis 0", title=f"Lengths at equal roughness: {title}")
        ax.set_aspect("equal", "datalim")
        ax.yaxis.set_inverted(True)
        ax.legend()
        return ax


def anisotropy(
    field: Any,
    *,
    spacing: float | Sequence[float] | None = None,
    scales: tuple[float, float] | None = None,
    order: int = 2,
    threads: int | None = None,
) -> Anisotropy:
    """Measure how far, and in which direction, a rough surface is stretched.

    The mean squared difference over a step h is fitted by ``|B h| ** (2 * hurst)``, in 8
    directions: an isotropic surface seen through a matrix B.

    Parameters
    ----------
    field : array_like, 2-D
        NaN and masked values are left out.
    spacing : float or (float, float), optional
        The step along each axis. The default is that of an xarray's coordinates, or else 1.
    scales : (float, float), optional
        The shortest and the longest step to use, in those units. The default is 1 to 8 cells.
    order : int
        Of the differences, 1 to 4. It must exceed H, and cancels trends of lower degree.
    threads : int, optional
        The default is all.

    Returns
    -------
    Anisotropy

    Examples
    --------
    Sites three times as close along axis 0 look like a surface stretched that way:

    >>> import germgrain as gg
    >>> model = gg.FractionalPoisson(gg.Euclidean(2), 0.25, intensity=5)
    >>> surface = model.sample(gg.Grid((256, 256), spacing=(1, 3)), seed=1)
    >>> round(gg.hurst.anisotropy(surface).ratio)
    3
    >>> round(gg.hurst.anisotropy(surface, spacing=(1, 3)).ratio)
    1
    """
    order, (low, high) = checks.integer("order", order, 1, 4), checked_scales(scales)
    sample = Sample.of(field, "field", spacing, None, threads)
    if len(sample.data.shape) != 2:
        raise ValueError(f"field must have 2 axes, got the shape {sample.data.shape}")
    fit = _Fit(Variogram(sample.data, _steps(sample, order, low, high), order), sample.spacing)
    fit.solve(is_isotropic=True)
    pvalue = fit.pvalue()
    fit.solve()
    lengths = np.linalg.norm(fit.variogram.steps * sample.spacing, axis=1)
    notes = [
        f"differences of order {order}, over steps of {lengths.min():.4g} to {lengths.max():.4g}"
    ]
    warnings = list(sample.warnings)
    if fit.misfit() > 1:
        # A curve in place of the power law keeps a crossover from passing for a direction.
        fit.degree = min(3, int(np.ptp(np.log2(lengths))))
        fit.solve()
        notes.append("the exponent changes with scale, and H is its mean here: see scaling")
        if (excess := fit.misfit()) > 1:
            fit.excess = excess
            warnings.append(
                "the roughness is not that of a stretched isotropic surface, so the errors were"
                " widened: the exponent may differ by direction, or the ratio by scale"
            )
        pvalue = fit.pvalue()
    result = fit.result(pvalue, (*sample.notes, *notes), warnings)
    issue(result.warnings)
    return result


def _steps(sample: Sample, order: int, low: float, high: float) -> list[tuple[int, ...]]:
    """The lattice's nearest to rings of 8 directions, an octave apart."""
    shape, spacing = sample.data.shape, sample.spacing
    room = np.min(shape * spacing) / order / 4
    first = max(low, min(spacing.max(), high / 4))
    last = min(room, high if high < math.inf else 8.01 * first)
    radii = [first * 2**k for k in range(12) if first * 2**k <= last * (1 + 1e-6)]
    turns = np.arange(8) * np.pi / 8
    rings = np.multiply.outer(radii, np.c_[np.cos(turns), np.sin(turns)]).reshape(-1, 2)
    steps = {(0, 1), (1, 0), *map(tuple, np.rint(rings / spacing).astype(int).tolist())}
    return sorted(
        {
            max(step, (-step[0], -step[1]))
            for step in steps
            if any(step) and 0.9 * low <= math.hypot(*(step * spacing)) <= 1.1 * high
        }
    )


class _Fit:
    """log W = a polynomial in log |B h|, where B is the exponential of [[u, v], [v, -u]] / 2."""

    def __init__(self, variogram: Variogram, spacing: Array) -> None:
        self.variogram, self._cell = variogram, np.diag(spacing / spacing.min())
        places = variogram.steps @ self._cell
        self._turns, self._x = np.arctan2(*places.T[::-1]), np.log(np.hypot(*places.T))
        self._waves = np.c_[np.cos(2 * self._turns), np.sin(2 * self._turns)]
        if (
            len(places) < 8
            or np.linalg.matrix_rank(np.c_[self._waves, self._x, 0 * self._x + 1]) < 4
        ):
            raise ValueError(
                "field is too small, has too many gaps, or scales is too narrow: 8 steps in several"
                f" directions are needed, got {len(places)} of the shape {variogram.data.shape}"
            )
        self.stretch, self.degree, self.excess = np.zeros(2), 1, 1.0

    def _lengths(self, stretch: Array) -> Array:
        """The logarithms of |B h|."""
        size = math.hypot(*stretch) + 1e-12
        return (
            self._x + np.log(math.cosh(size) + math.sinh(size) / size * self._waves @ stretch) / 2
        )

    def _radial(self, stretch: Array) -> tuple[Array, Array]:
        """The design of the polynomial, and its coefficients."""
        design = np.vander(self._lengths(stretch) - self._x.mean(), self.degree + 1, True)
        return design, least_squares(design, self.variogram.weighting) @ self.variogram.logs

    def _residuals(self, stretch: Array) -> Array:
        design, coefficients = self._radial(stretch)
        return self.variogram.logs - design @ coefficients

    def _exponent(self, design: Array) -> Array:
        """The weights of the coefficients in H: the straight line through the polynomial."""
        return least_squares(design[:, :2], self.variogram.weighting)[1] @ design / 2

    def solve(self, is_isotropic: bool = False) -> None:
        """Fits the stretch and the covariance in turns."""
        for turn in range(2):
            if not is_isotropic:
                self._descend()
            design, coefficients = self._radial(self.stretch)
            self.hurst, (u, v) = float(self._exponent(design) @ coefficients), self.stretch
            matrix = scipy.linalg.expm(np.array([[u, v], [v, -u]]) / 2)
            self.variogram.assume(Law(self.hurst, self.hurst), matrix @ self._cell)
            if turn and not is_isotropic:
                self._descend()

    def _descend(self) -> None:
        root = np.linalg.inv(np.linalg.cholesky(self.variogram.weighting))
        self.stretch = scipy.optimize.least_squares(
            lambda stretch: root @ self._residuals(stretch),
            self.stretch + 1e-3 * (not self.stretch.any()),
            bounds=(-_MOST_STRETCH, _MOST_STRETCH),
            xtol=1e-6,
            max_nfev=40,
        ).x

    def _weights(self) -> Array:
        """The columns of weights for H and for the stretch, to first order."""
        design, coefficients = self._radial(self.stretch)
        slope = design[:, :-1] @ (coefficients[1:] * np.arange(1, self.degree + 1))
        moves = [
            self._lengths(self.stretch + d) - self._lengths(self.stretch - d)
            for d in 1e-5 * np.eye(2)
        ]
        solution = least_squares(
            np.c_[design, (slope * np.array(moves)).T / 2e-5], self.variogram.weighting
        )
        return np.c_[self._exponent(design) @ solution[:-2], solution[-2:].T]

    def _swell(self, weights: Array) -> float:
        """By how much the blocks, or a misfit, raise the model's variance of these sums."""
        ratios = self.variogram.variances(weights) / self.variogram.model_variances(weights)
        return max(float(ratios.mean()), self.excess)

    def pvalue(self) -> float:
        """From one step of the fit, which at an isotropic start is the score test."""
        weights = self._weights()[:, 1:]
        stretch = self.stretch + self._residuals(self.stretch) @ weights
        covariance = weights.T @ self.variogram.covariance @ weights * self._swell(weights)
        return math.exp(-stretch @ np.linalg.solve(covariance, stretch) / 2)

    def misfit(self) -> float:
        """1 if the fit is good, and else its chi-square over the degrees of freedom."""
        residuals = self._residuals(self.stretch)
        freedom = max(len(residuals) - self.degree - 3, 1)
        chi_square = float(residuals @ np.linalg.solve(self.variogram.weighting, residuals))
        is_bad = is_misfit(chi_square / self._swell(self._weights()), freedom)
        return chi_square / freedom if is_bad else 1.0

    def result(self, pvalue: float, notes: tuple[str, ...], warnings: list[str]) -> Anisotropy:
        """In the user's terms."""
        weights, (u, v) = self._weights(), self.stretch
        design, coefficients = self._radial(self.stretch)
        hurst, size = float(self._exponent(design) @ coefficients), math.hypot(u, v) + 1e-12
        columns = np.c_[weights[:, 0], weights[:, 1:] @ [[u, -v], [v, u]] / size]
        stderr, along, across = np.sqrt(
            np.maximum(
                self.variogram.variances(columns),
                self.excess * self.variogram.model_variances(columns),
            )
        ).tolist()
        # Noise across the stretch can only lengthen it, which matters near isotropy.
        along = math.hypot(along, across * min(1, 1.7 * across / size))
        if size > 0.99 * _MOST_STRETCH:
            warnings.append("the ratio is 100 or more, and the fit stopped there")
        if hurst < max(3 * stderr, 0.02):
            warnings.append("the differences do not grow with the step, so they show no stretch")
        if hurst > self.variogram.order - 0.1:
            warnings.append("H is near the order of the differences, which limits it: raise that")
        reach = self._x - self._lengths(self.stretch)
        reach -= self._residuals(self.stretch) / (2 * max(hurst, 0.05))
        return Anisotropy(
            hurst,
            stderr,
            math.exp(size),
            math.exp(size) * along,
            math.atan2(-v, -u) / 2 % math.pi,
            min(across / size / 2, math.pi / 4),
            pvalue,
            notes,
            tuple(warnings),
            np.array([self._turns, np.exp(reach)]),
        )
