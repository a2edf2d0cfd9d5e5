import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import germgrain as gg
from germgrain import _core
from germgrain._chunked.lazy import LazySample
from germgrain.cli import main

MODEL, GRID = gg.FractionalPoisson(gg.Euclidean(2), 0.3), gg.Grid((300, 300), 0.01)
LINE = (
    "simulate fractional-poisson --hurst 0.3 --shape 300x300 --spacing 0.01 --chunks 20 -o a.zarr"
)


def chunks():
    return [x for x in Path("a.zarr").glob("c/*/*") if not x.suffix]


def wait_for_chunks(count):
    deadline = time.monotonic() + 120
    while len(chunks()) < count:
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def unfinished(monkeypatch):
    real = LazySample.__getitem__

    def until_full(self, window):
        if window[0].start == 200:
            raise OSError(28, "No space left on device")
        return real(self, window)

    with monkeypatch.context() as patch:
        patch.setattr(LazySample, "__getitem__", until_full)
        with pytest.raises(OSError, match=r"cannot write 'a\.zarr': No space left"):
            gg.save("a.zarr", MODEL, GRID, seed=5, chunks=100)


def test_a_killed_run_resumes_with_its_own_seed():
    with subprocess.Popen([sys.executable, "-m", "germgrain", *LINE.split()]) as run:
        wait_for_chunks(5)
        run.kill()
    with pytest.raises(ValueError, match="incomplete"):
        gg.load("a.zarr")
    broken, *whole = chunks()
    broken.write_bytes(broken.read_bytes()[:-3])
    written = [x.stat().st_mtime_ns for x in whole]
    assert main(LINE.split()) == 0
    assert [x.stat().st_mtime_ns for x in whole] == written
    assert_array_equal(gg.load("a.zarr"), MODEL.sample(GRID, seed=gg.load("a.zarr").seed))
    assert main(LINE.split()) == 1


@pytest.mark.usefixtures("unfinished")
def test_only_the_same_run_resumes(monkeypatch):
    for model, options in (
        (MODEL, {"seed": 6}),
        (MODEL, {"chunks": 50}),
        (MODEL, {"dtype": float}),
        (gg.FractionalPoisson(MODEL.space, 0.31), {}),
    ):
        with pytest.raises(ValueError, match="cannot resume"):
            gg.save("a.zarr", model, GRID, **options)
    with monkeypatch.context() as patch:
        patch.setattr(_core, "stream_version", 2)
        with pytest.raises(ValueError, match="stream_version 1, not 2"):
            gg.save("a.zarr", MODEL, GRID)
    assert_array_equal(gg.save("a.zarr", MODEL, GRID), MODEL.sample(GRID, seed=5))
    assert_array_equal(
        gg.save("a.zarr", MODEL, GRID, seed=6, force=True), MODEL.sample(GRID, seed=6)
    )
    assert os.listdir() == ["a.zarr"]
    chunks()[0].unlink()
    with pytest.raises(ValueError, match="only 0 of its 1 chunks"):
        gg.load("a.zarr")


def test_force_never_removes_a_users_directory():
    Path("a.zarr").mkdir()
    Path("a.zarr/thesis.tex").touch()
    with pytest.raises(FileExistsError, match="not a Zarr store"):
        gg.save("a.zarr", MODEL, GRID, force=True)


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_survives_a_killed_worker():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        cluster.get_client() as client,
        ThreadPoolExecutor(1) as pool,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        run = pool.submit(
            main, [*LINE.split(), "--seed", "1", "--scheduler", cluster.scheduler_address]
        )
        wait_for_chunks(10)
        os.kill(victim, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        assert not run.done()
        assert run.result(120) == 0
        assert_array_equal(gg.load("a.zarr"), MODEL.sample(GRID, seed=1))
        assert (
            gg.to_dask(MODEL, GRID, seed=1, chunks=99).sum().compute()
            == MODEL.sample(GRID, seed=1).sum()
        )


@pytest.mark.parametrize(
    ("sites", "chunks"), [(gg.HealpixGrid(16), 700), (gg.LatLonGrid(20, 50), (8, 30))]
)
def test_a_map_is_written_chunk_by_chunk(tmp_path, monkeypatch, sites, chunks):
    model, real, drawn = gg.FractionalPoisson(gg.Sphere(2), 0.3), gg.Model.sample, []
    whole = model.sample(sites, seed=1)
    monkeypatch.setattr(
        gg.Model, "sample", lambda *x, **y: drawn.append(real(*x, **y)) or drawn[-1]
    )
    gg.save(tmp_path / "a.zarr", model, sites, seed=1, chunks=chunks)
    np.testing.assert_array_equal(gg.load(tmp_path / "a.zarr").data[...], whole)
    assert max(part.size for part in drawn) < whole.size / 3


def test_many_points_are_kept_beside_the_chunks(tmp_path):
    model, path = gg.FractionalPoisson(gg.Euclidean(2), 0.3), tmp_path / "a.zarr"
    points = np.random.default_rng(0).random((12_000, 2))
    gg.save(path, model, points, seed=1, size=2, chunks=5000)
    stored = gg.load(path)
    np.testing.assert_array_equal(stored.data[...], model.sample(points, seed=1, size=2))
    np.testing.assert_array_equal(stored.sites, points)
    np.testing.assert_array_equal(stored.to_xarray().x, points[:, 0])
    assert (path / "zarr.json").stat().st_size < 10_000
    np.save(path / "sites.npy", points[::-1])
    with pytest.raises(ValueError, match="not those that it was drawn at"):
        gg.load(path)
    (path / "sites.npy").unlink()
    with pytest.raises(ValueError, match="missing or damaged"):
        gg.load(path)
