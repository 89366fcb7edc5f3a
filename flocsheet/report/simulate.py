"""The account of a time run: its limits, its outlets, each unit, and the strategies compared."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from flocsheet.flowsheet.errors import listed
from flocsheet.flowsheet.stream import SLUDGE_SOLIDS
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.report.simulate_plots import state_point_plots, time_figure
from flocsheet.studies.simulate import Simulation

_MOST_PANELS, _MOST_UNIT_PLOTS = 10, 24


def simulate_blocks(run: Simulation) -> list[Block]:
    title = Note(f"{run.start.case.name}: {run.status}", "title")
    warnings = warning_notes(run.warnings, run.start)
    if not run.ok:
        return [title, *warnings]
    for name, other in run.compared.items():
        said = other.warnings if other.ok else [f"no solution. {other.reason}"]
        warnings += [Note(f"Warning, under {name}: {each}", "warning") for each in said]
    runs = [run, *(each for each in run.compared.values() if each.ok)]
    gaps = (f"{name.replace('_', ' ')} {gap:.0e}" for name, gap in run.balances.items())
    return [
        title,
        *_verdict(run),
        *_comparison(runs),
        Plot("The run", partial(time_figure, [run], _overview(run))),
        _limits_table(run),
        _outlets_table(run),
        _plant_table(run),
        _indices_table(run),
        *state_point_plots(runs),
        *_unit_plots(run),
        Note(f"Imbalance over the run, as a share of throughput: {', '.join(gaps)}."),
        *warnings,
    ]


def _verdict(run: Simulation) -> Iterator[Note]:
    first, last = run.evaluated
    judged = f" Means, peaks and limits are from day {digits(first)} on." if first else ""
    yield Note(f"{digits(last)} d from the steady state, operated {run.strategy}.{judged}")
    if broken := [each.path for each in run.limits if each.excursions]:
        yield Note(f"Limits broken for a time: {listed(broken)}.", "bad")
    elif run.limits:
        yield Note("All limits are met throughout.", "good")


def _varies(run: Simulation, path: str) -> bool:
    each = run.summary.get(path)
    return each is not None and each.max - each.min > 1e-6 * abs(each.max) + 1e-9


def _headlines(run: Simulation, part: str) -> list[str]:
    """Of sludge, only its flow and solids matter to a reader."""
    case = run.start.case
    paths = [p for p in run.summary if p.startswith(f"{part}.") and case.quantities[p].headline]
    if run.start.values.get(f"{part}.tss", 0) > SLUDGE_SOLIDS:
        return [path for path in paths if path in (f"{part}.flow", f"{part}.tss")]
    return paths


def _outlets(run: Simulation) -> list[str]:
    return [name for name, unit in run.start.case.units.items() if not unit.to]


def _effluent_paths(run: Simulation) -> list[str]:
    """What the plant is judged by: its limits, or else what its effluent carries."""
    clear = [
        name for name in _outlets(run) if run.start.values.get(f"{name}.tss", 0) <= SLUDGE_SOLIDS
    ]
    carried = [path for name in clear for path in _headlines(run, name) if path != f"{name}.flow"]
    paths = [*(each.path for each in run.limits), *carried]
    return [path for path in dict.fromkeys(paths) if _varies(run, path)]


def _overview(run: Simulation) -> list[str]:
    changing = [path for path in run.driven if _varies(run, path)]
    flows_first = sorted(changing, key=lambda path: not path.endswith(".flow"))
    paths = [*flows_first[:2], *_effluent_paths(run)[:3], *run.measured, "plant.mlss"]
    paths += [*run.controlled, "plant.oxygen_demand"]
    return _panels(run, paths) or list(run.series)[1 : _MOST_PANELS + 1]


def _panels(run: Simulation, paths: Sequence[str]) -> list[str]:
    return [path for path in dict.fromkeys(paths) if path in run.series][:_MOST_PANELS]


def _unit_plots(run: Simulation) -> Iterator[Plot]:
    for name in list(run.start.case.units)[:_MOST_UNIT_PLOTS]:
        if paths := _panels(run, [path for path in _headlines(run, name) if _varies(run, path)]):
            yield Plot(f"{name} through time", partial(time_figure, [run], paths))


def _comparison(runs: Sequence[Simulation]) -> Iterator[Block]:
    if len(runs) < 2:
        return
    first, case = runs[0], runs[0].start.case
    display = Display(case.display_units)
    judged = list(dict.fromkeys(path for run in runs for path in _effluent_paths(run)))[:2]
    flows = [
        path
        for path, quantity in case.quantities.items()
        if quantity.unit == "m3/d" and quantity.settles in ("wasting", "recycle")
        if path in first.summary
    ]
    columns = [*((path, "mean") for path in judged[:1]), *((path, "max") for path in judged)]
    columns += [("plant.mlss", "max"), ("plant.sludge_production", "mean")]

    def cell(run: Simulation, path: str, kind: str) -> str:
        if (each := run.summary.get(path)) is None:
            return "-"
        value = each.max if kind == "max" else each.flow_weighted_mean or each.mean
        return display.number(value, case.quantities[path])

    heads = [f"{path} {kind}, {display.unit(case.quantities[path])}" for path, kind in columns]
    rows = [
        [
            run.strategy,
            *(cell(run, *column) for column in columns),
            digits(max((24 * each.time_over for each in run.limits), default=None), 3),
        ]
        for run in runs
    ]
    heads = ["Strategy", *heads, "Longest over a limit, h"]
    yield Table("Strategies", heads, rows, "l" + "r" * len(heads))
    if paths := _panels(first, [*judged, "plant.mlss", "plant.srt", *flows]):
        yield Plot("Strategies compared", partial(time_figure, runs, paths))


def _limits_table(run: Simulation) -> Table:
    case, rows = run.start.case, []
    display = Display(case.display_units)
    for each in run.limits:
        quantity = case.quantities[each.path]
        worst = getattr(run.summary[each.path], each.side)
        rows.append(
            (
                each.path,
                f"{each.side} {display.text(each.bound, quantity)}",
                *(display.number(value, quantity) for value in (worst, each.percentile)),
                digits(each.time_over, 3),
                f"{each.share_over:.1%}",
                str(each.excursions),
            )
        )
    columns = ("Quantity", "Limit", "Worst", "95th percentile", "Days over", "Share", "Excursions")
    return Table("Limits", columns, rows, "llrrrrr")


def _summary_table(run: Simulation, title: str, paths: Sequence[str], mean: str) -> Table:
    case, rows = run.start.case, []
    display = Display(case.display_units)
    for path in paths:
        each, quantity = run.summary[path], case.quantities[path]
        middle = each.mean if each.flow_weighted_mean is None else each.flow_weighted_mean
        numbers = (run.start.values.get(path), middle, each.min, each.max)
        peak = digits(each.peak_time) if _varies(run, path) else ""
        rows.append(
            (path, *(display.number(n, quantity) for n in numbers), display.unit(quantity), peak)
        )
    columns = ("Quantity", "Start", mean, "Least", "Peak", "Unit", "Peak on day")
    return Table(title, columns, rows, "lrrrrlr")


def _outlets_table(run: Simulation) -> Table:
    paths = [path for name in _outlets(run) for path in _headlines(run, name)]
    return _summary_table(run, "Outlets", paths, "Flow-weighted mean")


def _plant_table(run: Simulation) -> Table:
    parts = ["plant", *(name for name, unit in run.start.case.units.items() if unit.to), "air"]
    paths = [*run.controlled, *(path for part in parts for path in _headlines(run, part))]
    varying = [path for path in dict.fromkeys(paths) if _varies(run, path)]
    return _summary_table(run, "What changes in the plant", varying, "Mean")


def _indices_table(run: Simulation) -> Table:
    quantities = run.start.case.quantities
    rows = [
        (path, quantities[path].description, digits(each.mean, 5), quantities[path].unit)
        for path, each in run.summary.items()
        if path.startswith("indices.")
    ]
    return Table("Benchmark indices", ("Index", "", "Mean", "Unit"), rows, "llr")
