"""Times this build in turns with the first release, each in a process of its own.

The release is built from the repository's history, once. GERMGRAIN_RELEASED may name a folder that
holds it already.
"""

import functools
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from pathlib import Path

from bench.harness import THREADS, Figure

COMMIT = "2bec386"
_ROOT = Path(__file__).parents[1]
_SERVER = """
import hashlib, sys, time
import numpy as np
import germgrain as gg
THREADS = {threads}
{setup}
for line in sys.stdin:
    start = time.perf_counter()
    result = {job}
    seconds = time.perf_counter() - start
    digest = hashlib.sha256(np.asarray(result)).hexdigest() if line.strip() else "-"
    del result
    print(seconds, digest, flush=True)
"""


@functools.cache
def _environment() -> dict[str, str]:
    """One in which `import germgrain` finds the release."""
    folder = Path(os.environ.get("GERMGRAIN_RELEASED", _ROOT / "build" / f"released-{COMMIT}"))
    if not (folder / "germgrain").is_dir():
        with tempfile.TemporaryDirectory() as source:
            archive = f"{source}/source.tar"
            subprocess.run(["git", "archive", "-o", archive, COMMIT], cwd=_ROOT, check=True)
            with tarfile.open(archive) as files:
                files.extractall(source, filter="data")
            install = ["pip", "install", "--quiet", "--no-deps", "--target", str(folder), source]
            subprocess.run([sys.executable, "-m", *install], check=True, stdout=sys.stderr)
    environment = os.environ | {"PYTHONPATH": str(folder)}
    if not Path(_run("import germgrain; print(germgrain.__file__)", environment)).is_relative_to(
        folder
    ):
        raise RuntimeError(
            f"another germgrain hides the one in {folder}; is it an editable install?"
        )
    return environment


def _run(code: str, environment: dict[str, str]) -> str:
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, env=environment, text=True).strip()


def run_released(code: str) -> str:
    """What the code prints in a fresh process of the release."""
    return _run(code, _environment())


def against_release(
    what: str, setup: str, job: str, target: float | None, same: bool = True
) -> Figure:
    """How much faster the expression `job` has become. Both may use gg, np and THREADS."""
    command = [sys.executable, "-c", _SERVER.format(threads=THREADS, setup=setup, job=job)]
    times: dict[str, list[float]] = {"germgrain": [], COMMIT: []}
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = {
            name: stack.enter_context(subprocess.Popen(command, env=environment, **pipes))
            for name, environment in (("germgrain", None), (COMMIT, _environment()))
        }

        def time(name: str, request: str = "") -> str:
            print(request, file=servers[name].stdin, flush=True)
            seconds, digest = servers[name].stdout.readline().split()
            times[name].append(float(seconds))
            return digest

        if len({time(name, "digest") for name in servers}) > 1 and same:
            raise AssertionError(f"{what} differs from what {COMMIT} gives")
        for _ in range(5):
            for name in servers:
                for _ in range(1 if min(times[name]) > 0.1 else 4):
                    time(name)
    seconds = {name: min(values) for name, values in times.items()}
    ratio = seconds[COMMIT] / seconds["germgrain"]
    return Figure(f"{what}: speed over {COMMIT}", ratio, at_least=target, seconds=seconds)
