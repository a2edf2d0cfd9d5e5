"""Grain models are models like the others: stored, chunked, costed, drawn, and strict."""

import pickle
import shlex

import numpy as np
import pytest
from grain_checks import CRYSTAL, SHAPES, TRIANGLE, inside, name_of
from numpy.testing import assert_array_equal
from scipy import stats
from scipy.spatial.transform import Rotation

import germgrain as gg
from germgrain.cli import main
from germgrain.grains import Aligned, Ball, Box, Capsule, Cylinder, Ellipsoid, Polytope

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
DISC, GRID = Ball(2), gg.Grid((20, 30))
MODELS = [
    gg.RandomGrains(PLANE, Ellipsoid((stats.gamma(4), 2)), 0.05, orientation=stats.norm(1, 0.2)),
    gg.RandomGrains(SPACE, CRYSTAL, 0.01, orientation=Rotation.random(2, 0), weights=stats.norm()),
    gg.RandomGrains(gg.Torus((9, 9, 9)), Cylinder(1, 5), 0.05, orientation=Aligned((1, 2, 3), -4)),
    gg.RandomGrains(PLANE, Box((3, 1)), gg.IntensityMap(gg.Grid((2, 1), 9), [[0.1], [0.4]])),
    gg.DeadLeaves(PLANE, TRIANGLE, sizes=gg.PowerLaw(2, 1, 5), colours=stats.beta(2, 2)),
    gg.Stretched(gg.DeadLeaves(PLANE, Capsule(1, 4), orientation=0.3), [[1, 0.5], [0, 2]]),
]


@pytest.mark.parametrize("model", MODELS)
def test_storing_and_chunking(model):
    grid = gg.Grid((12, 14, 9)[: model.space.dim])
    whole = model.sample(grid, seed=1)
    assert pickle.loads(pickle.dumps(model)) == model
    assert_array_equal(gg.to_dask(model, grid, seed=1, chunks=5).compute(), whole)
    for name, options in ("field.npy", {}), ("field.zarr", {"chunks": (8,) * grid.dim}):
        gg.save(name, model, grid, seed=1, **options)
        stored = gg.load(name)
        assert stored.model == model
        assert_array_equal(stored.data[...], whole)
        assert_array_equal(stored.regenerate(), whole)


def test_the_cost_counts_the_grains_and_the_budget_holds():
    model, grid = gg.RandomGrains(PLANE, Box((6, 2)), 0.05), gg.Grid((2000, 2000))
    cost = model.cost(grid)
    assert 2e5 < cost.balls < 3e5
    assert 16e6 < cost.bytes < 80e6
    assert model.cost(grid, size=3).balls == 3 * cost.balls
    for each in model, gg.DeadLeaves(PLANE, DISC):
        for call in each.sample, each.grains:
            with gg.set_budget(balls=1e5), pytest.raises(gg.BudgetError, match="set_budget"):
                call(grid)
    with pytest.raises(gg.BudgetError):
        gg.RandomGrains(PLANE, DISC, 1e30).sample([0, 0])


@pytest.mark.parametrize("grain", [x for dim, x in SHAPES if dim == 2], ids=name_of)
def test_outlines_lie_on_the_boundaries(grain, axes):
    found = gg.RandomGrains(PLANE, grain, 0.01, sizes=stats.uniform(1, 1)).grains(GRID, seed=1)
    lines = gg.plot.grains(PLANE, found, ax=axes).collections[0].get_segments()
    assert len(lines) == len(found) > 0
    for line, centre, rotation, lengths in zip(
        lines, found.centres, found.rotations, found.lengths, strict=True
    ):
        own = (line - centre) @ rotation
        assert inside(type(grain), lengths, 0.999 * own).all()
        assert not inside(type(grain), lengths, 1.001 * own).any()
    assert f"{len(found)} grains" in found._repr_html_()


def test_outlines_on_a_torus_show_every_image(axes):
    found = gg.grains.Grains(
        np.array([[1.0, 5]]), np.eye(2)[None], np.array([[25.0, 1]]), np.ones(1), None, Box((25, 1))
    )
    assert (
        len(gg.plot.grains(gg.Torus((10, 10)), found, ax=axes).collections[0].get_segments()) == 4
    )


@pytest.mark.parametrize(
    ("line", "model"),
    [
        (
            "random-grains --sides 5x2 --coverage .3",
            gg.RandomGrains.from_coverage(PLANE, Box((5, 2)), 0.3),
        ),
        (
            "random-grains --semi-axes 'gamma(2, scale=0.5), 2' --orientation 'norm(1, 0.2)'",
            gg.RandomGrains(
                PLANE, Ellipsoid((stats.gamma(2, scale=0.5), 2)), orientation=stats.norm(1, 0.2)
            ),
        ),
        (
            "random-grains --radius 1 --length 4 --axis 1 --concentration -3 --weights 2",
            gg.RandomGrains(PLANE, Capsule(1, 4), orientation=Aligned(1, -3), weights=2),
        ),
        (
            "dead-leaves --vertices '0, 0; 4, 0; 0, 3' --orientation fixed --colours 'norm()'",
            gg.DeadLeaves(
                PLANE, Polytope([[0, 0], [4, 0], [0, 3]]), orientation="fixed", colours=stats.norm()
            ),
        ),
        (
            "dead-leaves --beta 2 --r-min 1 --r-max 9",
            gg.DeadLeaves(PLANE, Ball(1), sizes=gg.PowerLaw(2, 1, 9)),
        ),
    ],
)
def test_the_command_line_builds_the_same_models(line, model):
    assert main(["simulate", *shlex.split(f"{line} --shape 20x30 --seed 1 -o a.npy")]) == 0
    assert gg.load("a.npy").model == model
    assert_array_equal(np.load("a.npy"), model.sample(GRID, seed=1))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--grain box --radius 2", "box takes --sides"),
        ("", "capsule takes --radius and --length"),
        ("--radius 2 --axis 0,1", "together"),
        ("--radius 2 --orientation random", "uniform, fixed"),
        ("--radius 2 --r-max 3", "need --beta"),
        ("--radius 2 --sizes 2 --beta 1", "not both"),
        ("--radius 2 --coverage .5 --intensity 1", "not both"),
        ("--vertices '0,0 1,1 2,2'", "one line"),
    ],
)
def test_the_command_line_says_what_is_wrong(line, message, capsys):
    assert main(shlex.split(f"simulate random-grains {line} --shape 9x9 -o a.npy")) != 0
    assert message in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Polytope([[0, 0], [1, 1], [2, 2]]), "vertices must enclose an area"),
        (lambda: Polytope([[0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]), "in one plane"),
        (lambda: Polytope([[0, 0], [1, 1]]), "the number of vertices"),
        (lambda: Polytope([[0, 0], [1, np.nan], [0, 1]]), "vertices must be finite"),
        (lambda: Ball(-1), "radius must be in"),
        (lambda: Capsule(1, -1), "length must be in"),
        (lambda: Cylinder(1, 0), "length must be in"),
        (lambda: Box((1, stats.norm())), "sides must be positive"),
        (lambda: Box(3), "sides must be 2 lengths"),
        (lambda: Ellipsoid((1, "2")), "semi_axes must be a number"),
        (lambda: Ball(gg.PowerLaw(1, 1, 2)), "as the model's sizes"),
        (lambda: Aligned((0, 0), 1), "axis must be"),
        (lambda: Aligned((0, 1), np.inf), "concentration must be"),
        (lambda: gg.RandomGrains(gg.Hyperbolic(2), DISC), "space must be Euclidean or a Torus"),
        (lambda: gg.DeadLeaves(gg.Euclidean(1), DISC), "dimension 2 or 3"),
        (lambda: gg.RandomGrains(PLANE, Ball), "grain must be a shape"),
        (lambda: gg.RandomGrains(SPACE, Box((1, 2))), "sides must have 3 entries"),
        (lambda: gg.RandomGrains(PLANE, CRYSTAL), "vertices must have 2 coordinates"),
        (lambda: gg.RandomGrains(PLANE, Cylinder(1, 2)), "use a Box or a Capsule"),
        (lambda: gg.RandomGrains(PLANE, DISC, -1), "intensity must be"),
        (lambda: gg.RandomGrains(PLANE, DISC, sizes=0), "sizes must be"),
        (
            lambda: gg.RandomGrains(PLANE, DISC, sizes=stats.pareto(2)),
            "sizes .* finite mean volume",
        ),
        (lambda: gg.RandomGrains(SPACE, Capsule(1, stats.halfcauchy())), "length .* finite moment"),
        (lambda: gg.RandomGrains(PLANE, DISC, sizes=gg.PowerLaw(3, 1)), "sizes .* finite r_max"),
        (lambda: gg.RandomGrains(PLANE, DISC, sizes=gg.PowerLaw(2, 0, 1)), "finite mean volume"),
        (lambda: gg.RandomGrains(PLANE, DISC, sizes=gg.PowerLaw(1, 0, 1)).grains(GRID), "r_min"),
        (lambda: gg.DeadLeaves(PLANE, DISC, sizes=gg.PowerLaw(1, 0, 1)), "positive r_min"),
        (lambda: gg.DeadLeaves(PLANE, DISC, colours="red"), "colours must be"),
        (lambda: gg.DeadLeaves(PLANE, DISC).sample(GRID, dtype=bool), "floating point for colours"),
        (lambda: gg.RandomGrains(PLANE, DISC, orientation="random"), 'orientation .* "uniform"'),
        (lambda: gg.RandomGrains(SPACE, DISC, orientation=0.3), "orientation in 3 dimensions"),
        (lambda: gg.RandomGrains(SPACE, DISC, orientation=Aligned((0, 1), 2)), "3 coordinates"),
        (lambda: gg.RandomGrains(PLANE, DISC, orientation=Rotation.random(None, 0)), "the z axis"),
        (lambda: gg.RandomGrains.from_coverage(PLANE, DISC, 1), "coverage must be in"),
        (lambda: gg.RandomGrains(PLANE, DISC).sample(gg.Grid((2, 2, 2))), "sites must lie in"),
        (lambda: gg.RandomGrains(PLANE, DISC).sample([1e20, 0]), "too small"),
        (lambda: gg.RandomGrains(PLANE, DISC, 99).sample(GRID, dtype=np.uint8), "does not fit"),
        (lambda: gg.RandomGrains(PLANE, DISC, weights=2).marginal(), "weights must be None"),
        (lambda: gg.Stretched(gg.RandomGrains(PLANE, DISC), [[1, 2], [2, 4]]), "singular"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
