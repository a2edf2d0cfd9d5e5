"""`germgrain verify`."""

import json

import click

from germgrain import limits


@click.command(
    "verify",
    short_help="Test the limit theorems against the sampler.",
    epilog="\b\nExamples:\n  germgrain verify --seed 7\n  germgrain verify --only sphere --tables",
)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--only", default="", help="The checks whose names contain this.")
@click.option(
    "--false-alarm",
    type=float,
    default=0.001,
    show_default=True,
    help="The chance that a right sampler fails any check.",
)
@click.option("--tables", is_flag=True, help="Print every table, not just those that fail.")
@click.option("--threads", type=int, help="[default: all]")
@click.option("--json", "as_json", is_flag=True, help="Report as a JSON list.")
def command(
    seed: int, only: str, false_alarm: float, tables: bool, threads: int | None, as_json: bool
) -> int:
    """Test every limit theorem against the ball sampler. The exit status is 1 if one fails."""
    reports = limits.verify(
        only=only, seed=seed, false_alarm=false_alarm, threads=threads, progress=True
    )
    if as_json:
        click.echo(json.dumps([report.to_dict() for report in reports], allow_nan=False))
    else:
        for report in reports:
            click.echo(f"{report}\n" if tables or not report.passed else report.summary())
    passed = sum(report.passed for report in reports)
    click.echo(
        f"{passed} of {len(reports)} passed at seed {seed};"
        f" overall false-alarm rate {false_alarm:g}",
        err=as_json,
    )
    return int(passed < len(reports))
