from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[Any]

__version__: str
stream_version: int

class BudgetError(ValueError): ...
class CountOverflow(OverflowError, ValueError): ...

def default_threads() -> int: ...
def best_instruction_set() -> int: ...
def use_instruction_set(wanted: int, /) -> None: ...

class Space: ...

class Euclidean(Space):
    def __init__(self, dim: int, /) -> None: ...

class Torus(Space):
    def __init__(self, lengths: Sequence[float], /) -> None: ...

class Sphere(Space):
    def __init__(self, dim: int, /) -> None: ...

class Hyperbolic(Space):
    def __init__(self, dim: int, /) -> None: ...

class Axis:
    def __init__(
        self, count: int, spacing: float, origin: float, first: int, whole: int, /
    ) -> None: ...

class Grid:
    def __init__(self, axes: Sequence[Axis], /) -> None: ...

class Points:
    def __init__(self, rows: _Array) -> None: ...

class PointWindow:
    def __init__(self, points: Points, cuts: _Array, /) -> None: ...

class RingGrid:
    def points(self) -> _Array: ...
    def ring_count(self) -> int: ...
    def ring_start(self, ring: int, /) -> int: ...

class RingWindow:
    def __init__(self, grid: RingGrid, first: int, stop: int, column: int, count: int, /): ...
    def points(self) -> _Array: ...

class HealpixGrid(RingGrid):
    def __init__(self, nside: int, /) -> None: ...

class LatLonGrid(RingGrid):
    def __init__(self, nlat: int, nlon: int, /) -> None: ...

class DiscGrid:
    def __init__(self, n: int, radius: float, /) -> None: ...
    def first_inside(self, rows: _Array, /) -> _Array: ...
    def spacing(self) -> float: ...

Sites = Grid | Points | PointWindow | RingGrid | RingWindow | DiscGrid

class PowerLaw:
    def __init__(self, beta: float, r_min: float, r_max: float, /) -> None: ...

class Distribution:
    def __init__(self, edges: Sequence[float], pieces: Sequence[Sequence[float]], /) -> None: ...
    def __call__(self, tail: _Array, /) -> _Array: ...

class IntensityMap:
    def __init__(self, grid: Grid, values: _Array, /) -> None: ...

class Model:
    def __init__(
        self,
        space: Space,
        radii: float | PowerLaw | Distribution,
        intensity: float | IntensityMap,
        weights: Distribution | None,
        /,
    ) -> None: ...
    def stretched(self, matrix: Sequence[float], /) -> Model: ...
    @staticmethod
    def fractional_poisson(space: Space, hurst: float, intensity: float, /) -> Model: ...
    @staticmethod
    def weighted_fractional_poisson(
        space: Space, hurst: float, intensity: float, weights: Distribution, /
    ) -> Model: ...
    @staticmethod
    def hyperplanes(space: Space, intensity: float, /) -> Model: ...
    @staticmethod
    def horoballs(space: Space, intensity: float, /) -> Model: ...

class Seed:
    def __init__(self, low: int, high: int, /) -> None: ...

class Call:
    def __init__(
        self,
        replicates: int,
        threads: int,
        balls: float,
        bytes: float,
        progress: Callable[[float], object] | None,
        /,
    ) -> None: ...

def sample(
    model: Model, sites: Sites, seed: Seed, call: Call, dtype: np.dtype[Any], out: _Array | None, /
) -> _Array: ...
def point_cuts(model: Model, points: Points, call: Call, /) -> _Array: ...
def cost(model: Model, sites: Sites, call: Call, item_size: int, /) -> tuple[float, float]: ...
def coverage(
    space: Space,
    centres: Points,
    radii: _Array,
    weights: _Array | None,
    sites: Sites,
    call: Call,
    dtype: np.dtype[Any],
    /,
) -> _Array: ...
def balls(
    model: Model, sites: Sites, seed: Seed, call: Call, /
) -> tuple[_Array, _Array, _Array]: ...
def fold_waves(waves: NDArray[np.complex128], turns: NDArray[np.complex128], /) -> None: ...
def fill_normals(
    out: _Array, seed: Seed, first: int, stream: int, first_pair: int, scales: _Array | None, /
) -> None: ...
def variation_sums(
    data: _Array,
    steps: Sequence[Sequence[int]],
    edges: Sequence[Sequence[int]],
    order: int,
    scale: float,
    power: float,
    threads: int,
    /,
) -> _Array: ...

class BitImage:
    def __init__(self, cells: _Array, missing: _Array | None, threads: int, /) -> None: ...
    def totals(self) -> list[int]: ...
    def inverted(self) -> BitImage: ...
    def configurations(self, border: int, threads: int, /) -> _Array: ...
    def chords(
        self, axis: int, head: _Array, tail: _Array, offset: int, threads: int, /
    ) -> _Array: ...
    def pairs(self, lags: _Array, periodic: bool, threads: int, /) -> _Array: ...
    def dilated(
        self, radius: float, spacing: Sequence[float], periodic: bool, threads: int, /
    ) -> BitImage: ...

class Shape:
    def in_balls(self, centres: Points, radii: _Array, /) -> _Array: ...

class BallShape(Shape):
    def __init__(self, space: Space, centre: Sequence[float], radius: float, /) -> None: ...

class CellShape(Shape):
    def __init__(
        self,
        low: Sequence[float],
        sides: Sequence[float],
        counts: Sequence[int],
        masses: Sequence[float],
        /,
    ) -> None: ...

def small_radius(model: Model, resolution: float, /) -> float: ...
def integrate(
    model: Model,
    points: Points,
    shapes: Sequence[Shape],
    resolution: float,
    seed: Seed,
    call: Call,
    /,
) -> tuple[_Array, _Array]: ...

class GrainShape:
    @staticmethod
    def ball() -> GrainShape: ...
    @staticmethod
    def ellipsoid() -> GrainShape: ...
    @staticmethod
    def box() -> GrainShape: ...
    @staticmethod
    def capsule() -> GrainShape: ...
    @staticmethod
    def cylinder() -> GrainShape: ...
    @staticmethod
    def polytope(vertices: _Array, normals: _Array, offsets: _Array, /) -> GrainShape: ...
    def images_within(
        self, rotations: _Array, lengths: _Array, points: _Array, periods: list[float], /
    ) -> _Array: ...
    def polytope_overlap(self, outlines: list[_Array], shifts: _Array, /) -> _Array: ...

class Orientation:
    @staticmethod
    def angles(radians: Distribution, /) -> Orientation: ...
    @staticmethod
    def aligned(axis: _Array, concentration: float, /) -> Orientation: ...
    @staticmethod
    def among(rotations: _Array, /) -> Orientation: ...

class Grain:
    def __init__(self, shape: GrainShape, lengths: list[Any], /) -> None: ...

class Grains:
    def __init__(
        self,
        dim: int,
        centres: _Array,
        rotations: _Array,
        lengths: _Array,
        sizes: _Array,
        weights: _Array,
        /,
    ) -> None: ...

class GrainModel:
    @staticmethod
    def random(
        space: Space,
        grain: Grain,
        intensity: float,
        map: IntensityMap | None,
        sizes: float | PowerLaw | Distribution,
        orientation: Orientation,
        weights: Distribution | None,
        /,
    ) -> GrainModel: ...
    @staticmethod
    def dead_leaves(
        space: Space,
        grain: Grain,
        sizes: float | PowerLaw | Distribution,
        orientation: Orientation,
        colours: Distribution,
        /,
    ) -> GrainModel: ...
    def stretched(self, matrix: _Array, /) -> GrainModel: ...

def sample_grains(
    model: GrainModel,
    sites: Sites,
    seed: Seed,
    call: Call,
    dtype: np.dtype[Any],
    out: _Array | None,
    /,
) -> _Array: ...
def cost_of_grains(
    model: GrainModel, sites: Sites, call: Call, item: int, /
) -> tuple[float, float]: ...
def grain_coverage(
    space: Space,
    shape: GrainShape,
    given: Grains,
    sites: Sites,
    call: Call,
    dtype: np.dtype[Any],
    /,
) -> _Array: ...
def list_grains(model: GrainModel, sites: Sites, seed: Seed, call: Call, /) -> list[_Array]: ...
def krige_disc(
    points: _Array,
    room: _Array,
    variances: _Array,
    spline: _Array,
    low: float,
    step: float,
    nearby: NDArray[np.int32],
    ridge: float,
    /,
) -> tuple[_Array, _Array]: ...
def follow_neighbours(
    values: _Array, nearby: NDArray[np.int32], weights: _Array, transposed: bool, /
) -> None: ...
def join_waves(
    ahead: NDArray[np.complex128], behind: NDArray[np.complex128], /
) -> NDArray[np.complex128]: ...
def stein_covariance(
    distances: _Array, power: float, variance: float, bend: float, tail: float, reach: float, /
) -> _Array: ...
