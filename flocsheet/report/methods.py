"""The classic methods beside the flowsheet's own answer, and one method in full."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from flocsheet.library.methods.glossary import GLOSSARY
from flocsheet.report.blocks import Block, Note, Plot, Table
from flocsheet.report.cautions import warning_notes
from flocsheet.report.display import Display, digits
from flocsheet.studies.methods.answers import FLOWSHEET, MethodResult, MethodsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_QUANTITIES = {each.name: each for each in GLOSSARY}
# A column shows the first of its quantities that a method gives; the second is marked.
_COLUMNS = (
    ("Volume", "volume", ""),
    ("HRT", "hrt", ""),
    ("Detention", "detention", ""),
    ("Recycle", "recycle_ratio", ""),
    ("Waste", "waste_flow", ""),
    ("MLSS", "mlss", "mlvss"),
    ("Effluent", "effluent_substrate", "effluent_bod"),
    ("Oxygen", "oxygen_demand", ""),
)
_MARKS = {"mlvss": "v", "effluent_bod": "t"}
_KEY = (
    "Each method keeps the plant's load and, where it needs them, its effluent, mixed liquor and "
    "return sludge. Loading methods take the middle of their published range. HRT is V/Q; "
    "detention is V/((1+R)Q). v: volatile solids. t: total BOD5, not dissolved substrate. "
    "*: see its note."
)
_SUPPORTING = (
    "recycle_ratio",
    "rate_ratio",
    "corrected_decay_rate",
    "oxygen_demand",
    "air_flow",
    "air_per_bod",
    "nitrifying_oxygen_demand",
    "nitrifying_air_flow",
    "alkalinity_demand",
    "pressure",
)


def methods_blocks(answer: MethodsResult) -> list[Block]:
    case = answer.design.case
    title = Note(f"{case.name}: classic design methods, {answer.status}", "title")
    if not answer.ok:
        return [title]
    display = Display(case.display_units)
    return [
        title,
        _designs(answer, display),
        Note(_KEY),
        *map(Note, answer.notes),
        Plot("Volume by each method", lambda: _volumes(answer, display)),
        Table(
            "Recycle, temperature and air",
            ("Method", "Quantity", "Value", "Flowsheet", "Unit"),
            list(_supporting(answer, display)),
            "llrr",
        ),
        Table("Notes", ("Method", "Note"), list(_notes(answer))),
        *warning_notes(answer.design.warnings, answer.design),
    ]


def method_blocks(answer: MethodResult) -> list[Block]:
    title = Note(f"{answer.name} ({answer.citation}): {answer.status}", "title")
    if not answer.ok:
        return [title, Note(answer.reason, "bad")]
    display, rows = Display(), []
    for name, value in answer.values.items():
        each = answer.quantities[name]
        rows.append((name, display.number(value, each), display.unit(each), each.description))
    return [
        title,
        Table("Values", ("Quantity", "Value", "Unit", ""), rows, "lr"),
        *warning_notes(answer.warnings),
    ]


def _sizing(answer: MethodsResult) -> dict[str, MethodResult]:
    return {name: each for name, each in answer.methods.items() if "volume" in each.quantities}


def _label(each: MethodResult) -> str:
    return each.name + "*" * bool(each.reason or each.warnings)


def _designs(answer: MethodsResult, display: Display) -> Table:
    def cells(values: Mapping[str, float]) -> Iterator[str]:
        for _, first, second in _COLUMNS:
            name = second if first not in values and second in values else first
            value = display.convert(values[name], _QUANTITIES[name]) if name in values else None
            yield digits(value, 3) + _MARKS.get(name, "")

    headings = [f"{text} {display.unit(_QUANTITIES[name])}".strip() for text, name, _ in _COLUMNS]
    rows = [(FLOWSHEET, *cells(answer.flowsheet))]
    rows += [(_label(each), *cells(each.values)) for each in _sizing(answer).values()]
    return Table("Designs", ("Method", *headings), rows, "l" + "r" * len(_COLUMNS))


def _supporting(answer: MethodsResult, display: Display) -> Iterator[tuple[str, ...]]:
    for each in (each for each in answer.methods.values() if "volume" not in each.quantities):
        for n, name in enumerate(name for name in _SUPPORTING if name in each):
            quantity = each.quantities[name]
            numbers = (
                display.number(v, quantity) for v in (each[name], answer.flowsheet.get(name))
            )
            yield ("" if n else _label(each), name, *numbers, display.unit(quantity))


def _notes(answer: MethodsResult) -> Iterator[tuple[str, str]]:
    for each in answer.methods.values():
        for n, note in enumerate([each.reason] if each.reason else each.warnings):
            yield ("" if n else each.name, note)


def _volumes(answer: MethodsResult, display: Display) -> Figure:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    from flocsheet.report.figures import COLOURS, INK, new_figure

    sized = [each for each in _sizing(answer).values() if each.values.get("volume")]
    sized.sort(key=lambda each: each["volume"], reverse=True)
    figure, (axes,) = new_figure(size=(7.5, 1.4 + 0.24 * len(sized)))
    own = display.convert(answer.flowsheet["volume"], "m3")
    axes.axvline(own, color=COLOURS[1], label=f"flowsheet: {digits(own, 3)}")
    volumes = [display.convert(each["volume"], "m3") for each in sized]
    for warned, label, fill in (
        (False, "no warning", COLOURS[0]),
        (True, "outside its range", "white"),
    ):
        rows = [n for n, each in enumerate(sized) if bool(each.warnings) == warned]
        if rows:
            points = [volumes[n] for n in rows]
            axes.plot(points, rows, "o", color=COLOURS[0], markerfacecolor=fill, label=label)
    for n, volume in enumerate(volumes):
        side = 1 if volume >= own else -1  # away from the flowsheet's line
        axes.annotate(
            digits(volume, 3),
            (volume, n),
            (7 * side, 0),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="center",
            color=INK,
            fontsize=8,
        )
    axes.set(xscale="log", xlabel=f"Aeration volume, {display.unit('m3')}")
    axes.margins(x=0.12, y=0.03)
    axes.xaxis.set_major_locator(LogLocator(numticks=8))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: digits(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_yticks(range(len(sized)), [each.name for each in sized], fontsize=9)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return figure
