"""Every public entry point as a function of plain values, with values at which it works."""

import inspect

import numpy as np

import germgrain as gg
from germgrain import grains, hurst, kernels, limits, measures, morphology

LINE, PLANE, GLOBE, DISC = gg.Euclidean(1), gg.Euclidean(2), gg.Sphere(2), gg.Hyperbolic(2)
PATH = np.random.default_rng(0).poisson(0.05, (2, 600)).cumsum(axis=1).T @ [1, -1]
BALLS, GRID = gg.RandomBalls(PLANE, 1), gg.Grid((9, 9))
BUMP = np.diff(np.exp(-(np.linspace(-8, 8, 50) ** 2)), 2)

USUAL = {
    "alpha": 0.5, "bandwidth": 30, "beta": 1.5, "coverage": 0.5, "degree": 3, "dim": 2,
    "distance": 0.7, "factor": 2, "frequency": 1.0, "frequency_max": 5, "hurst": 0.25,
    "intensity": 1.0, "j_max": 2, "j_min": 0, "lag": 2, "length": 3.0, "n": 9, "order": 2,
    "origin": -0.3, "power": 0.5, "q": 2, "r_max": 2.0, "r_min": 0.1, "radius": 0.8, "rate": 1.0,
    "s": 0.25, "scale": 1.0, "seed": 1, "size": 2, "spacing": 0.1, "subspace_dim": 1,
    "threads": 2, "variance": 2.0, "weight": 1.0, "window": 64, "x": 0.3,
}  # fmt: skip


def used(model, sites):
    """What a user would ask of a model."""
    return model.sample(sites, seed=0), model.structure_function([0, 0.5]), model.mean()


def square(spacing, origin):
    return gg.Grid((9, 9), spacing, origin)


@np.errstate(all="ignore")
def times(factor):
    return PATH * np.array(factor, ndmin=1)


def flat(dim, x):
    return np.outer([x, 1], np.ones(gg.Euclidean(dim).dim))


CALLS = {
    "Euclidean": lambda dim, distance, radius, x: (
        gg.Euclidean(dim).overlap(distance, radius) > 0,
        gg.Euclidean(dim).distance(*flat(dim, x)),
    ),
    "Sphere": lambda dim, distance, radius: (
        gg.Sphere(dim).overlap(distance, radius),
        gg.Sphere(dim).point_at(distance),
    ),
    "Hyperbolic": lambda dim, distance, radius: (
        gg.Hyperbolic(dim).overlap(distance, radius) > 0,
        gg.Hyperbolic(dim).point_at(distance),
    ),
    "Torus": lambda length, radius, spacing, origin: used(
        gg.RandomBalls(gg.Torus([length, 2]), radius), square(spacing, origin)
    ),
    "Grid": lambda n, spacing, origin, seed, size, threads: BALLS.sample(
        gg.Grid((n, 3), spacing, origin), seed=seed, size=size, threads=threads
    ),
    "HealpixGrid": lambda n, radius, intensity: used(
        gg.RandomBalls(GLOBE, radius, intensity), gg.HealpixGrid(n)
    ),
    "LatLonGrid": lambda n, hurst, intensity: used(
        gg.FractionalPoisson(GLOBE, hurst, intensity), gg.LatLonGrid(n, 4)
    ),
    "DiscGrid": lambda n, radius, beta, r_max: used(
        gg.RandomBalls(DISC, gg.PowerLaw(beta, 0, r_max)), gg.DiscGrid(n, radius)
    ),
    "PowerLaw": lambda beta, r_min, r_max, spacing, origin: used(
        gg.RandomBalls(PLANE, gg.PowerLaw(beta, r_min, r_max)), square(spacing, origin)
    ),
    "RandomBalls": lambda dim, radius, intensity, weight, x: used(
        gg.RandomBalls(gg.Euclidean(dim), radius, intensity, weight), flat(dim, x)
    ),
    "RandomBalls.from_coverage": lambda radius, coverage, factor: (
        gg.RandomBalls.from_coverage(PLANE, radius, coverage).rescaled(factor).balls(GRID).radii
    ),
    "Piling": lambda hurst, alpha, j_min, j_max, spacing: used(
        gg.Piling(PLANE, hurst, alpha, j_min, j_max), square(spacing, 0)
    ),
    "FractionalPoisson": lambda hurst, intensity, spacing, origin: used(
        gg.FractionalPoisson(PLANE, hurst, intensity), square(spacing, origin)
    ),
    "FractionalPoisson.points": lambda dim, hurst, x: used(
        gg.FractionalPoisson(gg.Euclidean(dim), hurst), flat(dim, x)
    ),
    "RandomHyperplanes": lambda intensity, spacing, origin, radius: (
        used(gg.RandomHyperplanes(PLANE, intensity), square(spacing, origin)),
        used(gg.RandomHyperplanes(DISC), gg.DiscGrid(5, radius)),
    ),
    "RandomHoroballs": lambda intensity, radius: used(
        gg.RandomHoroballs(DISC, intensity), gg.DiscGrid(5, radius)
    ),
    "Takenaka": lambda hurst, alpha, scale, spacing, origin: gg.Takenaka(
        PLANE, hurst, alpha, scale
    ).sample(square(spacing, origin), seed=0),
    "FractionalBrownian": lambda hurst, scale, spacing, origin: used(
        gg.FractionalBrownian(PLANE, hurst, scale), square(spacing, origin)
    ),
    "FractionalBrownian.path": lambda hurst, n, spacing, origin: used(
        gg.FractionalBrownian(LINE, hurst), gg.Grid(n, spacing, origin)
    ),
    "OrnsteinUhlenbeck": lambda rate, alpha, scale, spacing, origin: used(
        gg.OrnsteinUhlenbeck(PLANE, rate, alpha, scale), square(spacing, origin)
    ),
    "GaussianLimit": lambda radius, intensity, spacing: used(
        gg.RandomBalls(PLANE, radius, intensity).gaussian_limit(), square(spacing, 0)
    ),
    "CapField": lambda hurst, scale, n: used(gg.CapField(GLOBE, hurst, scale), gg.LatLonGrid(3, n)),
    "SpectralField": lambda variance: used(
        gg.SpectralField(GLOBE, [1, variance]), gg.HealpixGrid(1)
    ),
    "HyperbolicSpectrum": lambda s, variance, radius: used(
        gg.SpectralField(DISC, gg.HyperbolicSpectrum(atoms=[(s, variance)])), gg.DiscGrid(3, radius)
    ),
    "BernsteinField": lambda rate, variance, x: used(
        gg.BernsteinField(PLANE, gg.FractionalBrownian(PLANE, 0.5), variance, [(rate, 1)]),
        flat(2, x),
    ),
    "HorocycleField": lambda scale, radius: used(
        gg.HorocycleField(DISC, scale), gg.DiscGrid(3, radius)
    ),
    "QuadraticField": lambda scale, radius: used(
        gg.QuadraticField(DISC, scale), gg.DiscGrid(3, radius)
    ),
    "GeodesicField": lambda beta, radius: used(
        gg.GeodesicField(DISC, beta), gg.DiscGrid(3, radius)
    ),
    "GeneralisedGaussian": lambda hurst, intensity, x: gg.GeneralisedGaussian.from_hurst(
        LINE, hurst, intensity
    ).sample([x, 1], seed=0),
    "GeneralisedPoisson": lambda beta, intensity, length: gg.GeneralisedPoisson(
        LINE, beta, intensity
    ).integrate(measures.UniformBox(0, length), seed=0),
    "coverage": lambda x, radius, weight, spacing, origin: gg.coverage(
        PLANE, [[x, 0]], radius, square(spacing, origin), weights=weight
    ),
    "set_budget": lambda n: gg.set_budget(balls=n).close(),
    "save": lambda n, seed, size: gg.save(
        "a.npy", BALLS, gg.Grid((n, 2)), seed=seed, size=size, force=True
    ).regenerate(),
    "load": lambda x: gg.load(gg.save("b.csv", BALLS, [[x, 0]], force=True) and "b.csv").data,
    "to_dask": lambda n, size, seed: gg.to_dask(
        BALLS, GRID, seed=seed, chunks=n, size=size
    ).compute(),
    "to_xarray": lambda spacing, origin: (
        gg.to_xarray(np.ones((9, 9)), square(spacing, origin)).x.values
    ),
    "Dirac": lambda x, weight, factor, size: BALLS.integrate(
        measures.Dirac([x, 0], weight).dilate(factor), size=size
    ),
    "UniformBall": lambda x, radius, order: (
        BALLS.integrate(measures.UniformBall([x, 0], radius)),
        BALLS.cumulant(measures.UniformBall([x, 0], radius), order),
    ),
    "UniformBox": lambda x, length: BALLS.integrate(measures.UniformBox([x, 0], [length, 1])),
    "Density": lambda spacing, origin, weight: BALLS.integrate(
        measures.Density(square(spacing, origin), np.full((9, 9), weight))
    ),
    "Sum": lambda factor, order: measures.Sum([(factor, measures.UniformBox(0, 1))]).moment(order),
    "riesz_energy": lambda power, length, x: (
        measures.riesz_energy(measures.UniformBox(0, length), power, measures.Dirac(x)) > 0
    ),
    "laplacian_power": lambda power, spacing, n: (
        measures.laplacian_power(
            measures.Density(gg.Grid(48, spacing), np.convolve(BUMP, np.hanning(12), "same")),
            power,
            n,
        ).values
    ),
    "estimate": lambda factor, order, lag, threads: hurst.estimate(
        times(factor), kind="path", order=order, lags=[1, lag], threads=threads
    ).interval(),
    "estimate.spectral": lambda factor, bandwidth, alpha: hurst.estimate(
        times(factor), kind="path", method="local-whittle", bandwidth=bandwidth
    ).interval(alpha),
    "structure_function": lambda lag, q, order: hurst.structure_function(
        PATH, lag, kind="path", q=q, order=order
    ),
    "structure_curve": lambda lag, q: (
        hurst.structure_curve(PATH, [1, lag], kind="path", q=q).slopes
    ),
    "poisson_test": lambda factor: hurst.poisson_test(times(factor), kind="path").pvalue,
    "poisson_intensity": lambda spacing, hurst, scale: (
        gg.hurst.poisson_intensity(
            PATH, kind="path", spacing=spacing, hurst=hurst, amplitude=scale
        ).intensity
    ),
    "ratio_stderr": lambda hurst, n, lag, intensity, spacing: gg.hurst.ratio_stderr(
        hurst, n, (1, lag), intensity=intensity, spacing=spacing
    ),
    "piling_estimate": lambda spacing, r_max: (
        hurst.piling_estimate(
            gg.Piling(LINE, 0.25, 0.1, 0, 0, 99).sample(gg.Grid(99, 0.1), seed=0, size=99),
            spacing=spacing,
            r_max=r_max,
        ).hurst
    ),
    "piling_h1": hurst.piling_h1,
    "piling_h2": hurst.piling_h2,
    "regime": lambda beta, power, x: (
        limits.regime(PLANE, beta, lambda rho: rho ** np.clip(power, -9, 9)).normalisation(x) > 0
    ),
    "covariance_to_spectrum": lambda degree, dim: kernels.covariance_to_spectrum(
        np.cos, degree, dim
    ),
    "spectrum_to_covariance": lambda variance, distance, dim: kernels.spectrum_to_covariance(
        [1, variance], distance, dim
    ),
    "radial_fourier": lambda frequency, dim, r_max: kernels.radial_fourier(
        np.cos, frequency, dim, r_max
    ),
    "inverse_radial_fourier": lambda distance, dim, frequency_max: kernels.inverse_radial_fourier(
        np.cos, distance, dim, frequency_max
    ),
    "higher_order_covariance": lambda x, hurst, dim: kernels.higher_order_covariance(
        *flat(dim, x), hurst, dim
    ),
}
MASK = gg.RandomBalls(PLANE, 3, 0.02).sample(gg.Grid((48, 48)), seed=0, dtype=bool)
SURFACE = gg.FractionalBrownian(PLANE, 0.5).sample(gg.Grid((40, 40)), seed=0)
SOLID, CUBE, WAVY = gg.Euclidean(3), gg.Grid((4, 4, 4)), gg.OrnsteinUhlenbeck(PLANE, 1)


def thrown(space, grain, sites, **options):
    model = gg.RandomGrains(space, grain, **options)
    return model.sample(sites, seed=0), model.mean()


CALLS |= {
    "RandomGrains": lambda intensity, factor, weight, x, spacing, origin: thrown(
        PLANE,
        grains.Box((1, 2)),
        square(spacing, origin),
        intensity=intensity,
        sizes=factor,
        orientation=x,
        weights=weight,
    ),
    "Ball": lambda radius, coverage, distance: gg.RandomGrains.from_coverage(
        PLANE, grains.Ball(radius), coverage
    ).two_point(distance),
    "Ellipsoid": lambda length, radius: thrown(SOLID, grains.Ellipsoid((length, radius, 1)), CUBE),
    "Box": lambda length, radius: thrown(gg.Torus([radius, 2]), grains.Box((length, 1)), GRID),
    "Capsule": lambda radius, length: thrown(PLANE, grains.Capsule(radius, length), GRID),
    "Cylinder": lambda radius, length: thrown(SOLID, grains.Cylinder(radius, length), CUBE),
    "Polytope": lambda x: thrown(PLANE, grains.Polytope([[x, 0], [1, 1], [0, 1]]), GRID),
    "Aligned": lambda x, rate: thrown(
        SOLID, grains.Capsule(0.5, 2), CUBE, orientation=grains.Aligned((x, 1, 0), rate)
    ),
    "grains.coverage": lambda x, length, spacing, origin: grains.coverage(
        PLANE, grains.Box, [[x, 0]], [np.eye(2)], [[length, 1]], square(spacing, origin)
    ),
    "DeadLeaves": lambda radius, factor, spacing, origin: gg.DeadLeaves(
        PLANE, grains.Ball(radius), sizes=factor
    ).sample(square(spacing, origin), seed=0),
    "IntensityMap": lambda intensity, spacing, origin: gg.RandomBalls(
        PLANE, 1, gg.IntensityMap(gg.Grid((1, 2), spacing, origin), [[intensity, 1]])
    ).sample(GRID, seed=0),
    "Stretched": lambda factor, x, spacing, origin: tuple(
        gg.Stretched(model, [[factor, x], [0, 1]]).sample(square(spacing, origin), seed=0)
        for model in (BALLS, gg.FractionalPoisson(PLANE, 0.25), WAVY)
    ),
    "Scaled": lambda factor, x: used(WAVY.scaled(factor, x), GRID),
    "ScaledCounts": lambda factor: used(gg.ScaledCounts(BALLS, factor), GRID),
    "Conditioned": lambda x, weight, scale: tuple(
        WAVY.condition([[x, 0], [2, 2]], [weight, 0], noise=scale).predict(GRID)
    ),
    "read": lambda spacing: (
        gg.read(gg.save("c.npy", BALLS, GRID, force=True) and "c.npy", spacing=spacing).spacing
    ),
    "save_model": lambda spacing: (
        gg.save_model("a.json", BALLS, spacing=spacing, force=True).spacing
    ),
    "load_model": lambda radius: gg.load_model(
        gg.save_model("b.json", gg.RandomBalls(PLANE, radius), force=True) and "b.json"
    ).model.mean(),
    "minkowski": lambda spacing, threads: (
        morphology.minkowski(MASK, spacing=(spacing, 0.2), threads=threads).euler
    ),
    "two_point": lambda distance, spacing: (
        morphology.two_point(MASK, distance, spacing=spacing).probability
    ),
    "chords": lambda j_min, spacing: morphology.chords(MASK, j_min, spacing=spacing).mean,
    "contact": lambda spacing: morphology.contact(MASK, spacing=(spacing, 0.2)).probability,
    "grains": lambda spacing, seed: (
        gg.fit.grains(MASK, spacing=spacing, seed=seed, simulations=39).pvalue
    ),
    "fractional": lambda factor, spacing: (
        gg.fit.fractional(
            times(factor), kind="path", spacing=spacing, seed=0, simulations=39
        ).pvalue
    ),
    "estimate.effects": lambda factor, n, lag: hurst.estimate(
        times(factor), kind="path", allow=["noise"], period=n, scales=(lag, 64)
    ).interval(),
    "scaling": lambda factor, spacing: (
        hurst.scaling(times(factor), kind="path", spacing=spacing).hurst
    ),
    "rolling": lambda window, lag: (
        hurst.rolling(SURFACE.ravel()[:200].cumsum(), window, kind="path", step=lag).hurst
    ),
    "multifractal": lambda factor, q: hurst.multifractal(times(factor), [1, q], kind="path").hurst,
    "anisotropy": lambda spacing, order: (
        hurst.anisotropy(SURFACE, spacing=(spacing, 0.1), order=order).ratio
    ),
}
CALLS = {name: getattr(kernels, name) for name in kernels.__all__} | CALLS

# Results, base classes, and functions without arguments.
NOT_CALLED = {
    "Balls", "BudgetError", "Cost", "Estimate", "GaussianModel", "HurstWarning", "Intensity",
    "Measure", "Model", "PoissonTest", "Sites", "Space", "Stored", "StructureCurve", "get_budget",
    "get_cmake_dir", "get_include", "Anisotropy", "Chords", "Contact", "Fit", "FitWarning",
    "Functionals", "Grain", "Grains", "Minkowski", "Multifractal", "Prediction", "Reading",
    "Rolling", "SavedModel", "Scaling", "TwoPoint",
}  # fmt: skip


def usual(call):
    return {name: USUAL[name] for name in inspect.signature(call).parameters}
