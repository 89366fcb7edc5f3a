"""`flocsheet capacity`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant

Feed = Annotated[
    str | None, typer.Option(metavar="NAME", help="The influent to raise; the largest by default.")
]
Hold = Annotated[
    bool, typer.Option("--hold", help="Keep the operating settings that [optimize.vary] names.")
]


@case_command
def capacity(plant: Plant, feed: Feed = None, hold: Hold = False) -> Shown:
    """Find the most flow that the plant, as built, can take within its limits.

    \b
    Example:
      flocsheet capacity plant.toml --set clarifier.in_service=0.5
    """
    from flocsheet.report.capacity import capacity_blocks
    from flocsheet.studies.capacity import capacity as study

    found = study(plant, feed=feed, hold=hold)
    return Shown(found, lambda: capacity_blocks(found), found.result if found.ok else None)
