"""What the tests of `gg.read` share."""

import numpy as np
import pytest

import germgrain as gg

VOLUME = np.random.default_rng(0).normal(size=(6, 20, 30)).cumsum(1).cumsum(2).cumsum(0)
PLANE = VOLUME[-1]
GREY = np.uint8(1 + 250 * (VOLUME - VOLUME.min()) / np.ptp(VOLUME))
HOLE = np.zeros(PLANE.shape, bool)
HOLE[2:5, 3:11] = True


def assert_reads(name, values, hidden=False, spacing=1.0, note="", **options):
    """Checks the mask, the values that it leaves, and the spacing."""
    found = gg.read(name, **options)
    hidden = np.broadcast_to(hidden, values.shape)
    assert found.data.shape == values.shape
    assert found.data.dtype.isnative
    assert found.data.flags.writeable
    np.testing.assert_array_equal(np.ma.getmaskarray(found.data), hidden)
    np.testing.assert_allclose(np.asarray(found.data)[~hidden], values[~hidden], 1e-12, 1e-12)
    assert found.spacing == pytest.approx(spacing, rel=1e-4)
    assert note in "\n".join(found.notes)
    return found


def assert_refuses(name, message, **options):
    with pytest.raises(ValueError, match=message) as caught:
        gg.read(name, **options)
    assert "\n" not in str(caught.value)
