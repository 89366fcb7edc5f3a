"""A case's records: what was read, and the design conditions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from flocsheet.flowsheet.record import Record
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.display import Display, digits
from flocsheet.studies.record_summary import RecordSummary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 16
_MOST_POINTS = 2000  # drawn one by one; more become a line, and an image inside an SVG


def records_blocks(answer: RecordSummary) -> list[Block]:
    display = Display(answer.plant.display_units)
    blocks: list[Block] = []
    for name, record in answer.plant.records.items():
        blocks += [
            Note(f"Record {name}: {_extent(record)}", "title"),
            _columns(answer, record, display),
            Table(
                "Design conditions (each concentration is that load over that flow)",
                ["Quantity", *answer.designs[name], "Unit"],
                list(_design_rows(answer, name, display)),
                "l" + "r" * len(answer.designs[name]),
            ),
            *(Note(each, "warning") for each in answer.remarks[name]),
            Plot(f"Record {name}", partial(_draw, answer, name, display)),
        ]
    return blocks


def _extent(record: Record) -> str:
    times, dates = record.table.index, record.dates
    rows = f"{len(times):,} row{'s' * (len(times) > 1)}"
    rows += f" of {record.source.name}" if record.source else ""
    if not record.timed:
        return f"{rows}, with no time"
    if dates is None:
        span = f"{digits(times[0])} to {digits(times[-1])} d"
    else:
        span = " to ".join(f"{each.day} {each:%B %Y}" for each in (dates[0], dates[-1]))
    if len(times) < 3:
        return f"{rows}, from {span}"
    steps = times.to_series().diff()
    return (
        f"{rows}, from {span}; usual step {_duration(steps.median())}, "
        f"longest {_duration(steps.max())}"
    )


def _duration(days: float) -> str:
    unit, per_day = next((e for e in (("d", 1), ("h", 24)) if days * e[1] > 0.999), ("min", 1440))
    return f"{digits(days * per_day, 3)} {unit}"


def _columns(answer: RecordSummary, record: Record, display: Display) -> Table:
    rows = []
    for path, column in record.table.items():
        quantity = answer.plant.quantity(path)
        figures = [display.number(column.agg(each), quantity) for each in ("min", "median", "max")]
        gaps = f"{column.isna().sum():,}"
        rows.append([path, record.origins.get(path, ""), gaps, *figures, display.unit(quantity)])
    columns = ["Quantity", "Read from", "Gaps", "Least", "Median", "Most", "Unit"]
    return Table("Columns", columns, rows, "llrrrr")


def _design_rows(answer: RecordSummary, name: str, display: Display) -> Iterator[list[str]]:
    designs = list(answer.designs[name].values())
    for path in designs[0] if designs else ():
        quantity, flow = answer.plant.quantity(path), f"{path.partition('.')[0]}.flow"
        values = [display.number(each[path], quantity) for each in designs]
        yield [path, *values, display.unit(quantity)]
        if quantity.unit == "g/m3" and flow in designs[0]:
            loads = [display.number(each[path] * each[flow] / 1000, "kg/d") for each in designs]
            yield ["  as a load", *loads, display.unit("kg/d")]


def _draw(answer: RecordSummary, name: str, display: Display) -> Figure:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    from flocsheet.report.figures import COLOURS, literal, new_figure

    record, designs = answer.plant.records[name], answer.designs[name]
    paths, dates = list(record.table)[:_MOST_PANELS], record.dates
    across = 1 if len(paths) <= 5 else 2
    down = -(-len(paths) // across)
    figure, axes = new_figure(down, across, (7.5, 0.9 + 1.4 * down), sharex=True)
    times = record.table.index + (not record.timed) if dates is None else dates
    dense = len(times) > _MOST_POINTS
    for each, path in zip(axes, paths, strict=False):
        quantity = answer.plant.quantity(path)
        values = display.convert(record.table[path].to_numpy(), quantity)
        each.plot(times, values, ".", markersize=1 if dense else 3, rasterized=dense)
        for statistic, colour in (("average", COLOURS[2]), ("peak_month", COLOURS[1])):
            if path in designs.get(statistic, ()):
                level = display.convert(designs[statistic][path], quantity)
                style = "-" if statistic == "average" else "--"
                each.axhline(level, color=colour, linestyle=style, linewidth=1.2, label=statistic)
        unit = display.unit(quantity)
        each.set_title(literal(f"{path} ({unit})" if unit else path), loc="left", fontsize=9)
    for each in axes[len(paths) :]:
        each.set_visible(False)
    for each in axes[: len(paths)][-across:]:
        each.tick_params(labelbottom=True)
        if dates is None:
            each.set_xlabel("Time (d)" if record.timed else "Row")
        else:
            each.xaxis.set_major_locator(
                locator := AutoDateLocator(minticks=3, maxticks=10 // across)
            )
            each.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    lines = {line.get_label(): line for each in axes for line in each.lines[1:]}
    if lines:
        figure.legend(lines.values(), lines, loc="outside upper right", ncols=2, frameon=False)
    return figure
