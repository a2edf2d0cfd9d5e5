"""SciPy's laws and rotations as plain values, so that they can be stored and compared."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

Parts = dict[str, Any]
"""A `type`, and fields that hold numbers, text, lists of them, or further SciPy objects."""

TYPES = "scipy.stats", "histogram", "discrete", "mixture", "random variable", "rotation"

_OPERATORS: dict[str, Callable[..., Any]] = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mult": operator.mul,
    "Div": operator.truediv,
    "Pow": operator.pow,
}
_CALLS = (
    *("Normal", "Uniform", "Logistic", "Binomial"),
    *("abs", "exp", "log", "truncate", "order_statistic"),
)


def classic_family(name: str) -> Any:
    """The family of scipy.stats with this name, or None."""
    family = getattr(scipy.stats, name, None)
    return (
        family if isinstance(family, scipy.stats.rv_continuous | scipy.stats.rv_discrete) else None
    )


def classic_parameters(law: Any) -> dict[str, Any]:
    """The shapes, `loc` and `scale` of a classic law by name, however they were passed."""
    family = getattr(law, "dist", law)
    defaults = {"loc": 0} if isinstance(family, scipy.stats.rv_discrete) else {"loc": 0, "scale": 1}
    names = [*(family.shapes or "").replace(",", " ").split(), *defaults]
    given = dict(zip(names, getattr(law, "args", ()), strict=False)) | getattr(law, "kwds", {})
    return defaults | given


def take_apart(value: Any) -> Parts | None:
    """None unless `put_together` can make the same object again."""
    family = getattr(value, "dist", value)
    if not type(family).__module__.startswith("scipy."):
        return None
    if isinstance(value, scipy.spatial.transform.Rotation):
        return {"type": "rotation", "quaternion": value.as_quat().tolist()}
    if isinstance(value, scipy.stats.Mixture):
        return {"type": "mixture", "components": value.components, "weights": value.weights}
    if hasattr(value, "iccdf"):
        return _random_variable(value)
    if not hasattr(family, "shapes"):
        return None
    given = {"args": getattr(value, "args", ()), "kwds": getattr(value, "kwds", {})}
    if isinstance(family, scipy.stats.rv_histogram):
        heights, edges = family._histogram
        # SciPy takes None for True where the bins differ, and for False where they do not.
        is_uneven = not np.allclose(np.diff(edges), np.diff(edges)[0])
        density = bool(is_uneven if family._density is None else family._density)
        return {"type": "histogram", "heights": heights, "edges": edges, "density": density} | given
    if hasattr(family, "xk"):
        return {"type": "discrete", "values": family.xk, "chances": family.pk} | given
    if type(family) is type(classic_family(family.name)):
        return {"type": "scipy.stats", "name": family.name} | given
    return None


def put_together(parts: Parts) -> Any:
    """Calls listed constructors of SciPy only."""
    kind, stats = parts["type"], scipy.stats
    if kind == "rotation":
        quaternion = np.array(parts["quaternion"], float)
        if not np.allclose(np.linalg.norm(quaternion, axis=-1), 1, rtol=1e-12, atol=0):
            raise ValueError(f"a rotation must have a unit quaternion, got {quaternion}")
        # Normalising again would change the last digits, and with them the grains of a seed.
        return scipy.spatial.transform.Rotation(quaternion, normalize=False)
    if kind == "mixture":
        return stats.Mixture(parts["components"], weights=parts["weights"])
    if kind == "random variable":
        return _built(parts["formula"])
    if kind == "histogram":
        family = stats.rv_histogram((parts["heights"], parts["edges"]), density=parts["density"])
    elif kind == "discrete":
        family = stats.rv_discrete(values=(parts["values"], parts["chances"]))
    else:
        family = classic_family(parts["name"])
    return family(*parts["args"], **parts["kwds"])


def comparable(value: Any) -> Parts | None:
    """Parts that are equal for equal laws, however their parameters were passed."""
    parts = take_apart(value)
    if parts is None or "args" not in parts:
        return parts
    return parts | {"args": (), "kwds": classic_parameters(value)}


def _random_variable(law: Any) -> Parts | None:
    """SciPy's newer laws show how they were made only in their repr, which is a formula."""
    chances = np.array([0.01, 0.3, 0.8])
    try:
        formula = _formula(ast.parse(repr(law), mode="eval").body)
        is_same = np.array_equal(_built(formula).icdf(chances), law.icdf(chances))
    except (ValueError, TypeError, SyntaxError, AttributeError):
        return None
    return {"type": "random variable", "formula": formula} if is_same else None


def _formula(node: ast.expr) -> Any:
    """A number, or the list of a name, its arguments, and its keywords as pairs."""
    if isinstance(node, ast.BinOp):
        return [type(node.op).__name__, [_formula(node.left), _formula(node.right)], []]
    if not isinstance(node, ast.Call):
        return float(ast.unparse(node))
    if isinstance(node.func, ast.Attribute):  # As np.float64(2.0).
        return _formula(node.args[0])
    name, arguments = ast.unparse(node.func), [_formula(each) for each in node.args]
    keywords = [[each.arg, _formula(each.value)] for each in node.keywords]
    if name == "StandardNormal":
        return ["Normal", [], []]
    if name in _CALLS and (arguments or keywords):
        return [name, arguments, keywords]
    # What make_distribution makes shows a name of its own for the classic family.
    shown = getattr(scipy.stats._distribution_infrastructure, "_distribution_names", {})
    family = next((key for key, title in shown.items() if title == name), name.lower())
    return ["make_distribution", [family], keywords]


def _built(formula: Any) -> Any:
    if not isinstance(formula, list):
        return formula
    name, arguments, keywords = formula
    arguments, named = [_built(each) for each in arguments], {k: _built(x) for k, x in keywords}
    if name == "make_distribution":
        return scipy.stats.make_distribution(classic_family(*arguments))(**named)
    if name in _OPERATORS:
        return _OPERATORS[name](*arguments)
    if name not in _CALLS:
        raise ValueError(f"a law cannot be made by {name!r}")
    return getattr(scipy.stats, name)(*arguments, **named)
