"""`flocsheet sensitivity`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from flocsheet.cli.batch_options import Checkpoint, Jobs, Scheduler, running
from flocsheet.cli.run import Shown, case_command
from flocsheet.flowsheet.errors import InputError, listed

if TYPE_CHECKING:
    from flocsheet.plant import Plant

Of = Annotated[
    list[str] | None,
    typer.Option(metavar="PATH", help="An output; else the cost and what is limited. Repeatable."),
]
OfOptimum = Annotated[
    bool, typer.Option("--optimum", help="How the optimal cost and design move instead.")
]
Method = Annotated[
    str | None, typer.Option(metavar="NAME", help="morris or sobol: global indices instead.")
]
Samples = Annotated[int | None, typer.Option(metavar="N", help="Samples of a global method.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of a global method.")]


@case_command
def sensitivity(
    plant: Plant,
    of: Of = None,
    optimum: OfOptimum = False,
    method: Method = None,
    samples: Samples = None,
    seed: Seed = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
) -> Shown:
    """Rank the given quantities by how much they move an output, or the optimum.

    \b
    Example:
      flocsheet sensitivity plant.toml --of effluent.bod --plot tornado.png
      flocsheet sensitivity plant.toml --optimum
      flocsheet sensitivity plant.toml --method sobol --jobs 2
    """
    from flocsheet.report.sensitivity import global_sensitivity_blocks, sensitivity_blocks

    if method is None:
        from flocsheet.studies.sensitivity import sensitivity as study

        unused = {
            "samples": samples,
            "seed": seed,
            "scheduler": scheduler,
            "checkpoint": checkpoint,
        }
        if flags := [f"--{name}" for name, given in unused.items() if given is not None]:
            raise InputError(f"{listed(flags)}: for global indices only. Add --method sobol.")
        local = study(plant, of or None, optimum=optimum)
        return Shown(local, lambda: sensitivity_blocks(local), local.result)
    if optimum:
        raise InputError("--optimum: global indices are of the plant as given. Remove --method.")
    from flocsheet.studies.global_sensitivity import global_sensitivity

    with running("Sampling", jobs, scheduler, checkpoint) as how:
        found = global_sensitivity(
            plant, of or None, method=method, samples=samples, seed=seed, **how
        )
    return Shown(found, lambda: global_sensitivity_blocks(found), found.result)
