"""The account of a design for several conditions: what is built, and how it is run in each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from flocsheet.report import summary
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.result import Result
from flocsheet.studies.year import YearResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED = 12
_ALWAYS_SHOWN = (
    "plant.flow",
    "plant.bod_load",
    "plant.temperature",
    "plant.srt",
    "plant.mlss",
    "plant.oxygen_demand",
    "plant.sludge_production",
    "cost.power",
    "cost.annual",
)


def design_blocks(result: Result) -> list[Block]:
    """Of an optimisation, with or without load cases."""
    if not isinstance(result, YearResult) or result.optimum is None:
        return summary.result_blocks(result)
    count, elsewhere = (
        len(result.conditions),
        summary.cost_notes(result) + summary.limit_notes(result),
    )
    annual, capital = (digits(result.year.get(path)) for path in ("cost.annual", "cost.capital"))
    return [
        Note(f"{result.case.name}: {result.status} over {count} conditions", "title"),
        Note(f"Annual cost {annual} USD/year over all conditions; capital {capital} USD."),
        *(note for note in summary.verdict(result) if note not in elsewhere),
        Note("All limits are met in every condition.", "good"),
        _sizes_table(result),
        _operation_table(result),
        _limits_table(result),
        _prices_table(result),
        replace(summary.cost_table(replace(result, values=result.year)), title="Cost of the year"),
        summary.balance_note(result),
        Plot("How near each condition comes to each limit", lambda: limit_use(result.conditions)),
        *warning_notes(result.warnings, result),
    ]


def _sizes_table(result: YearResult) -> Table:
    display, rows = Display(result.case.display_units), []
    for size in result.sizes:
        quantity = result.case.quantity(size.path)
        shown = display.number(size.value, quantity), display.unit(quantity)
        rows.append((size.path, *shown, size.condition or "-", size.set_by))
    return Table("Sizes", ("Built", "Size", "Unit", "Governing condition", "Set by"), rows, "lr")


def _across(result: YearResult, path: str, mark: Callable[[Result], bool]) -> list[str]:
    """A path, its value in each condition, and its unit."""
    display, quantity = Display(result.case.display_units), result.case.quantity(path)
    cells = (
        "* " * mark(each) + display.number(each.values.get(path), quantity)
        for each in result.conditions.values()
    )
    return [path, *cells, display.unit(quantity)]


def _by_condition(result: YearResult, title: str, rows: list[list[str]]) -> Table:
    return Table(title, ("", *result.conditions, "Unit"), rows, "l" + "r" * len(result.conditions))


def _operation_table(result: YearResult) -> Table:
    def pinned(path: str) -> Callable[[Result], bool]:
        return lambda each: any(
            d.at_bound for d in (each.optimum.decisions if each.optimum else ()) if d.path == path
        )

    built = {size.path for size in result.sizes}
    varied = [each.path for each in result.optimum.decisions] if result.optimum else []
    paths = [p for p in dict.fromkeys([*varied, *_ALWAYS_SHOWN]) if p in result and p not in built]
    rows = [["share of the year", *(digits(100 * s, 3) for s in result.shares.values()), "%"]]
    rows += [_across(result, path, pinned(path)) for path in paths]
    return _by_condition(result, "Operation (* at a bound)", rows)


def _limits_table(result: YearResult) -> Table:
    def binds(path: str) -> Callable[[Result], bool]:
        return lambda each: any(limit.binding for limit in each.limits if limit.path == path)

    paths = (limit.path for each in result.conditions.values() for limit in each.limits)
    rows = [_across(result, path, binds(path)) for path in dict.fromkeys(paths)]
    return _by_condition(result, "Limited quantities (* binding)", rows)


def _prices_table(result: YearResult) -> Table:
    rows = []
    for name, each in result.conditions.items():
        for limit, row in zip(each.limits, summary.limits_table(each).rows, strict=True):
            if limit.binding and not limit.path.endswith("_use"):
                rows.append((name, limit.path, row[2], row[-1]))
    return Table("Binding limits", ("Condition", "Quantity", "Limit", "Shadow price"), rows)


def limit_use(results: Mapping[str, Result]) -> Figure:
    """A grid of value / limit: a row for each limit, a column for each condition."""
    import numpy as np

    from flocsheet.report.figures import INK, literal, new_figure

    used: dict[str, dict[str, float]] = {}
    for name, result in results.items():
        for each in result.limits:
            if each.value is not None and each.value > 0 and each.bound > 0:
                ratio = each.value / each.bound if each.side == "max" else each.bound / each.value
                used.setdefault(f"{each.path} ({each.side})", {})[name] = ratio
    tightest = sorted(used, key=lambda label: -round(max(used[label].values()), 3))
    labels, names = tightest[:_MOST_PLOTTED], list(results)[:_MOST_PLOTTED]
    grid = np.array([[used[label].get(name, np.nan) for name in names] for label in labels])
    figure, (axes,) = new_figure(size=(7.5, 1.3 + 0.36 * len(labels)))
    axes.imshow(grid.reshape(-1, len(names)), cmap="Blues", vmin=0.3, vmax=1.15, aspect="auto")
    for (row, column), ratio in np.ndenumerate(grid.reshape(-1, len(names))):
        if np.isfinite(ratio):
            style = {"color": "white" if ratio > 0.85 else INK, "ha": "center", "va": "center"}
            weight = "bold" if ratio > 0.9999 else "normal"
            axes.text(column, row, f"{ratio:.0%}", weight=weight, **style)
    slant = {"rotation": 30, "ha": "right"} if len("".join(names)) > 40 else {}
    axes.set_xticks(range(len(names)), map(literal, names), **slant)
    axes.set_yticks(range(len(labels)), map(literal, labels))
    axes.grid(False)
    axes.set_title("Share of each limit used; bold where it binds", loc="left")
    return figure
