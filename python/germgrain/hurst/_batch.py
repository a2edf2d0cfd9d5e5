"""One result for many series, of which some may fail."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from germgrain.hurst._result import Estimate, Labels

_MOST_NAMED, _MOST_TEXTS = 10, 30


def attempt(job: Callable[..., Estimate], *arguments: Any, **options: Any) -> Estimate | ValueError:
    """The estimate of one series of a batch, or why it has none."""
    try:
        return job(*arguments, **options)
    except ValueError as error:
        return error


def stack(
    outcomes: Sequence[Estimate | ValueError], shape: tuple[int, ...], labels: Labels | None = None
) -> Estimate:
    """A failed series gets NaN and a warning that names it. If all failed, that is an error."""
    labels = labels or Labels()
    good = [each for each in outcomes if isinstance(each, Estimate)]
    if not good:
        raise ValueError(f"{outcomes[0]} (in series {labels.of(0, shape)}, and none does better)")

    def column(read: Callable[[Estimate], Any], missing: Any) -> Any:
        return np.reshape(
            [read(x) if isinstance(x, Estimate) else missing for x in outcomes], shape
        )

    @functools.cache
    def sizes(name: str) -> Any:
        return column(lambda x: x.effects.get(name, math.nan), math.nan)

    def named(places: list[int]) -> str:
        more = f" and {len(places) - _MOST_NAMED} more" if len(places) > _MOST_NAMED else ""
        return ", ".join(labels.of(k, shape) for k in places[:_MOST_NAMED]) + more

    failures: dict[str, list[int]] = {}
    doubts: dict[str, list[int]] = {}
    for k, each in enumerate(outcomes):
        for text in each.warnings if isinstance(each, Estimate) else [str(each)]:
            (doubts if isinstance(each, Estimate) else failures).setdefault(text, []).append(k)
    warnings = [f"H is NaN for series {named(at)}: {text}" for text, at in failures.items()]
    warnings += [
        f"{len(at)} of {len(outcomes)}: {text} (series {named(at)})" for text, at in doubts.items()
    ]
    remarks: dict[str, list[int]] = {}
    for k, each in enumerate(outcomes):
        for text in each.notes if isinstance(each, Estimate) else ():
            remarks.setdefault(text, []).append(k)
    notes = [
        f"{len(at)} of {len(outcomes)}: {text}"
        + f" (series {named(at)})" * (2 * len(at) <= len(good))
        for text, at in sorted(remarks.items(), key=lambda pair: -len(pair[1]))
    ]
    return Estimate(
        column(lambda x: x.hurst, math.nan),
        column(lambda x: x.stderr, math.nan),
        "+".join(sorted({each.method for each in good})),
        min(each.n for each in good),
        _shortened(notes, "notes"),
        _shortened(warnings, "warnings"),
        _curves=tuple(curve for each in good[:20] for curve in each._curves),
        _labels=labels,
        _counts=column(lambda x: x.n, 0),
        effects={name: sizes(name) for each in good for name in each.effects},
        _reaches=None
        if all(each._reaches is None for each in good)
        else (
            column(lambda x: x.hurst - x.interval()[0], math.nan),
            column(lambda x: x.interval()[1] - x.hurst, math.nan),
        ),
    )


def _shortened(texts: list[str], what: str) -> tuple[str, ...]:
    if len(texts) <= _MOST_TEXTS + 1:
        return tuple(texts)
    rest = f"and {len(texts) - _MOST_TEXTS} more {what}: estimate a series alone to see its own"
    return (*texts[:_MOST_TEXTS], rest)


def by_label(
    outcomes: Iterable[tuple[Any, Estimate | ValueError]], name: str | None = None
) -> Estimate:
    """One result for groups of any lengths, from pairs of a label and what `attempt` gave."""
    ticks, results = zip(*outcomes, strict=True)
    return stack(results, (len(results),), Labels((name,), (list(ticks),)))


def labelled(result: Estimate, labels: Labels) -> Estimate:
    """The same result, with these labels for `to_pandas` and the summary."""
    return replace(result, _labels=labels)
