"""The four fields that several benchmarks draw, at any size."""

import germgrain as gg


def flat_field(number: int, scale: float = 1) -> tuple[gg.Model, gg.Grid]:
    """Row 1 to 4, with `scale` times the sites."""
    if number == 2:
        side = round(400 * scale ** (1 / 3))
        return gg.RandomBalls.from_coverage(gg.Euclidean(3), 8, 0.5), gg.Grid((side,) * 3)
    side = round(4096 * scale**0.5)
    if number == 1:
        return gg.RandomBalls.from_coverage(gg.Euclidean(2), 10, 0.5), gg.Grid((side, side))
    model = gg.FractionalPoisson(gg.Euclidean(2), 0.25, 1 if number == 3 else 20)
    return model, gg.Grid((side, side), 1 / side)
