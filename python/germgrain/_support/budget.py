"""The limit on what one call may cost."""

import math
import os
from contextlib import AbstractContextManager, ExitStack
from typing import Any, NamedTuple

from germgrain._core import BudgetError
from germgrain._support import checks


class Cost(NamedTuple):
    """An estimate of a call, or a limit on calls."""

    balls: float
    """Balls drawn, counting one more for each cell visited. A core draws about 1e8 a second."""
    bytes: float
    """The result and the working memory."""


def _default_bytes() -> float:
    try:
        return 0.8 * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return 2.0**34


_budget = Cost(1e10, _default_bytes())


def get_budget() -> Cost:
    """The current limit: at first 1e10 balls and 80% of the machine's memory (else 16 GiB)."""
    return _budget


def set_budget(
    *, balls: float | None = None, bytes: float | None = None
) -> AbstractContextManager[Any]:
    """Changes the limit past which a call raises `BudgetError` before drawing anything.

    The change is for the whole process. In a `with` statement it ends with the block.
    """
    global _budget
    before = _budget
    _budget = Cost(
        before.balls if balls is None else checks.real("balls", balls, 0, math.inf, "[]"),
        before.bytes if bytes is None else checks.real("bytes", bytes, 0, math.inf, "[]"),
    )
    restore = ExitStack()
    restore.callback(set_budget, balls=before.balls, bytes=before.bytes)
    return restore


ADVICE = "; germgrain.set_budget raises it"


def require_bytes(needed: float, reason: str = "") -> None:
    if needed > _budget.bytes:
        raise BudgetError(
            f"{reason}this request needs about {needed:.3g} bytes of memory,"
            f" past the budget of {_budget.bytes:.3g}{ADVICE}"
        )
