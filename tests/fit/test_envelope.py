"""The global envelope test, on normal variates."""

import numpy as np
from checks import SIGMAS

from germgrain.fit._envelope import Statistic, beside_estimates, envelope_test


def curves(values):
    parts = zip("ab", np.split(values, 2, axis=1), strict=True)
    return [Statistic(name, "", np.arange(5), part) for name, part in parts]


def test_the_size_is_right_although_the_estimate_is_poor():
    """The statistics see the parameter more sharply than its estimate does, which is 0."""
    rng, rejections, count = np.random.default_rng(0), 0, 1000
    for _ in range(count):
        errors, causes = rng.normal(size=100), np.resize([1.0, -1.0], 100)
        causes[0] = -errors[0]
        values = 3 * causes[:, None] + rng.gamma(4, size=(100, 10)) / 2
        estimates, causes[0] = (causes + errors)[:, None], np.nan
        found = envelope_test(
            [beside_estimates(x, estimates, causes[:, None]) for x in curves(values)]
        )
        assert bool(found.outside) == (found.pvalue <= 0.05)
        rejections += found.pvalue <= 0.05
    assert abs(rejections / count - 0.05) < SIGMAS * np.sqrt(0.05 * 0.95 / count)


def test_one_far_value_is_enough_and_flat_or_missing_columns_are_left_out():
    values = np.random.default_rng(1).normal(size=(200, 10))
    values[0, 7], values[:, 0], values[5, 1], values[:190, 2] = -8, 1, np.nan, 0
    found = envelope_test(curves(values))
    assert (found.pvalue, found.outside) == (1 / 200, ["b"])
    assert found.deviations[0].places.tolist() == [3, 4]
    assert -10 < found.deviations[1].values[2] < -6
