"""The `--plot FILE` option."""

from pathlib import Path
from typing import Any

import click

from germgrain._support import extras
from germgrain._support.atomic import atomic_file, require_writable

_SUFFIXES = ".png", ".pdf", ".svg", ".jpg", ".jpeg"

PLOT_OPTION = click.Option(
    ["--plot"], type=Path, metavar="FILE", help="Also draw the result, in a .png, .pdf or .svg."
)
FORCE_OPTION = click.Option(["--force"], is_flag=True, help="Overwrite files that exist.")


def prepare_plot(path: Path | None, force: bool) -> None:
    """Finds before a long computation what would stop its figure from being saved."""
    if path is None:
        return
    if path.suffix.lower() not in _SUFFIXES:
        raise ValueError(f"--plot must end in one of {', '.join(_SUFFIXES)}, got {str(path)!r}")
    extras.require("matplotlib", "plot").use("Agg")
    require_writable(path, force)


def save_plot(path: Path, drawn: Any, force: bool) -> None:
    """Saves and closes the figure of what a `plot` method returned: axes, or an array of them."""
    while not hasattr(drawn, "figure"):
        drawn = drawn[0]
    try:
        with atomic_file(path, force) as stream:
            drawn.figure.savefig(
                stream, format=path.suffix.lower()[1:], dpi=130, bbox_inches="tight"
            )
    finally:
        extras.require("matplotlib.pyplot", "plot").close(drawn.figure)
