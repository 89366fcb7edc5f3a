"""`flocsheet methods`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


@case_command
def methods(plant: Plant) -> Shown:
    """Size the plant by every classic method, beside the flowsheet's own answer.

    Constants that the plant does not hold go in the case's [methods] table.

    \b
    Example:
      flocsheet methods plant.toml --plot volumes.png
    """
    from flocsheet.report.methods import methods_blocks
    from flocsheet.studies.methods import methods as size_by_all

    answer = size_by_all(plant)
    return Shown(answer, lambda: methods_blocks(answer), answer.design if answer.ok else None)
