"""The list of commands. Each module imports its heavy parts only when its command runs."""

from __future__ import annotations

import importlib
from typing import Annotated

import typer

from flocsheet import __version__

COMMANDS = (
    "new",
    "solve",
    "optimize",
    "capacity",
    "compare",
    "methods",
    "sweep",
    "sensitivity",
    "uncertainty",
    "simulate",
    "fit",
    "records",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in COMMANDS:
    app.command(_name)(getattr(importlib.import_module(f"flocsheet.cli.{_name}"), _name))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"flocsheet {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Design activated sludge plants.

    Exit status: 0 answered, 1 no solution, 2 bad input.

    \b
    Example:
      flocsheet new conventional > plant.toml
      flocsheet optimize plant.toml
    """
