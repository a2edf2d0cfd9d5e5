"""Prints each row's ratios beside their targets."""

import dataclasses
import importlib
import json
import pkgutil
from pathlib import Path

import click

import bench
from bench.harness import ROWS, Figure
from germgrain import _core

_SETS = ["portable", "avx2", "avx512"]

# Each module registers its rows as it is imported.
for _module in pkgutil.walk_packages(bench.__path__, "bench."):
    if _module.name != "bench.__main__":
        importlib.import_module(_module.name)


def _line(name: str, figure: Figure) -> str:
    limits = {"≥": figure.at_least, "≤": figure.at_most}
    target = ", ".join(f"{sign} {limit:.4g}" for sign, limit in limits.items() if limit is not None)
    times = ", ".join(
        f"{who} {1000 * t:.{1 if t < 0.1 else 0}f}" for who, t in (figure.seconds or {}).items()
    )
    verdict = {True: "met", False: "missed", None: ""}[figure.met]
    cells = [name, figure.what, f"{figure.value:.3g} {figure.unit}", target, verdict, times]
    return f"| {' | '.join(cells)} |"


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(ROWS)))
@click.option("--json", "output", type=Path, help="Also write the figures to this file.")
@click.option("--instruction-set", type=click.Choice(_SETS), help="[default: the best]")
def main(names: tuple[str, ...], output: Path | None, instruction_set: str | None) -> None:
    """Runs the named rows, or all."""
    if instruction_set:
        _core.use_instruction_set(_SETS.index(instruction_set))
    click.echo("| Row | Figure | Measured | Target | | Times (ms) |\n" + "| --- " * 6 + "|")
    records = []
    for name in names or ROWS:
        for figure in ROWS[name]():
            click.echo(_line(name, figure))
            records.append({"row": name, **dataclasses.asdict(figure), "met": figure.met})
    if output:
        output.write_text(json.dumps(records, indent=1))


main()
