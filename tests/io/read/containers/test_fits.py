import gzip
from pathlib import Path

import healpy
import numpy as np
import pytest
from astropy.io import fits
from reading import GREY, HOLE, PLANE, VOLUME, assert_reads, assert_refuses

import germgrain as gg

SKY = np.random.default_rng(0).normal(size=(3, 3072)).astype(np.float32)
CUT = np.abs(healpy.pix2vec(16, np.arange(3072))[2]) < 0.2
SEEN = np.where(CUT, np.float32(healpy.UNSEEN), SKY)


@pytest.mark.parametrize("nest", [False, True])
@pytest.mark.parametrize("layout", [{}, {"fits_IDL": False}, {"partial": True}], ids=str)
def test_maps_as_healpy_writes_them(layout, nest):
    maps = healpy.reorder(SEEN, r2n=True) if nest else SEEN
    names = ["I_STOKES", "Q_STOKES", "U_STOKES"]
    healpy.write_map("a.fits", maps, nest, np.float32, column_names=names, **layout)
    assert_refuses("a.fits", "among 'I_STOKES', 'Q_STOKES', 'U_STOKES'$")
    assert assert_reads("a.fits", SKY[1], CUT, column="q_stokes").sites == gg.HealpixGrid(16)
    assert gg.read("a.fits", all_columns=True).parts["U_STOKES"].sites == gg.HealpixGrid(16)
    Path("a.fits.gz").write_bytes(gzip.compress(Path("a.fits").read_bytes()))
    assert_reads("a.fits.gz", SKY[0], CUT, column=1)


@pytest.mark.parametrize("nside", [1, 2, 4, 64])
def test_nested_arrays(nside):
    np.save("a.npy", healpy.nest2ring(nside, np.arange(12 * nside**2)))
    assert_reads("a.npy", np.arange(12 * nside**2), nested=True)


def test_arrays_of_maps():
    np.save("a.npy", SEEN.astype(float))
    assert_refuses("a.npy", "several maps", map="healpix")
    assert_reads("a.npy", SKY[2], CUT, note="UNSEEN", map="healpix", column=3)
    np.save("a.npy", np.arange(108))
    assert_refuses("a.npy", "power of 2", nested=True)


def test_the_order_is_never_guessed():
    healpy.write_map("a.fits", SKY[0], dtype=np.float32)
    assert_refuses("a.fits", "says RING", nested=True)
    fits.delval("a.fits", "ORDERING", ext=1)
    assert_refuses("a.fits", "ORDERING must be")
    assert_reads("a.fits", SKY[0], map="healpix")


@pytest.mark.parametrize("kind", [fits.PrimaryHDU, fits.ImageHDU, fits.CompImageHDU])
@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "u4"])
def test_images(kind, dtype):
    unit = kind(GREY.astype(dtype), fits.Header({"CDELT1": -0.5, "CDELT2": 2, "CDELT3": 3}))
    unit.writeto("a.fits")
    assert assert_reads("a.fits", GREY, spacing=(3, 2, 0.5)).data.dtype == dtype


def test_blanks_scales_and_cubes():
    unit = fits.PrimaryHDU(np.where(HOLE, -7, GREY[0].astype("i2")))
    unit.header.update(BSCALE=0.5, BZERO=10, BLANK=-7, CD1_1=3, CD2_1=4, CD1_2=-4, CD2_2=3)
    unit.writeto("a.fits")
    assert_reads("a.fits", GREY[0] / 2 + 10, HOLE, (5, 5))
    fits.writeto("cube.fits", VOLUME, fits.Header({"CTYPE3": "FREQ"}))
    assert_refuses("cube.fits", "--at freq=1", kind="field")
    assert_reads("cube.fits", PLANE, at={"freq": 6})


def test_a_file_that_is_cut_short():
    healpy.write_map("a.fits", SKY[0], dtype=np.float32)
    Path("a.fits").write_bytes(Path("a.fits").read_bytes()[:-4000])
    assert_refuses("a.fits", "cut short")
