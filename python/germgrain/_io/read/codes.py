"""The numbers that people write in place of a missing value."""

import math

STRONG = (-9999.0, -999.0, -99.99, -999.9, -999.99, -9999.9, -9999.99, -999.25, -99999.0)
"""Hardly ever data, even close to the other values."""
LIMITS = (-32768, -32767, 32767, 65535, -(2**31), 1 - 2**31, 2**31 - 1, 2**32 - 1)
"""The ends of integer types, which a sensor that saturates also reaches."""
_SIZES = (
    *(10.0**n - 1 for n in range(2, 11)),
    *(9.99, 9.999, 99.9, 99.99, 99.999, 999.9, 999.99, 999.999, 9999.9, 9999.99, 99999.9, 99999.99),
    *(888, 7777, 8888, 9998),
)
USUAL = (*_SIZES, *(-x for x in _SIZES), -999.25, *LIMITS)
HUGE = 1e15
"""Any number of this size or more may be a code."""


def code_like(value: float, others: tuple[float, ...] = ()) -> float | None:
    """The code that a value is, also after rounding to single precision."""
    known = (x for x in (*USUAL, *others) if math.isclose(value, x, rel_tol=6e-8))
    return value if abs(value) >= HUGE else next(known, None)


def advice(text: str) -> str:
    return (
        f"which looks like a code for a missing value; pass --missing {text} if so, or"
        " --missing nan if it is data"
    )
