"""The long tables of a plant: its streams, its checks, and all that went into it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.report.blocks import Block, KeyFigures, Note, Table
from flocsheet.report.display import Display, digits
from flocsheet.report.summary import is_bench_scale, plant_table
from flocsheet.result import Result
from flocsheet.studies.year import YearResult
from flocsheet.units import Clarifier, Influent, Outlet, Splitter

_HEADINGS = {
    "flow": "Flow",
    "total_nitrogen": "Total N",
    "volume": "Volume",
    "mlss": "MLSS",
    "hrt": "HRT",
    "oxygen_demand": "Oxygen used",
    "dissolved_oxygen": "DO",
    "kla": "KLa",
}
_TRACE = 1e-6  # g/m3; less is rounding error, or of no account


def key_figures(result: Result) -> KeyFigures:
    case, display = result.case, Display(result.case.display_units)
    costs = result.year if isinstance(result, YearResult) else result.values
    costs = {} if is_bench_scale(result) else costs
    clarifiers = [name for name, unit in case.units.items() if isinstance(unit, Clarifier)]

    def total(quantity: str) -> float:
        return sum(result.values.get(f"{name}.{quantity}", 0) for name in clarifiers)

    figures = (
        ("Annual cost", costs.get("cost.annual"), "USD/year"),
        ("Capital", costs.get("cost.capital"), "USD"),
        ("Tank volume", result.values.get("plant.volume"), "m3"),
        ("Clarifier area", total("area"), "m2"),
        ("Return sludge", total("recycle_flow"), "m3/d"),
        ("Sludge age", result.values.get("plant.srt"), "d"),
    )
    return KeyFigures([(t, display.number(n, u), display.unit(u)) for t, n, u in figures if n])


def stream_tables(result: Result) -> list[Table]:
    """What a laboratory would measure, and then the kinetic model's own components."""
    kinetics = result.case.kinetics
    measured = [Quantity("flow", "m3/d", "Flow"), *kinetics.composites()]
    headings = [_HEADINGS.get(each.name, each.name.upper()) for each in measured]
    components = kinetics.concentrations()
    return [
        _stream_table(result, "Streams", measured, headings),
        _stream_table(result, "Streams, by component", components, [e.name for e in components]),
    ]


def _stream_table(
    result: Result, title: str, quantities: Sequence[Quantity], headings: Sequence[str]
) -> Table:
    display = Display(result.case.display_units)
    order = {name: n for n, name in enumerate(result.case.units)}
    rows = [["", "", *map(display.unit, quantities)]]
    for row in sorted(result.stream_rows, key=lambda each: order[each.source]):
        named = len(result.case.units[row.source].to) > 1
        values = (row.values.get(each.name) for each in quantities)
        shown = (0 if value and abs(value) < _TRACE else value for value in values)
        source = f"{row.source} ({row.port})" if named else row.source
        rows.append([source, row.destination, *map(display.number, shown, quantities)])
    return Table(title, ["From", "To", *headings], rows, "ll" + "r" * len(quantities))


def unit_tables(result: Result) -> list[Table]:
    """The tanks side by side, then all else that the streams do not already tell."""
    case, display = result.case, Display(result.case.display_units)
    tanks = [name for name, unit in case.units.items() if unit.is_tank]
    columns: dict[str, Quantity] = {}
    for path in result.values:
        part, _, name = path.partition(".")
        if part in tanks and case.quantities[path].headline:
            columns.setdefault(name, case.quantities[path])
    rows = [
        [tank, *(display.number(result.values.get(f"{tank}.{n}"), q) for n, q in columns.items())]
        for tank in tanks
    ]
    units = [["", *map(display.unit, columns.values())]] if rows else []
    headings = ["Tank", *(_HEADINGS.get(name, name) for name in columns)]
    told = {n for n, unit in case.units.items() if isinstance(unit, Influent | Outlet | Splitter)}
    return [
        Table("Tanks", headings, units + rows, "l" + "r" * len(columns)),
        plant_table(result, described=True, but=told.union(tanks)),
    ]


def ranges_table(result: Result) -> Table:
    display, rows = Display(result.case.display_units), []
    for each in result.ranges:
        quantity = result.case.quantity(each.path)
        value, low, high = (display.number(n, quantity) for n in (each.value, each.low, each.high))
        state = "within" if each.within else "below" if each.value < each.low else "above"
        rows.append(
            (each.path, value, f"{low} to {high}", display.unit(quantity), state, each.source)
        )
    columns = ("Quantity", "Value", "Range", "Unit", "", "Source")
    return Table("Published ranges", columns, rows, "lrr")


def balance_table(result: Result) -> Table:
    rows = [
        (name.replace("_", " "), digits(gap) if gap > 1e-12 else "below 1e-12")
        for name, gap in result.balances.items()
    ]
    return Table("Balance closure", ("Over the whole plant", "Imbalance / throughput"), rows, "lr")


def given_table(plant: Flowsheet, result: Result | None = None) -> Table:
    """What the user wrote, or what a study put in its place."""
    display = Display(plant.display_units)
    optimum = result.optimum if result else None
    sources = dict.fromkeys(result.changes if result else (), "Set in this run")
    sources |= {each.path: "Optimised" for each in (optimum.decisions if optimum else ())}
    rows = [
        _row(display, path, value, quantity, sources.get(path, "Given"))
        for path, quantity in plant.quantities.items()
        if (value := plant.given.get(path)) is not None
    ]
    return Table("Inputs", ("Quantity", "Value", "Unit", "Meaning", "Source"), rows, "lr")


def input_blocks(result: Result) -> Iterator[Block]:
    """Every number and choice that the answer rests on."""
    plant, display = result.plant, Display(result.case.display_units)
    yield given_table(plant, result)
    choices = [("kinetics.model", plant.kinetics.model, "Kinetic model")]
    choices += [
        (f"{name}.{option.name}", str(part.option(option.name)).lower(), option.description)
        for name, part in plant.parts.items()
        for option in part.options
        if option.name in part.written or option.name in ("model", "waste_from")
    ]
    yield Table("Choices", ("Option", "Value", "Meaning"), choices)
    rows = [
        _row(display, path, quantity.default, quantity, quantity.source or "Default")
        for path, quantity in plant.quantities.items()
        if path not in plant.given and (quantity.default or quantity.source)
        if quantity.default is not None and result.values.get(path) == quantity.default
    ]
    yield Table("Assumptions", ("Quantity", "Value", "Unit", "Meaning", "Source"), rows, "lr")
    yield Note(
        "Assumptions are defaults that the case leaves alone. One marked illustrative has no "
        "published source: replace it with your own figure. A component that an influent neither "
        "gives nor derives is zero."
    )


def _row(display: Display, path: str, value: float, of: Quantity, source: str) -> tuple[str, ...]:
    """An input keeps more figures than a result, so that a reader can find it in the case."""
    return path, digits(display.convert(value, of), 5), display.unit(of), of.description, source
