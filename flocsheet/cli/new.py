"""`flocsheet new`."""

from __future__ import annotations

from typing import Annotated

import typer

from flocsheet.cli.run import reporting_errors
from flocsheet.library.trains import starter, summary, train_names


def new(
    train: Annotated[
        str | None, typer.Argument(metavar="[TRAIN]", help="Leave it out to list the trains.")
    ] = None,
) -> None:
    """Print a commented starter case.

    \b
    Example:
      flocsheet new conventional > plant.toml
    """
    if train is None:
        width = max(map(len, train_names()))
        for name in train_names():
            print(f"{name:{width}}  {summary(name)}")
        print("\nStart from one with: flocsheet new TRAIN > plant.toml")
        return
    with reporting_errors():
        print(starter(train), end="")
