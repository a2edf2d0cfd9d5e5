"""Optional dependencies."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Imports a module, or says which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}: pip install 'germgrain[{extra}]'"
        ) from error


def axes(ax: Any, **options: Any) -> Any:
    """The user's matplotlib axes, or those of a new figure."""
    return (
        ax
        if ax is not None
        else require("matplotlib.pyplot", "plot").subplots(subplot_kw=options)[1]
    )
