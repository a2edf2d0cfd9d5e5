"""The fit of a stretched isotropic law to a variogram in the plane."""

import math

import numpy as np
import scipy

from germgrain._support.checks import Array
from germgrain.hurst._analyses.covariance import Law
from germgrain.hurst._analyses.variogram import Variogram, is_misfit, least_squares

MOST_RATIO = 100


class Stretch:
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
        self.stretch, self.degree, self.slack = np.zeros(2), 1, 0.0

    @property
    def _covariance(self) -> Array:
        """`slack` is a standard deviation for the failings of the model itself."""
        return self.variogram.weighting + self.slack**2 * np.eye(len(self._x))

    @property
    def _weighting(self) -> Array:
        """Trusted correlations would pull a curve that is slightly wrong off all the points."""
        return self._covariance if self.degree == 1 else np.diag(self._covariance.diagonal())

    def _lengths(self, stretch: Array) -> Array:
        """The logarithms of |B h|."""
        size = math.hypot(*stretch) + 1e-12
        return (
            self._x + np.log(math.cosh(size) + math.sinh(size) / size * self._waves @ stretch) / 2
        )

    def _radial(self, stretch: Array) -> tuple[Array, Array]:
        """The design of the polynomial, and its coefficients."""
        design = np.vander(self._lengths(stretch) - self._x.mean(), self.degree + 1, True)
        return design, least_squares(design, self._weighting) @ self.variogram.logs

    def _residuals(self, stretch: Array) -> Array:
        design, coefficients = self._radial(stretch)
        return self.variogram.logs - design @ coefficients

    def _exponent(self, design: Array) -> Array:
        """The weights of the coefficients in H: the straight line through the polynomial."""
        return least_squares(design[:, :2], np.diag(self._weighting.diagonal()))[1] @ design / 2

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
        root = np.linalg.inv(np.linalg.cholesky(self._weighting))
        self.stretch = scipy.optimize.least_squares(
            lambda stretch: root @ self._residuals(stretch),
            self.stretch + 1e-3 * (not self.stretch.any()),
            bounds=(-math.log(MOST_RATIO), math.log(MOST_RATIO)),
            xtol=1e-6,
            max_nfev=40,
        ).x

    def _moves(self) -> Array:
        """The derivatives of the fitted values by u and by v."""
        moves = [
            self._lengths(self.stretch + d) - self._lengths(self.stretch - d)
            for d in 1e-5 * np.eye(2)
        ]
        return (self._slopes() * np.array(moves)).T / 2e-5

    def _weights(self) -> Array:
        """The columns of weights for H and for the stretch, to first order."""
        design = self._radial(self.stretch)[0]
        solution = least_squares(np.c_[design, self._moves()], self._weighting)
        return np.c_[self._exponent(design) @ solution[:-2], solution[-2:].T]

    def _slopes(self) -> Array:
        """Twice the local exponent at each step."""
        design, coefficients = self._radial(self.stretch)
        return design[:, :-1] @ (coefficients[1:] * np.arange(1, self.degree + 1))

    def _swell(self, weights: Array) -> float:
        """By how much the blocks raise the model's variance of these sums."""
        return float(
            np.mean(self.variogram.variances(weights) / self.variogram.model_variances(weights))
        )

    def pvalue(self) -> float:
        """From one step of the fit, which at an isotropic start is the score test."""
        weights = self._weights()[:, 1:]
        stretch = self.stretch + self._residuals(self.stretch) @ weights
        covariance = weights.T @ self.variogram.covariance @ weights * self._swell(weights)
        covariance += self.slack**2 * weights.T @ weights
        return math.exp(-stretch @ np.linalg.solve(covariance, stretch) / 2)

    def fits(self) -> bool:
        """Whether the residuals are as small as chance would leave them."""
        residuals = self._residuals(self.stretch)
        design = np.c_[self._radial(self.stretch)[0], self._moves()]
        residuals = residuals - design @ least_squares(design, self._covariance) @ residuals
        chi_square = float(residuals @ np.linalg.solve(self._covariance, residuals))
        freedom = max(len(residuals) - self.degree - 3, 1)
        return not is_misfit(chi_square / self._swell(self._weights()), freedom)

    def relax(self) -> None:
        """Fits a curve for the power law, so that a crossover cannot pass for a direction."""
        self.degree = int(np.clip(np.ptp(self._x) / math.log(2), 2, 3))
        self.solve()
        while not self.fits():
            self.slack = max(1.5 * self.slack, 0.002)
            self._descend()

    def parameters(self) -> list[float]:
        """H, the ratio and the angle, each followed by its standard error."""
        weights, (u, v) = self._weights(), self.stretch
        design, coefficients = self._radial(self.stretch)
        hurst, size = float(self._exponent(design) @ coefficients), math.hypot(u, v) + 1e-12
        columns = np.c_[weights[:, 0], weights[:, 1:] @ [[u, -v], [v, u]] / size]
        variances = self.variogram.variances(columns) + self.slack**2 * (columns**2).sum(axis=0)
        stderr, along, across = np.sqrt(variances).tolist()
        # Noise across the stretch can only lengthen it, which matters near isotropy.
        along = math.hypot(along, across * min(1, 1.7 * across / size))
        return [
            hurst,
            math.hypot(stderr, self._slopes().std() / 2),
            math.exp(size),
            math.exp(size) * along,
            math.atan2(-v, -u) / 2 % math.pi,
            min(across / size / 2, math.pi / 4),
        ]

    def rose(self) -> Array:
        """For each step its direction, and the length at equal roughness that it alone gives."""
        shifts = self._residuals(self.stretch) / np.maximum(self._slopes(), 0.1)
        return np.array([self._turns, np.exp(self._x - self._lengths(self.stretch) - shifts)])
