"""Closed forms and integrals from the theory. The formulas are in docs/mathematics.md."""

from germgrain.kernels._flat import (
    increment_constant,
    restriction_factor,
    riesz_constant,
    skellam_moment,
)

__all__ = ["increment_constant", "restriction_factor", "riesz_constant", "skellam_moment"]
