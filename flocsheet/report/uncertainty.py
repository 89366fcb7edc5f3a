"""An uncertainty study as a reader wants it: the risks first, then the spread of each output."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from flocsheet.flowsheet.errors import listed
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flocsheet.studies.reliability import ReliableDesign
    from flocsheet.studies.uncertainty import Uncertainty

_MOST_PANELS = 9


def uncertainty_blocks(study: Uncertainty) -> list[Block]:
    return [
        Note(f"{study._base.case.name}: uncertainty", "title"),
        *_verdict(study, "samples"),
        *_details(study),
        *warning_notes(study.warnings, study._base),
    ]


def reliability_blocks(sized: ReliableDesign) -> list[Block]:
    case, nominal = sized.nominal.case, sized.nominal.optimum
    title = Note(f"{case.name}: sized for {percent(sized.target)}, {sized.status}", "title")
    warnings = warning_notes(sized.warnings, sized.design)
    if not (sized.design and sized.check and sized.sized and nominal):
        return [title, *warnings]
    display, rows = Display(case.display_units), []
    for each in nominal.decisions:
        quantity, value = case.quantity(each.path), sized.design[each.path]
        numbers = (display.number(n, quantity) for n in (each.start, each.value, value))
        bound = {each.lower: "at its lower bound", each.upper: "at its upper bound"}.get(value, "")
        rows.append((each.path, *numbers, display.unit(quantity), bound))
    (path, weight), *others = nominal.weights.items()
    aim, unit = (path, case.quantity(path)) if weight == 1 and not others else ("The objective", "")
    objective = sized.objective or 0.0
    rise = f"{percent((objective - nominal.objective) / abs(nominal.objective or 1))} above"
    return [
        title,
        Note(
            f"{aim} is {display.text(objective, unit)}: {rise} the optimum with no uncertainty, "
            f"{display.text(nominal.objective, unit)}."
        ),
        Note(
            f"It meets all limits in {percent(sized.sized.share)} of the samples it was sized on."
        ),
        *_verdict(sized.check, "fresh samples"),
        Table(
            "Design", ("Varied", "Start", "No uncertainty", "Reliable", "Unit", ""), rows, "lrrr"
        ),
        *_details(sized.check),
        *warnings,
    ]


def percent(share: float) -> str:
    """To three figures, but never rounded up to a certainty."""
    figures = 2 + math.ceil(-math.log10(1 - share)) if 0.999 < share < 1 else 3
    return f"{digits(100 * share, figures)}%"


def _verdict(study: Uncertainty, noun: str) -> list[Note]:
    counts = listed(f"{count:,} {status}" for status, count in study.counts.items())
    notes = [Note(f"{len(study._points):,} {noun}, from seed {study._sampling.seed}: {counts}.")]
    if study._limits:
        met = study.reliability
        said = f"All limits are met at once in {percent(met.share)} of them"
        notes.append(Note(f"{said} (95% interval {percent(met.low)} to {percent(met.high)})."))
    return notes


def _details(study: Uncertainty) -> list[Block]:
    case = study._base.case
    display, risks, spreads, inputs = Display(case.display_units), [], [], []
    for row in study._risks:
        bound = f"{row['side']} {display.text(row['bound'], case.quantity(row['path']))}"
        interval = f"{percent(row['low'])} to {percent(row['high'])}"
        risks.append((row["path"], bound, f"{row['count']:,}", percent(row["share"]), interval))
    for path, row in study._percentiles.items():
        quantity = case.quantity(path)
        values = (study._base.values.get(path), *(row[k] for k in ("mean", "p5", "p50", "p95")))
        spreads.append(
            (path, *(display.number(v, quantity) for v in values), display.unit(quantity))
        )
    for path, distribution in study._sampling.inputs.items():
        quantity, usual = case.quantity(path), distribution.quantile(np.array([0.05, 0.5, 0.95]))
        numbers = (display.number(value, quantity) for value in usual)
        inputs.append((path, distribution.kind, *numbers, display.unit(quantity)))
    return [
        Table(
            "Limits", ("Quantity", "Limit", "Broken in", "Chance", "95% interval"), risks, "llrr"
        ),
        Table(
            "Outputs", ("Quantity", "Case", "Mean", "5%", "50%", "95%", "Unit"), spreads, "lrrrrr"
        ),
        *([Plot("The spread of each output", lambda: _histograms(study))] if study.ok else []),
        Table("Inputs", ("Quantity", "Distribution", "5%", "50%", "95%", "Unit"), inputs, "llrrr"),
    ]


def _histograms(study: Uncertainty) -> Figure:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    from flocsheet.report.figures import COLOURS, INK, literal, new_figure

    # If all cannot be shown, the limits most at risk come before the others.
    risky = [row["path"] for row in sorted(study._risks, key=lambda row: -row["share"])]
    paths = list(dict.fromkeys([*study._sampling.outputs[:6], *risky]))[:_MOST_PANELS]
    columns = len(paths) if len(paths) < 4 else 2 if len(paths) == 4 else 3
    rows = math.ceil(len(paths) / columns)
    figure, panels = new_figure(rows, columns, size=(max(3.1 * columns, 6.2), 0.9 + 2.2 * rows))
    for axes, path in zip(panels, paths, strict=False):
        _histogram(axes, study, path)
    for axes in panels[::columns]:
        axes.set_ylabel("Samples")
    for axes in panels[len(paths) :]:
        axes.set_visible(False)
    lost = int((~study._batch.answered).sum())
    title = f"{study._base.case.name}: {len(study._points):,} samples"
    title += f", {lost:,} with no answer" * bool(lost)
    figure.suptitle(literal(title), x=0.01, ha="left", fontweight="bold")
    keys = [
        Line2D([], [], color=INK, lw=1.2, label="At the case's values"),
        Patch(color=COLOURS[0], alpha=0.12, lw=0, label="5th to 95th percentile"),
        *[Line2D([], [], color=COLOURS[1], ls="--", label="Limit")] * bool(study._limits),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _histogram(axes: Any, study: Uncertainty, path: str) -> None:
    from flocsheet.report.figures import COLOURS, INK, literal
    from flocsheet.report.sweep_map import plain_ticks

    case, batch = study._base.case, study._batch
    display, quantity = Display(case.display_units), case.quantity(path)
    axes.set_xlabel(literal(display.unit(quantity)))
    risks = [row for row in study._risks if row["path"] == path]
    said = [
        f"{r['side']} {display.number(r['bound'], quantity)}: broken in {percent(r['share'])}"
        for r in risks
    ]
    axes.set_title(literal("\n".join([path, *said])), loc="left", fontsize=10)
    known = np.isfinite(batch[path])
    values = display.convert(batch[path][known], quantity)
    if not len(values):
        return
    low, high = values.min(), values.max()
    if high - low <= 1e-6 * abs(high):  # a constant, but for rounding
        low, high = high - 0.05 * (abs(high) or 1), high + 0.0525 * (abs(high) or 1)
    edges = np.linspace(low, high, min(int(len(values) ** 0.5) + 4, 41))
    met = np.logical_and.reduce([known, *(batch.meets(e) for e in study._limits if e.path == path)])
    parts = [values[met[known]], values[~met[known]]]
    axes.hist(parts, edges, stacked=True, color=COLOURS[:2])
    axes.axvspan(*np.percentile(values, [5, 95]), color=COLOURS[0], alpha=0.12, lw=0, zorder=0)
    if path in study._base:
        axes.axvline(display.convert(study._base[path], quantity), color=INK, lw=1.2)
    for bound in (display.convert(row["bound"], quantity) for row in risks):
        if low - (high - low) <= bound <= high + (high - low):
            axes.axvline(bound, color=COLOURS[1], ls="--")
    axes.locator_params(nbins=3, axis="x")
    axes.locator_params(nbins=4, axis="y", integer=True)
    plain_ticks(axes.xaxis)
