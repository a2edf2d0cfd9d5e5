"""Oracles and statistical assertions that the tests share."""

import itertools

import numpy as np
import pytest
import scipy.stats

import germgrain as gg

SIGMAS = 4.5
"""One comparison in 150,000 fails by chance."""


def thorough(*values):
    """A case of a parametrised test that runs only under `-m thorough`."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def assert_mean(values, expected, power=0.1, scale=None):
    """The mean of independent values is `expected`, and an error of `power` would have shown."""
    values = np.asarray(values, float)
    error = values.std(axis=0, ddof=1) / np.sqrt(len(values))
    size = np.abs(expected if scale is None else scale)
    assert np.all(SIGMAS * error < 0.8 * power * size), f"too weak: {error} beside {size}"
    deviation = (values.mean(axis=0) - expected) / error
    assert np.all(np.abs(deviation) < SIGMAS), f"{values.mean(axis=0)} for {expected}: {deviation}"


def assert_law(counts, law):
    """Independent integers follow a scipy.stats law: their variance, then a chi-squared test."""
    assert_mean((counts - law.mean()) ** 2, law.var())
    edges = np.unique(np.floor(law.mean() + law.std() * np.linspace(-3, 3, 30)))
    edges = edges[np.minimum(law.cdf(edges), law.sf(edges)) * len(counts) > 10]
    expected = np.diff(np.r_[0, law.cdf(edges), 1]) * len(counts)
    observed = np.bincount(np.searchsorted(edges, counts), minlength=len(expected))
    assert scipy.stats.chisquare(observed, expected).pvalue > 1e-5


def assert_uncorrelated(a, b):
    assert len(a) > (SIGMAS / 0.05) ** 2
    assert abs(np.corrcoef(a, b)[0, 1]) < SIGMAS / np.sqrt(len(a))


def assert_moments(model, points, size, seed=0):
    """The sampled covariance matrix at the points is the model's."""
    points = np.asarray(points, float)
    values = model.sample(points, seed=seed, size=size) - model.mean()
    expected = model.covariance(points[:, None], points)
    spread = np.sqrt(np.diag(expected))
    assert_mean(values, 0, scale=spread)
    assert_mean(values[:, :, None] * values[:, None], expected, scale=np.outer(spread, spread))


def brute_force(space, centres, radii, points, weights=None):
    """Tests every ball against every point."""
    total = np.zeros(points.shape[:-1], int if weights is None else float)
    shifts = [0]
    if isinstance(space, gg.Torus):
        points = points % space.lengths
        reach = [int(np.max(radii, initial=0) / length) + 1 for length in space.lengths]
        turns = itertools.product(*(range(-n, n + 1) for n in reach))
        shifts = [np.multiply(turn, space.lengths) for turn in turns]
    for i, (centre, radius) in enumerate(zip(centres, radii, strict=True)):
        for shift in shifts:
            if isinstance(space, gg.Euclidean | gg.Torus):
                covered = ((points - (centre + shift)) ** 2).sum(axis=-1) <= radius**2
            else:
                covered = space.distance(points, centre) <= radius
            total += covered * (1 if weights is None else weights[i])
    return total


def scatter(space, rng, count, reach=np.pi):
    """Points of a curved space in all directions, out to that distance from its origin."""
    return space.point_at(rng.uniform(0, reach, count), rng.normal(size=(count, space.dim)))


class Impulses:
    """Stands in for a Gaussian sampler's noise: replicate i has variate `first + i` alone."""

    threads = 1

    def __init__(self, first, count):
        self.first, self.count, self.used = first, count, 0

    def normals(self, stream, length):
        self.used += length
        return np.eye(self.count, length, self.first + length - self.used)

    def waves(self, stream, scales):
        return (
            self.normals(stream, 2 * scales.size).view(complex).reshape(-1, *scales.shape) * scales
        )


def implied_covariance(sampler, sites):
    """The exact covariance of what a Gaussian sampler draws, from its response to each variate."""
    sampler.prepare(1)
    total, noise, out = np.zeros((sites, sites)), Impulses(0, 200), np.empty((200, sites))
    while True:
        sampler.draw(noise, out)
        total += out.T @ out
        if noise.first + noise.count >= noise.used:
            return total
        noise = Impulses(noise.first + noise.count, noise.count)
