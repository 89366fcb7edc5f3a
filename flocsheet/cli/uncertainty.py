"""`flocsheet uncertainty`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from flocsheet.cli.batch_options import Checkpoint, Jobs, Outputs, Scheduler, running
from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


@case_command
def uncertainty(
    plant: Plant,
    samples: Annotated[int | None, typer.Option(metavar="N", help="1000 by default.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Picks the samples.")] = None,
    reliability: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Size the plant to meet its limits in this share."),
    ] = None,
    of: Outputs = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
) -> Shown:
    """Sample the uncertain inputs: percentiles, and the chance of breaking each limit.

    \b
    Example:
      flocsheet uncertainty plant.toml --samples 10000 --jobs 2
      flocsheet uncertainty plant.toml --reliability 0.95
    """
    from flocsheet.report.uncertainty import reliability_blocks, uncertainty_blocks
    from flocsheet.studies.uncertainty import uncertainty as study

    asked: dict[str, Any] = {"outputs": of, "samples": samples, "seed": seed}
    with running("Sampling", jobs, scheduler, checkpoint) as how:
        if reliability is None:
            found = study(plant, **asked, **how)
            return Shown(found, lambda: uncertainty_blocks(found))
        from flocsheet.studies.reliability import reliable_design

        sized = reliable_design(plant, reliability, **asked, **how)
    return Shown(sized, lambda: reliability_blocks(sized), sized.design)
