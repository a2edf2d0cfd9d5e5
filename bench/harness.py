"""Timing, and the record that each benchmark returns."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

THREADS = 2

Job = Callable[[], Any]


@dataclass
class Figure:
    """A measured ratio or amount, and the range that it should lie in."""

    what: str
    value: float
    unit: str = "x"
    at_least: float | None = None
    at_most: float | None = None
    seconds: dict[str, float] | None = None

    @property
    def met(self) -> bool | None:
        if self.at_least is None and self.at_most is None:
            return None
        return bool((self.at_least or -np.inf) <= self.value <= (self.at_most or np.inf))


Row = Callable[[], Iterator[Figure]]
ROWS: dict[str, Row] = {}


def row(name: str) -> Callable[[Row], Row]:
    return lambda function: ROWS.setdefault(name, function)


def race(**jobs: Job) -> dict[str, float]:
    """The best time of each job. They take turns, so all see the same state of the machine."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for turn in range(5):
        for name, job in jobs.items():
            if turn and min(times[name]) > 10:
                continue
            for _ in range(1 if turn == 0 or min(times[name]) > 0.2 else 4):
                start = time.perf_counter()
                result = job()
                times[name].append(time.perf_counter() - start)
                del result
    return {name: min(values) for name, values in times.items()}


def peak_megabytes() -> float:
    """The most that this process has held. Linux only: getrusage would count its parent's."""
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024e-6


def floor(shape: tuple[int, ...]) -> Job:
    """Writing the output at all."""
    return lambda: np.full(shape, 1, np.int32)


def faster(what: str, seconds: dict[str, float], target: float | None) -> Figure:
    peers = {name: time for name, time in seconds.items() if name not in ("germgrain", "floor")}
    best = min(peers, key=peers.__getitem__)
    ratio = peers[best] / seconds["germgrain"]
    return Figure(f"{what}: speed over {best}", ratio, at_least=target, seconds=seconds)


def within(what: str, seconds: dict[str, float], base: str, target: float | None) -> Figure:
    ratio = seconds["germgrain"] / seconds[base]
    pair = {name: seconds[name] for name in ("germgrain", base)}
    return Figure(f"{what}: time over {base}", ratio, at_most=target, seconds=pair)


def require_close(what: str, found: Any, expected: Any, tolerance: float) -> None:
    """Both sides of a comparison must have computed the same thing."""
    error = np.max(np.abs(np.subtract(found, expected, dtype=float)))
    if not error <= tolerance:
        raise AssertionError(f"{what} is off by {error}, more than {tolerance}")
