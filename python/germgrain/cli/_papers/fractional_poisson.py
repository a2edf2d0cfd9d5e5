"""Biermé, Demichel and Estrade, "Fractional Poisson field and fractional Brownian field"."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from germgrain import hurst, plot
from germgrain.cli._papers.exhibits import Table, panels
from germgrain.models import FractionalPoisson
from germgrain.sites import Grid
from germgrain.spaces import Euclidean

NAMES = "bde-figure-1.png", "bde-figure-2.png", "bde-figure-2.csv"
_LINE, _GRID = Euclidean(1), Grid(2049, 2.0**-11)


def exhibits(rng: np.random.Generator) -> Iterator[Any]:
    figure, axes = panels(
        "Figure 1: Poisson (top) and Gaussian paths of equal covariance", 2, 3, 2.4
    )
    for column, index in zip(axes.T, (0.1, 0.25, 0.4), strict=True):
        model = FractionalPoisson(_LINE, index)
        for ax, each in zip(column, (model, model.gaussian_limit()), strict=True):
            plot.paths(each.sample(_GRID, seed=rng), _GRID, ax=ax, linewidth=0.5)
        column[0].set_title(f"H = {index}")
    yield figure
    yield from _ratios(rng)


def _ratios(rng: np.random.Generator) -> Iterator[Any]:
    indices = np.arange(1, 10) / 20
    columns: dict[str, Any] = {"H": indices}
    figure, (left, right) = panels("Figure 2: the ratio estimator on 100 paths", 1, 2, 3.6)
    for name, dashes, intensity in (
        ("poisson", "-", {"intensity": 1, "spacing": 2.0**-11}),
        ("gaussian", "--", {}),
    ):
        models = [FractionalPoisson(_LINE, index) for index in indices]
        samples = [
            (x if intensity else x.gaussian_limit()).sample(_GRID, seed=rng, size=100)
            for x in models
        ]
        for lags, marker in ((1, 2), "o"), ((1, 4), "*"):
            with warnings.catch_warnings(action="ignore", category=hurst.HurstWarning):
                found = np.array(
                    [
                        hurst.estimate(x, kind="path", method="ratio", lags=lags).hurst
                        for x in samples
                    ]
                )
            theory = [hurst.ratio_stderr(index, 2048, lags, **intensity) for index in indices]
            means, spreads, label = (
                found.mean(axis=1),
                found.std(axis=1, ddof=1),
                f"{name}_{lags[0]}_{lags[1]}",
            )
            columns |= {f"{label}_mean": means, f"{label}_sd": spreads, f"{label}_theory": theory}
            (line,) = left.plot(indices, means - indices, marker + dashes, label=f"{name} {lags}")
            right.plot(indices, spreads, marker + dashes, color=line.get_color())
            right.plot(indices, theory, ":", color=line.get_color())
    left.set(xlabel="H", ylabel="bias", ylim=(-0.03, 0.03))
    right.set(xlabel="H", ylabel="standard deviation (theory dotted)", ylim=(0, None))
    left.legend(fontsize="small", ncols=2)
    yield figure
    yield Table("", columns)
