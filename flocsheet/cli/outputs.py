"""The files that a command writes."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from flocsheet.files.exports import EXPORTS, export, suffix_among
from flocsheet.files.text import check_output, write_whole
from flocsheet.flowsheet.errors import InputError, NoSolutionError, Problems, printable

if TYPE_CHECKING:
    from flocsheet.cli.run import Shown
    from flocsheet.plant import Plant

_SUFFIXES = {
    "--report": (".html", ".htm"),
    "--output": (*EXPORTS, ".toml"),
    "--plot": (".svg", ".png", ".pdf"),
}


def check_outputs(
    report: Path | None, output: Path | None, plot: Path | None, inputs: list[Path]
) -> None:
    """Refuse a bad file name before the work, not after it."""
    problems, named = Problems(), list(_named(report, output, plot))
    for flag, path in named:
        with problems.gathering(f"{flag} "):
            check_output(path, inputs)
            suffix_among(path, _SUFFIXES[flag])
    for (flag, path), (other_flag, other) in combinations(named, 2):
        if path.resolve() == other.resolve():
            problems.add(f"{other_flag} {other}: is also the file of {flag}. Choose another name.")
    problems.raise_any()


def write_outputs(
    plant: Plant,
    shown: Shown,
    report: Path | None,
    output: Path | None,
    plot: Path | None,
    inputs: list[Path],
) -> None:
    """Write every file that can be, even if another cannot: the work may have taken long."""
    problems = Problems()
    makers = {"--report": _page, "--output": _output, "--plot": _plot}
    for flag, path in _named(report, output, plot):
        try:
            with problems.gathering(f"{flag} "):
                write_whole(path, makers[flag](plant, shown, path), inputs)
        except NoSolutionError:
            print(f"{printable(str(path))} is not written: there is no solution.", file=sys.stderr)
    problems.raise_any()


def _named(*paths: Path | None) -> Iterator[tuple[str, Path]]:
    return ((flag, path) for flag, path in zip(_SUFFIXES, paths, strict=True) if path)


def _page(plant: Plant, shown: Shown, path: Path) -> str:
    from flocsheet.report.page import page

    design = shown.design
    if design is None and shown.answer.ok:
        with suppress(InputError):  # some studies need less of a case than a solve does
            design = plant.solve()
    return page(plant, shown.answer, shown.blocks(), design)


def _output(plant: Plant, shown: Shown, path: Path) -> str | bytes:
    if path.suffix.lower() != ".toml":
        return export(shown.answer, path.suffix.lower())
    from flocsheet.files.case_writer import case_text

    if not shown.answer.ok or (shown.design and not shown.design.ok):
        raise NoSolutionError
    if shown.design is None:
        raise InputError(f"{path}: this answer is not one design. Write .csv, .xlsx or .json.")
    design = shown.design.plant
    own = design.tables.get("records", {})  # not the files named on the command line
    design.records = {name: each for name, each in design.records.items() if name in own}
    return case_text(design, path)


def _plot(plant: Plant, shown: Shown, path: Path) -> bytes:
    from flocsheet.report.blocks import Plot
    from flocsheet.report.figures import plot_file
    from flocsheet.report.plant_plots import plant_plots

    plots = [block for block in shown.blocks() if isinstance(block, Plot)]
    if not plots and not shown.answer.ok:
        raise NoSolutionError
    if not plots and shown.design and shown.design.ok:
        plots = plant_plots(shown.design)
    if not plots:
        raise InputError(f"{path}: this answer has no plot. Use --report for its tables.")
    return plot_file(plots, path.suffix.lower())
