"""Data files named on the command line, in place of a case's records."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from flocsheet.plant import Plant


def add_record_files(plant: Plant, context: typer.Context, named: Iterable[str]) -> None:
    """Read each name that is a file into `plant.records`, unless an output would overwrite it."""
    from flocsheet.cli.outputs import check_outputs
    from flocsheet.files.records import read_record

    files = [each for each in named if each not in plant.records and Path(each).suffix]
    report, output, plot = (
        Path(name) if (name := context.params[flag]) else None
        for flag in ("report", "output", "plot")
    )
    check_outputs(report, output, plot, [Path(each) for each in files])
    plant.records = {**plant.records, **{each: read_record(plant, each) for each in files}}
