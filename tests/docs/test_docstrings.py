"""Every public name explains its arguments, and has an example that runs."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import pytest

import germgrain as gg

PACKAGES = (
    gg,
    gg.grains,
    gg.morphology,
    gg.fit,
    gg.hurst,
    gg.measures,
    gg.limits,
    gg.kernels,
    gg.plot,
)


def public():
    """Each function and class once, and each method where it is written."""
    found = {}
    for package in PACKAGES:
        for name in package.__all__:
            value = getattr(package, name)
            if not callable(value) or (isinstance(value, type) and issubclass(value, Exception)):
                continue
            found.setdefault(value, f"{package.__name__}.{name}")
            for member, method in inspect.getmembers(value, inspect.isroutine):
                method = getattr(method, "__func__", method)
                is_ours = (getattr(method, "__module__", None) or "").startswith("germgrain")
                # In newer Pythons a cached property has its function's module, and would pass.
                if is_ours and callable(method) and not member.startswith("_"):
                    found.setdefault(method, f"{name}.{member}")
    return [pytest.param(value, id=name) for value, name in found.items()]


def described(text):
    heads = re.findall(r"^(\*{0,2}\w+(?:, \*{0,2}\w+)*)(?: :.*)?$", text, re.M)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("value", public())
def test_a_public_name_is_explained(value):
    text = inspect.getdoc(value) or ""
    arguments = inspect.signature(value).parameters.keys() - {"self", "cls"}
    assert {x for x in arguments - described(text) if not x.startswith("_")} == set()
    assert isinstance(value, type) or "\nReturns\n-------\n" in text
    example = doctest.DocTestParser().get_doctest(text, {}, value.__name__, None, 0)
    report = []
    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    plt.close("all")
    assert tried
    assert not failed, "".join(report)
