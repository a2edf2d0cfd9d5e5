"""Bad input gets an error that names it; unusual good input just works."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import germgrain as gg

PLANE, GRID = gg.Euclidean(2), gg.Grid((20, 30), 0.1)
MODEL, PINNED = gg.RandomBalls(PLANE, 0.4, 9), gg.FractionalPoisson(PLANE, 0.25)
NAN, INF = float("nan"), float("inf")

NUMBERS = {
    "dim": gg.Euclidean,
    "lengths": lambda x: gg.Torus((1, x)),
    "shape": lambda x: gg.Grid((3, x)),
    "spacing": lambda x: gg.Grid(3, x),
    "radii": lambda x: gg.RandomBalls(PLANE, x),
    "intensity": lambda x: gg.RandomBalls(PLANE, 1, x),
    "coverage": lambda x: gg.RandomBalls.from_coverage(PLANE, 1, x),
    "r_min": lambda x: gg.PowerLaw(3, x),
    "hurst": lambda x: gg.FractionalPoisson(PLANE, x),
    "alpha": lambda x: gg.Piling(PLANE, 0.2, x, 0, 3),
    "seed": lambda x: MODEL.sample(GRID, seed=x),
    "size": lambda x: MODEL.sample(GRID, size=x),
    "threads": lambda x: MODEL.sample(GRID, threads=x),
    "distance": MODEL.structure_function,
    "radius": PLANE.ball_volume,
}


@pytest.mark.parametrize("name", NUMBERS)
@pytest.mark.parametrize("value", [NAN, INF, -1, "2", 1j], ids=str)
def test_bad_numbers(name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        NUMBERS[name](value)


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("hurst", lambda: gg.FractionalPoisson(PLANE, 0.5)),
        ("space", lambda: gg.FractionalPoisson(gg.Torus((1, 1)), 0.2)),
        ("space", lambda: gg.RandomBalls(2, 1)),
        ("integrable", lambda: gg.RandomBalls(PLANE, gg.PowerLaw(2, r_max=1))),
        ("integrable", lambda: gg.RandomBalls(PLANE, gg.PowerLaw(2, r_min=1))),
        ("integrable", lambda: gg.RandomBalls(PLANE, stats.pareto(1.5))),
        ("integrable", lambda: gg.RandomBalls(PLANE, stats.halfcauchy())),
        ("integrable", lambda: gg.RandomBalls(PLANE, stats.lomax(2))),
        ("negative", lambda: gg.RandomBalls(PLANE, stats.norm(5))),
        ("radii", lambda: gg.RandomBalls(PLANE, stats.gamma(-1))),
        ("radii", lambda: gg.RandomBalls(PLANE, stats.gamma)),
        ("r_max", lambda: gg.PowerLaw(1, 2, 1)),
        ("j_max", lambda: gg.Piling(PLANE, 0.2, 0.5, 3, 2)),
        ("j must", lambda: gg.Piling(PLANE, 0.2, 0.5, 0, 2).slice(3)),
        ("sites", lambda: MODEL.sample([[0, NAN]])),
        ("sites", lambda: MODEL.sample(np.zeros((4, 3)))),
        ("sites", lambda: MODEL.sample([[0, 1], [2]])),
        ("sites", lambda: MODEL.sample(gg.Grid(5))),
        ("out", lambda: MODEL.sample(GRID, out=np.zeros((30, 20)))),
        ("out", lambda: MODEL.sample(GRID, out=np.zeros((20, 60))[:, ::2])),
        ("out", lambda: MODEL.sample(GRID, out=read_only(np.zeros((20, 30))))),
        ("out", lambda: MODEL.sample(GRID, out=np.zeros((20, 30)), dtype=np.int32)),
        ("out", lambda: MODEL.sample(GRID, out=[])),
        ("dtype", lambda: MODEL.sample(GRID, dtype=complex)),
        ("dtype", lambda: PINNED.sample(GRID, dtype=bool)),
        ("dtype", lambda: gg.RandomBalls(PLANE, 1, 1, 0.5).sample(GRID, dtype=int)),
        ("finitely many", lambda: PINNED.balls(GRID)),
        ("Poisson", lambda: gg.RandomBalls(PLANE, 1, 1, stats.norm()).marginal()),
        ("radii", lambda: gg.coverage(PLANE, [[0, 0]], [1, 2], GRID)),
        ("radii", lambda: gg.coverage(PLANE, [[0, 0]], -1, GRID)),
        ("centres", lambda: gg.coverage(PLANE, [[0, INF]], 1, GRID)),
        ("weights", lambda: gg.coverage(PLANE, [[0, 0]], 1, GRID, weights=[NAN])),
        ("step", lambda: GRID[::2]),
        ("2\\^42", lambda: gg.Grid(3, 1e-9, 1e9)),
    ],
)
def test_bad_requests(message, call):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_count_never_wraps():
    with pytest.raises(OverflowError, match="wider"):
        gg.RandomBalls(PLANE, 1, 100).sample(GRID, seed=1, dtype=np.uint8)


@pytest.mark.parametrize("dtype", ["i1", "i2", "i8", "u1", "u4", "u8", "f4", "f8", "longlong"])
def test_result_types(dtype):
    out = np.full((2, 20, 30), 99, dtype)
    assert MODEL.sample(GRID, seed=1, size=2, out=out) is out
    assert_array_equal(out, MODEL.sample(GRID, seed=1, size=2))


def test_forms_of_points():
    points = np.random.default_rng(0).integers(0, 4, (50, 2))
    expected = MODEL.sample(points.astype(float), seed=1)
    strided = np.repeat(points, 2, axis=1).astype(float)[:, ::2]
    for form in (
        points,
        points.tolist(),
        points.astype(np.float32),
        points.astype(">f8"),
        np.asfortranarray(points, float),
        strided,
        read_only(points.astype(float)),
    ):
        assert_array_equal(MODEL.sample(form, seed=1), expected)
        assert gg.coverage(PLANE, form, 0.5, [[1, 1]]) == (points == 1).all(axis=1).sum()


@pytest.mark.parametrize("model", [MODEL, PINNED])
def test_empty_input(model):
    assert model.sample([], size=3).shape == (3, 0)
    assert model.sample(GRID[5:5]).shape == (0, 30)
    assert model.sample(GRID, size=0).shape == (0, 20, 30)
    assert not gg.coverage(PLANE, [], [], GRID).any()


def test_forms_of_seeds():
    def draw(seed):
        return MODEL.sample(GRID, seed=seed).tobytes()

    generator = np.random.default_rng(1)
    assert draw(generator) == draw(np.random.default_rng(1)) != draw(generator)
    assert draw(np.random.SeedSequence(1)) == draw(np.random.SeedSequence(1))
    assert draw(np.uint8(1)) == draw(1)
    assert len({draw(seed) for seed in (None, None, 1, 2**64 + 1, 2**200 + 1)}) == 5


@pytest.mark.parametrize("model", [MODEL, PINNED, gg.RandomBalls(PLANE, stats.expon(), 1, 2.0)])
def test_models_are_immutable_and_picklable(model):
    copy, window = pickle.loads(pickle.dumps((model, GRID[3:])))
    assert_array_equal(copy.sample(window, seed=1), model.sample(GRID, seed=1)[3:])
    with pytest.raises(AttributeError):
        model.intensity = 2
