"""The figure of a fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from germgrain._support import extras
from germgrain._support.checks import Array
from germgrain.fit._envelope import Envelope, Statistic


@dataclass(frozen=True, eq=False)
class Comparison:
    """The function that was fitted: the data's values, and the model's."""

    name: str
    distance: Array
    data: Array
    model: Array
    scale: str
    """Of both axes: "linear" or "log"."""


def draw(figure: Any, title: str, comparison: Comparison, envelope: Envelope) -> Any:
    count = 1 + len(envelope.deviations)
    columns = min(count, 4) if count > 6 or count < 4 else (count + 1) // 2
    rows = -(-count // columns)
    if figure is None:
        figure = extras.require("matplotlib.pyplot", "plot").figure(
            figsize=(3.4 * columns, 2.8 * rows + 0.6), layout="constrained"
        )
    elif not hasattr(figure, "add_subplot"):
        raise TypeError(f"figure must be a matplotlib Figure, got {type(figure).__name__}")
    panels = np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])
    figure.suptitle(title)
    _compare(panels[0], comparison)
    for ax, statistic in zip(panels[1:], envelope.deviations, strict=True):
        _deviation(ax, statistic, envelope.limit)
    panels[1].legend(fontsize="small")
    return panels


def _compare(ax: Any, comparison: Comparison) -> None:
    order = np.argsort(comparison.distance, kind="stable")
    distance, model = comparison.distance[order], comparison.model[order]
    is_one_curve = (np.diff(model) <= 1e-9).all() or (np.diff(model) >= -1e-9).all()
    ax.plot(distance, comparison.data[order], "o", markersize=3, label="data")
    ax.plot(distance, model, "-" if is_one_curve else "_", color="black", label="model")
    ax.set(xlabel="distance", xscale=comparison.scale, yscale=comparison.scale)
    for axis in (ax.xaxis, ax.yaxis) if comparison.scale == "log" else ():
        _label_plainly(axis)
    ax.set_title(comparison.name, fontsize="medium")
    ax.legend(fontsize="small")


def _label_plainly(axis: Any) -> None:
    """On a short logarithmic axis the default labels print over one another."""
    ticker, (low, high) = extras.require("matplotlib.ticker", "plot"), axis.get_view_interval()
    axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(ticker.NullFormatter())


def _deviation(ax: Any, statistic: Statistic, limit: float) -> None:
    places, scores = statistic.places, statistic.values
    is_named, outside = places.dtype.kind == "U", np.abs(scores) > limit
    ax.axhspan(-limit, limit, color="0.88", label="95% envelope")
    ax.plot(places, scores, "o" if is_named else "o-", markersize=3, label="data")
    ax.plot(places[outside], scores[outside], "o", color="tab:red")
    reach = 1.15 * max(np.abs(scores).max(), 1.3 * limit)
    ax.set(xlabel=statistic.against, ylabel="standard deviations off")
    ax.set_ylim(-reach, reach)
    ax.yaxis.label.set_fontsize("small")
    if is_named:
        ax.tick_params("x", labelrotation=90 if len(places) > 4 else 0, labelsize="small")
    elif places.min() > 0 and places.max() > 10 * places.min():
        ax.set_xscale("log")
        _label_plainly(ax.xaxis)
    ax.set_title(statistic.name, fontsize="medium", color="tab:red" if outside.any() else "black")
