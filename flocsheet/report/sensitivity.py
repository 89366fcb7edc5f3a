"""Ranked elasticities with their tornado plots, and global indices with their intervals."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.studies.sensitivity import OBJECTIVE, Sensitivity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flocsheet.studies.global_sensitivity import GlobalSensitivity

_MOST_SHOWN, _MOST_PLOTS = 12, 8
_SLIGHT = 1e-4
_STEP = 10  # per cent
_INDICES = {
    "morris": {"mu_star": "Mean size of effect", "mu": "Mean effect", "sigma": "Its spread"},
    "sobol": {"total": "Total", "first": "First order"},
}


def sensitivity_blocks(answer: Sensitivity) -> list[Block]:
    result = answer.result
    kind = "sensitivity of the optimum" if result.optimum else "sensitivity"
    blocks: list[Block] = [Note(f"{result.case.name}: {kind}", "title")]
    if answer.ok:
        blocks.append(
            Note("An elasticity of 0.5 means that 1 % more input gives 0.5 % more output.")
        )
    display, plots = Display(result.case.display_units), []

    def text(path: str) -> str:
        if path == OBJECTIVE and result.optimum:
            return digits(result.optimum.objective)
        return display.text(result.values.get(path), result.case.quantity(path))

    for output, ranked in answer.elasticities.items():
        felt = {path: e for path, e in ranked.items() if e is not None and abs(e) > _SLIGHT}
        top = dict(list(felt.items())[:_MOST_SHOWN])
        if not top:
            said = "it has no elasticities" if None in ranked.values() else "no input moves it"
            blocks.append(Note(f"{output} = {text(output)}: {said}."))
            continue
        rest = f" (the top {len(top)} of {len(felt)})" * (len(felt) > len(top))
        rows = [(path, text(path), f"{elasticity:+.4f}") for path, elasticity in top.items()]
        columns = ("Input", "Value", "Elasticity")
        blocks.append(Table(f"{output} = {text(output)}{rest}", columns, rows, "lrr"))
        plots.append(Plot(f"What moves {output}", partial(_tornado, output, top)))
    return [*blocks, *plots[:_MOST_PLOTS], *_warnings(answer)]


def global_sensitivity_blocks(answer: GlobalSensitivity) -> list[Block]:
    case, method = answer.result.case, answer.method
    display, labels = Display(case.display_units), _INDICES[method]
    counts = ", ".join(f"{count:,} {status}" for status, count in answer.counts.items())
    blocks: list[Block] = [
        Note(f"{case.name}: {method.capitalize()} indices", "title"),
        Note(f"Points: {counts}. Each +- is a 95 % confidence interval."),
    ]
    plots = []
    for output, ranked in answer.indices.items():
        quantity = case.quantity(output)
        # Morris's effects are differences in the output's unit; Sobol's indices are shares.
        one = display.convert(1.0, quantity) - display.convert(0.0, quantity)
        scale, unit = (one, display.unit(quantity)) if method == "morris" else (1, "")
        shown = {p: {k: v * scale for k, v in row.items()} for p, row in ranked.items()}
        rows = [
            (p, *(_with_interval(row, key, method) for key in labels)) for p, row in shown.items()
        ]
        meaning = "share of its variance" if method == "sobol" else "change over an input's range"
        title = f"{output}: {meaning}" + f", {unit}" * bool(unit)
        blocks.append(Table(title, ("Input", *labels.values()), rows, "lrrr"))
        top = dict(list(shown.items())[:_MOST_SHOWN])
        plots.append(Plot(f"What {output} depends on", partial(_index_bars, title, top, labels)))
    return [*blocks, *plots[:_MOST_PLOTS], *_warnings(answer)]


def _warnings(answer: Sensitivity | GlobalSensitivity) -> list[Note]:
    return warning_notes(answer.warnings, answer.result)


def _with_interval(row: dict[str, float], key: str, method: str) -> str:
    numbers = [row[each] for each in (key, f"{key}_conf") if each in row]
    return " +- ".join(
        f"{round(n, 3) + 0:.3f}" if method == "sobol" else digits(n, 3) for n in numbers
    )


def _tornado(output: str, elasticities: dict[str, float]) -> Figure:
    from flocsheet.report.figures import INK, literal, new_figure

    figure, (axes,) = new_figure(size=(7.5, 1.5 + 0.28 * len(elasticities)))
    places = range(len(elasticities))
    for sign, label in ((-1, f"Input {_STEP} % lower"), (1, f"Input {_STEP} % higher")):
        axes.barh(places, [sign * _STEP * e for e in elasticities.values()], 0.7, label=label)
    axes.axvline(0, color=INK, linewidth=0.8)
    axes.set_yticks(places, map(literal, elasticities))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set_xlabel(f"Change in {literal(output)}, % (to first order)")
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def _index_bars(title: str, rows: dict[str, dict[str, float]], labels: dict[str, str]) -> Figure:
    from flocsheet.report.figures import literal, new_figure

    figure, (axes,) = new_figure(size=(7.5, 1.5 + 0.36 * len(rows)))
    for shift, key in zip((-0.19, 0.19), (each for each in labels if each != "mu"), strict=True):
        sizes = [row[key] for row in rows.values()]
        errors = [row[f"{key}_conf"] for row in rows.values() if f"{key}_conf" in row] or None
        axes.barh(
            [n + shift for n in range(len(rows))], sizes, 0.38, xerr=errors, label=labels[key]
        )
    axes.set_yticks(range(len(rows)), map(literal, rows))
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set_xlabel(literal(title))
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure
