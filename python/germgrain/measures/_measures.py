"""The measures that users build."""

import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from germgrain._support import checks
from germgrain._support.checks import Array
from germgrain._support.values import Value
from germgrain.measures._parts import Atoms, Ball, Cells, Part
from germgrain.sites import Grid


def _frozen(name: str, value: Any, ndmin: int = 1) -> Array:
    array = np.array(checks.reals(name, value, -1e100, 1e100), ndmin=ndmin)
    array.flags.writeable = False
    return array


def _point(name: str, value: Any) -> Array:
    point = _frozen(name, value)
    if point.ndim != 1 or not point.size:
        raise ValueError(f"{name} must be one point, got the shape {point.shape}")
    return point


class Measure(Value, ABC):
    """A finite signed measure: a weighting of space, to integrate a field against.

    Measures add, and multiply by numbers. Translation, dilation and moments are those of flat
    space.

    Examples
    --------
    >>> import germgrain as gg
    >>> step = gg.measures.Dirac([1, 0]) - gg.measures.Dirac([0, 0])
    >>> float(step.mass)
    0.0
    """

    __array_ufunc__ = None  # So that a NumPy number multiplies it as a Python one does.

    @property
    @abstractmethod
    def _parts(self) -> list[Part]: ...

    @abstractmethod
    def _mapped(self, factor: float, shift: Array) -> "Measure":
        """The image under x -> factor x + shift."""

    @property
    def mass(self) -> float:
        """The total, with signs."""
        return float(sum(part.masses.sum() for part in self._parts))

    @property
    def dim(self) -> int:
        """The number of coordinates of its points."""
        return self._parts[0][0].shape[-1]

    def translate(self, shift: ArrayLike) -> "Measure":
        """Move the measure by a vector.

        Parameters
        ----------
        shift : array_like
            One number for each coordinate.

        Returns
        -------
        Measure
            The moved measure.

        Examples
        --------
        >>> import germgrain as gg
        >>> float(gg.measures.UniformBox([0], [1]).translate([2]).moment(1))
        2.5
        """
        vector = _point("shift", shift)
        if len(vector) != self.dim:
            raise ValueError(f"shift must have {self.dim} coordinates, got {len(vector)}")
        return self._mapped(1, vector)

    def dilate(self, factor: float) -> "Measure":
        """Enlarge the measure about 0, keeping its mass.

        Parameters
        ----------
        factor : float
            The positive factor a.

        Returns
        -------
        Measure
            mu_a, with mu_a(A) = mu(A / a).

        Examples
        --------
        >>> import germgrain as gg
        >>> float(gg.measures.UniformBox([0], [1]).dilate(4).moment(1))
        2.0
        """
        return self._mapped(checks.length("factor", factor), np.zeros(self.dim))

    def moment(self, powers: int | Sequence[int]) -> float:
        """The integral of a monomial.

        Parameters
        ----------
        powers : int or sequence of int
            One power, 0 to 30, for each coordinate.

        Returns
        -------
        float
            The moment.

        Examples
        --------
        >>> import germgrain as gg
        >>> round(float(gg.measures.UniformBall([0, 0], 1).moment((2, 0))), 4)
        0.25
        """
        exponents = [checks.integer("powers", k, 0, 30) for k in checks.entries(powers)]
        checks.integer("the number of powers", len(exponents), self.dim, self.dim)
        return sum(part.moment(exponents, np.zeros(self.dim)) for part in self._parts)

    def vanishing_moments(self, most: int = 10) -> int:
        """Count the degrees of polynomials that the measure cancels, to 1e-9.

        Parameters
        ----------
        most : int, optional
            Where to stop counting, 0 to 12.

        Returns
        -------
        int
            The n such that it cancels every polynomial of degree below n.

        Examples
        --------
        >>> import germgrain as gg
        >>> gg.measures.Dirac([0, 1, 2], [1, -2, 1]).vanishing_moments()
        2
        """
        parts = self._parts
        about = next(x.points.mean(axis=0) if isinstance(x, Atoms) else x.centre for x in parts)
        absolute = [part._replace(masses=np.abs(part.masses)) for part in parts]
        for degree in range(checks.integer("most", most, 0, 12)):
            for axes in combinations_with_replacement(range(self.dim), degree):
                powers = np.bincount(np.array(axes, int), minlength=self.dim)
                sizes = [
                    sum(x.moment((k * powers).tolist(), about) for x in absolute) for k in (0, 2)
                ]
                if abs(sum(x.moment(powers.tolist(), about) for x in parts)) > 1e-9 * np.sqrt(
                    sizes[0] * sizes[1]
                ):
                    return degree
        return most

    def __add__(self, other: Any) -> "Measure":
        if isinstance(other, Measure):
            return Sum([(1, self), (1, other)])
        return self if isinstance(other, int) and other == 0 else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: "Measure") -> "Measure":
        return Sum([(1, self), (-1, other)]) if isinstance(other, Measure) else NotImplemented

    def __mul__(self, factor: float) -> "Measure":
        return Sum([(factor, self)]) if isinstance(factor, numbers.Real) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> "Measure":
        return self * (1 / divisor)

    def __neg__(self) -> "Measure":
        return self * -1


@dataclass(frozen=True, eq=False)
class Dirac(Measure):
    """Masses at points.

    Parameters
    ----------
    points : array_like
        One point in each row. A flat list is one point, unless it comes with as many `weights`:
        then they lie on a line.
    weights : array_like, optional
        The masses, of any sign: one number, or one for each point.

    Examples
    --------
    >>> import germgrain as gg
    >>> float(gg.measures.Dirac([[0, 0], [1, 0]], [2, -0.5]).mass)
    1.5
    """

    points: Any
    weights: Any = 1.0

    def __post_init__(self) -> None:
        points, weights = _frozen("points", self.points), _frozen("weights", self.weights)
        if points.ndim == 1:
            points = points[:, None] if weights.shape == points.shape else points[None]
        if points.ndim != 2 or not points.size or weights.shape not in ((1,), (len(points),)):
            raise ValueError(
                "points must be one or more rows, and weights one number or one for each, got the"
                f" shapes {points.shape} and {weights.shape}"
            )
        self._settle(points=points, weights=np.broadcast_to(weights, len(points)))

    @property
    def _parts(self) -> list[Part]:
        return [Atoms(self.points, self.weights)]

    def _mapped(self, factor: float, shift: Array) -> Measure:
        return Dirac(factor * self.points + shift, self.weights)


@dataclass(frozen=True, eq=False)
class UniformBall(Measure):
    """The uniform probability on a ball, in any space.

    Parameters
    ----------
    centre : array_like
        A point of the space.
    radius : float
        Positive, in the units of the space.

    Examples
    --------
    >>> import germgrain as gg
    >>> model = gg.RandomBalls(gg.Euclidean(2), radii=1)
    >>> model.integrate(gg.measures.UniformBall([0, 0], 5), seed=1, size=3).shape
    (3,)
    """

    centre: Any
    radius: float

    def __post_init__(self) -> None:
        self._settle(
            centre=_point("centre", self.centre), radius=checks.length("radius", self.radius)
        )

    @property
    def _parts(self) -> list[Part]:
        return [Ball(self.centre, self.radius, np.array(1.0))]

    def _mapped(self, factor: float, shift: Array) -> Measure:
        return UniformBall(factor * self.centre + shift, factor * self.radius)


@dataclass(frozen=True, eq=False)
class UniformBox(Measure):
    """The uniform probability on a box, in flat space of up to three dimensions.

    Parameters
    ----------
    low : array_like
        The lowest corner.
    high : array_like
        The highest corner, above `low` on each axis.

    Examples
    --------
    >>> import germgrain as gg
    >>> gg.measures.UniformBox([0, 0], [2, 1]).dim
    2
    """

    low: Any
    high: Any

    def __post_init__(self) -> None:
        low, high = _point("low", self.low), _point("high", self.high)
        checks.integer("the number of coordinates of low", len(low), 1, 3)
        if low.shape != high.shape or not (high - low >= 1e-100).all():
            raise ValueError(f"high must be above low = {low} on each axis, got {high}")
        self._settle(low=low, high=high)

    @property
    def _parts(self) -> list[Part]:
        return [Cells(self.low, self.high - self.low, np.ones((1,) * len(self.low)))]

    def _mapped(self, factor: float, shift: Array) -> Measure:
        return UniformBox(factor * self.low + shift, factor * self.high + shift)


@dataclass(frozen=True, eq=False)
class Density(Measure):
    """A density that is constant on the cell centred at each site of a grid.

    Parameters
    ----------
    grid : Grid
        Of up to three axes.
    values : array_like
        Mass for each unit of volume, of any sign, in the shape of the grid.

    Examples
    --------
    >>> import germgrain as gg
    >>> float(gg.measures.Density(gg.Grid(3, spacing=0.5), [1, 2, 1]).mass)
    2.0
    """

    grid: Grid
    values: Any

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise TypeError(f"grid must be a Grid, got {checks.shown(self.grid)}")
        checks.integer("the number of axes of grid", self.grid.dim, 1, 3)
        values = _frozen("values", self.values)
        if values.shape != self.grid.shape or not values.size:
            raise ValueError(
                f"values must fill the grid of shape {self.grid.shape}, got {values.shape}"
            )
        self._settle(values=values)

    def __mul__(self, factor: float) -> Measure:
        return (
            Density(self.grid, self.values * factor)
            if isinstance(factor, numbers.Real)
            else NotImplemented
        )

    __rmul__ = __mul__

    @property
    def _parts(self) -> list[Part]:
        sides = np.array(self.grid.spacing)
        return [Cells(self.grid.origin - sides / 2, sides, self.values * sides.prod())]

    def _mapped(self, factor: float, shift: Array) -> Measure:
        grid = self.grid
        moved = Grid(
            grid.shape,
            [factor * x for x in grid.spacing],
            (np.multiply(factor, grid.origin) + shift).tolist(),
        )
        return Density(moved, self.values / factor**grid.dim)


@dataclass(frozen=True, eq=False)
class Sum(Measure):
    """A linear combination of measures. Arithmetic on measures makes these.

    Parameters
    ----------
    terms : iterable of (float, Measure)
        Pairs of a factor and a measure, all with the same number of coordinates.

    Examples
    --------
    >>> import germgrain as gg
    >>> spot = gg.measures.Dirac([0, 0])
    >>> float(gg.measures.Sum([(2, spot), (-0.5, spot.translate([1, 0]))]).mass)
    1.5
    """

    terms: Iterable[tuple[float, Measure]]

    def __post_init__(self) -> None:
        terms = []
        for factor, measure in self.terms:
            inner = (
                measure.terms if isinstance(measure, Sum) else [(1.0, as_measures([measure])[0])]
            )
            terms += [
                (checks.real("the factor on a measure", factor) * x, each) for x, each in inner
            ]
        dims = {measure.dim for _, measure in terms}
        if len(dims) != 1:
            raise ValueError(
                f"measures must have one number of coordinates to be added, got {dims}"
            )
        self._settle(terms=tuple(terms))

    @property
    def _parts(self) -> list[Part]:
        return [
            part._replace(masses=factor * part.masses)
            for factor, measure in self.terms
            for part in measure._parts
        ]

    def _mapped(self, factor: float, shift: Array) -> Measure:
        return Sum([(x, measure._mapped(factor, shift)) for x, measure in self.terms])


def as_measures(measures: Any) -> list[Measure]:
    listed = list(measures) if isinstance(measures, list | tuple) else [measures]
    for each in listed:
        if not isinstance(each, Measure):
            raise TypeError(f"measures must come from germgrain.measures, got {checks.shown(each)}")
    return listed
