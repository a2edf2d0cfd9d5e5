"""Each fast way of counting gives what the plain rule gives: test every ball against every site."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy
from checks import brute_force
from numpy.testing import assert_array_equal

import germgrain as gg
from germgrain import _core

HEADERS = Path(__file__).parents[2] / "cpp" / "include"
SLANT = [[0.9, -0.5, 0.2], [0.3, 0.7, 0], [-0.4, 0.1, 1.1]]
needs_compiler = pytest.mark.skipif(not shutil.which("c++"), reason="no compiler")


@pytest.mark.parametrize(
    ("shape", "spacing", "radii", "intensity"),
    [
        ((30_000,), 0.37, gg.PowerLaw(0.5, 0.25, 16), 4),
        ((500, 600), 1, gg.PowerLaw(1.5, 0.5, 32), 0.5),  # stencils of each size, then spans
        ((400, 300), (0.7, 1.3), gg.PowerLaw(-2, 0.5, 4), 0.05),
        ((400, 300), 1, 1.0, 2),  # as large as a stencil allows
        ((200, 300), 1, 3.0, 1),
        ((100, 130), 1, 0.6, 50),  # too dense for a stencil's bytes
        ((600, 700), 1, gg.PowerLaw(0, 64, 1024), 1e-3),
        ((50, 60, 70), (1, 0.8, 1.1), gg.PowerLaw(2.5, 0.5, 8), 0.3),
    ],
)
@pytest.mark.parametrize("is_stretched", [False, True])
def test_rows_in_single_precision(shape, spacing, radii, intensity, is_stretched):
    """So many balls that some dozens leave a site in doubt. Points are counted in doubles."""
    model, grid = (
        gg.RandomBalls(gg.Euclidean(len(shape)), radii, intensity),
        gg.Grid(shape, spacing, -9.1),
    )
    if is_stretched:
        model = gg.Stretched(model, np.array(SLANT)[: grid.dim, : grid.dim])
    expected = model.sample(grid.points(), seed=1)
    for level in range(_core.best_instruction_set() + 1):
        _core.use_instruction_set(level)
        assert_array_equal(model.sample(grid, seed=1), expected)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_bunches_of_balls_at_points(dim):
    model = gg.RandomBalls(gg.Euclidean(dim), 0.01, 0.01**-dim / dim**3)
    points = np.random.default_rng(0).random((600, dim)) / dim
    balls = model.balls(gg.Grid((2,) * dim, 1 / dim), seed=2)
    expected = brute_force(model.space, balls.centres, balls.radii, points)
    assert expected.any()
    assert_array_equal(model.sample(points, seed=2), expected)


@pytest.mark.parametrize(
    ("space", "grid"),
    [
        (gg.Sphere(2), gg.LatLonGrid(40, 3000)),
        (gg.Sphere(2), gg.HealpixGrid(100)),
        (gg.Hyperbolic(2), gg.DiscGrid(400, 3)),
    ],
)
def test_no_cell_that_matters_is_skipped(space, grid):
    model = gg.RandomBalls(space, gg.PowerLaw(1.5, 0.01, 1), 3)
    field = model.sample(grid, seed=3)
    inside = ~np.ma.getmaskarray(field)
    assert_array_equal(field[inside], model.sample(grid.points()[inside], seed=3))


@pytest.mark.parametrize(("n", "radius"), [(9, 2), (301, 1), (700, 3), (333, 6), (150, 30)])
@pytest.mark.parametrize("beta", [0.5, 1.5])
def test_parts_of_the_disc_that_share_their_bands(n, radius, beta):
    """Under weights each part draws for itself. These are all but 1."""
    law, grid = gg.PowerLaw(beta, r_max=1), gg.DiscGrid(n, radius)
    ones = scipy.stats.uniform(1, 1e-9)
    apart = gg.RandomBalls(gg.Hyperbolic(2), law, 2, ones).sample(grid, seed=5, size=2)
    for threads in 1, 4:
        found = gg.RandomBalls(gg.Hyperbolic(2), law, 2).sample(
            grid, seed=5, size=2, threads=threads
        )
        assert_array_equal(found.data, apart.data.round())


@pytest.mark.parametrize("intensity", [0.01, 0.1, 0.5, 3, 300])
def test_small_balls_from_leading_bits(intensity):
    model = gg.RandomBalls(gg.Euclidean(2), gg.PowerLaw(1, r_max=0.4), intensity)
    grid = gg.Grid((300, 333))
    assert_array_equal(model.sample(grid, seed=4), model.sample(grid.points(), seed=4))


def compile_text(text, *flags):
    command = ["c++", "-std=c++17", "-fsyntax-only", f"-I{HEADERS}", *flags, "-x", "c++", "-"]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


@needs_compiler
@pytest.mark.parametrize("flag", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_fast_math_is_refused(flag):
    done = compile_text('#include "germgrain/support/portable_math.hpp"', flag)
    assert done.returncode != 0
    assert "without fast-math" in done.stderr


@needs_compiler
def test_the_headers_compile_after_windows_h():
    files = sorted(HEADERS.rglob("*.hpp"))
    # Microsoft's own library withstands these macros. Others do not, so it comes first.
    lines = {x for f in files for x in f.read_text().splitlines() if x.startswith("#include <")}
    library = [f"#if __has_include({x.split()[1]})\n{x}\n#endif" for x in sorted(lines)]
    names = ["near", "far", "small char", "min(a, b) (a < b ? a : b)", "max(a, b) (a > b ? a : b)"]
    ours = [f'#include "{f.relative_to(HEADERS).as_posix()}"' for f in files]
    done = compile_text("\n".join([*library, *(f"#define {x}" for x in names), *ours]))
    assert done.returncode == 0, done.stderr[:3000]
