"""The report: one HTML page that needs no other file. The answer leads; the evidence follows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flocsheet import __version__
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.report import details, summary
from flocsheet.report.blocks import Block, Diagram, Note, Plot
from flocsheet.report.cautions import warning_notes
from flocsheet.report.diagram import diagram_svg
from flocsheet.report.load_cases import design_blocks
from flocsheet.report.markup import render
from flocsheet.report.plant_plots import cost_plots, profile_plots
from flocsheet.report.state_point import state_point_plots
from flocsheet.result import Result
from flocsheet.studies.year import YearResult


def result_page(result: Result) -> str:
    return page(result.case, result, design_blocks(result), result)


def page(case: Flowsheet, answer: Any, blocks: Sequence[Block], design: Result | None) -> str:
    """`blocks` show a study's `answer`; `design` is the solved plant to describe after them."""
    about = []
    blocks = [each for each in blocks if not (isinstance(each, Note) and each.tone == "hint")]
    if blocks and isinstance(first := blocks[0], Note) and first.tone == "title":
        said = first.text.removeprefix(f"{case.name}: ")
        about, blocks = [said[:1].upper() + said[1:] if said != first.text else said], blocks[1:]
    about += [
        f"{case.display_units} units",
        f"Flocsheet {design.version if design else __version__}",
    ]
    if not answer.ok:
        blocks = [*_why_not(answer, blocks), *blocks]
    elif design and design is answer:
        blocks = list(_design_report(design, blocks))
    elif design and design.ok:
        blocks += _study_appendix(design, blocks)
    else:
        blocks += [_heading("The plant"), flow_diagram(case), details.given_table(case)]
    return render("page.html", title=case.name, subtitle=" · ".join(about), blocks=blocks)


def flow_diagram(plant: Flowsheet, result: Result | None = None) -> Diagram:
    return Diagram("Process flow diagram", diagram_svg(plant, result))


def _heading(text: str) -> Note:
    return Note(text, "title")


def _why_not(answer: Any, blocks: Sequence[Block]) -> list[Note]:
    data = answer.to_dict()
    reason = data.get("reason", "")
    if reason and any(isinstance(each, Note) and reason in each.text for each in blocks):
        return []
    return [Note(f"No solution ({data['status']}). {reason}", "bad")]


def _design_report(result: Result, blocks: Sequence[Block]) -> Iterator[Block]:
    """What the terminal prints in one run is dealt out here among the page's sections."""
    elsewhere = [
        *summary.cost_notes(result),
        summary.plant_table(result),
        summary.cost_table(result),
        summary.balance_note(result),
    ]
    yield details.key_figures(result)
    yield from (each for each in blocks if each not in elsewhere and not isinstance(each, Plot))
    yield from _description(result, [each for each in blocks if isinstance(each, Plot)])


def _study_appendix(design: Result, shown: Sequence[Block]) -> list[Block]:
    lead: list[Block] = [
        *summary.limit_notes(design),
        summary.limits_table(design),
        *warning_notes(design.warnings, design),
    ]
    title = "The plant at its optimum" if design.optimum else "The plant at steady state"
    blocks = (_heading(title), details.key_figures(design), *lead, *_description(design, []))
    return [each for each in blocks if each not in shown]


def _description(result: Result, study_plots: Sequence[Plot]) -> Iterator[Block]:
    if isinstance(result, YearResult):
        yield Note("The diagram and all that follows it describe the base case.")
    yield flow_diagram(result.case, result)
    yield _heading("Process")
    yield from details.stream_tables(result)
    yield from profile_plots(result)
    yield from state_point_plots(result)
    yield from details.unit_tables(result)
    yield _heading("Cost")
    if summary.is_bench_scale(result):
        yield from summary.cost_notes(result)
    yield summary.cost_table(result, title="Cost items")
    yield from cost_plots(result)
    yield _heading("Checks")
    yield details.ranges_table(result)
    if not result.ranges:
        yield Note("No published ranges apply: they are picked by the case's train.")
    yield details.balance_table(result)
    yield from study_plots
    yield _heading("Inputs and assumptions")
    yield from details.input_blocks(result)
