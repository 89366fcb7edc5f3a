"""`flocsheet records`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from flocsheet.cli.run import Shown, case_command

if TYPE_CHECKING:
    from flocsheet.plant import Plant


@case_command
def records(plant: Plant) -> Shown:
    """Show what was read from the case's data files, and their design flows and loads.

    \b
    Example:
      flocsheet records plant.toml --plot records.png
    """
    from flocsheet.report.records import records_blocks
    from flocsheet.studies.record_summary import summarise_records

    answer = summarise_records(plant)
    return Shown(answer, lambda: records_blocks(answer))
