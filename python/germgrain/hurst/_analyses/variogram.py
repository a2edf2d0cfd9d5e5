"""Mean squared differences at many steps, and the errors of sums of their logarithms."""

import math

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support.checks import Array
from germgrain.hurst import _theory
from germgrain.hurst._analyses.covariance import GaussianPart, Law, poisson_part, working_exponent
from germgrain.hurst._data import Data
from germgrain.hurst._variations import scatter_variance


class Variogram:
    """Steps at which too few differences miss the holes are dropped."""

    def __init__(self, data: Data, steps: ArrayLike, order: int) -> None:
        self.data, self.order = data, order
        wanted = np.reshape(steps, (-1, len(data.shape))).astype(int)
        if not len(wanted):
            raise ValueError(
                f"data are too short for the scales asked: got the shape {data.values.shape}"
            )
        blocks = data.sums(tuple(map(tuple, wanted.tolist())), order)
        counts = blocks[..., 0].sum(axis=0)
        kept = counts >= np.maximum(16, 4 * np.abs(wanted).max(axis=1) * (wanted.shape[1] == 1))
        if not kept.any():
            raise ValueError(
                f"data are too short or have too many gaps: {data.count} values leave only"
                f" {counts.max():.0f} differences at any step"
            )
        self.steps, self._blocks = wanted[kept], blocks[:, kept]
        self.counts, squares, fourths = self._blocks.sum(axis=0).T
        self.means = squares / self.counts
        if self.means.min() <= (2**order * data.rounding) ** 2:
            raise ValueError(
                f"data must be rough, but their differences of order {order} are 0 at the step"
                f" {tuple(self.steps[self.means.argmin()].tolist())}: they are a polynomial,"
                " periodic, or flat in one direction"
            )
        self._full = np.prod(data.shape - order * np.abs(self.steps), axis=1, dtype=float)
        self._kurtoses = fourths / self.counts / self.means**2 - 3
        self._gaussian = GaussianPart(self.steps, order)
        some = data.values.ravel()[:: max(data.values.size // 1000, 1)]
        self._is_whole = not np.any(np.abs(some - np.rint(some)) > 0)
        self.logs = np.log(self.means)
        self.covariance = np.diag(3 * np.abs(self.steps).max(axis=1) / self.counts)
        self._is_heavy = False

    def assume(self, law: Law, metric: Array) -> None:
        """Takes the covariance of `logs`, and their bias, from this law."""
        places = self.steps @ metric.T
        lengths = np.linalg.norm(places, axis=1)
        covariance = self._gaussian(law, metric) / np.maximum.outer(self.counts, self.counts)
        # Scattered holes leave each step a different part of the data.
        covariance += np.diag(2 * (1 / self.counts - 1 / self._full))
        finest = (sizes := np.abs(self.steps).sum(axis=1)) == sizes.min()
        kurtosis = float(self._kurtoses[finest].mean())
        error = math.sqrt(24 * 1.3 ** len(metric) * sizes.min() / self.counts[finest].sum())
        self._is_heavy = kurtosis > 3 * error
        hurst = float(law.exponent(np.log(lengths.min())))
        if hurst >= 0.55 and self._is_heavy:
            # No balls give such an exponent; an amplitude that varies from place to place does.
            swell = np.sqrt(1 + np.maximum(self._kurtoses, 0) / 3)
            covariance *= np.outer(swell, swell)
        elif hurst < 0.55 and (self._is_whole or kurtosis > 2 * error):
            kurtosis = max(kurtosis, 0) + 0.5 * error
            rarity = kurtosis * sizes.min() / self.counts[finest].mean()
            hurst = float(working_exponent(hurst, rarity))
            at_one = lengths[finest] ** (2 * hurst)
            sparsity = kurtosis / _theory.unit_kurtosis(hurst, self.order) / np.mean(1 / at_one)
            if self._is_whole and not self._is_heavy:
                # Each ball adds at least 1 to an integer's square.
                usual = _theory.autocovariance(hurst, self.order, lengths[finest])
                unit = min(self.data.unit, 1e140)
                sparsity = min(sparsity, np.mean(usual / self.means[finest]) / unit**2)
            cell = abs(np.linalg.det(metric))
            balls = sparsity * poisson_part(hurst, self.order, places, cell, self.data.count)
            loss = np.sqrt(self.data.count / self.counts)
            covariance += balls * np.outer(loss, loss)
        self.covariance = covariance
        self.logs = np.log(self.means) + np.minimum(covariance.diagonal() / 2, 0.2)

    @property
    def weighting(self) -> Array:
        """The covariance, but without faith in its smallest eigenvalues."""
        return self.covariance + 0.02 * np.diag(self.covariance.diagonal())

    def model_variances(self, weights: Array) -> Array:
        """Of the sums of `logs` with these columns of weights, under the law assumed."""
        return (weights * (self.covariance @ weights)).sum(axis=0)

    def variances(self, weights: Array) -> Array:
        """The same, or the scatter over blocks where that contradicts it."""
        model = self.model_variances(weights)
        counts, squares = self._blocks[..., 0], self._blocks[..., 1]
        shares = counts[:, 0] / self.counts[0]
        scatter = scatter_variance((squares / self.means - counts) / self.counts @ weights, shares)
        margin = 1 if self._is_heavy else 1 + 3 * math.sqrt(2 * shares @ shares)
        return np.where(scatter > margin * model, scatter, model)


def least_squares(design: Array, covariance: Array) -> Array:
    """The rows of weights that give the coefficients, by generalised least squares."""
    whitened = np.linalg.solve(covariance, design).T
    return np.linalg.solve(whitened @ design, whitened)


def is_misfit(chi_square: float, freedom: int) -> bool:
    """Whether it lies beyond what chance and a slightly wrong covariance would give."""
    return chi_square > freedom + 4 * math.sqrt(2 * freedom) + 2
