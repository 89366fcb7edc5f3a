"""`flocsheet solve`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flocsheet.cli.run import Shown, Solver, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


@case_command
def solve(plant: Plant, solver: Solver = "casadi") -> Shown:
    """Find the plant's steady state, and check its limits.

    \b
    Example:
      flocsheet solve plant.toml --set plant.srt="12 d"
    """
    from flocsheet.report.summary import result_blocks

    result = plant.solve(solver=solver)
    return Shown(result, lambda: result_blocks(result), result)
