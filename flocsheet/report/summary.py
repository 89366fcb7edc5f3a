"""The short account of one result: the answer first, then the plant, its cost and its limits."""

from __future__ import annotations

from collections.abc import Container

from flocsheet.flowsheet.errors import listed
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.stream import SLUDGE_SOLIDS
from flocsheet.report.blocks import Block, Note, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.result import LimitCheck, Optimum, Result

_BENCH_FLOW = 1.0  # m3/d


def result_blocks(result: Result) -> list[Block]:
    warnings = warning_notes(result.warnings, result)
    title = Note(f"{result.case.name}: {result.status}", "title")
    if not result.ok:
        return [title, limits_table(result), *warnings]
    return [
        title,
        *verdict(result),
        *([decisions_table(result, result.optimum)] if result.optimum else []),
        limits_table(result),
        plant_table(result),
        cost_table(result),
        balance_note(result),
        *warnings,
    ]


def verdict(result: Result) -> list[Note]:
    """The cost, the saving, and whether the limits are met."""
    saving = [Note(_saving(result, result.optimum))] if result.optimum else []
    return [*cost_notes(result), *saving, *limit_notes(result)]


def cost_notes(result: Result) -> list[Note]:
    if "cost.annual" not in result:
        return []
    annual, capital = digits(result["cost.annual"]), digits(result["cost.capital"])
    caution = " The cost curves mean nothing at bench scale." * is_bench_scale(result)
    return [Note(f"Annual cost {annual} USD/year; capital {capital} USD.{caution}")]


def is_bench_scale(result: Result) -> bool:
    return result.values.get("plant.flow", _BENCH_FLOW) < _BENCH_FLOW


def limit_notes(result: Result) -> list[Note]:
    if broken := [each.path for each in result.limits if not each.met]:
        return [Note(f"Limits not met: {listed(broken)}.", "bad")]
    return [Note("All limits are met.", "good")] if result.limits else []


def decisions_table(result: Result, optimum: Optimum) -> Table:
    display, rows = Display(result.case.display_units), []
    for each in optimum.decisions:
        quantity = result.case.quantity(each.path)
        start, value, lower, upper = (
            display.number(n, quantity) for n in (each.start, each.value, each.lower, each.upper)
        )
        note = f"at its {each.at_bound} bound" if each.at_bound else ""
        rows.append((each.path, start, value, display.unit(quantity), f"{lower} to {upper}", note))
    return Table("Design", ("Varied", "Start", "Optimum", "Unit", "Bounds", ""), rows, "lrr")


def limits_table(result: Result) -> Table:
    display, rows = Display(result.case.display_units), []
    for each in result.limits:
        quantity = result.case.quantity(each.path)
        state = "binding" if each.binding else "met" if each.met else "NOT MET"
        row = [
            each.path,
            display.number(each.value, quantity),
            f"{each.side} {display.text(each.bound, quantity)}",
            state,
        ]
        rows.append([*row, _shadow_price(result, each)] if result.optimum else row)
    columns = ["Quantity", "Value" if result.ok else "Nearest", "Limit", ""]
    return Table("Limits", columns + ["Shadow price"] * bool(result.optimum), rows, "lr")


def plant_table(result: Result, *, described: bool = False, but: Container[str] = ()) -> Table:
    """The headline quantities of the plant and of each unit, `but` for some units."""
    display, rows, last = Display(result.case.display_units), [], ""
    for path, value in result.values.items():
        part, _, name = path.partition(".")
        quantity = result.case.quantities[path]
        left_out = part in ("cost", "kinetics") or part in but
        if not quantity.headline or left_out or _is_noise(result, part, name):
            continue
        row = [part * (part != last), name, display.number(value, quantity), display.unit(quantity)]
        rows.append(row + [quantity.description] * described)
        last = part
    columns = ["Part", "Quantity", "Value", "Unit"] + ["Meaning"] * described
    return Table("Plant", columns, rows, "llr")


def cost_items(result: Result) -> dict[str, float]:
    """USD/year by path, and last their sum."""
    paths = (path for path in result.values if path.startswith("cost."))
    return {path: result[path] for path in paths if result.unit(path) == "USD/year"}


def cost_table(result: Result, *, title: str = "Cost") -> Table:
    total, declared = result.values.get("cost.annual"), result.case.quantities
    rows = [
        (path, declared[path].description, digits(cost), f"{cost / total:.0%}" if total else "")
        for path, cost in cost_items(result).items()
    ]
    return Table(title, ("Item", "", "USD/year", "Share"), rows, "llrr")


def balance_note(result: Result) -> Note:
    gaps = (
        f"{name.replace('_', ' ')} {gap:.0e}" if gap else f"{name.replace('_', ' ')} 0"
        for name, gap in result.balances.items()
    )
    return Note(f"Imbalance, as a share of throughput: {', '.join(gaps)}.")


def _is_noise(result: Result, part: str, name: str) -> bool:
    """Of sludge, only its flow and solids matter to a reader."""
    unit = result.case.units.get(part)
    is_outlet = unit is not None and not unit.allowed_ports()
    is_thick = result.values.get(f"{part}.tss", 0) > SLUDGE_SOLIDS
    return is_outlet and is_thick and name not in ("flow", "tss")


def _objective_unit(result: Result, optimum: Optimum) -> str:
    (path, weight), *others = optimum.weights.items()
    return result.unit(path) if weight == 1 and not others else ""


def _saving(result: Result, optimum: Optimum) -> str:
    if optimum.saving is None or optimum.start_objective is None:
        return "The start had no solution, so there is no saving to state."
    unit = _objective_unit(result, optimum)
    share = (
        f" ({abs(optimum.saving / optimum.start_objective):.1%})" if optimum.start_objective else ""
    )
    change = "saving" if optimum.saving >= 0 else "rise"
    start = "" if optimum.start_met_limits else ", which broke its limits"
    end = f"{digits(optimum.objective)} {unit}".strip()
    aim = next(iter(optimum.weights)) if unit else "The objective"
    return (
        f"{aim} goes from {digits(optimum.start_objective)} to {end}: "
        f"a {change} of {digits(abs(optimum.saving))}{share} on the start{start}."
    )


def _shadow_price(result: Result, limit: LimitCheck) -> str:
    if not (limit.binding and result.optimum) or limit.shadow_price is None:
        return ""
    quantity = result.case.quantity(limit.path)
    shown = Display(result.case.display_units).unit(quantity)
    one = convert(1, shown, quantity.unit) - convert(0, shown, quantity.unit) if shown else 0.01
    price = f"{digits(limit.shadow_price * one)} {_objective_unit(result, result.optimum)}".strip()
    return f"{price} for +{f'1 {shown}' if shown else '0.01'}"
