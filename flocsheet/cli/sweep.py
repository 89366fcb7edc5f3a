"""`flocsheet sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from flocsheet.cli.batch_options import Checkpoint, Jobs, Outputs, Scheduler, running
from flocsheet.cli.run import Shown, case_command
from flocsheet.flowsheet.errors import InputError

if TYPE_CHECKING:
    from flocsheet.plant import Plant

Over = Annotated[
    list[str] | None,
    typer.Option(
        metavar="PATH[=VALUES]",
        help="A path to sweep, with FROM..TO or a list such as '4 d,8 d'. Repeatable.",
    ),
]


@case_command
def sweep(
    plant: Plant,
    over: Over = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="Points in each range.")] = None,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Find the best design at each point.")
    ] = False,
    of: Outputs = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
) -> Shown:
    """Solve or optimise at each point of a grid; by default, map cost over volume and recycle.

    \b
    Example:
      flocsheet sweep plant.toml --plot map.png
      flocsheet sweep plant.toml --over "plant.srt=2 d..20 d" --of effluent.bod
      flocsheet sweep plant.toml --over "limits.effluent.bod.max=8 mg/L..20 mg/L"
    """
    from flocsheet.report.sweep import sweep_blocks
    from flocsheet.studies.sweep import read_sweep
    from flocsheet.studies.sweep import sweep as study

    axes = _read_over(over) if over else None
    if axes:
        read_sweep(plant, {"over": axes, "points": points}, needs_unit=True)
    with running("Sweeping", jobs, scheduler, checkpoint) as how:
        found = study(plant, axes, points=points, outputs=of, optimize=optimize or None, **how)
    return Shown(found, lambda: sweep_blocks(found), found.optimum)


def _read_over(options: list[str]) -> dict[str, Any]:
    axes: dict[str, Any] = {}
    for option in options:
        path, _, values = (each.strip() for each in option.partition("="))
        if path in axes:
            raise InputError(f"--over {path}: is given twice. Give all its values at once.")
        start, dots, end = values.partition("..")
        if dots:
            axes[path] = {"from": start, "to": end}
        else:
            axes[path] = values.split(",") if values else {}
    return axes
