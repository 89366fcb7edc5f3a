"""`flocsheet simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from flocsheet.cli.record_files import add_record_files
from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant

_Time = Annotated[str | None, typer.Option(metavar="TIME", help="Replaces this key of the case.")]


@case_command
def simulate(
    plant: Plant,
    context: typer.Context,
    duration: _Time = None,
    interval: _Time = None,
    record: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Replay this record or file.")
    ] = None,
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Operate the plant in this way.")
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Also run this strategy, or 'all'. Repeatable."),
    ] = None,
) -> Shown:
    """Run the plant through time, from its steady state.

    The strategies are as-given, fixed-flows, sludge-age, mlss, food-to-mass, gould-age, flow-paced,
    oxygen-uptake, thickening-ratio, underflow-solids and state-point.

    \b
    Example:
      flocsheet simulate plant.toml --plot shock.png
      flocsheet simulate plant.toml --compare all --report strategies.html
    """
    from flocsheet.report.simulate import simulate_blocks
    from flocsheet.studies.simulate import simulate as run

    if record:
        add_record_files(plant, context, [record])
    answer = run(
        plant,
        duration=duration,
        interval=interval,
        record=record,
        strategy=strategy,
        compare=compare or None,
    )
    return Shown(answer, lambda: simulate_blocks(answer), answer.start if answer.ok else None)
