"""Demichel, "Piling of multiscale random models"."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from germgrain import hurst, plot
from germgrain.cli._papers.exhibits import Table, panels
from germgrain.models import Piling
from germgrain.sites import Grid
from germgrain.spaces import Euclidean

NAMES = (
    *(f"demichel-figure-{k}.png" for k in range(1, 5)),
    *(f"demichel-table-{k}.csv" for k in ("1", "2a", "2b")),
)
_LINE, _STEPS, _COPIES = Euclidean(1), 2000, 500
_ALPHA = _STEPS ** (-1 / 16)

# As printed: H, then the function, its statistic and the estimate in Table 1 and twice in Table 2.
_PUBLISHED = np.array(
    [
        [0.45, 0.47399, 0.47425, 0.45159, 0.46579, 0.46579, 0.45001, 0.51932, 0.52374, 0.44877],
        [0.40, 0.46519, 0.46553, 0.40182, 0.45784, 0.45853, 0.40415, 0.73624, 0.74679, 0.39800],
        [0.35, 0.45531, 0.45589, 0.35282, 0.44910, 0.44847, 0.34656, 1.05565, 1.05701, 0.34982],
        [0.30, 0.44473, 0.44452, 0.29906, 0.43974, 0.43863, 0.29427, 1.53341, 1.52188, 0.30099],
        [0.25, 0.43375, 0.43492, 0.25528, 0.42993, 0.42895, 0.24513, 2.26068, 2.27908, 0.24897],
        [0.20, 0.42265, 0.42196, 0.19688, 0.41983, 0.41942, 0.19800, 3.38875, 3.41444, 0.19909],
        [0.15, 0.41161, 0.41051, 0.14496, 0.40959, 0.41122, 0.15795, 5.17488, 5.20930, 0.14924],
        [0.10, 0.40075, 0.40111, 0.10169, 0.39934, 0.39921, 0.09937, 8.06343, 8.05267, 0.10015],
        [0.05, 0.39013, 0.39028, 0.05074, 0.38917, 0.38904, 0.04938, 12.83808, 12.87241, 0.04971],
    ]
)


def exhibits(rng: np.random.Generator) -> Iterator[Any]:
    # The paper gives no H for its pictures.
    model, grid = Piling(Euclidean(2), 0.25, 0.005 ** (1 / 16), 0, 15), Grid((201, 201), 0.005)
    seed, bare = int(rng.integers(2**53)), {"xticks": (), "yticks": ()}
    figure, axes = panels("Figure 1: slices (top) and pilings, H = 0.25", 2, 3)
    for (top, bottom), j in zip(axes.T, (5, 10, 15), strict=True):
        plot.field(model.slice(j).sample(grid, seed=seed), grid, ax=top).set(
            title=f"slice {j}", **bare
        )
        plot.field(replace(model, j_max=j).sample(grid, seed=seed), grid, ax=bottom).set(
            title=f"slices 0 to {j}", **bare
        )
    yield figure

    figure, axes = panels("Figure 2: K copies, pinned, added and divided by the root of K", 1, 4)
    copies = model.sample(grid, seed=rng, size=500)
    for ax, count in zip(axes, (1, 5, 50, 500), strict=True):
        total = copies[:count].sum(axis=0)
        plot.field((total - total[0, 0]) / count**0.5, grid, ax=ax).set(
            title=f"K = {count}", **bare
        )
    yield figure
    yield _functions()
    yield _structure_curve(rng)
    yield _table("Table 1: j_min = 0, from h_1", 0, "slope", _PUBLISHED[:, 1:4], rng)
    yield _table("Table 2: j_min = 5, from h_1", 5, "slope", _PUBLISHED[:, 4:7], rng)
    yield _table("Table 2: j_min = 5, from h_2", 5, "plateau", _PUBLISHED[:, 7:], rng)


def _functions() -> Any:
    figure, axes = panels("Figure 3: h_1 and h_2 for slices 5 to 15", 1, 2)
    indices = np.linspace(0, 0.5, 101)
    for ax, law, column in zip(axes, (hurst.piling_h1, hurst.piling_h2), (4, 7), strict=True):
        ax.plot(indices, law(indices, 1 / _STEPS, _ALPHA**5), label="ours")
        ax.plot(*_PUBLISHED[:, [0, column]].T, "o", label="published")
        ax.set(xlabel="H", ylabel=f"h_{law.__name__[-1]}")
        ax.legend()
    return figure


def _structure_curve(rng: np.random.Generator) -> Any:
    figure, ax = panels("Figure 4: the 2-structure curve, H = 0.25, slices 5 to 15", 1, 1, 4)
    model, halves = (
        Piling(_LINE, 0.25, _ALPHA, 5, 15),
        np.unique(np.geomspace(1, _STEPS, 40).astype(int)),
    )
    paths = model.sample(Grid(3 * _STEPS + 1, 1 / _STEPS), seed=rng, size=_COPIES)
    means = hurst.structure_function(paths, 2 * halves, kind="path").mean(axis=0)
    ax.loglog(halves / _STEPS, model.structure_function(2 * halves / _STEPS), label="exact")
    ax.loglog(halves / _STEPS, means, "o", markersize=3, label=f"mean of {_COPIES} paths")
    ax.set(xlabel="half the lag", ylabel="mean squared difference")
    ax.legend()
    return figure


def _table(
    title: str, j_min: int, statistic: str, published: Any, rng: np.random.Generator
) -> Table:
    is_slope, indices, radii = (
        statistic == "slope",
        _PUBLISHED[:, 0],
        {"spacing": 1 / _STEPS, "r_max": _ALPHA**j_min},
    )
    # The plateau compares points up to 2 apart, around the unit interval.
    grid, found = Grid((1 if is_slope else 3) * _STEPS + 1, 1 / _STEPS), []
    lags = None if is_slope else np.geomspace(372, 2 * _STEPS, 10).astype(int)
    for index in indices:
        paths = Piling(_LINE, index, _ALPHA, j_min, 15).sample(grid, seed=rng, size=_COPIES)
        result = hurst.piling_estimate(paths, statistic=statistic, lags=lags, **radii)
        found.append([result.statistic, result.hurst, result.stderr])
    values, estimates, errors = np.array(found).T
    ours = {
        "h": (hurst.piling_h1 if is_slope else hurst.piling_h2)(indices, *radii.values()),
        "statistic": values,
        "estimate": estimates,
    }
    columns = {"H": indices}
    for (name, column), printed in zip(ours.items(), published.T, strict=True):
        columns |= {f"{name}_paper": printed, name: column}
    return Table(title, columns | {"stderr": errors})
