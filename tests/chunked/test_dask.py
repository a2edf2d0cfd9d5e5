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


GLOBE, POINTS = gg.Sphere(2), np.random.default_rng(0).uniform(-1, 1, (40, 30, 2))
CAPS = gg.RandomBalls(GLOBE, stats.expon(scale=0.3), 9, stats.norm())


@pytest.mark.parametrize("size", [None, 2])
@pytest.mark.parametrize(
    ("model", "sites", "chunks"),
    [
        (gg.FractionalPoisson(GLOBE, 0.2, 5), gg.HealpixGrid(32), 1001),
        (gg.FractionalPoisson(GLOBE, 0.2, 5), gg.LatLonGrid(50, 2100), (17, 1300)),
        (gg.RandomHyperplanes(GLOBE, 9), gg.LatLonGrid(9, 10), (4, 1)),
        (CAPS, gg.HealpixGrid(2), 5),
        (CAPS, gg.LatLonGrid(30, 40), 13),
        (gg.FractionalPoisson(GLOBE, 0.2), gg.HealpixGrid(8).points(), 100),
        (gg.FractionalPoisson(gg.Euclidean(1), 0.3), POINTS.ravel(), 500),
        (gg.RandomBalls(gg.Hyperbolic(2), gg.PowerLaw(1.5, r_max=1)), POINTS / 2, 11),
        (gg.Stretched(MODELS[0], [[1, 2], [0, 1]]), POINTS, (7, 30)),
        *[(model, POINTS, (15, 11)) for model in MODELS],
    ],
)
def test_chunks_of_maps_and_points(model, sites, chunks, size):
    lazy = gg.to_dask(model, sites, seed=3, chunks=chunks, size=size)
    whole = model.sample(sites, seed=3, size=size)
    assert np.ptp(whole) > 2
    assert_array_equal(lazy.compute(), whole, strict=True)
    assert_array_equal(lazy[..., 8:1:-3].compute(), whole[..., 8:1:-3])


def test_the_coordinates_of_a_lazy_map_are_lazy():
    small, vast = gg.HealpixGrid(4), gg.HealpixGrid(2**15)
    assert gg.to_xarray(gg.to_dask(CAPS, vast), vast).lat[0].compute() > 89.99
    found = gg.to_xarray(gg.to_dask(CAPS, small, seed=1, chunks=50), small).compute()
    assert found.equals(gg.to_xarray(CAPS.sample(small, seed=1), small))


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
