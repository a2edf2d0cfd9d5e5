"""Seeds faults, one at a time, in a copy of the tree, and fails if the tests miss any.

Run it in the tests' environment: python tests/faults.py [PARTS OF NAMES]. Known-answer tests are
left out, since they would catch any change. C++ faults share one build, behind a run-time switch.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TENTH = "0.1375"  # log2(1.1)
FIELDS, BALLS = "models/poisson/test_fractional_poisson.py", "models/poisson/test_random_balls.py"
COVERAGE, FAST = "core/test_coverage.py", "core/test_fast_paths.py"
BAND = "log2_power_integral(-law.beta, band.low, band.high)"

# A name: the file, an expression in it, the faulty expression, and the tests that should see it.
FAULTS = {
    "open start of a span": (
        "raster/grid/tile_axis.hpp",
        "(used + squared_gap(index, centre) <= limit ? 0.0 : 1.0)",
        "used + squared_gap(index, centre) < limit ? 0.0 : 1.0",
        COVERAGE,
    ),
    "open end of a span": (
        "raster/grid/tile_axis.hpp",
        "(used + squared_gap(index, centre) <= limit ? 1.0 : 0.0)",
        "used + squared_gap(index, centre) < limit ? 1.0 : 0.0",
        COVERAGE,
    ),
    "single precision trusted": (
        "raster/grid/float_spans.hpp",
        "least(left + error, error)",
        "-1.f",
        COVERAGE,
    ),
    "a stencil trusted": ("raster/grid/stencil.hpp", "float_bits(error)", "0", FAST),
    "a sketch's radius": (
        "process/band.hpp",
        "-mass_ / 2 / middle",
        "-mass_ / 2.01 / middle",
        FAST,
    ),
    "cells of the disc lost": (
        "spaces/hyperbolic_chart.hpp",
        "std::expm1(radius)",
        "std::expm1(radius / 2)",
        FAST,
    ),
    "small balls thinned at their site": (
        "process/small_balls.hpp",
        "distance * direction[k]",
        "0.0",
        "core/test_intensity_map.py",
    ),
    "open balls at points": (
        "raster/points/painter.hpp",
        "squared[j] <= limit",
        "squared[j] < limit",
        COVERAGE,
    ),
    "end of a ring's span": (
        "raster/rings/painter.hpp",
        "near_high <= high",
        "near_high <= high + 0.001",
        "core/test_curved_coverage.py",
    ),
    "balls from outside lost": (
        "process/cells.hpp",
        "(radius + greater(std::abs(low), std::abs(high))) * 0x1p-48",
        "-0.1 * radius",
        "core/test_one_realisation.py",
    ),
    "mass of the bands": ("process/process.hpp", BAND, f"{BAND} + {TENTH}", BALLS),
    "mass of the finest band": (
        "process/process.hpp",
        BAND,
        f"{BAND} + (level == first) * {TENTH}",
        FIELDS,
    ),
    "mass of a table's bands": (
        "process/process.hpp",
        "portable_log2(band.high - band.low)",
        "portable_log2(1.1 * (band.high - band.low))",
        BALLS,
    ),
    "radii within a band": ("process/band.hpp", "-1 / power", "-1.1 / power", BALLS),
    "mass of the small balls": (
        "process/small_balls.hpp",
        "portable_log2(model_.intensity())",
        "portable_log2(1.1 * model_.intensity())",
        FIELDS,
    ),
    "small balls hold two points": (
        "plan/points_plan.hpp",
        "lesser(gaps[j], apart)",
        "lesser(4 * gaps[j], apart)",
        FIELDS,
    ),
    "mass of the huge balls": (
        "process/huge_balls.hpp",
        "(dim - 1) * portable_log2(1.5)",
        f"(dim - 1) * portable_log2(1.5) + {TENTH}",
        FIELDS,
    ),
    "huge balls not thinned": ("process/huge_balls.hpp", "(1 + s * w) / 1.5", "1 / 1.5", FIELDS),
    "huge balls counted twice": (
        "process/huge_balls.hpp",
        "std::ldexp(1, octave - 1)",
        "std::ldexp(0.8, octave - 1)",
        FIELDS,
    ),
    "mass of the boundless balls": (
        "process/process.hpp",
        "space.log2_huge_ball_volume(law.beta, boundless_radius)",
        f"space.log2_huge_ball_volume(law.beta, boundless_radius) + {TENTH}",
        BALLS,
    ),
    "a disc's part of a box": (
        "measures/overlaps.hpp",
        "radius * radius * excess / 2",
        "radius * radius * excess / 2.2",
        "models/generalised/test_integrals.py",
    ),
    "c_H": (
        "kernels/_flat.py",
        "gamma(0.5 - hurst)",
        "1.01 * gamma(0.5 - hurst)",
        "kernels/test_flat.py",
    ),
    "K_H": (
        "kernels/_curved_balls.py",
        "sphere_area(dim) * math.pi",
        "1.01 * sphere_area(dim) * math.pi",
        "kernels/test_curved_balls.py",
    ),
    "Q": (
        "kernels/_hyperbolic_fields.py",
        "2 * log_cosh(distances / 2)",
        "2.02 * log_cosh(distances / 2)",
        "kernels/test_harmonic_analysis.py",
    ),
    "the gain of a path": (
        "models/_gaussian/samplers/path.py",
        "scale * spacing**hurst",
        "1.01 * scale * spacing**hurst",
        "models/gaussian/test_fractional_brownian.py",
    ),
    "the constant of an embedding": (
        "models/_gaussian/samplers/embedding.py",
        "math.sqrt(self._constant)",
        "math.sqrt(1.1 * self._constant)",
        "models/test_every_model.py",
    ),
    "the scale of a stable field": (
        "models/_generalised/takenaka.py",
        "self.scale * unit",
        "1.1 * self.scale * unit",
        "models/generalised/test_integrals.py",
    ),
    "Whittle's error bar": (
        "hurst/_spectral.py",
        "math.sqrt(self.variance)",
        "1.1 * math.sqrt(self.variance)",
        "hurst/test_accuracy.py",
    ),
    "the variations' error bar": (
        "hurst/_variations.py",
        "np.sqrt(variances[:2])",
        "(1.1 * np.sqrt(variances[:2]))",
        "hurst/test_accuracy.py",
    ),
}
SWITCH = """
#include <cstdlib>
inline const int seeded_fault = std::atoi(std::getenv("SEEDED_FAULT"));
"""


def replace(path, right, wrong):
    text = path.read_text()
    assert text.count(right) == 1, f"{path} must hold {right} once"
    path.write_text(text.replace(right, wrong))


def build(scratch):
    tree = scratch / "tree"
    shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build", "*.so"))
    headers = tree / "cpp" / "include" / "germgrain"
    replace(headers / "support" / "require.hpp", "#pragma once", "#pragma once" + SWITCH)
    switched = {}
    for number, (file, right, wrong, _) in enumerate(FAULTS.values()):
        if file.endswith(".hpp"):
            otherwise = switched.get((file, right), right)
            switched[file, right] = f"(seeded_fault == {number} ? ({wrong}) : ({otherwise}))"
    for (file, right), expression in switched.items():
        replace(headers / file, right, expression)
    install = ["pip", "install", "--quiet", "--no-deps", "--target", scratch / "site", tree]
    subprocess.run([sys.executable, "-m", *install], check=True)


def first_failure(scratch, number, tests):
    options = ["-x", "-q", "--tb=no", "-n", "2", "-k", "not known_answer", ROOT / "tests" / tests]
    environment = os.environ | {
        "PYTHONPATH": str(scratch / "site"),
        "SEEDED_FAULT": str(number),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    failures = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("FAILED")]
    assert failures or done.returncode == 0, done.stdout + done.stderr
    return failures[0] if failures else None


def main(*only):
    with tempfile.TemporaryDirectory() as folder:
        scratch, missed = Path(folder), 0
        build(scratch)
        assert first_failure(scratch, -1, COVERAGE) is None, "the tests fail without a fault"
        for number, (name, (file, right, wrong, tests)) in enumerate(FAULTS.items()):
            if only and not any(part in name for part in only):
                continue
            module = scratch / "site" / "germgrain" / file
            if file.endswith(".py"):
                replace(module, right, wrong)
            caught = first_failure(scratch, number, tests)
            if file.endswith(".py"):
                shutil.copy(ROOT / "python" / "germgrain" / file, module)
            print(f"{name}: {caught or 'MISSED'}", flush=True)
            missed += caught is None
        return min(missed, 1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
