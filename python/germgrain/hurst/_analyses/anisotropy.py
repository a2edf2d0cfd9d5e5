"""The direction and the amount by which a surface is stretched."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from germgrain._support import checks, extras
from germgrain._support.checks import Array
from germgrain._support.report import Report
from germgrain.hurst._analyses.sample import Sample, checked_scales, issue, stated, with_error
from germgrain.hurst._analyses.stretch import MOST_RATIO, Stretch
from germgrain.hurst._analyses.variogram import Variogram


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
            ("test of isotropy", stated(self.pvalue)),
        ]

    def _remarks(self) -> list[str]:
        verdict = "is anisotropic" if self.pvalue < 0.05 else "may be isotropic"
        return [f"at the 5% level the surface {verdict}", *self.notes]

    def plot(self, ax: Any = None) -> Any:
        """Draw the lengths at equal roughness by direction, and the fitted ellipse.

        Axis 0 points to the right and axis 1 up, as in `germgrain.plot`.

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
        ax.plot(circle.real, circle.imag, ":", color="grey", linewidth=1, label="isotropy")
        ax.plot(points.real, points.imag, "o", markersize=4, label="equal roughness")
        ax.plot(ellipse.real, ellipse.imag, color="black", linewidth=1, label="fit")
        title = f"ratio {self.ratio:.3g} at {math.degrees(self.angle):.0f}°, {stated(self.pvalue)}"
        ax.set(xlabel="axis 0", ylabel="axis 1", title=title)
        ax.set_aspect("equal", "datalim")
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
    fit = Stretch(Variogram(sample.data, _steps(sample, order, low, high), order), sample.spacing)
    fit.solve(is_isotropic=True)
    pvalue = fit.pvalue()
    fit.solve()
    lengths = np.linalg.norm(fit.variogram.steps * sample.spacing, axis=1)
    notes = [
        f"differences of order {order}, over steps of {lengths.min():.4g} to {lengths.max():.4g}"
    ]
    warnings = list(sample.warnings)
    if not fit.fits():
        fit.relax()
        pvalue = fit.pvalue()
        notes.append("the exponent changes with scale, and H is its mean here: see scaling")
        if fit.slack > 0.02:
            warnings.append(
                "the roughness is not that of a stretched isotropic surface, so the errors were"
                " widened: the exponent may differ by direction, or the ratio by scale"
            )
    hurst, stderr, ratio, ratio_stderr, angle, angle_stderr = fit.parameters()
    if ratio > 0.99 * MOST_RATIO:
        warnings.append(
            f"the fit stopped at a ratio of {MOST_RATIO}: these are ridges or scan lines"
        )
    if hurst < 0.02:
        warnings.append("the differences do not grow with the step, so they show no stretch")
    if hurst > order - 0.5:
        warnings.append("H is too near the order of the differences for sound errors: raise that")
    issue(warnings)
    remarks = (*sample.notes, *notes), tuple(warnings)
    return Anisotropy(
        hurst, stderr, ratio, ratio_stderr, angle, angle_stderr, pvalue, *remarks, fit.rose()
    )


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
