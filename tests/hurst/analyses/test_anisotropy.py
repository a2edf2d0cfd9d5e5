"""The stretch of a surface."""

import numpy as np
import pytest
import xarray as xr
from checks import assert_mean

import germgrain as gg

PLANE = gg.Euclidean(2)


@pytest.mark.parametrize(
    ("model", "ratio", "angle", "spacing"),
    [
        (gg.FractionalBrownian(PLANE, 0.6), 3, 0.5, (1, 1)),
        (gg.FractionalPoisson(PLANE, 0.25), 2, 2.2, (1, 2)),
    ],
)
def test_a_stretched_surface(model, ratio, angle, spacing):
    c, s = np.cos(angle), np.sin(angle)
    stretched = gg.Stretched(model, [[c / ratio, s / ratio], [-s, c]])
    fields = stretched.sample(gg.Grid((96, 96), spacing), seed=1, size=16) * 1.0
    fields[:, 10:30, 40:70] = np.nan
    found = [gg.hurst.anisotropy(x, spacing=spacing) for x in fields]
    values = np.array([[x.hurst, x.ratio, x.angle] for x in found])
    errors = np.array([[x.stderr, x.ratio_stderr, x.angle_stderr] for x in found])
    assert_mean(values, [model.hurst, ratio, angle])
    assert 0.7 < np.std((values - [model.hurst, ratio, angle]) / errors) < 1.3
    assert max(x.pvalue for x in found) < 1e-6


def test_the_boundaries_of_large_balls_are_no_anisotropy():
    fields = gg.FractionalPoisson(PLANE, 0.4, 0.05).sample(gg.Grid((64, 64)), seed=1, size=40)
    pvalues = np.array([gg.hurst.anisotropy(x).pvalue for x in fields])
    assert np.sum(pvalues < 0.05) <= 6
    assert 0.35 < pvalues.mean() < 0.65


def test_degrees_of_longitude_are_shorter():
    field = gg.FractionalBrownian(PLANE, 0.4).sample(gg.Grid((128, 128), (1, 0.5)), seed=1)
    ticks = np.arange(128) / 1000
    found = gg.hurst.anisotropy(xr.DataArray(field, {"lat": 60 - ticks, "lon": ticks}))
    assert found.ratio < 1 + 3 * found.ratio_stderr < 1.15
    unaware = gg.hurst.anisotropy(field)
    assert (unaware.ratio, unaware.angle) == pytest.approx((2, np.pi / 2), rel=0.06)


def test_noise_is_no_anisotropy_but_two_exponents_get_a_warning():
    rng = np.random.default_rng(0)
    field = gg.FractionalBrownian(PLANE, 0.6).sample(gg.Grid((128, 128), (1, 2)), seed=1)
    found = gg.hurst.anisotropy(field + rng.normal(size=field.shape), spacing=(1, 2))
    assert found.pvalue > 0.001
    assert "changes with scale" in str(found)
    with pytest.warns(gg.hurst.HurstWarning, match="not that of a stretched"):
        gg.hurst.anisotropy(field + 0.7 * rng.normal(size=(128, 1)), spacing=(1, 2))
