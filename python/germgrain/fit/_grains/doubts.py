"""What an image cannot tell, and why it may have rejected a model."""

import math

import numpy as np

from germgrain._support.checks import Array
from germgrain.fit._envelope import Envelope
from germgrain.fit._grains.contrast import Solution
from germgrain.fit._grains.family import MOST_ASPECT, MOST_SPREAD, Family
from germgrain.fit._grains.image import Image
from germgrain.fit._grains.statistics import DIRECTION, PATCHINESS
from germgrain.fit._result import listed

_SIZES = ("intensity", "radius", "length", "semi_major", "semi_minor")
_SPECKLE = "Single cells stand out; if noise has flipped them, a median filter would mend it"


def beyond_limits(solution: Solution, names: list[str], is_resolved: bool) -> dict[str, list[str]]:
    """For each reason, the parameters on which the image sets no limit."""
    family, (low, high) = solution.family, solution.family.bounds
    at_top = dict(zip(family.names, solution.point > high - 1e-3, strict=True))
    at_bottom = dict(zip(family.names, solution.point < low + 1e-3, strict=True))
    if at_bottom["length"] or not is_resolved:
        return {"the grains are smaller than its cells": [x for x in names if x != "coverage"]}
    found: dict[str, tuple[str, ...]] = {}
    if at_top.get("variance"):
        reason = f"the spread of the sizes stopped at {MOST_SPREAD:g}, the end of its range"
        found[reason] = (*_SIZES, "spread")
    if at_top.get("shape"):
        kept = "radius" if family.grain == "capsule" else "semi_minor"
        reason = f"the grains stopped at {MOST_ASPECT} times as long as thick, the end of the range"
        found[reason] = (*(name for name in _SIZES if name != kept), "aspect")
    if at_top.get("order") or (family.dim == 3 and at_bottom.get("order")):
        found["the grains look perfectly aligned"] = ("concentration",)
    return {reason: [x for x in names if x in lost] for reason, lost in found.items()}


def vague(parameters: dict[str, float], errors: dict[str, float]) -> list[str]:
    """Those whose 95% interval spans most of what they could be."""
    floors = {"spread": 0.35, "concentration": 1.0, "length": parameters["radius"]}
    scales = {name: max(abs(x), floors.get(name, 0)) for name, x in parameters.items()}
    scales |= {name: 0.6 for name in parameters if name.startswith(("axis", "angle"))}
    return [name for name, error in errors.items() if scales[name] / 2 < error < math.inf]


def rejection(envelope: Envelope, solution: Solution, image: Image, twin: Image) -> str:
    """`twin` is a simulation of the closest model."""
    ways = listed([f"the {name}" for name in envelope.outside[:3]] or ["several ways"])
    hints = _hints(envelope, solution.family, _is_speckled(image, twin))
    return (
        f"the image rejects this model (p = {envelope.pvalue:.3g}): it differs in {ways}. The"
        " parameters are those of the closest model, and need not describe real grains. Their"
        " errors were widened by the scatter between parts of the image, and between fits to short"
        " and to long distances" + "".join(f". {hint}" for hint in hints)
    )


def _hints(envelope: Envelope, family: Family, is_speckled: bool) -> list[str]:
    # A wrong model also misjudges the noise of the other statistics, so only the clear ones count.
    scores = {each.name: each.values for each in envelope.deviations}
    hints, clear = [], max(envelope.limit, 5.5)
    if np.abs(scores.get(DIRECTION, 0)).max() > clear and family.frame is None:
        advice = "ellipsoids or capsules" if family.grain == "ball" else "aligned grains"
        hints.append(f"Directions differ, so check the spacing or try {advice}")
    if np.max(scores.get(PATCHINESS, 0)) > clear:
        hints.append("The coverage varies from place to place, as with clusters or a trend")
    if is_speckled:
        hints.append(_SPECKLE)
    elif family.sizes == "fixed":
        hints.append("Lognormal or gamma sizes may fit better")
    return hints


def _is_speckled(image: Image, twin: Image) -> bool:
    return bool((_lone_cells(image) > 4 * _lone_cells(twin) + 20).any())


def _lone_cells(image: Image) -> Array:
    """In the pores and in the grains: the cells that differ from each neighbour across a face."""
    lone = np.ones(image.cells.shape, bool) if image.missing is None else ~image.missing
    for axis in range(image.dim):
        unlike = np.moveaxis(np.diff(image.cells, axis=axis), axis, 0)
        along = np.moveaxis(lone, axis, 0)
        along[1:] &= unlike
        along[:-1] &= unlike
    return np.bincount(image.cells[lone], minlength=2)
