"""The account of a plant's capacity."""

from __future__ import annotations

from flocsheet.flowsheet.errors import listed
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.report.load_cases import limit_use
from flocsheet.report.summary import limits_table
from flocsheet.studies.capacity import Capacity


def capacity_blocks(answer: Capacity) -> list[Block]:
    case, ratings = answer.result.case, answer.conditions
    display = Display(case.display_units)
    rows = [
        (
            name,
            *(display.number(flow, "m3/d") for flow in (each.present, each.flow)),
            digits(each.factor, 3),
            ", ".join(each.binding) or each.reason,
        )
        for name, each in ratings.items()
    ]
    columns = ("Condition", "Present", "Capacity", "Factor", "What binds")
    title = Note(f"{case.name}: capacity", "title")
    flows = Table(f"Flow, {display.unit('m3/d')}", columns, rows, "lrrr")
    if not answer.ok or answer.governing is None:
        return [title, flows]
    where = f" in condition '{answer.governing}'" * (len(ratings) > 1)
    rated = {name: each.result for name, each in ratings.items() if each.flow}
    at_capacity = limits_table(answer.result)
    return [
        title,
        Note(
            f"{answer.path} can reach {display.text(answer.flow, 'm3/d')}, "
            f"{digits(answer.factor, 3)} times its present value.",
            "good" if answer.factor > 1 - 1e-5 else "bad",
        ),
        Note(f"It is held there by {listed(ratings[answer.governing].binding)}{where}."),
        *_unlimited(answer),
        flows,
        _settings_table(answer),
        Table(f"Limits at capacity{where}", at_capacity.columns, at_capacity.rows, "lr"),
        Plot("What binds at each condition's capacity", lambda: limit_use(rated)),
        *warning_notes(answer.warnings, *rated.values()),
    ]


def _unlimited(answer: Capacity) -> list[Note]:
    paths = ("cost.blower_capacity", "cost.pump_capacity")
    absent = [path for path in paths if answer.result.case.given.get(path) is None]
    return [Note(f"Taken as ample, since not given: {listed(absent)}.")] if absent else []


def _settings_table(answer: Capacity) -> Table:
    case, ratings = answer.result.case, answer.conditions
    display, rows = Display(case.display_units), []
    for path in dict.fromkeys(path for each in ratings.values() for path in each.settings):
        quantity = case.quantity(path)
        cells = (display.number(e.result.values.get(path), quantity) for e in ratings.values())
        rows.append((path, *cells, display.unit(quantity)))
    return Table("Settings at capacity", ("", *ratings, "Unit"), rows, "l" + "r" * len(ratings))
