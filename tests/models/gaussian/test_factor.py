"""One seed gives one field, whatever the BLAS kernel and its threads, and as it was released."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import germgrain as gg
from germgrain.models._gaussian.samplers.dense import rounding
from germgrain.models._gaussian.samplers.factor import factor, ordered_factor

PLANE, GLOBE, DISC = gg.Euclidean(2), gg.Sphere(2), gg.Hyperbolic(2)

SINGULAR = """
import sys
import numpy as np
import germgrain as gg

globe, plane = gg.Sphere(2), gg.Euclidean(2)
smooth = gg.OrnsteinUhlenbeck(plane, 1, 2)
cases = [
    (gg.SpectralField(globe, np.ones(5)), gg.HealpixGrid(8)),
    (gg.SpectralField(globe, np.ones(41)), gg.LatLonGrid(60, 120)),
    (gg.FractionalBrownian(globe, 0.5), gg.HealpixGrid(4)),
    (gg.FractionalBrownian(globe, 0.5), gg.LatLonGrid(15, 30)),
    (gg.GeodesicField(gg.Hyperbolic(2), 1), gg.DiscGrid(16, 2)),
    (gg.Stretched(smooth, [[1, 1], [-0.2, 0.2]]), gg.Grid((16, 16), 0.1).points()),
    (gg.SpectralField(globe, np.ones(5)).condition([[0, 1, 0]], [1]), gg.HealpixGrid(4)),
]
fields = [np.asarray(model.sample(sites, seed=1)).ravel() for model, sites in cases]
np.save(sys.argv[1], np.concatenate([field / field.std() for field in fields]))
"""


def test_blas_kernels_and_threads_change_nothing(tmp_path):
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    fields = []
    for kernel, threads in (None, 1), ("Nehalem", 1), ("Sandybridge", 2):
        options = {"OPENBLAS_NUM_THREADS": str(threads), "OPENBLAS_THREAD_TIMEOUT": "4"}
        options |= {"OPENBLAS_CORETYPE": kernel} if kernel and is_x86 else {}
        path = tmp_path / f"{kernel}.npy"
        subprocess.run([sys.executable, "-c", SINGULAR, path], env=os.environ | options, check=True)
        fields.append(np.load(path))
    for other in fields[1:]:
        assert_allclose(other, fields[0], rtol=0, atol=3e-5)


def correlation(model, points):
    matrix = model.covariance(points[:, None], points)
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


@pytest.mark.parametrize(
    ("model", "points"),
    [
        (gg.SpectralField(GLOBE, np.ones(7)), gg.HealpixGrid(3).points()),
        (gg.FractionalBrownian(GLOBE, 0.5), gg.HealpixGrid(4).points()),
        # One point more than the rank, where Cholesky's method succeeds or fails by luck.
        (gg.SpectralField(GLOBE, [1, 1, 1]), gg.HealpixGrid(9).points()[5::100]),
    ],
)
def test_errors_in_the_last_bit_change_nothing(model, points):
    matrix, rng = correlation(model, points), np.random.default_rng(0)
    tolerance = rounding(len(points), model._precision)
    expected = factor(matrix, tolerance, 1)
    assert expected.shape[1] < len(points)
    for _ in range(10):
        blurred = matrix + 2e-16 * rng.integers(-1, 2, matrix.shape)
        assert_allclose(factor(blurred, tolerance, 1), expected, rtol=0, atol=1e-9)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(2, 200), st.floats(0, 0.99), st.integers(0, 99))
def test_without_ties_the_factor_is_lapacks(count, share, seed):
    columns = np.random.default_rng(seed).normal(size=(count, int(share * count)))
    matrix = columns @ columns.T
    result, pivots = ordered_factor(np.tril(matrix), 1e-10)
    assert_allclose(result @ result.T, matrix, rtol=0, atol=1e-9)
    assert not np.triu(result[pivots], 1).any()
    _, order, rank, _ = scipy.linalg.lapack.dpstrf(matrix, tol=1e-10, lower=True)
    assert_array_equal(pivots, order[:rank] - 1)


def test_a_matrix_that_is_not_positive_is_refused():
    with pytest.raises(ValueError, match="not positive definite"):
        factor(np.array([[1.0, 2], [2, 1]]), 1e-14)


def scattered(count, width):
    return width * (np.arange(1, count + 1)[:, None] ** 2 * np.sqrt([2, 3]) % 1)


def released_cases():
    smooth, brownian = gg.OrnsteinUhlenbeck(PLANE, 1, 2), gg.FractionalBrownian
    return [
        (gg.SpectralField(GLOBE, [1, 1, 1]), GLOBE.from_lonlat(*scattered(40, 90).T)),
        (smooth, scattered(200, 1)),
        # Far points tie to the last bit at first, but not by rounding.
        (smooth, scattered(600, 8) * [2, 0.05]),
        (brownian(GLOBE, 0.3), gg.LatLonGrid(10, 20)),
        (brownian(PLANE, 0.8), gg.Grid((500, 400), 0.5, -3)),
        (brownian(gg.Euclidean(3), 0.3), gg.Grid((40, 44, 36))),
        (gg.OrnsteinUhlenbeck(PLANE, 0.1), gg.Grid((600, 500))),
        (brownian(DISC, 0.3), gg.DiscGrid(90, 3)),
        (gg.QuadraticField(DISC, 2), gg.DiscGrid(20, 2)),
        (brownian(gg.Euclidean(1), 2.5), scattered(100, 1)[:, 0]),
    ]


def digest(model, sites):
    values = np.asarray(model.sample(sites, seed=1)).ravel()
    return float(values @ np.cos(np.arange(len(values))) / np.linalg.norm(values))


RELEASED = [
    -0.02667033,
    -0.10210279,
    -1.1126463,
    0.063840086,
    -0.0016059632,
    -0.25003125,
    0.085354672,
    0.35515908,
    -0.45683008,
    -0.062495993,
]
"""The digests from version 0.1."""


@pytest.mark.parametrize(("case", "expected"), list(zip(released_cases(), RELEASED, strict=True)))
def test_released_seeds_keep_their_fields(case, expected):
    assert digest(*case) == pytest.approx(expected, rel=1e-4, abs=1e-7)
