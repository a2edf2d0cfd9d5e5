import json
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import germgrain as gg
from germgrain import _core, limits
from germgrain.cli import main
from germgrain.limits import _stable, _suite
from germgrain.limits._trial import Trial
from germgrain.measures import Dirac, UniformBall, UniformBox
from germgrain.models._poisson.ball_model import BallModel
from germgrain.models._poisson.random_balls import StationaryBalls

LINE, PLANE, GLOBE = gg.Euclidean(1), gg.Euclidean(2), gg.Sphere(2)
FEWER_SCALES = {
    "gaussian-regime-zoom-out": {"scales": [0.25]},
    "gaussian-regime-higher-order": {"scales": [0.1]},
    "poisson-regime-higher-order": {"scales": [0.1]},
    "poisson-regime-zoom-out": {"scales": [0.1]},
    "restriction-to-a-plane": {"scales": [2]},
    "piling-central-limit": {"copies": [4]},
    "hyperbolic-divergence": {"radii": [10]},
    "horocycle-limit": {"radii": [2]},
}


@pytest.fixture
def too_many_balls(monkeypatch):
    real = _core.Model

    def model(space, radii, intensity, weights):
        return real(space, radii, 1.1 * intensity, weights)

    model.fractional_poisson = lambda space, h, x: real.fractional_poisson(space, h, 1.1 * x)
    monkeypatch.setattr(_core, "Model", model)
    monkeypatch.setattr(StationaryBalls, "_native", property(StationaryBalls._native.func))


@pytest.mark.parametrize("name", _suite.SUITE)
def test_a_check_passes(name):
    assert _suite.SUITE[name](seed=0, false_alarm=1e-4, **FEWER_SCALES.get(name, {}))


def test_no_check_is_left_out():
    checks = {x for x in limits.__all__ if x.islower()} - {"verify", "regime", "chentsov_masses"}
    assert {job.func.__name__ for job in _suite.SUITE.values()} == checks


@pytest.mark.parametrize("only", ["sphere-limit", ""])
def test_verify_passes(only, capsys):
    assert main(["verify", "--json", "--only", only]) == 0
    out, err = capsys.readouterr()
    reports = json.loads(out)
    assert [(x["name"], x["passed"]) for x in reports] == [
        (x, True) for x in _suite.SUITE if only in x
    ]
    assert_allclose(sum(x["false_alarm"] for x in reports), 0.001)
    assert "false-alarm rate 0.001" in err


@pytest.mark.usefixtures("too_many_balls")
@pytest.mark.parametrize("name", _suite.SUITE)
def test_a_constant_that_is_10_percent_off_is_rejected(name):
    assert not _suite.SUITE[name](seed=0, **FEWER_SCALES.get(name, {}))


@pytest.mark.usefixtures("too_many_balls")
def test_a_failure_is_shown_and_is_the_exit_status(capsys):
    assert main(["verify", "--only", "piling-limit", "--seed", "3"]) == 1
    assert capsys.readouterr().out.count("FAIL") > 1


def test_a_wrong_exponent_is_rejected(monkeypatch):
    real = _core.PowerLaw
    monkeypatch.setattr(_core, "PowerLaw", lambda beta, *ends: real(beta + 0.03, *ends))
    assert not limits.gaussian_regime(PLANE, 1.5, seed=0)
    assert not limits.sphere_limit(GLOBE, 0.25, seed=0)


@pytest.mark.parametrize(
    "name", ["poisson-regime-zoom-in", "self-similarity", "piling-limit", "chentsov-cells"]
)
def test_a_gaussian_law_of_equal_covariance_is_rejected(name, monkeypatch):
    def sample(self, request, seed):
        return self.gaussian_limit()._sample(request, seed) + self.mean()

    monkeypatch.setattr(BallModel, "_dtype", float)
    monkeypatch.setattr(gg.Piling, "_dtype", float)
    monkeypatch.setattr(BallModel, "_sample", sample)
    failed = [row.quantity for row in _suite.SUITE[name](seed=0).rows if not row.passed]
    assert failed
    assert "variance" not in failed


def test_spherical_fractional_brownian_samples_are_not_told_apart(monkeypatch):
    rival = gg.FractionalBrownian(GLOBE, 0.25)
    monkeypatch.setattr(gg.FractionalPoisson, "sample", lambda _, *x, **y: rival.sample(*x, **y))
    row = limits.sphere_is_not_fractional(GLOBE, 0.25, seed=0).rows[-1]
    assert (row.must_differ, row.passed) == (True, False)


@pytest.mark.parametrize(
    ("owner", "formula", "check"),
    [
        (gg.kernels, "riesz_constant", partial(limits.gaussian_regime, PLANE, 1.5)),
        (gg.kernels, "restriction_factor", partial(limits.restriction, PLANE, 0.25)),
        (gg.kernels, "increment_constant", partial(limits.piling_limit, LINE, 0.25)),
        (gg.kernels, "sphere_local_constant", partial(limits.sphere_tangent, GLOBE, 0.25)),
        (gg.kernels, "sphere_kernel", partial(limits.sphere_limit, GLOBE, 1.5)),
        (
            gg.kernels,
            "horocycle_covariance",
            partial(limits.horocycle_limit, gg.Hyperbolic(2), 0.3, radii=[5]),
        ),
        (_stable, "_jump_exponent", partial(limits.stable_regime, LINE, 0.6)),
    ],
)
def test_a_wrong_theorem_is_rejected(owner, formula, check, monkeypatch):
    real = getattr(owner, formula)
    monkeypatch.setattr(owner, formula, lambda *x: 1.1 * real(*x))
    assert not check(seed=0)


def test_a_prediction_that_leaves_its_limit_fails():
    trial, noise = Trial(seed=0), np.random.default_rng(0).normal(size=10_000)
    for scale in 1, 2:
        trial.mean("x", scale, noise + scale, scale, 0)
    report = trial.report("drift", "", "scale")
    assert all(row.passed for row in report.rows)
    assert (report.passed, report.receding) == (False, ["x"])


def test_deviations_of_skewed_means_are_normal():
    trial, rng = Trial(seed=0), np.random.default_rng(0)
    for _ in range(3000):
        trial.mean("fourth", 1, rng.normal(size=2000) ** 4, 3)
    assert stats.kstest([x.deviation for x in trial.report("", "", "").rows], "norm").pvalue > 1e-4


def test_reports_print_plot_and_repeat(axes):
    report = limits.piling_limit(LINE, 0.3, size=2000)
    assert report == limits.piling_limit(LINE, 0.3, size=2000, seed=report.seed, threads=1)
    assert f"{report.rows[0].observed:.5g}" in str(report)
    assert json.loads(report.to_json())["rows"][0]["stderr"] == report.rows[0].stderr
    assert_allclose(report.plot(axes).lines[0].get_ydata(), [x.predicted for x in report.rows[::2]])


def test_the_stable_scale_has_its_reference_value():
    assert_allclose(-_stable._jump_exponent(1.5).real * np.pi**1.5 / 2, 4.65257613309, 1e-10)


def test_cells_add_up_to_the_variance():
    model = gg.FractionalPoisson(LINE, 0.3, 2)
    masses = limits.chentsov_masses(model, [1, 3])
    assert masses[1, 0, 1] == 0  # A segment cannot skip the point in the middle.
    assert_allclose(
        sum(x for e, x in masses.items() if e[2] != e[0]), model.structure_function(3), 1e-5
    )


@pytest.mark.parametrize(
    ("beta", "intensity", "name", "at_100"),
    [
        (1.5, lambda rho: rho**-2, "gaussian", 100**-0.25),
        (1.5, lambda rho: 3 * rho**-1.5, "poisson", 1),
        (1.5, lambda rho: rho**-1.5 * np.log(rho) ** 2, "gaussian", np.log(100)),
        (1.5, lambda rho: 1 / rho, "stable", 100 ** (1 / 3)),
        (0.5, lambda rho: 1, "gaussian", 100**0.25),
        (0.5, lambda rho: 1 / rho, "stable", 0.01),
    ],
)
def test_regimes(beta, intensity, name, at_100):
    found = limits.regime(LINE, beta, intensity)
    assert (found.name, found.conjecture) == (name, name == "stable")
    assert_allclose(found.normalisation(100), at_100)


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("mass 0", lambda: limits.gaussian_regime(LINE, 0.5, UniformBox(0, 1))),
        ("finite energy", lambda: limits.poisson_regime(LINE, 1.5, Dirac(0))),
        ("not the dimension", lambda: limits.stable_regime(PLANE, 2)),
        (
            "one ball, box",
            lambda: limits.stable_regime(LINE, 1.5, UniformBall(0, 1) + UniformBox(0, 1)),
        ),
        ("scales must fall", lambda: limits.gaussian_regime(LINE, 1.5, scales=[0.1, 1])),
        ("must rise", lambda: limits.gaussian_regime(LINE, 1.5, intensities=lambda rho: 1)),
        ("not dim / 2", lambda: limits.sphere_limit(GLOBE, 1)),
        (r"\(0, 0.5\)", lambda: limits.sphere_tangent(GLOBE, 0.7)),
        ("must be Hyperbolic", lambda: limits.horocycle_limit(PLANE, 0.2)),
        ("must grow", lambda: limits.regime(LINE, 1.5, lambda rho: 1)),
        ("must differ", lambda: limits.chentsov_masses(gg.FractionalPoisson(LINE, 0.2), [0, 1])),
        ("only must be", lambda: limits.verify(only="torus")),
    ],
)
def test_what_is_outside_a_theorem_is_refused(message, call):
    with pytest.raises(ValueError, match=message):
        call()
