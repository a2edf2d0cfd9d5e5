import os

# Test processes run side by side, and OpenMP's idle threads would spin on the others' cores.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

import hypothesis
import pytest

from germgrain import _core

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(params=range(_core.best_instruction_set() + 1), ids="set{}".format)
def instruction_set(request):
    """Runs a test on each instruction set that this processor has."""
    _core.use_instruction_set(request.param)
    yield
    _core.use_instruction_set(_core.best_instruction_set())


@pytest.fixture
def axes():
    from matplotlib.figure import Figure

    return Figure().add_subplot()


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
