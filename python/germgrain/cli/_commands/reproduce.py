"""`germgrain reproduce`."""

from pathlib import Path

import click
import numpy as np

from germgrain._support import extras
from germgrain._support.atomic import require_writable, writing
from germgrain._support.seeds import seed_number
from germgrain.cli._papers import fractional_poisson, piling
from germgrain.cli._papers.exhibits import Table, save_exhibit


@click.command(
    "reproduce",
    short_help="Redraw the figures and tables of two papers.",
    epilog="\b\nExample:\n  germgrain reproduce -o papers --seed 1",
)
@click.option("-o", "--output", type=Path, metavar="DIR", required=True, help="Made if need be.")
@click.option("--seed", type=int, help="By default a fresh one, which is printed.")
@click.option("--force", is_flag=True, help="Overwrite files that exist.")
def command(output: Path, seed: int | None, force: bool) -> None:
    """Redraw the figures and tables of two papers from fresh samples.

    They are Biermé, Demichel and Estrade on the fractional Poisson field, and Demichel on pilings.
    The published numbers stand beside ours.
    """
    extras.require("matplotlib", "plot")
    seed, papers = seed_number(seed), (fractional_poisson, piling)
    if output.exists() and not output.is_dir():
        raise NotADirectoryError(f"cannot write in {str(output)!r}: it is not a directory")
    with writing(output):
        output.mkdir(parents=True, exist_ok=True)
    for name in (name for paper in papers for name in paper.NAMES):
        require_writable(output / name, force)
    click.echo(f"seed {seed}")
    rng = np.random.default_rng(seed)
    for paper in papers:
        for name, exhibit in zip(paper.NAMES, paper.exhibits(rng), strict=True):
            save_exhibit(output / name, exhibit, force)
            click.echo(f"wrote {str(output / name)!r}")
            if isinstance(exhibit, Table) and exhibit.title:
                click.echo(f"{exhibit}\n")
