"""The account of a fit: its estimates, how well they are known, and how well the plant predicts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from flocsheet.flowsheet.errors import listed
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits

if TYPE_CHECKING:
    from flocsheet.studies.fit import Fit

_LINE_UNITS = {  # by constant, or else by method
    "max_growth_rate": "1/d",
    "half_saturation": "mg/L",
    "growth_yield": "",
    "decay_rate": "1/d",
    "slope": "mg/L per kg/m3/d",
    "residual": "mg/L",
    "First order": "1/d",
    "First order, per solids": "m3/g/d",
}


def fit_blocks(fit: Fit) -> list[Block]:
    title = Note(f"{fit.case.name}: {fit.status}", "title")
    warnings = warning_notes(fit.warnings)
    if not fit.ok:
        return [title, *warnings]
    return [
        title,
        *_verdict(fit),
        _models_table(fit),
        _estimates_table(fit),
        _correlations_table(fit),
        _lines_table(fit),
        *_score_tables(fit),
        *_plots(fit),
        *warnings,
    ]


def labels(fit: Fit) -> dict[str, str]:
    """What each prediction is called."""
    kind = "Dynamic" if any(trace.timed for trace in fit.traces) else "Predicted"
    return {
        "predicted": "Fitted" if fit.estimates and kind == "Predicted" else kind,
        "steady": "Steady state",
        "unfitted": "Unfitted" if kind == "Predicted" else "Dynamic, unfitted",
        "steady_unfitted": "Steady, unfitted",
        "constant": "Constant",
    }


def _verdict(fit: Fit) -> Iterator[Note]:
    counts = [sum(len(t.measured) for t in fit.traces if t.judged == j) for j in (False, True)]
    if fit.estimates:
        held = f", and judged on {counts[1]} others" if counts[1] else ""
        yield Note(f"Fitted to {counts[0]} measurements{held}.")
    else:
        yield Note(
            f"Compared as it stands with {sum(counts)} measurements. To calibrate it, name what "
            "to estimate with --estimate PATH, or under [fit]."
        )
    if drivers := dict.fromkeys(path for trace in fit.traces for path in trace.drivers):
        yield Note(f"The records set {listed(drivers)}.")
    if fit.models:
        best = next(iter(fit.models.values())).aic or 0
        close = [n for n, e in fit.models.items() if e.aic is not None and e.aic - best < 2][1:]
        tie = f" The data cannot tell it from {' or '.join(close)}." if close else ""
        yield Note(f"The {fit.model} model fits best.{tie}")


def _models_table(fit: Fit) -> Table:
    display, rows = Display(fit.case.display_units), []
    paths = list(dict.fromkeys(trace.path for trace in fit.traces if not trace.judged))
    for name, model in fit.models.items():
        # A path's last score is that of all its records together.
        errors = {s.path: s.rms["predicted"] for s in model.scores if not s.judged}
        gap = "-" if model.aic is None or fit.aic is None else f"{model.aic - fit.aic:.1f}"
        sizes = (display.text(errors.get(path), fit.case.quantity(path)) for path in paths)
        rows.append((name, str(len(model.estimates)), gap, *sizes))
    columns = ("Model", "Estimated", "AIC above best", *(f"RMS {path}" for path in paths))
    return Table("Models", columns, rows, "l" + "r" * len(columns))


def _estimates_table(fit: Fit) -> Table:
    display, rows = Display(fit.case.display_units), []
    for name, model in (fit.models or {"": fit}).items():
        for path, each in model.estimates.items():
            quantity = model.case.quantity(path)
            start, value, low, high = (
                display.number(n, quantity) for n in (each.start, each.value, each.low, each.high)
            )
            interval = "not determined" if each.low is None else f"{low} to {high}"
            rows.append((name, path, start, value, display.unit(quantity), interval))
    columns = (
        "Model",
        "Quantity",
        "Start",
        "Estimate",
        "Unit",
        f"{100 * fit.confidence:g} % interval",
    )
    first = 0 if fit.models else 1
    return Table("Estimates", columns[first:], [row[first:] for row in rows], "llrr"[first:])


def _correlations_table(fit: Fit) -> Table:
    paths = list(fit.estimates) if len(fit.estimates) > 1 else []
    rows = [
        (f"{n + 1} {path}", *(f"{r:.2f}".replace("nan", "-") for r in fit.correlations[path]))
        for n, path in enumerate(paths)
    ]
    title = f"Correlations in the {fit.model} model" if fit.models else "Correlations"
    return Table(
        title, ("", *(str(n + 1) for n in range(len(paths)))), rows, "l" + "r" * len(paths)
    )


def _lines_table(fit: Fit) -> Table:
    rows = [
        (
            line.method,
            name,
            digits(value),
            _LINE_UNITS[name if name in _LINE_UNITS else line.method],
            f"{line.r_squared:.3f}",
            "negative: the data do not suit this line" if line.warnings and value < 0 else "",
        )
        for line in fit.lines
        for name, value in line.constants.items()
    ]
    columns = ("Line", "Constant", "Value", "Unit", "R2", "")
    return Table("Straight-line estimates", columns, rows, "llrlr")


def _score_tables(fit: Fit) -> Iterator[Block]:
    display = Display(fit.case.display_units)
    shown = {n: label for n, label in labels(fit).items() if any(n in s.rms for s in fit.scores)}
    lost = []
    for path in dict.fromkeys(score.path for score in fit.scores):
        quantity, rows = fit.case.quantity(path), []
        scores = [score for score in fit.scores if score.path == path]

        def size(value: float | None, quantity: Any = quantity) -> str:
            """A difference, which no offset between units applies to."""
            if value is None:
                return "-"
            return digits(display.convert(value, quantity) - display.convert(0, quantity), 3)

        for score in scores:
            use = "judged" if score.judged else "fitted" if fit.estimates else "compared"
            errors = (size(score.rms.get(name)) for name in shown)
            rows.append((score.record or "all", use, str(score.count), *errors, size(score.bias)))
        unit = display.unit(quantity)
        yield Table(
            f"RMS error of {path}" + f", {unit}" * bool(unit),
            ("Record", "Use", "Points", *shown.values(), "Bias"),
            rows,
            "ll" + "r" * (len(shown) + 2),
        )
        own, constant = scores[-1].rms["predicted"], scores[-1].rms["constant"]
        if fit.estimates and own is not None and constant and own >= constant:
            lost.append(path)
    yield Note(
        "Unfitted: with the case's own values. "
        * bool(fit.estimates)
        + "Constant: the mean of the fitted measurements, which a useful model must beat. "
        f"Bias: the mean of {shown['predicted'].lower()} less measured."
    )
    for path in lost:
        yield Note(f"The model predicts {path} no better than a constant does.", "bad")


def _plots(fit: Fit) -> Iterator[Plot]:
    def draw(name: str) -> Any:
        from flocsheet.report import fit_plots

        return getattr(fit_plots, name)(fit, labels(fit))

    yield Plot("Measured and predicted", partial(draw, "comparison"))
    yield Plot("Residuals", partial(draw, "residuals"))
    if fit.lines:
        yield Plot("Straight lines", partial(draw, "lines"))
