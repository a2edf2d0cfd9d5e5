"""What several measurements share."""

from typing import Any

import numpy as np


def prediction(model: Any, name: str, dim: int) -> Any:
    """The method by which a model predicts a statistic."""
    if not callable(getattr(model, name, None)):
        raise TypeError(
            f"model must be a ball or grain model, with a method {name}, got {type(model).__name__}"
        )
    if model.space.dim != dim:
        raise ValueError(f"model must have the image's dimension {dim}, got {model.space.dim}")
    return getattr(model, name)


def survival(events: Any, at_risk: Any) -> Any:
    """The Kaplan-Meier estimate of the share that outlasts each step."""
    return np.cumprod(1 - events / np.maximum(at_risk, 1))
