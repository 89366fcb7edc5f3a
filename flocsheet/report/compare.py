"""The ranking of trains."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.studies.compare import MEASURES, Comparison, binding_limits, year_values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADINGS = ("Annual cost", "Capital", "Volume", "Clarifier", "SRT", "Power", "Sludge")
_CLOSE = 0.05  # the cost curves cannot tell designs apart by less
_GROUPS = {
    "Tanks and plates": ("tanks", "plates"),
    "Clarifiers": ("clarifiers",),
    "Blowers and pumps": ("blowers", "pumps"),
    "Electricity": ("aeration_energy", "pumping_energy", "mixing_energy"),
    "Sludge": ("sludge_disposal",),
    "Upkeep and carbon": ("upkeep", "carbon"),
}
_Designs = Mapping[str, Mapping[str, float]]


def compare_blocks(answer: Comparison) -> list[Block]:
    designs = {name: year_values(each) for name, each in answer.trains.items() if each.ok}
    missing = [(name, r.status, r.reason) for name, r in answer.trains.items() if not r.ok]
    blocks: list[Block] = [Note(f"{len(answer.trains)} trains compared", "title")]
    if designs:
        blocks += [*_verdict(designs), *_tables(answer, designs)]
        blocks.append(Plot("Annual cost of each train", lambda: _cost_bars(answer, designs)))
    return [
        *blocks,
        Table("No design", ("Train", "Status", "Reason"), missing),
        *warning_notes(answer.warnings, *answer.trains.values()),
    ]


def _verdict(designs: _Designs) -> list[Note]:
    (best, cost), *others = ((name, values["cost.annual"]) for name, values in designs.items())
    notes = [Note(f"The cheapest is {best}, at {digits(cost)} USD/year.", "good")]
    if close := [name for name, other in others if other < cost * (1 + _CLOSE)]:
        notes.append(
            Note(f"Within {_CLOSE:.0%} of it, too near for the cost curves: {', '.join(close)}.")
        )
    return notes


def _tables(answer: Comparison, designs: _Designs) -> list[Table]:
    case = answer.result.case
    display = Display(case.display_units)

    def cells(values: Mapping[str, float], paths: tuple[str, ...]) -> list[str]:
        return [display.number(values.get(path), case.quantity(path)) for path in paths]

    def units(paths: tuple[str, ...]) -> list[str]:
        return [display.unit(case.quantity(path)) for path in paths]

    effluent = tuple(p for p in answer.paths if p not in MEASURES and p in case.quantities)
    ranking = [["", "", *units(MEASURES)]]
    quality = [["", *units(effluent), ""]]
    for rank, (name, values) in enumerate(designs.items(), start=1):
        ranking.append([str(rank), name, *cells(values, MEASURES)])
        binding = ", ".join(binding_limits(answer.trains[name]))
        quality.append([name, *cells(values, effluent), binding])
    names = [path.partition(".")[2] for path in effluent]
    return [
        Table("Ranking", ("", "Train", *_HEADINGS), ranking, "rl" + "r" * len(MEASURES)),
        Table("Effluent", ("Train", *names, "Binding limits"), quality, "l" + "r" * len(names)),
    ]


def _cost_bars(answer: Comparison, designs: _Designs) -> Figure:
    import numpy as np

    from flocsheet.report.figures import new_figure

    count = len(answer.trains)
    figure, (axes,) = new_figure(size=(7.5, 1.7 + 0.32 * count))
    left = np.zeros(len(designs))
    for label, items in _GROUPS.items():
        costs = [sum(each.get(f"cost.{item}", 0) for item in items) for each in designs.values()]
        bars = axes.barh(range(len(designs)), costs, 0.7, left, label=label)
        left = left + costs
    axes.bar_label(bars, [digits(each["cost.annual"]) for each in designs.values()], padding=4)
    for row, result in enumerate(answer.trains.values()):
        if not result.ok:
            said = "cannot meet the limits" if result.status == "infeasible" else "no design"
            axes.text(0.01 * left.max(), row, said, va="center", style="italic")
    axes.set_yticks(range(count), list(answer.trains))
    axes.set(ylim=(count - 0.4, -0.6), xlim=(0, 1.16 * left.max()), xlabel="Annual cost, USD/year")
    axes.xaxis.set_major_formatter(lambda cost, _: digits(cost))
    axes.locator_params(axis="x", nbins=5)
    axes.grid(False, axis="y")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
