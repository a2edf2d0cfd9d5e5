"""How values are written on the command line."""

import ast
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from germgrain._support import checks
from germgrain._support.scipy_objects import classic_family


class _Parsed(click.ParamType):  # type: ignore[type-arg]
    def __init__(self, name: str, wanted: str, parse: Callable[[str], Any]) -> None:
        self.name, self._wanted, self._parse = name, wanted, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return self._parse(value)
        except (ValueError, TypeError, ArithmeticError, SyntaxError, RecursionError):
            self.fail(f"it must be {self._wanted}, got {checks.shown(value)}", param, ctx)


def _number(text: str) -> float:
    top, slash, bottom = text.partition("/")
    return float(top) / float(bottom) if slash else float(top)


def _each(parse: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    return lambda text: tuple(map(parse, re.split("[xX,]", text)))


def _pair(text: str) -> tuple[float, float]:
    first, second = map(_number, text.split(":"))
    return first, second


def _law(text: str) -> Any:
    """A number, a table's path, or a call of a scipy.stats family. Nothing is evaluated."""
    with suppress(ValueError):
        return _number(text)
    if os.path.isfile(text):
        return Path(text)
    call = ast.parse(text.strip(), mode="eval").body
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise ValueError(text)
    family = classic_family(call.func.id)
    if family is None:
        raise ValueError(text)
    named = {str(item.arg): float(ast.literal_eval(item.value)) for item in call.keywords}
    return family(*(float(ast.literal_eval(item)) for item in call.args), **named)


NUMBER = _Parsed("number", "a number such as 0.25 or 1/4096", _number)
NUMBERS = _Parsed("numbers", "a number, or one for each axis, such as 1/64,0.5", _each(_number))
SHAPE = _Parsed("shape", "whole numbers such as 2048x2048", _each(int))
INTEGERS = _Parsed("integers", "whole numbers such as 1,2,4", _each(int))
PAIRS = _Parsed("pairs", "pairs of numbers such as 2:1,5:0.5", _each(_pair))
LAW = _Parsed(
    "law",
    "a number, a scipy.stats law such as 'lognorm(0.5, scale=2)', or an existing table of sizes",
    _law,
)
