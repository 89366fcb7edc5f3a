"""`flocsheet optimize`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flocsheet.cli.run import Shown, Solver, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


@case_command
def optimize(plant: Plant, solver: Solver = "casadi") -> Shown:
    """Find the least-cost design that meets the limits, in every condition of the case.

    \b
    Example:
      flocsheet optimize plant.toml --report design.html
    """
    from flocsheet.report.load_cases import design_blocks

    result = plant.optimize(solver=solver)
    return Shown(result, lambda: design_blocks(result), result)
