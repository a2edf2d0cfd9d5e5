"""The limit on what one call may cost."""

import math
from contextlib import AbstractContextManager, ExitStack
from typing import Any, NamedTuple

from germgrain._core import BudgetError
from germgrain._support import checks, machine
from germgrain._support.display import html_table

ADVICE = "; germgrain.set_budget raises it"

_chosen: dict[str, float] = {}


class Cost(NamedTuple):
    """An estimate of what a call takes, or a limit on calls.

    Attributes
    ----------
    balls : float
        Balls or grains drawn, counting one more for each cell visited. A core draws about 1e8 a
        second.
    bytes : float
        The result and the working memory.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=5, intensity=0.01)
    >>> model.cost(gg.Grid((1000, 1000))).bytes > 4e6
    True
    """

    balls: float
    bytes: float

    def _repr_html_(self) -> str:
        return html_table("Cost", (), self._asdict().items())


def get_budget() -> Cost:
    """The limit past which a call is refused.

    Returns
    -------
    Cost
        At first 1e10 balls, and 80% of the memory that the process may use. That is the least of
        the machine's memory (20 GiB where it is unknown), the limit of its container or batch job
        (its cgroup), and what `ulimit -v` leaves.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.get_budget().balls
    10000000000.0
    """
    memory = _chosen["bytes"] if "bytes" in _chosen else 0.8 * machine.memory_bytes()
    return Cost(_chosen.get("balls", 1e10), memory)


def set_budget(
    *, balls: float | None = None, bytes: float | None = None
) -> AbstractContextManager[Any]:
    """Change the limit past which a call raises `BudgetError` before drawing anything.

    Parameters
    ----------
    balls : float, optional
        The most balls or grains in one call, from 0 to infinity. By default it stays as it is.
    bytes : float, optional
        The most memory for one call, likewise.

    Returns
    -------
    context manager
        The change is for the whole process. In a `with` statement it ends with the block.

    Examples
    --------
    >>> import germgrain as gg
    >>> with gg.set_budget(bytes=1e6):
    ...     gg.get_budget().bytes
    1000000.0
    """
    restore = ExitStack()
    restore.callback(_choose, _chosen)
    _choose(
        _chosen
        | {
            name: checks.real(name, value, 0, math.inf, "[]")
            for name, value in (("balls", balls), ("bytes", bytes))
            if value is not None
        }
    )
    return restore


def _choose(limits: dict[str, float]) -> None:
    global _chosen
    _chosen = limits


def require_bytes(needed: float, reason: str = "") -> None:
    limit = get_budget().bytes
    if needed > limit:
        raise BudgetError(
            f"{reason}this request needs about {needed:.3g} bytes of memory,"
            f" past the budget of {limit:.3g}{ADVICE}"
        )
