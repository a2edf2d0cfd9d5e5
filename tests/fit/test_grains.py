"""`fit.grains`. The row "fitting" of bench/ has the long study of its accuracy."""

import json
import pickle
import warnings

import numpy as np
import pytest
import scipy.ndimage
import scipy.stats
from checks import SIGMAS
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import germgrain as gg
from germgrain.fit._grains import trial

PLANE, SPACE = gg.Euclidean(2), gg.Euclidean(3)
DISCS = gg.RandomBalls.from_coverage(PLANE, 5, 0.5)
RNG = np.random.default_rng


def draw(model, shape=(256, 256), spacing=1, seed=1):
    return model.sample(gg.Grid(shape, spacing), seed=seed, dtype=bool)


def fit(image, **options):
    with warnings.catch_warnings(action="ignore", category=gg.fit.FitWarning):
        return gg.fit.grains(image, **{"seed": 0, "simulations": 39, "threads": 1} | options)


def assert_found(found, precision=0.1, **truth):
    for name, value in truth.items():
        assert abs(found.parameters[name] - value) < SIGMAS * found.stderr[name], name
        assert found.stderr[name] < precision * abs(value), name


def test_the_errors_and_the_test_are_calibrated():
    model = gg.RandomBalls.from_coverage(PLANE, 6, 0.5)
    fits = [fit(draw(model, (160, 160), seed=k), seed=k) for k in range(100)]
    for name, value in {"radius": 6, "intensity": model.intensity, "coverage": 0.5}.items():
        scores = np.array([(each.parameters[name] - value) / each.stderr[name] for each in fits])
        assert abs(scores.mean()) < SIGMAS / np.sqrt(100)
        assert abs(scores.std() - 1) < SIGMAS / np.sqrt(200)
    assert scipy.stats.kstest([each.pvalue - 1 / 80 for each in fits], "uniform").pvalue > 1e-4


@pytest.mark.parametrize(
    ("sizes", "law"),
    [("lognormal", scipy.stats.lognorm(0.4, scale=3)), ("gamma", scipy.stats.gamma(5, scale=0.6))],
)
def test_a_law_of_sizes_is_found(sizes, law):
    model = gg.RandomBalls.from_coverage(PLANE, law, 0.4)
    found = fit(draw(model, (512, 512)), sizes=sizes)
    assert_found(found, intensity=model.intensity, radius=law.mean(), spread=law.std() / law.mean())
    assert found.model.radii.dist.name == law.dist.name
    assert found.model.radii.mean() == pytest.approx(found.parameters["radius"])
    assert 1 - np.exp(-found.model.mean()) == pytest.approx(found.parameters["coverage"])


def test_unequal_voxels_and_a_mask_in_space():
    model, spacing = gg.RandomBalls.from_coverage(SPACE, 4e-6, 0.7), (3e-6, 1e-6, 1e-6)
    image = draw(model, (24, 80, 80), spacing)
    hidden = (np.hypot(*np.indices(image.shape)[1:] - 40) > 38) | (RNG(0).random(image.shape) < 0.1)
    found = fit(np.ma.array(image | hidden, mask=hidden), spacing=spacing)
    assert_found(found, intensity=model.intensity, radius=4e-6)
    assert found.to_json() == fit(np.where(hidden, np.nan, image), spacing=spacing).to_json()


def test_uniformly_turned_ellipses():
    model = gg.RandomGrains.from_coverage(PLANE, gg.grains.Ellipsoid((8, 2)), 0.4)
    found = fit(draw(model, (512, 512)), grain="ellipsoid", simulations=99)
    assert_found(found, 0.2, intensity=model.intensity, semi_major=8, aspect=4, radius=4)
    assert_found(found, 0.02, semi_minor=2)
    assert found.model.orientation == "uniform"


def test_aligned_fibres():
    aligned = gg.grains.Aligned((np.cos(2), np.sin(2)), 4)
    model = gg.RandomGrains.from_coverage(PLANE, gg.grains.Capsule(2, 16), 0.3, orientation=aligned)
    found = fit(draw(model, (400, 400)), grain="capsule")
    assert_found(found, 0.15, intensity=model.intensity, radius=2, length=16, concentration=4)
    assert_found(found, 0.02, angle=2)


def test_aligned_platelets_in_space():
    aligned, grain = gg.grains.Aligned((0.6, 0, 0.8), 6), gg.grains.Ellipsoid((1.2, 4, 4))
    model = gg.RandomGrains.from_coverage(SPACE, grain, 0.4, orientation=aligned)
    found = fit(draw(model, (56, 56, 56)), grain="ellipsoid", orientation="aligned")
    assert_found(found, 0.15, aspect=0.3, concentration=6, axis_0=0.6, axis_2=0.8)


def discs_at(centres):
    return gg.coverage(PLANE, centres, np.full(len(centres), 4.0), gg.Grid((256, 256))) > 0


def hard_discs():
    centres = RNG(0).uniform(-8, 264, (900, 2))
    return discs_at(
        np.delete(centres, [k for _, k in scipy.spatial.KDTree(centres).query_pairs(8)], 0)
    )


@pytest.mark.parametrize(
    ("make", "hint"),
    [
        (lambda: scipy.ndimage.gaussian_filter(RNG(0).normal(size=(256, 256)), 3) > 0, ""),
        (hard_discs, ""),
        (
            lambda: discs_at(RNG(0).normal(RNG(1).uniform(0, 256, (60, 2)).repeat(12, 0), 9)),
            "clusters",
        ),
        (lambda: draw(DISCS, spacing=(1, 1.5)), "Directions differ"),
        (lambda: draw(DISCS) ^ (RNG(0).random((256, 256)) < 0.003), "Single cells"),
    ],
)
def test_other_images_are_rejected_in_plain_words(make, hint):
    image = make()
    with pytest.warns(gg.fit.FitWarning, match=f"rejects this model.*{hint}"):
        found = gg.fit.grains(image, seed=0, simulations=39)
    assert found.rejected
    assert "REJECTED" in str(found)
    assert found.parameters["coverage"] == pytest.approx(image.mean())
    red = {ax.get_title() for ax in found.plot(Figure()) if ax.title.get_color() == "tab:red"}
    assert red == set(found.outside) != set()


def test_the_errors_of_a_rejected_model_do_not_rest_on_it():
    clean = draw(DISCS, (400, 400))
    found = fit(clean ^ (RNG(0).random(clean.shape) < 0.02))
    assert found.parameters["radius"] < 5 - 4 * fit(clean).stderr["radius"]
    assert abs(found.parameters["radius"] - 5) < 2 * found.stderr["radius"]
    drifting = np.r_[draw(gg.RandomBalls.from_coverage(PLANE, 5, 0.3), (200, 400)), clean[:200]]
    assert fit(drifting).stderr["coverage"] > 3 * fit(clean).stderr["coverage"]


def test_grains_below_the_resolution_cannot_be_told():
    with pytest.warns(gg.fit.FitWarning, match="cannot tell intensity and radius"):
        found = gg.fit.grains(draw(gg.RandomBalls(PLANE, 0.2, 4), (96, 96)), seed=0)
    assert found.undetermined == ("intensity", "radius")
    assert json.loads(found.to_json())["stderr"]["radius"] is None


def test_fibres_longer_than_the_view_have_no_length():
    model = gg.RandomGrains.from_coverage(PLANE, gg.grains.Capsule(2, 5000), 0.4)
    found = fit(draw(model), grain="capsule")
    assert {"length", "intensity"} <= set(found.undetermined)
    assert_found(found, radius=2)


def test_a_part_of_a_large_image_gives_errors_for_the_whole(monkeypatch):
    image = draw(DISCS, (640, 640))
    whole = fit(image, simulations=99)
    monkeypatch.setattr(trial, "_MOST_GRAINS", 1)
    part = fit(image, simulations=99)
    assert "256x256" in part.notes[0]
    assert part.parameters == pytest.approx(whole.parameters, rel=0.01)
    assert part.stderr == pytest.approx(whole.stderr, rel=SIGMAS * 0.1)


@settings(max_examples=5)
@given(st.floats(1e-9, 1e9), st.integers(1, 3))
def test_only_the_units_follow_the_spacing(unit, threads):
    image = draw(DISCS, (100, 120))
    plain, scaled = fit(image), fit(image * np.uint8(255), spacing=unit, threads=threads)
    assert scaled.pvalue == plain.pvalue
    for name, power in {"radius": 1, "intensity": -2, "coverage": 0}.items():
        assert scaled.parameters[name] / unit**power == pytest.approx(plain.parameters[name])
        assert scaled.stderr[name] / unit**power == pytest.approx(plain.stderr[name])
    assert pickle.loads(pickle.dumps(scaled)).model == scaled.model


FROM_CENTRE = np.hypot(*np.indices((99, 99)) - 49)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (FROM_CENTRE < 0, {}, "image is empty"),
        (FROM_CENTRE >= 0, {}, "image is full"),
        (np.ma.masked_all((50, 50), bool), {}, "too small"),
        (np.eye(9, dtype=bool), {}, "too small"),
        (FROM_CENTRE < 30, {}, "too small for its grains"),
        (FROM_CENTRE < 5, {}, "at least 3 grains"),
        (FROM_CENTRE > 5, {}, "at least 3 pores"),
        (FROM_CENTRE, {}, "mask must be boolean"),
        (FROM_CENTRE[0] < 5, {}, "2 or 3 axes"),
        (FROM_CENTRE < 5, {"spacing": 0}, "spacing"),
        (FROM_CENTRE < 5, {"grain": "box"}, "grain must be one of"),
        (FROM_CENTRE < 5, {"sizes": "normal"}, "sizes must be one of"),
        (FROM_CENTRE < 5, {"orientation": "aligned"}, "ellipsoid or a capsule"),
    ],
)
def test_bad_input_is_named(image, options, message):
    with pytest.raises(ValueError, match=message):
        fit(image, **options)
