import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import germgrain as gg

ENDS = st.none() | st.integers(-15, 15)
SLICES = st.builds(slice, ENDS, ENDS)


def test_points():
    points = gg.Grid((2, 3), (0.5, 2), (1, -1)).points()
    assert points.tolist() == [[[1, -1], [1, 1], [1, 3]], [[1.5, -1], [1.5, 1], [1.5, 3]]]


@given(first=st.tuples(SLICES, SLICES), second=SLICES)
def test_windows_slice_like_arrays(first, second):
    grid = gg.Grid((9, 12), 0.1, np.pi)
    assert_array_equal(grid[first][..., second].points(), grid.points()[first][:, second])
