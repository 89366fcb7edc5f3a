"""The files that a command writes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from flocsheet.files.text import check_output

if TYPE_CHECKING:
    from flocsheet.cli.run import Shown
    from flocsheet.plant import Plant


def check_outputs(
    report: Path | None, output: Path | None, plot: Path | None, inputs: list[Path]
) -> None:
    """Refuse a bad file name before the work, not after it."""
    for path in filter(None, (report, output, plot)):
        check_output(path, inputs)


def write_outputs(
    plant: Plant,
    shown: Shown,
    report: Path | None,
    output: Path | None,
    plot: Path | None,
    inputs: list[Path],
) -> None:
    if report or output or plot:
        raise NotImplementedError
