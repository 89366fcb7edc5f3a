"""An answer's warnings, as a reader sees them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial

from flocsheet.report.blocks import Note
from flocsheet.report.display import Display
from flocsheet.result import LimitCheck, RangeCheck, Result
from flocsheet.studies.solve import check_warning
from flocsheet.studies.year import YearResult


def warning_notes(warnings: Iterable[str], *about: Result | None) -> list[Note]:
    """Warnings are in JSON units; those on the limits and ranges of `about` go to display units."""
    rewordings = [pair for result in about if result for pair in _rewordings(result)]
    notes = []
    for text in warnings:
        for held, shown in rewordings:
            text = text.replace(held, shown)
        notes.append(Note(f"Warning: {text}", "warning"))
    return notes


def _rewordings(result: Result) -> Iterator[tuple[str, str]]:
    display = Display(result.case.display_units)
    for each in result.conditions.values() if isinstance(result, YearResult) else [result]:
        checks: list[LimitCheck | RangeCheck] = [*each.limits, *each.ranges]
        for check in checks:
            quantity = each.case.quantity(check.path)
            shown = partial(display.text, of=quantity)
            yield check_warning(check, quantity.say), check_warning(check, shown)
