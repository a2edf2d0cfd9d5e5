"""`germgrain fill`."""

import warnings
from pathlib import Path
from typing import Any

import click
import numpy as np

from germgrain._chunked.store import Plan
from germgrain._io.description import describe
from germgrain._io.files import require_savable, write
from germgrain._io.recipe import make_recipe
from germgrain._support import budget, checks
from germgrain._support.checks import Array
from germgrain._support.seeds import seed_number
from germgrain._support.threads import thread_count
from germgrain.cli._messages import say
from germgrain.cli._output import OUTPUT_OPTIONS, shows_progress
from germgrain.cli._reading import READ_OPTIONS, read_file, with_input
from germgrain.fit._filling import fit_filling
from germgrain.hurst._data import KINDS
from germgrain.models._gaussian.conditioning.packing import packed
from germgrain.sites import Grid


def _output_type(known: Array, asked: str | None, output: Path) -> np.dtype[Any]:
    """The file's own type by default. It must hold the known values exactly."""
    if known.dtype == bool:
        raise ValueError("the file must hold heights or levels, got only true and false")
    own = np.float32 if known.dtype == np.float16 else known.dtype.newbyteorder("=")
    dtype = np.dtype(asked or own)
    with np.errstate(all="ignore"):
        is_kept = dtype.kind != "b" and (known.astype(dtype) == known).all()
    if not is_kept:
        raise ValueError(
            f"--dtype must keep the known values, which are {known.dtype}, got {dtype}"
        )
    if output.suffix.lower() == ".png" and dtype not in (np.uint8, np.uint16):
        raise ValueError(f"a .png keeps uint8 or uint16 values, got {dtype}; use .tif or .npy")
    return dtype


def _in_type(drawn: Array, dtype: np.dtype[Any]) -> Array:
    if dtype.kind == "f":
        return drawn.astype(dtype)
    whole, limits = np.rint(drawn), np.iinfo(dtype)
    kept = np.clip(whole, limits.min, limits.max)
    say("note", f"the new values are rounded to {dtype}; --dtype float64 keeps their fractions")
    if beyond := np.count_nonzero(kept != whole):
        warnings.warn(f"{beyond} new values were clipped to the range of {dtype}", stacklevel=1)
    return kept.astype(dtype)


def _runs(is_hole: Array) -> Array:
    """The lengths of the runs of known cells and of holes, in turn, in row-major order."""
    changes = np.flatnonzero(np.diff(is_hole.ravel(), prepend=False))
    return np.diff(changes, prepend=0, append=is_hole.size)


def _fill(
    *,
    file: str,
    output: Path,
    kind: str | None,
    seed: int | None,
    size: int | None,
    dtype: str | None,
    force: bool,
    threads: int | None,
    progress: bool | None,
    as_json: bool,
    **options: Any,
) -> None:
    count, seed = 1 if size is None else checks.integer("--size", size, 1, 2**40), seed_number(seed)
    options["gaps"] = options["gaps"] or "skip"
    reading = read_file(file, options, kind)
    if reading.sites is not None:
        raise ValueError(
            "the file must hold values at even steps in flat space, got other sites;"
            " in Python, model.condition takes any points"
        )
    data = np.ma.asarray(reading.data[...])
    checks.integer("the number of axes of the data", data.ndim, 1, 3)
    grid, is_hole = Grid(data.shape, reading.spacing), np.ma.getmaskarray(data)
    require_savable(output, grid, size, force)
    kept_as, holes = _output_type(data.compressed(), dtype, output), int(is_hole.sum())
    budget.require_bytes(16.0 * count * data.size)
    if not holes:
        warnings.warn("nothing is missing; --missing names a value that marks holes", stacklevel=1)

    filling = fit_filling(np.ma.filled(data.astype(float), np.nan), grid, kind, seed, threads)
    drawn = filling.draw(seed, count, threads, shows_progress(progress))
    for note in filling.notes:
        say("note", note)
    filled = np.repeat(data.filled(0).astype(kept_as)[None], count, axis=0)
    filled[:, is_hole] = _in_type(drawn, kept_as)

    facts = {"kind": filling.kind, "holes": holes, "noise": filling.noise}
    recipe = make_recipe(filling.model.space, grid, kept_as, seed=seed, size=size)
    sources = {"model": describe(filling.model), "runs": describe(packed(_runs(is_hole)))}
    plan = Plan(threads=thread_count(threads))
    write(output, filled if size else filled[0], recipe | {"filled": facts | sources}, force, plan)
    if as_json:
        written = {"output": str(output), "dtype": kept_as.name, "size": size, "seed": seed}
        report = written | facts | {"notes": filling.notes, "fit": filling.fit.to_dict()}
        click.echo(with_input(report, reading))
    else:
        click.echo(filling.fit.summary())
        click.echo(f"wrote {str(output)!r}: filled {holes} of {data.size} values, seed {seed}")


def _run(*, max_bytes: float | None, **options: Any) -> None:
    with budget.set_budget(bytes=max_bytes):
        _fill(**options)


command = click.Command(
    "fill",
    callback=_run,
    params=[
        click.Argument(["file"]),
        click.Option(
            ["--kind"],
            type=click.Choice(KINDS, case_sensitive=False),
            help="A path wanders like Brownian motion; a noise is like its steps; a field is an"
            " image or a volume.  [default: found out]",
        ),
        click.Option(["--seed"], type=int, help="By default a fresh one, which is printed."),
        click.Option(["--size"], type=int, help="That many fillings, on a new first axis."),
        click.Option(
            ["--dtype"], type=click.Choice(["float32", "float64"]), help="[default: the file's]"
        ),
        *(option for option in OUTPUT_OPTIONS if option.name not in ("dtype", "max_balls")),
        *READ_OPTIONS,
    ],
    short_help="Fill the holes of a series or a field, as rough as the rest.",
    help="Fit a fractional model to FILE, and draw its missing values given the known ones, which"
    " are kept exactly.\n\nThe new values are one plausible filling, not an estimate: --size shows"
    " how much they could differ.",
    epilog="\b\nExamples:\n  germgrain fill scan.tif --missing -9999 -o whole.tif"
    "\n  germgrain fill river.csv --column flow --kind noise --size 20 -o ensemble.csv",
)
