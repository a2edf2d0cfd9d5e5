"""The budget, interrupts, the GIL and forks."""

import signal
import subprocess
import sys
import textwrap

import numpy as np
import pytest

import germgrain as gg

PLANE = gg.Euclidean(2)
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")


def script(source):
    return [sys.executable, "-c", "import germgrain as gg\n" + textwrap.dedent(source)]


@pytest.mark.parametrize(
    ("message", "model", "sites"),
    [
        (r"about 4e\+14 bytes", gg.RandomBalls(PLANE, 1), gg.Grid((10**7, 10**7))),
        (r"e\+1\d balls", gg.RandomBalls(PLANE, 1, 1e7), gg.Grid((1000, 1000))),
        (r"e\+11 balls over one site", gg.FractionalPoisson(PLANE, 0.49), [[1e12, 0], [1e12, 1]]),
        (r"e\+\d\d balls", gg.RandomBalls(gg.Hyperbolic(2), 40), gg.DiscGrid(512, 3)),
        (r"e\+\d\d balls", gg.RandomBalls(gg.Hyperbolic(3), 20), [[0, 0, 0]]),
        (r"volume of about 10\^434", gg.RandomBalls(gg.Hyperbolic(2), 1000), [[0, 0]]),
        (r"e\+1\d balls", gg.RandomBalls(gg.Sphere(2), 1e-3, 1e12), gg.HealpixGrid(512)),
    ],
)
def test_a_costly_request_is_refused_with_its_estimate(message, model, sites):
    with pytest.raises(gg.BudgetError, match=message):
        model.sample(sites)


def test_the_budget_is_adjustable():
    model, grid = gg.RandomBalls(PLANE, 2, 0.5), gg.Grid((300, 300))
    cost = model.cost(grid)
    assert 1 < cost.balls / len(model.balls(grid, seed=1)) < 2
    assert cost.bytes > 4 * 300 * 300
    with gg.set_budget(balls=cost.balls / 2), pytest.raises(gg.BudgetError):
        model.sample(grid)
    with gg.set_budget(bytes=1e5), pytest.raises(gg.BudgetError):
        model.sample(grid)
    with gg.set_budget(balls=cost.balls):
        assert model.sample(grid).any()


@posix_only
@pytest.mark.parametrize("sites", ["gg.Grid((3000, 3000))", "gg.Grid((2, 2), 500)", "[[0, 0]]"])
def test_ctrl_c_stops_a_call_that_has_released_the_gil(sites):
    # The timer's thread can print only while the call, which would take hours, leaves it the GIL.
    source = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
        gg.set_budget(balls=1e15)
        model = gg.RandomBalls(gg.Euclidean(2), 100, 1e3)
        threading.Timer(0.3, print, ["running"], dict(flush=True)).start()
        try:
            model.sample({sites}, size=10 if "3000" in "{sites}" else 10**5, threads=2)
        except KeyboardInterrupt:
            print("stopped")
    """
    with subprocess.Popen(script(source), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == "stopped\n"
        finally:
            process.kill()


@posix_only
def test_a_forked_child_can_use_threads():
    source = """
        import os
        model, grid = gg.RandomBalls(gg.Euclidean(2), 3, 0.1), gg.Grid((900, 900))
        expected = model.sample(grid, seed=1, threads=2)
        if os.fork() == 0:
            os._exit(7 if (model.sample(grid, seed=1, threads=2) == expected).all() else 1)
        print(os.waitstatus_to_exitcode(os.wait()[1]), model.sample(grid, threads=2).shape)
    """
    result = subprocess.run(script(source), capture_output=True, text=True, timeout=60)
    assert result.stdout == "7 (900, 900)\n"


def test_progress_goes_to_standard_error(capsys):
    model, grid = gg.RandomBalls(PLANE, 1), gg.Grid((50, 50))
    assert np.array_equal(model.sample(grid, seed=1, progress=True), model.sample(grid, seed=1))
    assert "100%" in capsys.readouterr().err


def test_importing_loads_nothing_heavy():
    heavy = "scipy.stats", "scipy.special", "PIL", "click"
    source = f"import sys; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output(script(source), text=True) == "[]\n"
