"""The global envelope test, on normal variates."""

import numpy as np
from checks import SIGMAS

from germgrain.fit._envelope import Statistic, envelope_test


def run(values, estimates):
    parts = zip("ab", np.split(values, 2, axis=1), strict=True)
    return envelope_test([Statistic(x, "", np.arange(5), part) for x, part in parts], estimates)


def test_the_size_is_right_although_the_data_were_fitted():
    """The data's estimate is 0 by construction, and explains most of each statistic."""
    rng, rejections, count = np.random.default_rng(0), 0, 2000
    for _ in range(count):
        estimates = np.r_[0, rng.normal(size=99)][:, None]
        found = run(3 * estimates + rng.gamma(4, size=(100, 10)) / 2, estimates)
        assert bool(found.outside) == (found.pvalue <= 0.05)
        rejections += found.pvalue <= 0.05
    assert abs(rejections / count - 0.05) < SIGMAS * np.sqrt(0.05 * 0.95 / count)


def test_one_far_value_is_enough_and_flat_or_missing_columns_are_left_out():
    values = np.random.default_rng(1).normal(size=(200, 10))
    values[0, 7], values[:, 0], values[5, 1], values[:190, 2] = -8, 1, np.nan, 0
    found = run(values, np.zeros((200, 1)))
    assert (found.pvalue, found.outside) == (1 / 200, ["b"])
    assert found.deviations[0].places.tolist() == [3, 4]
    assert -10 < found.deviations[1].values[2] < -6
