import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest
import threadpoolctl
from numpy.testing import assert_array_equal
from scipy import stats

import germgrain as gg
from germgrain import _core

PLANE = gg.Euclidean(2)
GRIDS = [gg.Grid((300, 200), 0.01), gg.Grid((150, 400), 0.02, -1)]


def models():
    return [
        gg.FractionalPoisson(PLANE, 0.3),
        gg.RandomBalls(PLANE, stats.expon(scale=0.1), 9),
        gg.FractionalBrownian(PLANE, 0.3),
    ]


def jobs():
    return [
        partial(model.sample, grid, seed=seed, threads=2)
        for model in models()
        for seed in range(2)
        for grid in GRIDS
    ]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("way", ["threads", *multiprocessing.get_all_start_methods()])
def test_concurrent_calls_give_what_they_give_alone(way):
    expected = [job() for job in jobs()]
    pool = (
        ThreadPoolExecutor(6)
        if way == "threads"
        else ProcessPoolExecutor(2, multiprocessing.get_context(way))
    )
    with pool:
        for future, alone in zip([pool.submit(job) for job in jobs()], expected, strict=True):
            assert_array_equal(future.result(100), alone)


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads through /proc")
@pytest.mark.parametrize("count", [1, 3])
def test_omp_num_threads_is_the_number_of_threads(count):
    source = (
        "import os, germgrain as gg; gg.RandomBalls(gg.Euclidean(2), 3).sample(gg.Grid((999, 999)))"
        "; print(len(os.listdir('/proc/self/task')))"
    )
    environment = os.environ | {"OMP_NUM_THREADS": str(count), "OPENBLAS_NUM_THREADS": "1"}
    assert int(subprocess.check_output([sys.executable, "-c", source], env=environment)) == count


def test_threadpoolctl_sets_the_default():
    before = _core.default_threads()
    with threadpoolctl.threadpool_limits(5, "openmp"):
        assert _core.default_threads() == 5
    assert _core.default_threads() == before
