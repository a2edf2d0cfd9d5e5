"""The command group, and its one way of reporting errors."""

import importlib
import pkgutil
import warnings
from collections.abc import Sequence
from typing import Any

import click

from germgrain import _core
from germgrain.cli import _commands
from germgrain.cli._messages import say


class _Commands(click.Group):
    """Imports a command's module only when it is asked for, which keeps the start quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(_commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        # click suggests names from `commands`, so a mistyped one loads them all.
        for name in [cmd_name] if cmd_name in names else names:
            self.add_command(importlib.import_module(f"{_commands.__name__}.{name}").command)
        return self.commands.get(cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(_core.__version__, prog_name="germgrain")
def _germgrain() -> None:
    """Simulate germ-grain fields exactly, measure data, and fit models to them."""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say("warning", message)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after `germgrain`; by default those of this process.

    Returns
    -------
    int
        The exit status: 0 for success, 1 for a failure, and 2 for wrong usage.

    Examples
    --------
    >>> import germgrain as gg
    >>> from germgrain.cli import main
    >>> main("simulate random-balls --radii 3 --shape 8x8 --seed 1 -o a.npy --force".split())
    wrote 'a.npy': 8x8 int32, seed 1
    0
    """
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return _germgrain.main(arguments, "germgrain", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        say("error", error.format_message())
        return error.exit_code
    except click.Abort:
        say("error", "interrupted")
        return 130
    except (ValueError, TypeError, OverflowError, OSError, ImportError, MemoryError) as error:
        say("error", str(error) or "out of memory")
        return 1
