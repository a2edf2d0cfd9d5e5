"""Whatever the value: a finite answer or a clear error, and never a crash or a hang."""

import warnings

import numpy as np
import pytest
from checks import brute_force, thorough
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from robustness.calls import CALLS, NOT_CALLED, PLANE, usual

import germgrain as gg

ILLEGAL = [np.nan, "2", Ellipsis]
EXTREME = [
    *(0, 1, -1, 3, 40, 256, 700, 2**31 + 1, 2**70, -(2**70)),
    *(5e-324, 1e-300, 1e-100, 1e-12, 0.5 - 1e-12, 0.5, 1 - 1e-12, 7.5, 99.5),
    *(1e12, 1e100, 1e300, -1e12, -1e300, np.inf),
]


def is_finite(result):
    if isinstance(result, tuple):
        return all(map(is_finite, result))
    return result is None or bool(np.isfinite(np.ma.getdata(result)).all())


def refusal(name, **changed):
    """The error's message, or None after a finite answer."""
    call = CALLS[name]
    with gg.set_budget(balls=1e6, bytes=4e8), warnings.catch_warnings():
        warnings.simplefilter("ignore", gg.hurst.HurstWarning)
        warnings.simplefilter("ignore", gg.fit.FitWarning)
        try:
            result = call(**usual(call) | changed)
        except (ValueError, TypeError, OverflowError) as error:
            return str(error)
    assert is_finite(result), f"{name} gave {result} for {changed}"
    return None


def test_no_entry_point_is_left_out():
    packages = gg, gg.hurst, gg.kernels, gg.measures, gg.grains, gg.morphology, gg.fit
    public = {name for x in packages for name in x.__all__ if callable(getattr(x, name))}
    assert public - NOT_CALLED <= CALLS.keys()


@pytest.mark.parametrize("name", CALLS)
def test_illegal_values_are_refused(name):
    assert refusal(name) is None
    for argument in usual(CALLS[name]):
        for value in ILLEGAL:
            with warnings.catch_warnings(action="ignore"):
                assert refusal(name, **{argument: value}), (argument, value)


@pytest.mark.parametrize("name", [thorough(x) if "radial" in x else x for x in CALLS])
@settings(max_examples=25)
@given(data=st.data())
def test_extreme_values(name, data):
    arguments = st.sampled_from(list(usual(CALLS[name])))
    changed = data.draw(
        st.dictionaries(arguments, st.sampled_from(EXTREME), min_size=1, max_size=2)
    )
    message = refusal(name, **changed)
    assert message is None or len(message.split()) > 5, message


@given(power=st.integers(-300, 280), away=st.floats(-(2**40), 2**40), seed=st.integers(0, 99))
def test_counts_are_right_at_any_scale_and_place(power, away, seed):
    unit, rng = 2.0**power, np.random.default_rng(seed)
    grid = gg.Grid((12, 40), (unit, 0.3 * unit), (away * unit, 0))
    centres, radii = grid.origin + rng.uniform(0, 12, (30, 2)) * unit, rng.uniform(0, 5, 30) * unit
    expected = brute_force(PLANE, centres, radii, grid.points())
    assert_array_equal(gg.coverage(PLANE, centres, radii, grid), expected)
    assert_array_equal(gg.coverage(PLANE, centres, radii, grid.points()), expected)


@pytest.mark.parametrize("shape", [(2**31 + 999,), (46_400, 46_400)])
def test_more_sites_than_an_int32_counts(shape):
    model, grid = gg.RandomBalls.from_coverage(gg.Euclidean(len(shape)), 150, 0.5), gg.Grid(shape)
    field, last = model.sample(grid, seed=1, dtype=bool), (slice(-3000, None),) * len(shape)
    assert 0 < field[last].mean() < 1
    assert_array_equal(field[last], model.sample(grid[last], seed=1, dtype=bool))
