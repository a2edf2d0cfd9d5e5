"""`germgrain measure`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from germgrain._io.model_file import load_model
from germgrain.cli._figures import FORCE_OPTION, PLOT_OPTION, prepare_plot, save_plot
from germgrain.cli._masks import MASK_OPTIONS, take_mask
from germgrain.cli._messages import say
from germgrain.cli._output import shows_progress
from germgrain.cli._reading import READ_OPTIONS, read_file, with_input
from germgrain.cli._types import NUMBER
from germgrain.morphology._common import prediction
from germgrain.morphology._survey import survey


def _run(
    *,
    file: str,
    progress: bool | None,
    as_json: bool,
    plot: Path | None,
    force: bool,
    model: Path | None,
    **options: Any,
) -> None:
    def bars(items: Sequence[Any], stage: str) -> Iterable[Any]:
        return tqdm(items, stage, leave=False, unit="part", disable=not shows_progress(progress))

    if model and not plot:
        raise click.UsageError("--model draws a prediction, and so needs --plot FILE")
    prepare_plot(plot, force)
    predicting = load_model(model).model if model else None
    reading = read_file(file, options)
    phase = take_mask(reading, options)
    if predicting is not None:
        prediction(predicting, "two_point", phase.mask.ndim)
    # From here on the mask stands in for the file's values, which frees their memory.
    reading = replace(reading, data=phase.mask.reshape(reading.data.shape))
    found = survey(phase.mask, bars, spacing=phase.spacing, **options)
    for text in found.warnings:
        say("warning", text)
    if plot:
        save_plot(plot, found.plot(predicting), force)
    if as_json:
        click.echo(with_input({"phase": phase.to_dict()} | found.to_dict(), reading))
    else:
        cells = " x ".join(map(str, phase.mask.shape))
        steps = " x ".join(f"{step:g}" for step in phase.spacing)
        click.echo(f"{cells} cells of {steps}\n{phase.description}\n{found}")


command = click.Command(
    "measure",
    callback=_run,
    params=[
        click.Argument(["file"]),
        *MASK_OPTIONS,
        click.Option(["--periodic"], is_flag=True, help="Opposite sides of the image are joined."),
        click.Option(
            ["--connectivity"],
            type=int,
            help="For the Euler number: 1 joins cells through faces.  [default: corners too]",
        ),
        click.Option(
            ["--max-distance"],
            type=NUMBER,
            help="How far to follow pairs and distances, in the units of the spacing.",
        ),
        click.Option(
            ["--whole"], is_flag=True, help="Take pairs and distances from all of a large image."
        ),
        *READ_OPTIONS,
        click.Option(["--threads"], type=int, help="[default: all]"),
        click.Option(["--progress/--no-progress"], default=None, help="[default: on a terminal]"),
        click.Option(["--json", "as_json"], is_flag=True, help="Report as one JSON document."),
        PLOT_OPTION,
        click.Option(
            ["--model"], type=Path, metavar="FILE", help="Draw this saved model's prediction too."
        ),
        FORCE_OPTION,
    ],
    short_help="Measure the geometry of a two-phase image.",
    help="Measure the grains of a 2-D or 3-D image: their fraction, surface, curvature and Euler"
    " number, two-point function, chord lengths, and the distance to them."
    "\n\nIn an image of two values the higher is the grains. A grey image needs --threshold, and"
    " an image of labels --phase.",
    epilog="\b\nExamples:\n  germgrain measure rock.tif --plot rock.png"
    "\n  germgrain measure scan.tif --threshold otsu --invert --spacing 2.5 --json",
)
