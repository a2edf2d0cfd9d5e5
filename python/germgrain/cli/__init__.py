"""The `germgrain` command."""

from germgrain.cli._main import main

__all__ = ["main"]
