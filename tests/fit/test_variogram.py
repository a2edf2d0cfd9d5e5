"""The variograms that the fit tabulates, against closed forms and the grain models."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from germgrain.fit._grains.family import SIZES, Family
from germgrain.fit._grains.variogram import half_width, variogram


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("sizes", SIZES)
@pytest.mark.parametrize(
    ("grain", "is_flat", "order"),
    [
        ("ball", False, None),
        ("ellipsoid", False, None),
        ("ellipsoid", True, 0.5),
        ("capsule", False, None),
        ("capsule", False, 0.8),
    ],
)
def test_the_fitted_function_is_the_returned_models(dim, sizes, grain, is_flat, order):
    rng = np.random.default_rng(0)
    frame = None if order is None else np.linalg.qr(rng.normal(size=(dim, dim)))[0]
    family = Family(dim, grain, sizes, is_flat, frame)
    point = family.start(2.0, aspect=5, order=order or 0) + 0.05
    model = family.model(point, coverage=0.3, unit=7)
    lags = rng.normal(size=(6, dim)) * np.geomspace(0.3, 8, 6)[:, None]
    assert model.mean() == pytest.approx(-np.log(0.7))
    expected = 1 - model.covariance(np.zeros(dim), 7 * lags) / model.mean()
    assert family.variogram(point, lags) == pytest.approx(expected, rel=1e-3)


@settings(max_examples=20)
@given(st.sampled_from([2, 3]), st.floats(1, 60))
def test_the_slope_at_zero_is_cauchys(dim, aspect):
    """It is the surface over 4 volumes, or in the plane the perimeter over pi areas."""
    r = half_width("capsule", dim, aspect)
    length = 2 * r * (aspect - 1)
    if dim == 2:
        slope = (2 * np.pi * r + 2 * length) / np.pi**2
    else:
        slope = (4 * np.pi * r**2 + 2 * np.pi * r * length) / (16 * np.pi / 3)
    lag = r / 20 * np.eye(1, dim)
    found = variogram(lag, "capsule", aspect, "fixed", 0, None)[0]
    assert found == pytest.approx(slope * r / 20, rel=3e-3)


def test_no_concentration_is_no_alignment():
    lags, axis = np.random.default_rng(1).normal(size=(5, 3)), np.array([0.6, 0, 0.8])
    found = variogram(lags, "ellipsoid", 4, "gamma", 0.2, (axis, 0))
    assert found == pytest.approx(variogram(lags, "ellipsoid", 4, "gamma", 0.2, None))
