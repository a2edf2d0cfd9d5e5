"""Simulations in batches, on threads, with a progress bar."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.seeds import SeedLike, seed_number
from germgrain._support.threads import in_threads, slices, thread_count
from germgrain.models import Model
from germgrain.sites import Grid

_BATCH_CELLS = 2**21


@dataclass(frozen=True)
class Replicates:
    """How many simulations to draw, and how. The threads never change the result."""

    count: int
    seed: int
    threads: int
    progress: bool

    @classmethod
    def checked(cls, count: Any, seed: SeedLike, threads: Any, progress: Any) -> "Replicates":
        count = checks.integer("simulations", count, 39, 9999)
        return cls(count, seed_number(seed), thread_count(threads), bool(progress))

    def turns(self, models: int) -> Array:
        """For each simulation, which of so many models it is drawn from."""
        return np.arange(self.count) * models // self.count

    def measure(
        self,
        models: Sequence[Model],
        grid: Grid,
        measure: Callable[[Array], Array],
        dtype: Any = None,
    ) -> Array:
        """One row of measurements for each simulation."""
        from tqdm.auto import tqdm

        turns, most = self.turns(len(models)), _BATCH_CELLS // int(np.prod(grid.shape))
        shares = [np.flatnonzero(turns == k) for k in range(len(models))]
        batches = [share[part] for share in shares for part in slices(len(share), most)]

        def run(batch: Array) -> list[Array]:
            # A seed of its own kind, as the data may be a sample with the very seed of the fit.
            seed = np.random.SeedSequence(self.seed, spawn_key=(self.count, int(batch[0])))
            model = models[turns[batch[0]]]
            samples = model.sample(grid, seed=seed, size=len(batch), dtype=dtype, threads=1)
            return [measure(sample) for sample in samples]

        rows: list[Array] = []
        with tqdm(total=self.count, desc="simulating", unit="", disable=not self.progress) as bar:
            for part in in_threads(run, batches, self.threads):
                rows += part
                bar.update(len(part))
        return np.array(rows)


def window_sides(shape: tuple[int, ...], cells: float) -> Array:
    """Those of the most nearly cubic box of about so many cells."""
    sides = np.array(shape, float)
    for k, axis in enumerate(order := np.argsort(shape)):
        sides[axis] = min(sides[axis], (cells / sides[order[:k]].prod()) ** (1 / (len(shape) - k)))
    return np.rint(sides).astype(int)


def best_window(missing: Array | None, shape: tuple[int, ...], sides: Array) -> tuple[slice, ...]:
    """The central box with these sides, unless another has far more cells that are known."""

    def box(place: Any) -> tuple[slice, ...]:
        starts = ((shape - sides) * place).astype(int)
        return tuple(map(slice, starts.tolist(), (starts + sides).tolist()))

    central = box(0.5)
    if missing is None or tuple(sides) == shape:
        return central
    others = [box(np.array(at) / 4) for at in np.ndindex((5,) * len(shape))]
    sparse = (slice(None, None, max(int(sides.min()) // 16, 1)),) * len(shape)
    known = [1 - missing[window][sparse].mean() for window in (central, *others)]
    return others[int(np.argmax(known[1:]))] if known[0] < 0.8 * max(known) else central
