"""Builds and runs the C++ tests and the downstream example."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import germgrain as gg

ROOT = Path(__file__).parents[2]
STRICT = os.environ.get("GERMGRAIN_STRICT", "OFF")
"""ON in CI: warnings are errors, and the sanitizers run."""

pytestmark = pytest.mark.cpp


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(source, folder, **settings):
    flags = [f"-D{name}={value}" for name, value in settings.items()]
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *flags)
    return run("cmake", "--build", folder, "--verbose", "--parallel", 2)


def test_the_headers(tmp_path):
    build(
        ROOT,
        tmp_path,
        CMAKE_CXX_FLAGS="-Og",
        GERMGRAIN_TESTS="ON",
        GERMGRAIN_WERROR=STRICT,
        GERMGRAIN_SANITIZE=STRICT,
    )
    assert " 0 failed" in run(tmp_path / "tests" / "cpp" / "germgrain_tests")


@pytest.mark.parametrize(("way", "openmp"), [("wheel", "ON"), ("install", "OFF"), ("source", "ON")])
def test_a_downstream_project_gets_the_integers_of_python(tmp_path, way, openmp):
    if way == "install":
        build(ROOT, tmp_path / "library")
        run("cmake", "--install", tmp_path / "library", "--prefix", tmp_path / "prefix")
    setting = {
        "wheel": {"germgrain_DIR": gg.get_cmake_dir()},
        "install": {"CMAKE_PREFIX_PATH": tmp_path / "prefix"},
        "source": {"GERMGRAIN_SOURCE": ROOT},
    }[way]
    log = build(ROOT / "examples" / "cpp", tmp_path / "app", GERMGRAIN_OPENMP=openmp, **setting)
    assert ("openmp" in log) == (openmp == "ON")
    assert "Python_EXECUTABLE" not in (tmp_path / "app" / "CMakeCache.txt").read_text()

    model = gg.FractionalPoisson(gg.Euclidean(2), 0.25, 50)
    np.testing.assert_array_equal(
        np.loadtxt(run(tmp_path / "app" / "field").splitlines()),
        model.sample(gg.Grid((128, 128), 1 / 128), seed=1),
    )


def test_the_wheel_holds_the_headers():
    assert (Path(gg.get_include()) / "germgrain" / "germgrain.hpp").is_file()
