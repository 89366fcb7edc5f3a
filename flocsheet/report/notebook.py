"""How plants and answers draw themselves in a notebook."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.report.blocks import Block
from flocsheet.report.markup import render


def blocks_html(blocks: Iterable[Block]) -> str:
    """A piece of HTML that brings its own styles, and leaves the notebook's alone."""
    return render("notebook.html", blocks=blocks)
