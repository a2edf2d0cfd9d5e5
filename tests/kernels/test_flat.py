import pytest
from scipy import stats

from germgrain import kernels


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("increment_constant", (0.25, 1), 11.3137084990),
        ("increment_constant", (0.25, 2), 19.7767965579),
        ("increment_constant", (0.1, 3), 48.8377723970),
        ("riesz_constant", (1.5, 1), 3.77123616633),
        ("riesz_constant", (1.5, 2), -9.88839827894),
        ("riesz_constant", (2.5, 2), 5.42216374268),
        ("restriction_factor", (0.25, 2), 1.74803836953),
    ],
)
def test_reference_values(name, arguments, expected):
    assert getattr(kernels, name)(*arguments) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("order", [2, 3, 4, 8])
def test_skellam_moments(order):
    expected = sum(k**order * stats.skellam.pmf(k, 1.2, 1.2) for k in range(-60, 61))
    assert kernels.skellam_moment(order, 2.4) == pytest.approx(expected, abs=1e-12, rel=1e-12)


@pytest.mark.parametrize("beta", [1, 2, 4])
def test_excluded_exponents(beta):
    with pytest.raises(ValueError, match="beta"):
        kernels.riesz_constant(beta, 2)
