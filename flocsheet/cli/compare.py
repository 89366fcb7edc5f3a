"""`flocsheet compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from flocsheet.cli.batch_options import progress_bar
from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant

Trains = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A train to compare; all by default. Repeatable."),
]


@case_command
def compare(plant: Plant, train: Trains = None) -> Shown:
    """Optimise several trains on the case's influent, prices and limits, and rank them by cost.

    \b
    Example:
      flocsheet compare plant.toml --train step --train conventional
      flocsheet compare plant.toml --output cheapest.toml
    """
    from flocsheet.files.comparison import compare as study
    from flocsheet.report.compare import compare_blocks

    names = [name.strip() for each in train or () for name in each.split(",")]
    with progress_bar("Optimising trains") as progress:
        found = study(plant, names or None, progress=progress)
    return Shown(found, lambda: compare_blocks(found), found.result)
