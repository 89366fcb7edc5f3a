"""How plants and answers draw themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.report.blocks import Block, Diagram, Note
from flocsheet.report.details import given_table
from flocsheet.report.diagram import diagram_svg
from flocsheet.report.load_cases import design_blocks
from flocsheet.report.markup import render
from flocsheet.result import Result


def blocks_html(blocks: Iterable[Block]) -> str:
    """A piece of HTML that brings its own styles, and leaves the notebook's alone."""
    return render("notebook.html", blocks=blocks)


def result_html(result: Result) -> str:
    title, *rest = design_blocks(result)
    lead = (
        Diagram("", diagram_svg(result.case, result)) if result.ok else Note(result.reason, "bad")
    )
    return blocks_html([title, lead, *rest])


def plant_html(plant: Flowsheet) -> str:
    """It solves nothing. A plant that is half built is drawn as far as it goes."""
    blocks: list[Block] = [Note(plant.name, "title")]
    try:
        blocks += [Diagram("", diagram_svg(plant)), given_table(plant)]
        plant.check()
    except InputError as error:
        blocks += [Note(problem, "warning") for problem in error.problems]
    return blocks_html(blocks)
