import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain import _core, hurst

PLANE, GRID = gg.Euclidean(2), gg.Grid((90, 70), (0.02, 0.03), -0.5)
MODELS = [
    gg.FractionalPoisson(PLANE, 0.3, 5),
    gg.RandomBalls(gg.Torus((1, 1)), gg.PowerLaw(1.5, r_max=0.4)),
    gg.RandomBalls(PLANE, stats.expon(scale=0.2), 9, stats.norm()),
    gg.RandomHyperplanes(PLANE, 9),
]


@settings(max_examples=25)
@given(
    st.sampled_from(MODELS),
    st.tuples(st.integers(9, 99), st.integers(9, 99)),
    st.sampled_from([None, 2]),
    st.slices(90),
    st.integers(-70, 69),
)
def test_any_chunks_give_the_sample(model, chunks, size, rows, column):
    lazy, whole = (
        gg.to_dask(model, GRID, seed=3, chunks=chunks, size=size),
        model.sample(GRID, seed=3, size=size),
    )
    assert_array_equal(lazy.compute(), whole, strict=True)
    if len(range(90)[rows]):
        assert_array_equal(lazy[..., rows, column].compute(), whole[..., rows, column])


def test_chunks_are_lazy_apart_and_on_one_thread(monkeypatch):
    real, teams = _core.Call, []
    monkeypatch.setattr(_core, "Call", lambda *x: teams.append(x[1]) or real(*x))
    model, grid = gg.RandomBalls(PLANE, 3, 0.02), gg.Grid((10**6, 10**6))
    lazy = gg.to_dask(model, grid, seed=1, chunks=10**4, dtype=bool)
    corner = lazy[-10:, -10:].compute()
    assert teams == [1, 1]
    assert_array_equal(corner, model.sample(grid[-10:, -10:], seed=1, dtype=bool))
    assert (
        gg.to_dask(model, GRID, seed=1).name
        == gg.to_dask(model, GRID, seed=1).name
        != gg.to_dask(model, GRID).name
    )


def test_what_has_no_windows_is_refused():
    with pytest.raises(ValueError, match="ball model and a Grid"):
        gg.to_dask(gg.FractionalBrownian(PLANE, 0.3), GRID)
    with pytest.raises(ValueError, match="in memory"):
        hurst.estimate(da.arange(99) ** 2 % 7, kind="path", method="whittle")


@pytest.mark.filterwarnings("ignore::germgrain.hurst.HurstWarning")
@pytest.mark.parametrize(
    ("kind", "shape", "chunks"),
    [
        ("field", (150, 140), (50, 33)),
        ("field", (30, 20, 25), 13),
        ("path", (2, 900), (1, 57)),
        ("noise", (900,), 200),
    ],
)
def test_estimates_from_chunks_equal_those_from_memory(kind, shape, chunks):
    rng = np.random.default_rng(0)
    values = rng.normal(size=shape)
    if kind != "noise":
        values = np.where(rng.random(shape) < 0.01, np.nan, values.cumsum(axis=-1))
    lazy = da.from_array(values, chunks)
    for method in "variations", "ratio":
        found, expected = (hurst.estimate(x, kind=kind, method=method) for x in (lazy, values))
        assert_allclose([found.hurst, found.stderr], [expected.hurst, expected.stderr], 1e-8)
    lags, way = [1, min(shape[-1] // 2 - 2, 300), 3], (1, -1) if shape == (150, 140) else -1
    for order in 1, 2:
        found, expected = (
            hurst.structure_function(x, lags, kind=kind, q=3, order=order, direction=way)
            for x in (lazy, values)
        )
        assert_allclose(found, expected, 1e-9)


def test_xarray_carries_coordinates_and_stays_lazy():
    labelled = gg.to_xarray(gg.to_dask(MODELS[0], GRID, seed=0, chunks=40), GRID)
    assert labelled.chunks is not None
    assert labelled.sel(x=0.1, y=0.4, method="nearest") == MODELS[0].sample(GRID, seed=0)[30, 30]
    with pytest.raises(ValueError, match="in memory"):
        hurst.estimate(labelled[0], kind="path", method="whittle")
    sites = gg.LatLonGrid(4, 8)
    heights = gg.to_xarray([sites.points()[..., 2]], sites)
    assert heights.dims == ("replicate", "lat", "lon")
    assert_allclose(heights - np.sin(np.radians(heights.lat)), 0, atol=1e-15)
