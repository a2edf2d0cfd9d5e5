"""Published tables and figures, from fresh samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import germgrain as gg
from germgrain import hurst

LINE, N = gg.Euclidean(1), 2000
ALPHA = N ** (-1 / 16)

# Demichel's Tables 1 and 2: H, h_1 twice and h_2 (with its last digits corrected), then the
# standard deviations of the three estimates from 500 paths.
TABLES = [
    (0.45, 0.47399, 0.46579, 0.51933, 0.0086, 0.0113, 0.0031),
    (0.40, 0.46519, 0.45784, 0.73624, 0.0071, 0.0090, 0.0025),
    (0.35, 0.45531, 0.44910, 1.05564, 0.0061, 0.0073, 0.0021),
    (0.30, 0.44473, 0.43974, 1.53341, 0.0054, 0.0062, 0.0017),
    (0.25, 0.43375, 0.42993, 2.26063, 0.0048, 0.0055, 0.0014),
    (0.20, 0.42265, 0.41983, 3.38880, 0.0046, 0.0050, 0.0011),
    (0.15, 0.41161, 0.40959, 5.17491, 0.0044, 0.0047, 0.0009),
    (0.10, 0.40075, 0.39934, 8.06355, 0.0044, 0.0046, 0.0008),
    (0.05, 0.39013, 0.38917, 12.83802, 0.0044, 0.0045, 0.0006),
]


@pytest.mark.parametrize("row", TABLES, ids=lambda row: str(row[0]))
def test_the_piling_tables(row):
    cases = [
        (0, "slope", hurst.piling_h1),
        (5, "slope", hurst.piling_h1),
        (5, "plateau", hurst.piling_h2),
    ]
    for (j_min, statistic, law), value, deviation in zip(cases, row[1:4], row[4:], strict=True):
        assert abs(law(row[0], 1 / N, ALPHA**j_min) - value) < 6e-6
        # The paper's plateau compares points up to 2 apart, around the unit interval.
        lags = None if statistic == "slope" else np.geomspace(372, 2 * N, 10).astype(int)
        grid = gg.Grid(N + 1 if lags is None else 3 * N + 1, 1 / N)
        paths = gg.Piling(LINE, row[0], ALPHA, j_min, 15).sample(grid, seed=0, size=500)
        found = hurst.piling_estimate(
            paths, spacing=1 / N, r_max=ALPHA**j_min, statistic=statistic, lags=lags
        )
        assert abs(found.hurst - row[0]) < 4 * min(deviation, found.stderr)
        assert (0.8 if lags is None else 0.5) < found.stderr / deviation < 1.25


def test_a_statistic_outside_the_range_is_reported():
    paths = gg.FractionalBrownian(LINE, 0.2).sample(gg.Grid(N), seed=0, size=10)
    with pytest.raises(ValueError, match=r"outside the range \(0\.379\d+, 0\.481\d+\) of h_1"):
        hurst.piling_estimate(paths, spacing=1 / N, r_max=1)


@pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")
@pytest.mark.parametrize(
    ("lags", "deviations"),
    [
        ((1, 2), [0.0219, 0.0216, 0.0249, 0.0336, 0.0309]),
        ((1, 4), [0.0121, 0.0148, 0.0206, 0.0292, 0.0265]),
    ],
)
def test_the_spread_of_the_ratio(lags, deviations):
    """Figure 2 of Biermé, Demichel and Estrade."""
    grid = gg.Grid(2049, 1 / 2048)
    for index, deviation in zip([0.05, 0.15, 0.25, 0.35, 0.45], deviations, strict=True):
        stated = hurst.ratio_stderr(index, 2048, lags, intensity=1, spacing=1 / 2048)
        assert_allclose(stated, deviation, rtol=0.025)
        for model, spread in [
            (gg.FractionalPoisson(LINE, index), stated),
            (gg.FractionalBrownian(LINE, index), hurst.ratio_stderr(index, 2048, lags)),
        ]:
            paths = model.sample(grid, seed=0, size=4000).astype(float)
            u, v = (np.mean((paths[:, k:] - paths[:, :-k]) ** 2, axis=1) for k in lags)
            values = np.log(u / v) / (2 * np.log(lags[0] / lags[1]))
            assert_allclose(
                hurst.estimate(paths[:5], kind="path", method="ratio", lags=lags).hurst, values[:5]
            )
            assert abs(values.mean() - index) < 0.2 * spread
            assert_allclose(values.std(), spread, rtol=0.08)
