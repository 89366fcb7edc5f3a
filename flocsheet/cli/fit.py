"""`flocsheet fit`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from flocsheet.cli.record_files import add_record_files
from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


def _repeatable(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=f"{text} Repeatable.")


@case_command
def fit(
    plant: Plant,
    context: typer.Context,
    estimate: Annotated[
        list[str] | None, _repeatable("PATH", "A given quantity to estimate.")
    ] = None,
    record: Annotated[list[str] | None, _repeatable("NAME|FILE", "Measurements to fit to.")] = None,
    judge: Annotated[
        list[str] | None, _repeatable("NAME|FILE", "Measurements kept out, to test the fit on.")
    ] = None,
) -> Shown:
    """Estimate constants from steady runs or time series, and compare with measurements.

    \b
    Example:
      flocsheet fit plant.toml --record may.csv --judge june.csv --estimate kinetics.growth_yield
    """
    from flocsheet.report.fit import fit_blocks
    from flocsheet.studies.fit import fit

    add_record_files(plant, context, [*(record or ()), *(judge or ())])
    answer = fit(plant, estimate=estimate or None, records=record or None, judge=judge or None)
    return Shown(answer, lambda: fit_blocks(answer), answer.result)
