"""Lines for the user on standard error."""

import click

from germgrain._support import budget


def say(kind: str, message: object) -> None:
    line = " ".join(str(message).split())
    line = line.replace(budget.ADVICE, "; --max-balls and --max-bytes raise it")
    # File names and cells may hold terminal escapes.
    text = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in line)
    click.echo(f"germgrain: {kind}: {text}", err=True)
