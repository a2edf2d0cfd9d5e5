"""What a release promises: its names, flags, headers, seeds and pickles.

`python tests/released/record.py` writes these down for the installed version, in a folder of that
version's name. Run it once for each release; test_released.py holds all later work to every folder.
"""

import hashlib
import importlib.util
import inspect
import json
import pickle
import sys
from pathlib import Path

import click
import numpy as np
from scipy import stats

import germgrain as gg
from germgrain.cli import _main

PACKAGES = ["", ".hurst", ".kernels", ".limits", ".measures", ".plot", ".models", ".sites"]
PACKAGES += [".spaces", ".cli", ".grains", ".morphology", ".fit"]
LINE, PLANE, SOLID = map(gg.Euclidean, (1, 2, 3))
GLOBE, DISC = gg.Sphere(2), gg.Hyperbolic(2)


def signature(function):
    """Each parameter's name, kind and default; None where Python cannot tell."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [x.name, x.kind.name, None if x.default is x.empty else repr(x.default)] for x in parameters
    ]


def names():
    found = {}
    for package in PACKAGES:
        if not importlib.util.find_spec(f"germgrain{package}"):
            continue
        module = importlib.import_module(f"germgrain{package}")
        for name in module.__all__:
            path, value = f"gg{package}.{name}", getattr(module, name)
            found[path] = signature(value)
            if isinstance(value, type) and value.__module__ == module.__name__:
                fields = getattr(value, "__dataclass_fields__", {})
                for member in {*dir(value), *fields} - {*dir(tuple), *dir(Exception)}:
                    if not member.startswith("_"):
                        found[f"{path}.{member}"] = signature(getattr(value, member, None))
    return found


def flags(command=_main._germgrain, path="germgrain"):
    found = {path: sorted(flag for x in command.params for flag in x.opts + x.secondary_opts)}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


def samples():
    """Models with sites, on every path of the engine and through every Gaussian sampler."""
    square, cube = gg.Grid((300, 280), 1 / 256, -0.2), gg.Grid((40, 36, 50), (0.02, 0.03, 0.01))
    points = np.random.default_rng(0).random((3000, 2))
    histogram = stats.rv_histogram(([3, 0, 5], [0.01, 0.02, 0.03, 0.04]))
    counts = [
        (gg.RandomBalls(PLANE, 0.03, 300), square),
        (gg.RandomBalls(PLANE, stats.lognorm(0.4, scale=0.02), 300), square),
        (gg.RandomBalls(PLANE, histogram, 300), square),
        (gg.RandomBalls(PLANE, stats.pareto(3, scale=0.01), 300), points),
        (gg.RandomBalls(gg.Torus((0.5, 0.7)), stats.randint(1, 3), 2), square),
        (gg.RandomBalls(SOLID, gg.PowerLaw(2, 0, 0.3), 2), cube),
        (gg.RandomBalls(GLOBE, 0.1, 50), gg.LatLonGrid(60, 90)),
        (gg.RandomBalls(DISC, gg.PowerLaw(1.5, r_max=1)), gg.DiscGrid(200, 3)),
        (gg.Piling(LINE, 0.25, 0.5, 0, 8), gg.Grid(5000, 1e-3)),
        *(
            (gg.FractionalPoisson(PLANE, h, x), square)
            for h, x in [(0.25, 50), (0.02, 1), (0.49, 2)]
        ),
        (gg.FractionalPoisson(PLANE, 0.25, 3), points),
        (gg.FractionalPoisson(SOLID, 0.25), cube),
        (gg.FractionalPoisson(GLOBE, 0.25, 3), gg.HealpixGrid(64)),
        (gg.FractionalPoisson(GLOBE, 0.25, 3), gg.LatLonGrid(128, 256)),
        (gg.RandomHyperplanes(PLANE, 20), square),
        (gg.RandomHyperplanes(GLOBE, 20), gg.HealpixGrid(16)),
        (gg.RandomHoroballs(DISC, 5), gg.DiscGrid(60, 3)),
    ]
    reals = [
        (gg.RandomBalls(PLANE, 0.03, 300, stats.norm()), square),
        (gg.FractionalBrownian(LINE, 0.7), gg.Grid(1000)),
        (gg.FractionalBrownian(PLANE, 0.3), square[:50, :40]),
        (gg.FractionalBrownian(PLANE, 0.8), square[:50, :40]),
        (gg.FractionalBrownian(SOLID, 0.3), cube[:9, :9, :9]),
        (gg.FractionalBrownian(PLANE, 0.3), points[:50]),
        (gg.OrnsteinUhlenbeck(PLANE, 9), square[:50, :40]),
        (gg.RandomBalls(PLANE, stats.gamma(3, scale=0.01), 300).gaussian_limit(), square[:30, :30]),
        (gg.OrnsteinUhlenbeck(GLOBE, 2), gg.HealpixGrid(19)),
        (gg.Takenaka(PLANE, 0.4, 1.5), square[:20, :20]),
    ]
    return counts, reals


def digest(model, sites):
    values = np.ma.getdata(model.sample(sites, seed=5)).astype("<i4")
    return hashlib.sha256(values.tobytes()).hexdigest()[:16]


def some_values(model, sites):
    values = model.sample(sites, seed=5).ravel()
    return values[np.linspace(1, len(values) - 1, 6).astype(int)].tolist()


def kept_objects():
    """One of everything that a user may have pickled. SciPy answers for its own laws."""
    path = gg.FractionalPoisson(LINE, 0.25, 4).sample(gg.Grid(600, 1 / 600), seed=1)
    balls, spot = gg.RandomBalls(PLANE, gg.PowerLaw(1, 1, 3), 0.1), gg.measures.Dirac([1, 0])
    return [
        *(balls, balls.gaussian_limit(), balls.balls(gg.Grid((5, 5)), seed=1)),
        *(gg.Piling(GLOBE, 0.25, 0.5, 0, 3), gg.FractionalPoisson(PLANE, 0.3, 2)),
        *(gg.RandomHyperplanes(PLANE), gg.RandomHoroballs(DISC), gg.Takenaka(PLANE, 0.4, 1.5)),
        *(gg.FractionalBrownian(PLANE, 0.3, 2), gg.OrnsteinUhlenbeck(PLANE, 2)),
        *(gg.CapField(GLOBE, 0.25), gg.SpectralField(GLOBE, [1, 2]), gg.HorocycleField(DISC)),
        *(gg.GeodesicField(DISC, 1), gg.SpectralField(DISC, {0.2: 1})),
        gg.BernsteinField(DISC, gg.QuadraticField(DISC), 0.1, {2: 1}),
        *(gg.GeneralisedGaussian(PLANE, 2.5), gg.GeneralisedPoisson(PLANE, 2.5)),
        *(gg.Torus((1, 2)), gg.Grid((9, 9), 2)[3:], gg.HealpixGrid(2), gg.LatLonGrid(2, 3)),
        *(gg.DiscGrid(5, 2), gg.Cost(1, 2), spot - gg.measures.UniformBall([0, 0], 1)),
        gg.hurst.estimate(path, kind="path", method="variations"),
        gg.hurst.structure_curve(path, kind="path", q=4),
        gg.hurst.poisson_test(path, kind="path"),
        sys.modules[gg.to_dask.__module__].LazySample(
            balls, gg.Grid((6, 6)), 1, None, np.dtype("i4")
        ),
    ]


if __name__ == "__main__":
    folder, headers = Path(__file__).with_name(gg.__version__), Path(gg.get_include())
    folder.mkdir()
    counts, reals = samples()
    record = {
        "names": names(),
        "flags": flags(),
        "headers": {x.relative_to(headers).as_posix(): None for x in headers.rglob("*.hpp")},
        "counts": {str(k): digest(*case) for k, case in enumerate(counts)},
        "reals": {str(k): some_values(*case) for k, case in enumerate(reals)},
    }
    for title, entries in record.items():
        lines = (f"{json.dumps(key)}: {json.dumps(entries[key])}" for key in sorted(entries))
        (folder / f"{title}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "objects.pickle").write_bytes(pickle.dumps(kept_objects(), 4))
